//! Statements as ranges of lines in numbered files, which is how .NET's own tools report them.

use anyhow::Result;

use super::scan::malformed;
use super::scan::number::is_hidden;
use super::sink::check_buffered;
use super::{Section, Sink};
use crate::support::Map;

pub struct Range {
    pub file: u64,
    pub first: u64,
    pub last: u64,
    pub is_hit: bool,
}

/// Ranges are kept until `finish`, since the files may be listed after them.
#[derive(Default)]
pub struct Ranges {
    files: Map<u64, String>,
    ranges: Vec<Range>,
    /// Each function's name, and the lines that it spans in the file of its first range.
    functions: Vec<(String, Range)>,
}

impl Ranges {
    pub fn file(&mut self, id: u64, path: String) -> Result<()> {
        self.files.insert(id, path);
        check_buffered(self.files.len())
    }

    /// Takes a statement, and widens `function` to hold it.
    pub fn add(&mut self, mut range: Range, function: &mut Option<Range>, sink: &mut Sink<'_>) -> Result<()> {
        if range.first == 0 || is_hidden(range.first) {
            return Ok(());
        }
        if range.last < range.first || is_hidden(range.last) {
            range.last = range.first;
        }
        sink.span(range.first, range.last)?;
        let span = function.get_or_insert(Range { ..range });
        span.is_hit |= range.is_hit;
        if span.file == range.file {
            span.first = span.first.min(range.first);
            span.last = span.last.max(range.last);
        }
        self.ranges.push(range);
        check_buffered(self.ranges.len())
    }

    pub fn function(&mut self, name: String, span: Option<Range>) {
        if let Some(span) = span {
            self.functions.push((name, span));
        }
    }

    pub fn finish(&mut self, sink: &mut Sink<'_>) -> Result<()> {
        let Self { files, ranges, functions } = std::mem::take(self);
        let mut sections: Map<u64, Section> = Map::default();
        for Range { file, first, last, is_hit } in ranges {
            let path =
                files.get(&file).ok_or_else(|| malformed(format!("a statement names the unlisted file {file}")))?;
            let section = sections.entry(file).or_insert_with(|| sink.start(path));
            for line in first..=last {
                section.line(line, is_hit.into())?;
            }
        }
        for (name, span) in functions {
            if let Some(section) = sections.get_mut(&span.file) {
                section.function(name, span.first, span.last, span.is_hit.into())?;
            }
        }
        for section in sections.into_values() {
            sink.finish(section)?;
        }
        Ok(())
    }
}
