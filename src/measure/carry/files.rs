//! Which of a baseline's files `carry_forward` keeps.

use super::lost_tests::LostTests;
use crate::baseline::{Baseline, BaselineFile};
use crate::coverage::{FileCoverage, Line, RepoPath};
use crate::evidence::MeasuredFile;
use crate::linemap::WorkingTree;
use crate::support::Set;

#[derive(Default)]
pub struct Carried {
    /// Under today's paths.
    pub files: Vec<BaselineFile>,
    /// Unchanged and in no report too, but their package lost test code, which may be why.
    pub withheld: Set<RepoPath>,
}

/// The change in `tree` runs from the baseline's commit. `reported` are today's files, sorted.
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
