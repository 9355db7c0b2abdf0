//! slather's gutter JSON, which holds lines alone.

use std::io::{self, Write};

use serde_json::json;

use super::Files;
use crate::coverage::Line;

const GREEN: &str = "0x35CC4B";
const RED: &str = "0xFC635E";

pub fn write(files: &Files, mark: &str, out: &mut dyn Write) -> io::Result<()> {
    let now = jiff::Timestamp::now().strftime("%Y-%m-%d %H:%M:%S%.6f");
    write!(out, r#"{{"meta":{{"timestamp":"{now}","kind":"{mark}"}},"symbols_by_file":{{"#)?;
    for (index, (path, file)) in files.iter().enumerate() {
        let symbols = file.lines.iter().map(|line| {
            let Line { number, hits } = *line;
            let colour = if line.is_hit() { GREEN } else { RED };
            json!({"line": number, "long_text": "", "short_text": hits.to_string(), "background_color": colour})
        });
        let comma = if index > 0 { "," } else { "" };
        write!(out, "{comma}\n{}:{}", json!(path.text), json!(symbols.collect::<Vec<_>>()))?;
    }
    writeln!(out, "\n}}}}")
}

/// Whether `merge` wrote this report. `merge` breaks the line before the first file, and slather writes only one line.
pub fn is_own(start: &str) -> bool {
    start.lines().next().is_some_and(|first| first.ends_with(r#""symbols_by_file":{"#))
}
