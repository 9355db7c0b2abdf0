//! lcov tracefiles, versions 1 and 2.

use std::collections::BTreeMap;
use std::io::BufRead;

use anyhow::Result;
use base64::Engine;
use compact_str::CompactString;

use super::scan::number::{Count, count, identifier, line_number};
use super::scan::{cut_short, malformed};
use super::{Format, Section, Sink};
use crate::support::limits::MAX_LINE;
use crate::support::lines::{digits, each_line_start, leading_digits, rsplit_once, split_once, take_line};
use crate::support::{Map, text};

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

struct Declared {
    name: CompactString,
    start: u64,
    end: u64,
    count: Option<Count>,
}

/// A section that has not reached its `end_of_record`.
struct Open {
    section: Section,
    ends: Vec<u64>,
    functions: Vec<Declared>,
    /// How many of `functions` have had their `FNDA`, while those come in the same order.
    counted: usize,
    /// `FNDA` records that came in another order.
    counts: Vec<(CompactString, Count)>,
    /// `FNL` records by index, each with all its aliases counted as one function.
    groups: BTreeMap<u64, Declared>,
    tallies: BTreeMap<u64, (u64, u64)>,
}

fn pair(fields: &[u8]) -> Result<(&[u8], &[u8])> {
    split_once(fields, b',')
        .ok_or_else(|| malformed(format!("the record {} lacks a field", text::quoted(fields))).into())
}

fn add(sum: &mut Option<Count>, more: Count) {
    let known = sum.unwrap_or_default();
    *sum = Some(Count { hits: known.hits.saturating_add(more.hits), negative: known.negative || more.negative });
}

impl Open {
    fn new(section: Section, ends: Vec<u64>) -> Self {
        let (groups, tallies) = Default::default();
        Self { section, ends, functions: Vec::with_capacity(16), counted: 0, counts: Vec::new(), groups, tallies }
    }

    fn unfinished(&self) -> anyhow::Error {
        cut_short(&format!("the section of {} with no end_of_record", self.section.path.text)).into()
    }

    fn line(&mut self, fields: &[u8]) -> Result<()> {
        let (line, rest) = pair(fields)?;
        let (hits, checksum) = split_once(rest, b',').unwrap_or((rest, b""));
        let line = line_number(line)?;
        if let Some(digest) = md5_start(checksum) {
            self.section.witness(line, digest)?;
        }
        self.section.line(line, count(hits)?)
    }

    fn record(&mut self, kind: &[u8], fields: &[u8]) -> Result<()> {
        const MAX_FUNCTIONS: usize = 2_000_000;
        if self.functions.len() + self.counts.len() + self.groups.len() > MAX_FUNCTIONS {
            return Err(crate::support::problem::Problem::limit("one file's function records", "2,000,000").into());
        }
        match kind {
            b"BRDA" => self.branch(fields)?,
            b"FN" => {
                let (start, rest) = pair(fields)?;
                let with_end = split_once(rest, b',').and_then(|(end, name)| Some((digits(end)?, name)));
                let (end, name) = with_end.unwrap_or((self.ends.get(self.functions.len()).copied().unwrap_or(0), rest));
                self.functions.push(Declared {
                    name: text::decode(name).into(),
                    start: line_number(start)?,
                    end,
                    count: None,
                });
            }
            b"FNDA" => {
                let (hits, name) = pair(fields)?;
                match self.functions.get_mut(self.counted).filter(|next| next.name.as_bytes() == name) {
                    Some(next) => (next.count, self.counted) = (Some(count(hits)?), self.counted + 1),
                    None => self.counts.push((text::decode(name).into(), count(hits)?)),
                }
            }
            b"FNL" => {
                let (index, span) = pair(fields)?;
                let (start, end) = split_once(span, b',').unwrap_or((span, b"0"));
                let group =
                    Declared { name: "".into(), start: line_number(start)?, end: line_number(end)?, count: None };
                self.groups.insert(line_number(index)?, group);
            }
            b"FNA" => {
                let (index, rest) = pair(fields)?;
                let (hits, name) = pair(rest)?;
                let group = self.groups.get_mut(&line_number(index)?).ok_or_else(|| malformed("an FNA has no FNL"))?;
                add(&mut group.count, count(hits)?);
                if group.name.is_empty() || name < group.name.as_bytes() {
                    group.name = text::decode(name).into();
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn branch(&mut self, fields: &[u8]) -> Result<()> {
        let (line, rest) = pair(fields)?;
        let (block, rest) = pair(rest)?;
        let (name, taken) = rsplit_once(rest, b',').ok_or_else(|| malformed("a BRDA record lacks a field"))?;
        let (line, taken) = (line_number(line)?, if taken == b"-" { Count::default() } else { count(taken)? });
        // lcov 2 puts letters before the block: e for an exception, f for a fall-through, U for unreachable.
        let (flags, block) = block.split_at(block.iter().take_while(|byte| b"efU".contains(byte)).count());
        match identifier(block) {
            _ if flags.contains(&b'U') => Ok(()),
            TALLY_BLOCK if line <= MAX_LINE => {
                let (covered, total) = self.tallies.entry(line).or_default();
                (*covered, *total) = (*covered + u64::from(taken.hits > 0), *total + 1);
                Ok(())
            }
            block => self.section.arm(line, (block, identifier(name)), taken, flags.contains(&b'e')),
        }
    }

    fn finish(mut self, sink: &mut Sink<'_>) -> Result<()> {
        let mut by_name: Map<CompactString, Option<Count>> = Map::default();
        self.counts.into_iter().for_each(|(name, count)| add(by_name.entry(name).or_default(), count));
        for mut function in self.functions.into_iter().chain(self.groups.into_values()) {
            if let Some(Some(more)) = by_name.get(&function.name) {
                add(&mut function.count, *more);
            }
            self.section.function(function.name, function.start, function.end, function.count.unwrap_or_default())?;
        }
        for (line, (covered, total)) in self.tallies {
            self.section.tally(line, covered, total)?;
        }
        sink.finish(self.section)
    }
}

/// Producers put other things in this field too; only lcov's own form can be checked.
fn md5_start(checksum: &[u8]) -> Option<u32> {
    if checksum.len() != 22 {
        return None;
    }
    let digest = base64::engine::general_purpose::STANDARD_NO_PAD.decode(checksum).ok()?;
    Some(u32::from_be_bytes(*digest.first_chunk()?))
}
