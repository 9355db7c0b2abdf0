//! Which of a baseline's files `carry_forward` keeps.

use super::lost_tests::LostTests;
use crate::baseline::{Baseline, BaselineFile};
use crate::coverage::{FileCoverage, Line, RepoPath};
use crate::evidence::MeasuredFile;
use crate::linemap::WorkingTree;
use crate::support::Set;

#[derive(Default)]
pub struct Carried {
    /// The files that are carried forward, under their current paths.
    pub files: Vec<BaselineFile>,
    /// Files that are also unchanged and in no report, but are not carried. Their package lost test code, which may be
    /// why they are missing.
    pub withheld: Set<RepoPath>,
}

/// The change in `tree` must start at the baseline's commit. `reported` lists this run's files, sorted.
pub fn find(tree: WorkingTree<'_>, baseline: &Baseline, reported: &[&RepoPath]) -> Carried {
    let mut lost_tests = LostTests::find(tree, baseline.files.iter(), reported);
    let mut carried = Carried::default();
    for file in &baseline.files {
        let path = match tree.change.from(&file.path) {
            None => Some(&file.path),
            Some(change) => change.new_path.as_ref().filter(|_| change.hunks.is_empty()),
        };
        let Some(path) = path else { continue };
        if tree.tracked.get(path).is_none() || reported.binary_search(&path).is_ok() {
            continue;
        }
        if lost_tests.affects(path) {
            carried.withheld.insert(path.clone());
        } else {
            carried.files.push(BaselineFile { path: path.clone(), ..file.clone() });
        }
    }
    carried
}
pub fn as_measured(file: BaselineFile) -> MeasuredFile {
    let lines = file.lines.iter().map(|line| Line { number: line.number(), hits: line.covered().into() }).collect();
    let coverage = FileCoverage { lines, ..FileCoverage::default() };
    let totals = file.totals();
    let mut measured = MeasuredFile::new(file.path, coverage);
    measured.totals = totals;
    measured.carried = true;
    measured
}
