//! Why a unit cannot be counted, and the limits on counting one.

use std::path::Path;

use super::notes::Function;
use crate::capture::gcov::units::Unit;
use crate::capture::gcov::whole;
use crate::support::files::shown;
use crate::support::problem::Problem;
use crate::support::text;

pub enum Fault {
    DamagedNotes,
    DamagedCounts,
    OtherBuild { function: String },
    OverLimit { what: &'static str, limit: &'static str },
}

impl Fault {
    pub fn other_build(function: &Function<'_>) -> Self {
        Self::OtherBuild { function: text::quoted(function.name) }
    }

    pub fn problem(self, unit: &Unit) -> Problem {
        let notes = shown(&unit.notes);
        let counts: &Path = unit.counts.as_deref().unwrap_or(&unit.notes);
        match self {
            Self::DamagedNotes => whole::damaged_notes(&unit.notes),
            Self::DamagedCounts => whole::damaged_counts(counts),
            Self::OtherBuild { function } => whole::other_build(counts, &unit.notes).fact("function", function),
            Self::OverLimit { what, limit } => Problem::limit(format!("{what} in {notes}"), limit),
        }
    }
}

/// The steps and records that counting a unit has used so far. A small crafted graph could take hours or gigabytes,
/// though no graph that a compiler writes does.
#[derive(Default)]
pub struct Budget {
    steps: usize,
    records: usize,
}

impl Budget {
    pub fn spend_steps(&mut self, steps: usize) -> Result<(), Fault> {
        self.steps += steps;
        if self.steps > 500_000_000 {
            return Err(Fault::OverLimit { what: "the work of counting the lines", limit: "500,000,000 steps" });
        }
        Ok(())
    }

    pub fn spend_records(&mut self, records: usize) -> Result<(), Fault> {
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
