//! Reads a unit's .gcno and .gcda with no tool, and counts as its compiler's own gcov does.

mod counts;
mod flow;
mod lines;
mod loops;
mod notes;
mod table;

use std::path::Path;

use anyhow::{Context, Result};

use super::units::Unit;
use super::writer::{Compiler, Writer};
use super::{records, whole};
use crate::capture::Collect;
use crate::formats::{Emit, Facts, GCOV_INTERMEDIATE, GCOV_JSON, Unusable};
use crate::support::files::shown;
use crate::support::problem::Problem;
use crate::support::{path, text};
use counts::Counts;
use flow::{ENTRY, Flow};
use notes::{Function, Notes};
use table::Table;

pub fn read(unit: &Unit, collect: Collect<'_>) -> Result<Facts> {
    let notes = records::load(&unit.notes)?;
    let counts = match &unit.counts {
        Some(path) => Some(records::load(path)?),
        None => None,
    };
    read_bytes(unit, &notes, counts.as_deref(), &mut |facts, path, file| collect(facts, path, file))
}

pub fn read_bytes(unit: &Unit, notes: &[u8], counts: Option<&[u8]>, emit: Emit<'_>) -> Result<Facts> {
    let notes = notes::read(notes).ok_or_else(|| whole::damaged_notes(&unit.notes))?;
    let counts = match counts {
        Some(bytes) => Counts::read(bytes, &notes).map_err(|fault| fault.problem(unit))?,
        None => Counts::never_ran(&notes),
    };
    let table = count(&notes, &counts, unit.writer).map_err(|fault| fault.problem(unit))?;

    // As the format that gcov would have written has it, so that the branches add up with such a report's.
    // Only the JSON has the compiler's folder.
    let writes_json = unit.writer.compiler == Compiler::Gcc && unit.writer.version.has_json();
    let mut sink = if writes_json { GCOV_JSON.sink(emit) } else { GCOV_INTERMEDIATE.sink(emit) };
    let folder = path::clean(&text::decode(notes.folder));
    let place = |source: usize| {
        let source = &notes.sources[source];
        if writes_json { path::join(&folder, source) } else { unit.locate(source) }
    };
    table.write(place, &mut sink).with_context(|| format!("cannot use {}", shown(&unit.notes)))?;
    if let Some(path) = &unit.counts
        && counts.strangers > 0
    {
        sink.facts.flaws.add(Unusable::NoFunction.into(), counts.strangers, Some(&shown(path)));
    }
    Ok(sink.facts)
}

fn count<'a>(notes: &'a Notes<'a>, counts: &Counts, writer: Writer) -> Result<Table<'a>, Fault> {
    let mut table = Table::new(notes, writer.compiler);
    let mut effort = Effort::default();
    for (function, counters) in notes.functions.iter().zip(&counts.counters) {
        if function.is_artificial && writer.compiler == Compiler::Gcc {
            continue;
        }
        effort.keep(function.records())?;
        let flow = Flow::solve(function, counters, writer).ok_or(Fault::DamagedNotes)?;
        let shares = lines::shares(function, &flow, writer.compiler, &mut effort)?;
        table.add(function, flow.times_run(ENTRY), shares);
    }
    Ok(table)
}

/// Why a unit cannot be counted.
pub enum Fault {
    DamagedNotes,
    DamagedCounts,
    OtherBuild { function: String },
    OverLimit { what: &'static str, limit: &'static str },
}

impl Fault {
    fn other_build(function: &Function<'_>) -> Self {
        Self::OtherBuild { function: text::quoted(function.name) }
    }

    fn problem(self, unit: &Unit) -> Problem {
        let notes = shown(&unit.notes);
        let counts: &Path = unit.counts.as_deref().unwrap_or(&unit.notes);
        match self {
            Self::DamagedNotes => whole::damaged_notes(&unit.notes),
            Self::DamagedCounts => whole::damaged_counts(counts),
            Self::OtherBuild { function } => {
                Problem::new(format!("profile mismatch: the counts in {} do not fit {notes}", shown(counts)))
                    .fact("function", function)
                    .help(
                        "they are from two builds, or damaged; delete the .gcda files, build again, and run the tests",
                    )
            }
            Self::OverLimit { what, limit } => Problem::limit(format!("{what} in {notes}"), limit),
        }
    }
}

/// What a unit has cost so far. A small graph can be made to take hours or gigabytes, though no compiler's does.
#[derive(Default)]
pub struct Effort {
    steps: usize,
    records: usize,
}

impl Effort {
    fn spend(&mut self, steps: usize) -> Result<(), Fault> {
        self.steps += steps;
        if self.steps > 500_000_000 {
            return Err(Fault::OverLimit { what: "the work of counting the lines", limit: "500,000,000 steps" });
        }
        Ok(())
    }

    fn keep(&mut self, records: usize) -> Result<(), Fault> {
        self.records = self.records.saturating_add(records);
        if self.records > 10_000_000 {
            return Err(Fault::OverLimit {
                what: "the number of blocks, arcs, lines and branches",
                limit: "10,000,000",
            });
        }
        Ok(())
    }
}
