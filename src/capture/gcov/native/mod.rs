//! Reads a unit's .gcno and .gcda with no tool, and counts as its compiler's own gcov does.

mod counts;
mod fault;
mod flow;
mod lines;
mod loops;
pub mod notes;
mod table;

use anyhow::{Context, Result};

use super::toolchain::{Compiler, Toolchain};
use super::units::Unit;
use super::{records, whole};
use crate::capture::Collect;
use crate::formats::{Emit, Exceptions, GCOV_INTERMEDIATE, GCOV_JSON, ReportMetadata, Unusable};
use crate::support::files::shown;
use counts::Counts;
use fault::{Budget, Fault};
use flow::{ENTRY, Flow};
use notes::Notes;
use table::Table;

pub fn read(unit: &Unit, collect: Collect<'_>) -> Result<ReportMetadata> {
    let notes = records::load(&unit.notes)?;
    let counts = match &unit.counts {
        Some(path) => Some(records::load(path)?),
        None => None,
    };
    read_bytes(unit, &notes, counts.as_deref(), &mut |facts, path, file| collect(facts, path, file))
}

pub fn read_bytes(unit: &Unit, notes: &[u8], counts: Option<&[u8]>, emit: Emit<'_>) -> Result<ReportMetadata> {
    let notes = notes::read(notes).ok_or_else(|| whole::damaged_notes(&unit.notes))?;
    let counts = match counts {
        Some(bytes) => Counts::read(bytes, &notes).map_err(|fault| fault.problem(unit))?,
        None => Counts::never_ran(&notes),
    };
    let table = count(&notes, &counts, unit.toolchain).map_err(|fault| fault.problem(unit))?;

    // The records get the format that gcov would have written, so that their branches merge with those of its reports.
    let mut sink = if unit.toolchain.writes_json() { GCOV_JSON.sink(emit) } else { GCOV_INTERMEDIATE.sink(emit) };
    if unit.toolchain.compiler == Compiler::Gcc {
        sink.facts.exceptions = Exceptions::Known;
    }
    let place = |source: usize| unit.source_path(&notes, source);
    table.write(place, &mut sink).with_context(|| format!("cannot use {}", shown(&unit.notes)))?;
    if let Some(path) = &unit.counts
        && counts.unknown_functions > 0
    {
        sink.facts.flaws.add(Unusable::NoFunction.into(), counts.unknown_functions, Some(&shown(path)));
    }
    Ok(sink.facts)
}

fn count<'a>(notes: &'a Notes<'a>, counts: &Counts, toolchain: Toolchain) -> Result<Table<'a>, Fault> {
    let mut table = Table::new(notes, toolchain.compiler);
    let mut budget = Budget::default();
    for (function, counters) in notes.functions.iter().zip(&counts.counters) {
        let is_left_out = function.is_artificial && toolchain.compiler == Compiler::Gcc;
        if is_left_out && !function.is_coroutine_body() {
            continue;
        }
        budget.spend_records(function.records())?;
        let flow = Flow::solve(function, counters, toolchain).ok_or(Fault::DamagedNotes)?;
        let contributions = lines::contributions(function, &flow, toolchain.compiler, &mut budget)?;
        if is_left_out {
            table.add_coroutine_body(function, contributions);
        } else {
            table.add(function, flow.times_run(ENTRY), contributions);
        }
    }
    Ok(table)
}
