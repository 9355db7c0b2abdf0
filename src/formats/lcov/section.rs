//! The records between an `SF` and its `end_of_record`.

use std::collections::BTreeMap;

use anyhow::Result;
use base64::Engine;
use compact_str::CompactString;

use super::{TALLY_BLOCK, instances};
use crate::coverage::Piece;
use crate::formats::flaws::Unusable;
use crate::formats::scan::number::{Count, count, identifier, line_number};
use crate::formats::scan::{cut_short, malformed};
use crate::formats::{Section, Sink};
use crate::support::lines::{digits, rsplit_once, split_once};
use crate::support::problem::Problem;
use crate::support::{Map, path, text};

const MAX_FUNCTIONS: usize = 2_000_000;
const RUN_BY_V8: [&str; 10] = ["js", "jsx", "mjs", "cjs", "ts", "tsx", "mts", "cts", "vue", "svelte"];

/// The records that count other records.
pub const SUMS: &[&[u8]] = &[b"LF", b"LH", b"FNF", b"FNH", b"BRF", b"BRH", b"MCF", b"MCH"];

struct FunctionRecord {
    name: CompactString,
    start: u64,
    end: u64,
    count: Count,
}

/// A section that has not reached its `end_of_record`.
pub struct OpenSection {
    pub section: Section,
    /// The end line of each `FN` in turn, where `merge` listed them.
    ends: Vec<u64>,
    functions: Vec<FunctionRecord>,
    /// How many of `functions` have had their `FNDA`, while those come in the same order.
    counted: usize,
    /// `FNDA` records that came in another order.
    counts: Vec<(CompactString, Count)>,
    /// `FNL` records by index, each with all its aliases counted as one function.
    groups: BTreeMap<u64, FunctionRecord>,
    /// What `LF` says.
    stated_lines: u64,
    /// What `FNF` says.
    stated_functions: usize,
}

/// Whether an `SF` record follows on the same line, as when a file was cut and another joined to it.
/// A function's name may hold those letters too, but not before a path.
pub fn hides_a_section(text: &[u8]) -> bool {
    memchr::memchr_iter(b':', text).filter(|&at| text[..at].ends_with(b"SF")).any(|at| {
        let path = &text[at + 1..];
        !matches!(path.first(), Some(b':' | b'(')) && path.iter().any(|byte| b"./\\".contains(byte))
    })
}

/// Node writes `undefined` for a line that its source map does not have, and old Istanbul leaves the field empty.
fn line_or_zero(field: &[u8]) -> Result<u64> {
    match field {
        b"undefined" | b"null" | b"NaN" | b"" => Ok(0),
        _ => line_number(field),
    }
}

fn pair(fields: &[u8]) -> Result<(&[u8], &[u8])> {
    split_once(fields, b',')
        .ok_or_else(|| malformed(format!("the record {} lacks a field", text::quoted(fields))).into())
}

impl OpenSection {
    pub fn new(section: Section, ends: Vec<u64>) -> Self {
        Self {
            section,
            ends,
            functions: Vec::with_capacity(16),
            counted: 0,
            counts: Vec::new(),
            groups: BTreeMap::new(),
            stated_lines: 0,
            stated_functions: 0,
        }
    }

    pub fn unfinished(&self) -> anyhow::Error {
        cut_short(&format!("the section of {} with no end_of_record", self.section.path.text)).into()
    }

