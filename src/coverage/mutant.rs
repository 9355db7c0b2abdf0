//! A small change that a mutation tool made to the code, and whether the tests noticed it.

use serde::{Deserialize, Serialize};

use super::piece::Point;
use super::records::LineChecksum;

/// The variants are ordered from the best result to the worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum MutantStatus {
    Detected,
    /// The tests ran with the mutant, and none failed.
    Survived,
    /// The tool found no test that reaches the mutant.
    NotCovered,
    /// The mutant did not build, or could not be run.
    Unviable,
    /// The user told the tool to skip the mutant.
    Ignored,
}

impl MutantStatus {
    pub fn is_undetected(self) -> bool {
        matches!(self, Self::Survived | Self::NotCovered)
    }
}

/// What was done to the code.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mutation {
    /// The text that replaced the code. It is empty for a deletion.
    Replacement(String),
    /// The function's body was replaced by one that only returns `value`.
    Body { function: String, value: String },
    /// In the tool's words, such as "negated conditional".
    Described(String),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mutant {
    pub start: Point,
    /// The position just past the mutated code.
    pub end: Point,
    pub mutation: Mutation,
    /// Tells apart mutants with the same line and description, in a format that has no columns (PIT's).
    pub instruction: u32,
    pub status: MutantStatus,
}

impl Mutant {
    /// A key that is the same in every run on the same source text. The tools' own ids are not.
    pub fn identity(&self) -> (Point, Point, &Mutation, u32) {
        (self.start, self.end, &self.mutation, self.instruction)
    }
}

/// What one mutation report has on one source file.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct MutatedFile {
    pub mutants: Vec<Mutant>,
    /// Checksums of the source lines that the report quotes, which may be only some of the file's.
    pub checksums: Vec<LineChecksum>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct MutantCounts {
    pub detected: usize,
    pub survived: usize,
    pub not_covered: usize,
    pub unviable: usize,
    pub ignored: usize,
}

impl MutantCounts {
    pub fn add(&mut self, status: MutantStatus) {
        match status {
            MutantStatus::Detected => self.detected += 1,
            MutantStatus::Survived => self.survived += 1,
            MutantStatus::NotCovered => self.not_covered += 1,
            MutantStatus::Unviable => self.unviable += 1,
            MutantStatus::Ignored => self.ignored += 1,
        }
    }

    pub fn total(self) -> usize {
        self.detected + self.survived + self.not_covered + self.unviable + self.ignored
    }

    /// Whether the tool tried some mutants, and none of them built and ran.
    pub fn is_all_unviable(self) -> bool {
        self.unviable > 0 && self.unviable + self.ignored == self.total()
    }
}
