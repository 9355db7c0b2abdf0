//! The records between an `SF` and its `end_of_record`.

use std::collections::BTreeMap;

use anyhow::Result;
use base64::Engine;
use compact_str::CompactString;

use super::TALLY_BLOCK;
use crate::formats::scan::number::{Count, count, identifier, line_number};
use crate::formats::scan::{cut_short, malformed};
use crate::formats::{Section, Sink};
use crate::support::limits::MAX_LINE;
use crate::support::lines::{digits, rsplit_once, split_once};
use crate::support::{Map, text};

struct Declared {
    name: CompactString,
    start: u64,
    end: u64,
    count: Option<Count>,
}

/// A section that has not reached its `end_of_record`.
pub struct Open {
    pub section: Section,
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
    pub fn new(section: Section, ends: Vec<u64>) -> Self {
        let (groups, tallies) = Default::default();
        Self { section, ends, functions: Vec::with_capacity(16), counted: 0, counts: Vec::new(), groups, tallies }
    }

    pub fn unfinished(&self) -> anyhow::Error {
        cut_short(&format!("the section of {} with no end_of_record", self.section.path.text)).into()
    }

    pub fn line(&mut self, fields: &[u8]) -> Result<()> {
        let (line, rest) = pair(fields)?;
        let (hits, checksum) = split_once(rest, b',').unwrap_or((rest, b""));
        let line = line_number(line)?;
        if let Some(digest) = md5_start(checksum) {
            self.section.witness(line, digest)?;
        }
        self.section.line(line, count(hits)?)
    }

    pub fn record(&mut self, kind: &[u8], fields: &[u8]) -> Result<()> {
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

    pub fn finish(mut self, sink: &mut Sink<'_>) -> Result<()> {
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
