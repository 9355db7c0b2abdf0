//! A small change that a mutation tool made to the code, and whether the tests noticed it.

use serde::{Deserialize, Serialize};

use super::piece::Point;
use super::records::LineChecksum;

/// Best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum MutantStatus {
    Detected,
    /// It ran, and no test failed.
    Survived,
    /// The tool found no test that reaches it.
    NotCovered,
    /// It did not build, or could not be run.
    Unviable,
    /// The user told the tool to pass it over.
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
    /// The text that took its place. Empty for a deletion.
    Replacement(String),
    /// A function only returns this value.
    Body { function: String, value: String },
    /// In the tool's words, such as "negated conditional".
    Described(String),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mutant {
    pub start: Point,
    /// The first place after it.
    pub end: Point,
    pub mutation: Mutation,
    /// Tells apart a line's like mutants, in a format that has no columns.
    pub instruction: u32,
    pub status: MutantStatus,
}

impl Mutant {
    /// The same in every run on one text, which a tool's own ids are not.
    pub fn identity(&self) -> (Point, Point, &Mutation, u32) {
        (self.start, self.end, &self.mutation, self.instruction)
    }
}

/// What one mutation report has on one source file.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct MutatedFile {
    pub mutants: Vec<Mutant>,
    /// As much of the mutated text as the report holds.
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
