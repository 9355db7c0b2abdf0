//! Xcode's `xcrun xccov view --archive --json`.

use std::io::BufRead;

use anyhow::Result;
use serde::Deserialize;

use super::scan::json::each_document;
use super::scan::number::Count;
use super::{Format, Sink};

pub const FORMAT: Format = Format {
    name: "xccov JSON",
    recognises: |head| {
        head.has_key(&["isExecutable"]) || (head.has_key(&["coveredLines"]) && head.has_key(&["lineCoverage"]))
    },
    read,
    for_lines: "run `xcrun xccov view --archive --json`, not --report",
};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Line {
    line: u64,
    is_executable: bool,
    #[serde(default)]
    execution_count: Count,
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    each_document(input, |json| {
        json.object(|json, path| {
            if ["coveredLines", "executableLines", "lineCoverage", "targets", "errors"].contains(&path.as_str()) {
                sink.facts.summary_only = true;
                return json.skip();
            }
            let mut section = sink.start(path);
            for line in json.value::<Vec<Line>>()?.into_iter().filter(|line| line.is_executable) {
                section.line(line.line, line.execution_count)?;
            }
            sink.finish(section)
        })
    })
}
