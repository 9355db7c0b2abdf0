//! Holds one file's coverage against its text.

use super::markers::Markers;
use crate::coverage::{FileCoverage, Witness};
use crate::support::text;

#[derive(Debug, Default)]
pub struct Inspection {
    pub markers: Markers,
    pub length: u32,
    /// The last line that had a record, where that is past the end.
    pub past_end: Option<u32>,
    /// The first line that read otherwise when the report was made.
    pub differs_at: Option<u32>,
}

/// Takes out what must not count: marked lines, records past the end and, if asked, exception branches.
pub fn inspect(file: &mut FileCoverage, source: &[u8], count_exception_branches: bool) -> Inspection {
    let (markers, length) = (Markers::find(source), text::line_count(source));
    let past_end = file.lines.last().map(|line| line.number).filter(|&last| last > length);
    let differs_at = first_difference(&std::mem::take(&mut file.witnesses), source);
    file.retain_lines(|line| line <= length);
    markers.apply(file);
    if !count_exception_branches {
        file.arms.retain(|arm| !arm.exception);
    }
    Inspection { markers, length, past_end, differs_at }
}

fn first_difference(witnesses: &[Witness], source: &[u8]) -> Option<u32> {
    if witnesses.is_empty() {
        return None;
    }
    let lines: Vec<&[u8]> = text::lines(source).collect();
    let agrees = |witness: &Witness| match lines.get(witness.line as usize - 1) {
        None => witness.digest == Witness::NO_SUCH_LINE || witness.digest == Witness::digest_of(b""),
        // The tool may have seen a carriage return or a byte-order mark, and may have decoded a legacy code page.
        Some(line) => {
            let is = |text: &[u8]| Witness::digest_of(text) == witness.digest;
            let with_mark = [if witness.line == 1 { text::UTF8_BOM } else { b"" }, line].concat();
            is(line)
                || is(&with_mark)
                || is(text::decode(line).as_bytes())
                || [line, &with_mark[..]].iter().any(|line| is(&[line, &b"\r"[..]].concat()))
        }
    };
    witnesses.iter().find(|witness| !agrees(witness)).map(|witness| witness.line)
}
