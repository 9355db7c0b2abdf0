//! lcov tracefiles, versions 1 and 2.

mod section;

use std::io::BufRead;

use anyhow::Result;

use super::scan::number::line_number;
use super::scan::{cut_short, malformed};
use super::{Format, Sink};
use crate::support::lines::{digits, each_line_start, leading_digits, split_once, take_line};
use crate::support::text;
use section::Open;

pub const FORMAT: Format = Format {
    name: "lcov",
    // Records from within a section count too: a report that has lost its start is refused, not taken for log lines.
    recognises: |head| head.line_starts_with(&["TN:", "SF:", "KF:", "DA:", "FN:", "FNDA:", "BRDA:", "end_of_record"]),
    read,
    for_lines: "check that the tests ran with coverage on, and export without --summary-only",
};

/// The block under which `merge` writes branches that were only counted, so that they are never joined with real ones.
pub const TALLY_BLOCK: u32 = 1_000_000;

/// Starts the test name under which `merge` lists the end line of each `FN`. lcov 1, lcov 2.0 and diff-cover each
/// refuse or misread one of the proper ways to write those, and all pass over what follows a comma here.
pub const FUNCTION_ENDS: &str = ",function_ends=";

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    let mut reader = Reader { open: None, ends: Vec::new() };
    each_line_start(input, sink.first_line, |bytes| match (plain_record(bytes), &mut reader.open) {
        (Some((Plain::Line([line, hits]), rest)), Some(open)) => open.section.line(line, hits.into()).map(|()| rest),
        (Some((Plain::Branch([line, block, index, taken]), rest)), Some(open)) => {
            open.section.arm(line, (block as u32, index as u32), taken.into(), false).map(|()| rest)
        }
        _ => take_line(bytes, |line, ended| reader.any_line(line, ended, sink)),
    })?;
    reader.open.map_or(Ok(()), |open| Err(open.unfinished()))
}

/// The records that are most of a tracefile, in the form that needs no further thought.
enum Plain {
    Line([u64; 2]),
    Branch([u64; 4]),
}

/// The record that `bytes` start with, and what follows its line.
#[inline(always)]
fn plain_record(bytes: &[u8]) -> Option<(Plain, &[u8])> {
    match bytes {
        [b'D', b'A', b':', fields @ ..] => numbers(fields).map(|(values, rest)| (Plain::Line(values), rest)),
        [b'B', b'R', b'D', b'A', b':', fields @ ..] => {
            let (values @ [_, block, index, _], rest) = numbers(fields)?;
            (block.max(index) < TALLY_BLOCK.into()).then_some((Plain::Branch(values), rest))
        }
        _ => None,
    }
}

#[inline(always)]
fn numbers<const N: usize>(mut fields: &[u8]) -> Option<([u64; N], &[u8])> {
    let mut values = [0; N];
    for (index, value) in values.iter_mut().enumerate() {
        (*value, fields) = leading_digits(if index == 0 { fields } else { fields.strip_prefix(b",")? })?;
    }
    match fields {
        [b'\n', rest @ ..] | [b'\r', b'\n', rest @ ..] => Some((values, rest)),
        _ => None,
    }
}

struct Reader {
    open: Option<Open>,
    /// The function ends of the section to come.
    ends: Vec<u64>,
}

impl Reader {
    #[inline(never)]
    fn any_line(&mut self, line: &[u8], ended: bool, sink: &mut Sink<'_>) -> Result<()> {
        let line = line.strip_prefix(text::UTF8_BOM).unwrap_or(line).trim_ascii();
        match (split_once(line, b':'), &mut self.open) {
            (Some((b"DA", fields)), Some(open)) if ended => open.line(fields),
            _ if line == b"end_of_record" => self.open.take().map_or(Ok(()), |open| open.finish(sink)),
            _ if line.is_empty() => Ok(()),
            (_, Some(open)) if !ended => Err(open.unfinished()),
            (Some((b"SF" | b"KF", _)), Some(open)) => Err(open.unfinished()),
            (Some((b"SF" | b"KF", path)), None) => {
                self.open =
                    Some(Open::new(sink.start(text::decode(path.trim_ascii())), std::mem::take(&mut self.ends)));
                Ok(())
            }
            (Some((b"LF", found)), _) => {
                sink.facts.summary_only |= digits(found).is_some_and(|found| found > 0);
                Ok(())
            }
            _ if line.contains(&0) || line.starts_with(b"<?xml") => Err(malformed("this is not lcov data").into()),
            (Some((kind, fields)), Some(open)) => open.record(kind, fields),
            (Some((b"DA" | b"BRDA" | b"FN" | b"FNDA", _)), None) => {
                Err(malformed(format!("{} has no SF line above it", text::quoted(line))).into())
            }
            (Some((b"TN", _)), _) | (None, _) if !ended && line.len() < 80 && line[0].is_ascii_uppercase() => {
                Err(cut_short("at the start of a section").into())
            }
            (Some((b"TN", name)), None) if let Some(list) = name.strip_prefix(FUNCTION_ENDS.as_bytes()) => {
                self.ends = list.split(|&byte| byte == b' ').map(line_number).collect::<Result<_>>()?;
                Ok(())
            }
            _ => Ok(()),
        }
    }
}
