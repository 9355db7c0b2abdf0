//! Files that left the reports for no known reason, as when one run skipped a package. The saved baseline lacks them,
//! so the baseline rules would stop applying to them. They are therefore stored beside the baseline, and count again
//! once a run reports them.

use super::lost_tests::LostTests;
use crate::baseline::{Baseline, BaselineFile};
use crate::coverage::RepoPath;
use crate::linemap::WorkingTree;

/// A baseline's files, grouped by whether a run reports them. Only files that are tracked, are in scope and had a
/// covered line are included.
#[derive(Default)]
pub struct ClassifiedFiles<'a> {
    /// The files that the run reports.
    pub reported: Vec<&'a BaselineFile>,
    /// The current paths of the unreported files whose package loses test code in the change.
    pub lost_tests: Vec<RepoPath>,
    pub unexplained: Vec<&'a BaselineFile>,
}

/// The change in `tree` must start at the commit of `files`, which were measured together with `whole` or earlier.
/// `reported` lists this run's files, sorted.
pub fn classify<'a>(
    tree: WorkingTree<'_>,
    files: &'a Baseline,
    whole: &Baseline,
    reported: &[&RepoPath],
) -> ClassifiedFiles<'a> {
    let mut lost_tests = LostTests::find(tree, whole.files.iter().chain(&files.files), reported);
    let mut classified = ClassifiedFiles::default();
    for file in files.files.iter().filter(|file| file.has_covered_line()) {
        let Some(path) = tree.change.path_after(&file.path).filter(|path| tree.counts(path)) else { continue };
        if reported.binary_search(&path).is_ok() {
            classified.reported.push(file);
        } else if lost_tests.affects(path) {
            classified.lost_tests.push(path.clone());
        } else {
            classified.unexplained.push(file);
        }
    }
    classified
}
