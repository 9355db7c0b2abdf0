//! Xcode's `xcrun xccov view --archive --json`.

use std::io::BufRead;

use anyhow::Result;
use serde::Deserialize;

use super::scan::json::each_document;
use super::scan::number::Count;
use super::{Format, Section, Sink};
use crate::coverage::{Column, Piece, PieceKind, Point};

pub const FORMAT: Format = Format {
    name: "xccov JSON",
    recognises: |head| {
        head.has_key(&["isExecutable"]) || (head.has_key(&["coveredLines"]) && head.has_key(&["lineCoverage"]))
    },
    read,
    no_lines_help: "run `xcrun xccov view --archive --json`, not --report",
};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Line {
    line: u64,
    is_executable: bool,
    #[serde(default)]
    execution_count: Count,
    #[serde(default)]
    subranges: Vec<Subrange>,
}

/// A stretch of a line whose count is not the line's.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Subrange {
    /// Counts from 1.
    column: u64,
    /// The length is 0 if the subrange runs to the end of the line.
    length: u64,
    execution_count: Count,
}

impl Line {
    /// Records the subranges that never ran. Each ends where the next begins, at the latest.
    fn record_unrun(&mut self, section: &mut Section) {
        self.subranges.sort_by_key(|subrange| subrange.column);
        for (index, subrange) in self.subranges.iter().enumerate() {
            if subrange.execution_count.hits > 0 {
                continue;
            }
            let own_end = if subrange.length == 0 { u64::MAX } else { subrange.column.saturating_add(subrange.length) };
            let end = self.subranges.get(index + 1).map_or(own_end, |next| next.column.min(own_end));
            let point = |column: u64| Point::new(self.line, Column::bytes(column.saturating_sub(1)));
            section.piece(Piece {
                start: point(subrange.column),
                end: point(end),
                kind: PieceKind::Code,
                is_hit: false,
            });
        }
    }
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    each_document(input, |json| {
        json.object(|json, path| {
            if ["coveredLines", "executableLines", "lineCoverage", "targets", "errors"].contains(&path.as_str()) {
                sink.facts.summary_only = true;
                return json.skip();
            }
            let mut section = sink.start(path);
            for mut line in json.value::<Vec<Line>>()?.into_iter().filter(|line| line.is_executable) {
                section.line(line.line, line.execution_count)?;
                line.record_unrun(&mut section);
            }
            sink.finish(section)
        })
    })
}
