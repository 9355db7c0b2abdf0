//! Files that left the reports for no known reason, as when one run lost a package. The saved baseline lacks them, and
//! its rules would be off for them. So they are kept beside it, and count again once a run has them.

use super::lost_tests::LostTests;
use crate::baseline::{Baseline, BaselineFile};
use crate::coverage::RepoPath;
use crate::linemap::WorkingTree;

/// A baseline's files that are tracked and in scope, that had a covered line, and that a run lacks or has.
#[derive(Default)]
pub struct ClassifiedFiles<'a> {
    /// The run has them.
    pub reported: Vec<&'a BaselineFile>,
    /// Each under today's path. The change takes test code from its package.
    pub lost_tests: Vec<RepoPath>,
    pub unexplained: Vec<&'a BaselineFile>,
}

/// The change in `tree` runs from the commit of `files`, which were measured with `whole` or before it.
/// `reported` are today's, sorted.
pub fn sort_out<'a>(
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
