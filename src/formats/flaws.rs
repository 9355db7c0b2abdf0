//! What was wrong in a report that could still be read, counted for its notices.

use std::collections::{BTreeMap, BTreeSet};

use crate::coverage::{Code, Notice};
use crate::support::text::{plural, some_of};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flaw {
    NegativeCount,
    Skipped(Unusable),
    /// A listing has no closing record, so only its final newline shows that it was not truncated.
    NoFinalNewline,
    ExecutedDocstring,
}

/// A kind of record that cannot be used.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unusable {
    NoLine,
    NoFile,
    DataUrl,
    NotARecord,
    NoFunction,
    NoFraction,
    EndBeforeStart,
    Summary,
}

impl From<Unusable> for Flaw {
    fn from(kind: Unusable) -> Self {
        Self::Skipped(kind)
    }
}

impl Unusable {
    /// The noun for a record of this kind, and the words for what is wrong with it.
    fn wording(self) -> (&'static str, &'static str) {
        match self {
            Self::NoLine => ("record", "with no line number"),
            Self::NoFile => ("record", "with no source file"),
            Self::DataUrl => ("source", "with a `data:` URL for a path"),
            Self::NotARecord => ("line", "with no record that gatecov knows"),
            Self::NoFunction => ("call count", "with no function"),
            Self::NoFraction => ("condition", "with a percentage but no counts"),
            Self::EndBeforeStart => ("block", "with its end above its start"),
            Self::Summary => ("file", "with totals but no lines"),
        }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Flaws(BTreeMap<Flaw, Occurrences>);

#[derive(Debug, Clone, Default)]
struct Occurrences {
    count: u64,
    /// The source files whose records had the flaw.
    files: BTreeSet<String>,
}

impl Flaws {
    pub fn add(&mut self, flaw: Flaw, count: u64, file: Option<&str>) {
        let occurrences = self.0.entry(flaw).or_default();
        occurrences.count = occurrences.count.saturating_add(count);
        occurrences.files.extend(file.map(String::from));
    }

    pub fn forget(&mut self, kind: Unusable) {
        self.0.remove(&kind.into());
    }

    pub fn absorb(&mut self, other: Self) {
        for (flaw, theirs) in other.0 {
            let occurrences = self.0.entry(flaw).or_default();
            occurrences.count = occurrences.count.saturating_add(theirs.count);
            occurrences.files.extend(theirs.files);
        }
    }

    pub fn notices(&self, report: &str) -> Vec<Notice> {
        self.0.iter().map(|(flaw, occurrences)| occurrences.notice(*flaw, report)).collect()
    }
}

impl Occurrences {
    fn notice(&self, flaw: Flaw, report: &str) -> Notice {
        let place = if self.files.is_empty() { String::new() } else { format!(", in {}", some_of(&self.files, 3)) };
        match flaw {
            Flaw::NegativeCount => {
                let message = format!(
                    "{report} has negative counts, which are no hit{place}; \
                     if threads raced in C or C++, compile with -fprofile-update=atomic"
                );
                Notice::about(Code::OddCount, self.files.first().map_or(report, String::as_str), message)
            }
            Flaw::NoFinalNewline => {
                let message = format!("{report} has no final newline, so it may have been cut; if so, make it again");
                Notice::about(Code::UnendedReport, report, message)
            }
            Flaw::ExecutedDocstring => {
                let message = format!(
                    "{report} lists {} as executed that its own summary leaves out{place}, so its total is too high; \
                     coverage.py 7.3 to 7.12 list docstrings so: upgrade it, or use `coverage xml`",
                    plural(self.count, "line")
                );
                Notice::about(Code::SummaryDiffers, report, message)
            }
            Flaw::Skipped(kind) => {
                let (noun, fault) = kind.wording();
                let they = if self.count == 1 { "it was" } else { "they were" };
                let message = format!("{report} has {} {fault}{place}; {they} skipped", plural(self.count, noun));
                Notice::about(Code::SkippedRecords, report, message)
            }
        }
    }
}
