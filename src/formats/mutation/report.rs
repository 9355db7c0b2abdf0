//! Where the readers of mutation reports put what they find. The rules common to them live here.

use std::collections::BTreeMap;

use anyhow::Result;

use crate::coverage::{Mutant, MutantCounts, MutatedFile, Mutation};
use crate::formats::flaws::{Flaws, Unusable};
use crate::formats::scan::malformed;
use crate::formats::sink::{check_path, check_span};
use crate::support::problem::Problem;
use crate::support::text;

const MAX_MUTANTS: usize = 5_000_000;
/// How many characters of a mutation's text are kept. A replacement may be a whole function, and only its start is ever
/// shown.
const LONGEST_TEXT: usize = 1000;

#[derive(Debug, Default)]
pub struct MutationReport {
    pub format: &'static str,
    /// The folder that the report's relative paths start from, if it names one.
    pub roots: Vec<String>,
    /// The mutated files, by their reported paths.
    pub files: BTreeMap<String, MutatedFile>,
    pub counts: MutantCounts,
    pub flaws: Flaws,
    /// Whether the report would look the same if the run had been stopped halfway.
    pub may_be_unfinished: bool,
}

impl MutationReport {
    pub(super) fn new(format: &'static str) -> Self {
        Self { format, ..Self::default() }
    }

    pub(super) fn file(&mut self, path: &str) -> Result<&mut MutatedFile> {
        check_path(path)?;
        Ok(self.files.entry(path.into()).or_default())
    }

    pub(super) fn add(&mut self, path: &str, mut mutant: Mutant) -> Result<()> {
        check_span(mutant.start.line.into(), mutant.end.line.into())?;
        self.counts.add(mutant.status);
        if self.counts.total() > MAX_MUTANTS {
            return Err(Problem::limit("the number of its mutants", "5,000,000").into());
        }
        if mutant.start.line == 0 {
            self.flaws.add(Unusable::NoLine.into(), 1, Some(path));
            return Ok(());
        }
        if mutant.end.line < mutant.start.line {
            mutant.end = mutant.start;
        }
        let (Mutation::Replacement(words) | Mutation::Described(words) | Mutation::Body { value: words, .. }) =
            &mut mutant.mutation;
        *words = text::shorten(words, LONGEST_TEXT).into_owned();
        self.file(path)?.mutants.push(mutant);
        Ok(())
    }
}

pub(super) fn unfinished(sign: impl std::fmt::Display) -> Problem {
    Problem::new(format!("the mutation run did not finish: {sign}"))
        .help("it was stopped, or is still running; let it run to its end")
}

pub(super) fn unknown_status(status: &str) -> Problem {
    if status.is_empty() {
        return malformed("a mutant has no status");
    }
    Problem::new(format!("a mutant has the status {}, which gatecov does not know", text::quoted(status.as_bytes())))
        .help("upgrade gatecov, or use an earlier release of the mutation tool")
}
