//! The reports of mutation tools: a file for each format, and the table that tells them apart.

pub mod cargo_mutants;
mod pit;
mod report;
mod stryker;

use std::io::{BufRead, BufReader};

use anyhow::Result;

use super::head::Head;
use super::input::Input;
pub use report::MutationReport;

pub struct Format {
    pub name: &'static str,
    pub(super) recognises: fn(&Head<'_>) -> bool,
    read: fn(&mut dyn BufRead, &mut MutationReport) -> Result<()>,
}

pub const FORMATS: &[&Format] = &[&stryker::FORMAT, &pit::FORMAT, &cargo_mutants::FORMAT];

/// An input that is known to be a mutation report.
pub struct Recognised<'a> {
    pub format: &'static Format,
    pub(super) input: Input<'a>,
}

impl Recognised<'_> {
    pub fn read(self) -> Result<MutationReport> {
        self.format.read_from(&mut BufReader::with_capacity(1 << 17, self.input))
    }
}

impl Format {
    /// Fails for a run that did not finish, or whose tests failed with no mutant.
    pub fn read_from(&self, input: &mut dyn BufRead) -> Result<MutationReport> {
        let mut report = MutationReport::new(self.name);
        (self.read)(input, &mut report)?;
        Ok(report)
    }
}

#[cfg(test)]
pub mod tests;
