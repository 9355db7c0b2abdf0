//! Baselines: the state of every line at one commit, where that is stored, and how the current run compares with it.

mod branch_store;
mod compare;
mod folder_store;
mod follow;
pub mod format;
mod git_store;
mod key;
mod push_failure;
mod set;
mod store;
pub mod unstable;

pub use branch_store::BranchStore;
pub use compare::{Comparison, FileComparison};
pub use folder_store::FolderStore;
pub use git_store::GitStore;
pub use key::{Key, Member};
pub use set::BaselineSet;
pub use store::{BaselineId, Found, Lookup, MAX_DISTANCE, Place, Store};

use crate::coverage::{FileCoverage, Ratio, RepoPath, Totals};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Baseline {
    /// The commit that was measured. It is empty when a coverage report is used as the baseline.
    pub commit: String,
    /// The commit's time, in seconds since 1970.
    pub seconds: i64,
    /// Sorted by path. Markers have been applied; `include` and `exclude` have not.
    pub files: Vec<BaselineFile>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct BaselineFile {
    pub path: RepoPath,
    pub lines: Vec<LineState>,
    pub branches: Ratio,
    pub functions: Ratio,
}

/// A line's number and whether it was covered, in four bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LineState(u32);

impl LineState {
    pub fn new(number: u32, covered: bool) -> Self {
        Self(number << 1 | u32::from(covered))
    }

    pub fn number(self) -> u32 {
        self.0 >> 1
    }

    pub fn covered(self) -> bool {
        self.0 & 1 == 1
    }
}

impl BaselineFile {
    pub fn new(path: RepoPath, coverage: &FileCoverage, totals: Totals) -> Self {
        let lines = coverage.lines.iter().map(|line| LineState::new(line.number, line.is_hit())).collect();
        Self { path, lines, branches: totals.branches, functions: totals.functions }
    }

    /// Adds another run's lines. A baseline has only counts of branches and functions, which cannot be merged, so the
    /// higher ratio is kept.
    pub fn add(&mut self, other: &Self) {
        self.lines.extend_from_slice(&other.lines);
        self.sort_lines();
        self.branches = std::cmp::max_by(self.branches, other.branches, |a, b| a.rank(*b));
        self.functions = std::cmp::max_by(self.functions, other.functions, |a, b| a.rank(*b));
    }

    /// Sorts the lines and removes duplicates. A duplicated line is covered if either copy is.
    fn sort_lines(&mut self) {
        self.lines.sort_by_key(|line| (line.number(), !line.covered()));
        self.lines.dedup_by_key(|line| line.number());
    }

    pub fn line(&self, number: u32) -> Option<LineState> {
        let index = self.lines.binary_search_by_key(&number, |line| line.number()).ok()?;
        Some(self.lines[index])
    }

    pub fn has_covered_line(&self) -> bool {
        self.lines.iter().any(|line| line.covered())
    }

    pub fn totals(&self) -> Totals {
        let lines = Ratio::count(self.lines.iter().map(|line| line.covered()));
        Totals { lines, branches: self.branches, functions: self.functions }
    }
}

impl Baseline {
    /// A baseline of the same commit with these files. They need not be sorted, and files with the same path are
    /// merged.
    pub fn with_files(&self, mut files: Vec<BaselineFile>) -> Self {
        files.sort_by(|a, b| a.path.cmp(&b.path));
        files.dedup_by(|later, first| {
            let is_same = later.path == first.path;
            if is_same {
                first.add(later);
            }
            is_same
        });
        Self { commit: self.commit.clone(), seconds: self.seconds, files }
    }

    /// A baseline of the same commit as `self` that merges the files of `baselines`.
    pub fn sum_of(&self, baselines: &[&Self]) -> Self {
        self.with_files(baselines.iter().flat_map(|baseline| baseline.files.iter().cloned()).collect())
    }

    pub fn file(&self, path: &str) -> Option<&BaselineFile> {
        let index = self.files.binary_search_by(|file| (*file.path).cmp(path)).ok()?;
        Some(&self.files[index])
    }

    pub fn totals(&self, counts: impl Fn(&str) -> bool) -> Totals {
        self.files.iter().filter(|file| counts(&file.path)).map(BaselineFile::totals).sum()
    }
}
