//! A line's branches, which Cobertura only counts, and how those of a line that is listed several times add up.

use anyhow::Result;
use indexmap::IndexMap;

use crate::coverage::{FileCoverage, Ratio, Tally};
use crate::formats::Sink;
use crate::formats::sink::checked_tally;
use crate::support::lines::{digits, split_once};

/// The branches of one `<line>`.
#[derive(Clone, Copy)]
pub struct Branches {
    pub line: u64,
    pub taken: Ratio,
    pub form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// `condition-coverage` has the counts.
    Fraction,
    /// As scoverage writes it: the `<line>` is a statement, and is one branch.
    Statement,
    /// As grcov writes it: each `<condition>` within the `<line>` is one branch.
    Conditions,
}

impl Branches {
    /// Parses the counts in a text such as "50% (1/2)".
    pub fn of_fraction(line: u64, text: &str) -> Option<Self> {
        let (_, rest) = split_once(text.as_bytes(), b'(')?;
        let (inside, _) = split_once(rest, b')')?;
        let (covered, total) = split_once(inside, b'/')?;
        let total = digits(total.trim_ascii())?;
        let covered = digits(covered.trim_ascii())?.min(total);
        Some(Self { line, taken: Ratio::new(covered, total), form: Form::Fraction })
    }

    pub fn of_statement(line: u64, is_hit: bool) -> Self {
        Self { line, taken: Ratio::new(is_hit.into(), 1), form: Form::Statement }
    }

    pub fn add_condition(&mut self, is_taken: bool) {
        match self.form {
            Form::Fraction => return,
            Form::Statement => self.taken = Ratio::new(is_taken.into(), 1),
            Form::Conditions => self.taken += Ratio::new(is_taken.into(), 1),
        }
        self.form = Form::Conditions;
    }
}

fn best(ratios: impl Iterator<Item = Ratio>) -> Ratio {
    ratios.max_by(|a, b| a.rank(*b)).unwrap_or_default()
}

/// The branches that one class has on one line.
struct ClassTally {
    class: u32,
    tally: Tally,
}

/// Each file's branches. They are kept until the report ends, since a lambda's class may come anywhere in it.
#[derive(Default)]
pub struct BranchTallies(IndexMap<String, Vec<ClassTally>, foldhash::fast::RandomState>);

impl BranchTallies {
    /// Takes the branches that a class lists itself, and those under its methods.
    pub fn add(&mut self, path: &str, class: u32, mut own: Vec<Branches>, mut of_methods: Vec<Branches>) -> Result<()> {
        if own.is_empty() {
            return Ok(());
        }
        own.sort_by_key(|branches| branches.line);
        of_methods.sort_by_key(|branches| branches.line);
        let tallies = self.0.entry(path.into()).or_default();
        if tallies.is_empty() {
            // Most files have one class.
            tallies.reserve_exact(own.len());
        }
        for repeats in own.chunk_by(|a, b| a.line == b.line) {
            let line = repeats[0].line;
            let first = of_methods.partition_point(|branches| branches.line < line);
            // Coverlet lists a line once for each method on it, and those add up. Other tools' repeats are duplicates.
            let is_of_each_method = of_methods.get(first + repeats.len() - 1).is_some_and(|last| last.line == line);
            let ratios = repeats.iter().map(|branches| branches.taken);
            let taken =
                if is_of_each_method || repeats[0].form == Form::Statement { ratios.sum() } else { best(ratios) };
            tallies.push(ClassTally { class, tally: checked_tally(line, taken.covered, taken.total)? });
        }
        Ok(())
    }

    /// The branches of different classes add up. If a class is listed twice, its better ratio is kept.
    pub fn finish(self, sink: &mut Sink<'_>) -> Result<()> {
        for (path, mut tallies) in self.0 {
            tallies.sort_by_key(|of_class| (of_class.tally.line, of_class.class));
            let mut section = sink.start_with(path, FileCoverage::default());
            for of_line in tallies.chunk_by(|a, b| a.tally.line == b.tally.line) {
                let classes = of_line.chunk_by(|a, b| a.class == b.class);
                let taken: Ratio =
                    classes.map(|repeats| best(repeats.iter().map(|of_class| of_class.tally.ratio()))).sum();
                section.tally(of_line[0].tally.line.into(), taken.covered, taken.total)?;
            }
            sink.finish(section)?;
        }
        Ok(())
    }
}
