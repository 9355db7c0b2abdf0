//! The coverage model and its merge. Merging is associative and commutative, and repeating a report changes no ratio.

mod compiled;
mod file;
mod line_ranges;
mod mutant;
mod notice;
mod path;
mod piece;
mod ratio;
mod records;
mod v8;

use std::hash::Hash;

use indexmap::map::{Entry, IndexMap};

pub use compiled::{ArtifactKind, Compiled, Versions};
pub use file::FileCoverage;
pub use mutant::{Mutant, MutantCounts, MutantStatus, MutatedFile, Mutation};
pub use notice::{Code, Notice, Notices, WithNotices};
pub use path::{RepoPath, ReportedPath};
pub use piece::{Column, Piece, PieceKind, Point};
pub use ratio::{Metric, PerMetric, Percent, Ratio, Totals};
pub use records::{Arm, FormatId, Function, Line, LineChecksum, Tally};

/// Files and their coverage. `P` is the kind of path: `ReportedPath` or `RepoPath`.
#[derive(Debug, Clone)]
pub struct Coverage<P> {
    /// Entries are large, and this map keeps them in one vector, with no empty slots.
    files: IndexMap<P, FileCoverage, foldhash::fast::RandomState>,
}

impl<P> Default for Coverage<P> {
    fn default() -> Self {
        Self { files: Default::default() }
    }
}

impl<P: Hash + Ord> Coverage<P> {
    pub fn add(&mut self, path: P, file: FileCoverage) {
        match self.files.entry(path) {
            Entry::Occupied(known) => known.into_mut().merge(file),
            Entry::Vacant(new) => {
                new.insert(file);
            }
        }
    }

    pub fn into_sorted(self) -> Vec<(P, FileCoverage)> {
        let mut files: Vec<_> = self.files.into_iter().collect();
        files.sort_unstable_by(|(a, _), (b, _)| a.cmp(b));
        files
    }
}