    pub fn record(&mut self, line: &[u8]) -> Result<()> {
        if hides_a_section(line) {
            return Err(self.unfinished());
        }
        match split_once(line, b':') {
            Some((b"DA", fields)) => self.line(fields)?,
            Some((b"BRDA", fields)) => self.branch(fields)?,
            Some((b"FN", fields)) => self.function(fields)?,
            Some((b"FNDA", fields)) => self.calls(fields)?,
            Some((b"FNL", fields)) => self.group(fields)?,
            Some((b"FNA", fields)) => self.alias(fields)?,
            Some((b"SF" | b"KF", _)) => return Err(self.unfinished()),
            Some((kind, sum)) if SUMS.contains(&kind) => self.sum(kind, sum)?,
            Some((b"MCDC", _)) => self.section.has_mcdc = true,
            Some((b"TN" | b"VER", _)) => {}
            _ => self.section.note(Unusable::NotARecord),
        }
        if self.functions.len() + self.counts.len() + self.groups.len() > MAX_FUNCTIONS {
            return Err(Problem::limit("one file's function records", "2,000,000").into());
        }
        Ok(())
    }

    fn line(&mut self, fields: &[u8]) -> Result<()> {
        let (line, rest) = pair(fields)?;
        let (hits, checksum) = split_once(rest, b',').unwrap_or((rest, b""));
        let line = line_number(line)?;
        if let Some(digest) = md5_start(checksum) {
            self.section.checksum(line, digest)?;
        }
        self.section.line(line, count(hits)?)
    }

    fn function(&mut self, fields: &[u8]) -> Result<()> {
        let (start, rest) = pair(fields)?;
        // lcov 2 may put the end line before the name, which can hold commas too.
        let (end, name) = match split_once(rest, b',') {
            Some((end, name)) if let Some(end) = digits(end) => (end, name),
            _ => (self.ends.get(self.functions.len()).copied().unwrap_or(0), rest),
        };
        let start = line_or_zero(start)?;
        self.functions.push(FunctionRecord { name: text::decode(name).into(), start, end, count: Count::default() });
        Ok(())
    }

    fn calls(&mut self, fields: &[u8]) -> Result<()> {
        let (hits, name) = pair(fields)?;
        if let Some(next) = self.functions.get_mut(self.counted)
            && next.name.as_bytes() == name
        {
            next.count = count(hits)?;
            self.counted += 1;
        } else {
            self.counts.push((text::decode(name).into(), count(hits)?));
        }
        Ok(())
    }

    fn group(&mut self, fields: &[u8]) -> Result<()> {
        let (index, span) = pair(fields)?;
        let (start, end) = split_once(span, b',').unwrap_or((span, b"0"));
        let group = FunctionRecord {
            name: "".into(),
            start: line_number(start)?,
            end: line_number(end)?,
            count: Count::default(),
        };
        self.groups.insert(line_number(index)?, group);
        Ok(())
    }

    fn alias(&mut self, fields: &[u8]) -> Result<()> {
        let (index, rest) = pair(fields)?;
        let (hits, name) = pair(rest)?;
        let group = self.groups.get_mut(&line_number(index)?).ok_or_else(|| malformed("an FNA has no FNL"))?;
        group.count.absorb(count(hits)?);
        if group.name.is_empty() || name < group.name.as_bytes() {
            group.name = text::decode(name).into();
        }
        Ok(())
    }

    fn sum(&mut self, kind: &[u8], sum: &[u8]) -> Result<()> {
        if sum.contains(&b':') {
            return Err(malformed("there are two records on one line").into());
        }
        match kind {
            b"LF" => self.stated_lines = digits(sum).unwrap_or(0),
            b"FNF" => self.stated_functions = digits(sum).unwrap_or(0) as usize,
            _ => {}
        }
        Ok(())
    }

    fn branch(&mut self, fields: &[u8]) -> Result<()> {
        let (line, rest) = pair(fields)?;
        let (block, rest) = pair(rest)?;
        let (name, taken) = rsplit_once(rest, b',').ok_or_else(|| malformed("a BRDA record lacks a field"))?;
        let line = line_or_zero(line)?;
        let taken = if taken == b"-" { Count::default() } else { count(taken)? };
        if taken.hits == 0
            && let Some(jump) = missed_jump(line, name)
        {
            self.section.piece(jump);
        }
        // lcov 2 puts letters before the block: e for an exception, f for a fall-through, U for unreachable.
        let flag_count = block.iter().take_while(|byte| b"efU".contains(byte)).count();
        let (flags, block) = block.split_at(flag_count);
        match identifier(block) {
            _ if flags.contains(&b'U') => Ok(()),
            TALLY_BLOCK => self.section.add_to_tally(line, (taken.hits > 0).into(), 1),
            block => self.section.arm(line, (block, identifier(name)), taken, flags.contains(&b'e')),
        }
    }

