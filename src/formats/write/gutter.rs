//! slather's gutter JSON, which holds lines alone.

use std::io::{self, Write};

use serde_json::json;

use super::Files;

pub fn write(files: &Files, out: &mut dyn Write) -> io::Result<()> {
    let now = jiff::Timestamp::now().strftime("%Y-%m-%d %H:%M:%S%.6f");
    write!(out, r#"{{"meta":{{"timestamp":"{now}"}},"symbols_by_file":{{"#)?;
    for (index, (path, file)) in files.iter().enumerate() {
        let symbols = file.lines.iter().map(|line| {
            let (number, hits, colour) = (line.number, line.hits, if line.is_hit() { "0x35CC4B" } else { "0xFC635E" });
            json!({"line": number, "long_text": "", "short_text": hits.to_string(), "background_color": colour})
        });
        write!(
            out,
            "{}\n{}:{}",
            if index > 0 { "," } else { "" },
            json!(path.text),
            json!(symbols.collect::<Vec<_>>())
        )?;
    }
    writeln!(out, "\n}}}}")
}

/// slather writes it all on one line.
pub fn is_own(start: &str) -> bool {
    start.lines().next().is_some_and(|first| first.ends_with(r#""symbols_by_file":{"#))
}
