//! Checks one file's coverage against its text.

use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;

use super::exclusions::Markers;
use crate::coverage::{FileCoverage, LineChecksum};
use crate::repo::Tracked;
use crate::support::{Map, text};
use crate::syntax::numbering;

#[derive(Debug, Default)]
pub struct Inspection {
    pub markers: Markers,
    pub length: u32,
    /// The last line with a record, if it is past the end of the file and nothing explains that.
    pub past_end: Option<u32>,
    /// The first line whose text was different when the report was made.
    pub differs_at: Option<u32>,
}

/// Inspects tracked files, some of which may have been read ahead.
pub struct Inspector<'a> {
    tracked: &'a Tracked,
    count_exception_branches: bool,
    /// The line counts of the files that were read ahead and have no marker. Nothing else is needed from such a file.
    plain: Map<&'a str, u32>,
}

impl<'a> Inspector<'a> {
    pub fn new(tracked: &'a Tracked, count_exception_branches: bool) -> Self {
        Self { tracked, count_exception_branches, plain: Map::default() }
    }

    /// Uses the time while the reports are parsed to read the sources that they are likely to name.
    pub fn read_ahead(&mut self, is_likely: impl Fn(&str) -> bool, should_stop: &AtomicBool) {
        for entry in self.tracked.entries() {
            if should_stop.load(Ordering::Relaxed) {
                return;
            }
            // A file that cannot be read is reported if it proves to be needed.
            if entry.modified.is_some()
                && is_likely(&entry.path)
                && let Ok(source) = self.tracked.text(&entry.path)
                && !Markers::may_be_in(&entry.path, &source)
            {
                self.plain.insert(&entry.path, text::line_count(&source));
            }
        }
    }

    /// Like `inspect`, but does not read the file again if it was read ahead and only its length matters.
    pub fn inspect_unchanged(&self, path: &str, file: &mut FileCoverage) -> Result<Inspection> {
        if file.checksums.is_empty()
            && let Some(&length) = self.plain.get(path)
            && file.lines.last().is_none_or(|last| last.number <= length)
        {
            let markers = Markers::default();
            self.apply(file, &markers, length);
            return Ok(Inspection { markers, length, ..Inspection::default() });
        }
        self.inspect(path, &self.tracked.text(path)?, file)
    }

    pub fn inspect(&self, path: &str, source: &[u8], file: &mut FileCoverage) -> Result<Inspection> {
        let length = text::line_count(source);
        // Tools give an empty file one line.
        let past_end = file.lines.last().map(|line| line.number).filter(|&last| last > length.max(1));
        let is_unexplained = past_end.is_some() && !numbering::may_run_past_the_end(path, source)?;
        let inspection = Inspection {
            markers: Markers::find(path, source)?,
            length,
            past_end: past_end.filter(|_| is_unexplained),
            differs_at: first_difference(&std::mem::take(&mut file.checksums), source),
        };
        self.apply(file, &inspection.markers, length);
        Ok(inspection)
    }

    /// Takes out what must not count: marked lines, records past the end and, if so set, exception branches.
    pub fn apply(&self, file: &mut FileCoverage, markers: &Markers, length: u32) {
        file.cut_after(length);
        markers.apply(file);
        if !self.count_exception_branches {
            file.drop_exception_branches();
        }
    }
}

/// The first line whose text was different when the report was made.
pub fn first_difference(checksums: &[LineChecksum], source: &[u8]) -> Option<u32> {
    if checksums.is_empty() {
        return None;
    }
    let lines: Vec<&[u8]> = text::lines(source).collect();
    let agrees = |checksum: &LineChecksum| match lines.get(checksum.line as usize - 1) {
        Some(line) => has_seen(checksum, line),
        None => checksum.digest == LineChecksum::NO_SUCH_LINE || checksum.digest == LineChecksum::digest_of(b""),
    };
    checksums.iter().find(|checksum| !agrees(checksum)).map(|checksum| checksum.line)
}

/// Whether a checksum is that of this line. The tool may have hashed the line with a carriage return or a byte-order
/// mark, or after decoding a legacy code page.
fn has_seen(checksum: &LineChecksum, line: &[u8]) -> bool {
    let saw = |text: &[u8]| LineChecksum::digest_of(text) == checksum.digest;
    let saw_with_return = |text: &[u8]| saw(&[text, b"\r"].concat());
    let mark = if checksum.line == 1 { text::UTF8_BOM } else { b"" };
    let with_mark = [mark, line].concat();
    saw(line)
        || saw(&with_mark)
        || saw(text::decode(line).as_bytes())
        || saw_with_return(line)
        || saw_with_return(&with_mark)
}