    pub fn finish(mut self, sink: &mut Sink<'_>) -> Result<()> {
        let mut functions = self.functions;
        functions.extend(self.groups.into_values());
        let unknown_names = count_by_name(&mut functions, self.counts);
        for _ in 0..unknown_names {
            self.section.note(Unusable::NoFunction);
        }
        if (1..functions.len()).contains(&self.stated_functions) {
            sink.facts.instances.extend(join_instances(&mut functions, self.stated_functions));
        }
        for function in functions {
            self.section.function(function.name, function.start, function.end, function.count)?;
        }
        if self.stated_lines > 0 && !self.section.has_lines() {
            sink.facts.summary_only = true;
            self.section.note(Unusable::Summary);
        }
        // An lcov file does not say which tool wrote it, but only V8 gives every block exactly one arm.
        self.section.is_v8 =
            RUN_BY_V8.contains(&path::extension(&self.section.path.text)) && self.section.has_lone_arms();
        sink.finish(self.section)
    }
}

/// coverage.py names each branch by where it leads.
fn missed_jump(line: u64, name: &[u8]) -> Option<Piece> {
    if name.starts_with(b"return from function") || name == b"exit the module" {
        return Some(Piece::missed_jump(line, None));
    }
    let to = digits(name.strip_prefix(b"jump to line ")?)?;
    Some(Piece::missed_jump(line, Some(to)))
}

/// Adds each `FNDA` count to the functions of that name. Returns how many names match no function.
fn count_by_name(functions: &mut [FunctionRecord], counts: Vec<(CompactString, Count)>) -> usize {
    if counts.is_empty() {
        return 0;
    }
    let mut by_name: Map<CompactString, Count> = Map::default();
    for (name, count) in counts {
        by_name.entry(name).or_default().absorb(count);
    }
    for function in functions.iter_mut() {
        if let Some(more) = by_name.get(&function.name) {
            function.count.absorb(*more);
        }
    }
    for function in functions {
        by_name.remove(&function.name);
    }
    by_name.len()
}

/// Merges each set of instances into one function, under the name that sorts first. Returns the other names.
fn join_instances(functions: &mut Vec<FunctionRecord>, stated: usize) -> Vec<CompactString> {
    functions.sort_by(|a, b| (a.start, &a.name).cmp(&(b.start, &b.name)));
    let places: Vec<(u64, &str)> = functions.iter().map(|function| (function.start, function.name.as_str())).collect();
    let Some(keys) = instances::keys(&places, stated) else { return Vec::new() };
    let mut firsts: Map<(u64, String), usize> = Map::default();
    let mut others = Vec::new();
    for (function, key) in std::mem::take(functions).into_iter().zip(keys) {
        let first = *firsts.entry((function.start, key)).or_insert(functions.len());
        match functions.get_mut(first) {
            Some(first) if function.start > 0 => {
                first.count.absorb(function.count);
                first.end = first.end.max(function.end);
                others.push(function.name);
            }
            _ => functions.push(function),
        }
    }
    others
}

/// The first four bytes of a `DA` record's checksum, if it is an MD5 in lcov's own form. Other tools put other things
/// in this field, which cannot be checked.
fn md5_start(checksum: &[u8]) -> Option<u32> {
    const MD5_IN_BASE64: usize = 22;
    if checksum.len() != MD5_IN_BASE64 {
        return None;
    }
    let digest = base64::engine::general_purpose::STANDARD_NO_PAD.decode(checksum).ok()?;
    Some(u32::from_be_bytes(*digest.first_chunk()?))
}
