//! Finds the packages that lost test code, which may explain why their files are in no report.

use crate::baseline::BaselineFile;
use crate::coverage::RepoPath;
use crate::guards::packages::AllPackages;
use crate::linemap::WorkingTree;
use crate::repo::FileChange;
use crate::support::{Map, Set, path, text};
use crate::syntax::language::Language;
use crate::syntax::role::Role;

pub struct LostTests<'a> {
    tree: WorkingTree<'a>,
    packages: AllPackages<'a>,
    folders: Set<&'a str>,
    has_tests: Map<String, bool>,
}

impl<'a> LostTests<'a> {
    /// `earlier` are the files that were measured before the change.
    pub fn find<'f>(
        tree: WorkingTree<'a>,
        earlier: impl Iterator<Item = &'f BaselineFile>,
        reported: &[&RepoPath],
    ) -> Self {
        let packages = AllPackages::new(tree.tracked);
        let mut lost_tests = Self { tree, packages, folders: Set::default(), has_tests: Map::default() };
        let mut tests = Vec::new();
        for change in tree.change.files() {
            if let Some(test) = change.old_path.as_deref().filter(|file| lost_tests.is_test_code(file)) {
                tests.push((test, change));
            }
        }
        if tests.is_empty() {
            return lost_tests;
        }
        let product = earlier.filter(|file| tree.policy.role(&file.path) != Role::Test);
        let measured: Set<&str> = product.flat_map(|file| path::upwards(path::folder(&file.path))).collect();
        let tested: Set<&str> = reported.iter().flat_map(|file| path::upwards(path::folder(file))).collect();
        for (test, change) in tests {
            let package = lost_tests.tested_by(test, &measured);
            let stays = change
                .new_path
                .as_deref()
                .is_some_and(|now| lost_tests.is_test_code(now) && lost_tests.tested_by(now, &measured) == package);
            if !stays || has_lost_code(test, change, tested.contains(package)) {
                lost_tests.folders.insert(package);
            }
        }
        lost_tests
    }

    fn is_test_code(&self, file: &str) -> bool {
        Language::of(file).is_some() && self.tree.policy.role(file) == Role::Test
    }

    /// The nearest package that encloses the test and contains `measured` code. If there are no manifests, any folder
    /// counts as a package.
    fn tested_by<'f>(&self, test: &'f str, measured: &Set<&str>) -> &'f str {
        let packages = self.packages.for_file(test);
        let is_package = |folder: &str| packages.around(folder).is_none_or(|package| package == folder);
        path::upwards(path::folder(test)).find(|folder| is_package(folder) && measured.contains(folder)).unwrap_or("")
    }

    /// Whether the file's package lost test code. If that package has no tests of its own, a loss in an enclosing
    /// package counts too.
    pub fn affects(&mut self, file: &str) -> bool {
        let Some(lost) = path::upwards(path::folder(file)).find(|folder| self.folders.contains(folder)) else {
            return false;
        };
        let Some(own) = self.packages.for_file(file).holding(file).filter(|own| own.len() > lost.len()) else {
            return true;
        };
        if !self.has_tests.contains_key(own) {
            let has_tests = self.tree.tracked.below(own).any(|file| self.is_test_code(file));
            self.has_tests.insert(own.into(), has_tests);
        }
        !self.has_tests[own]
    }
}

/// Whether the change takes code out of a test file. If the package's tests ran, a line that was only replaced is not a
/// loss, because a job may run just the tests that changed.
fn has_lost_code(test: &str, change: &FileChange, was_tested: bool) -> bool {
    let language = Language::or_unknown(test);
    let count = |lines: &[u8]| text::lines(lines).filter(|line| language.is_code(line)).count();
    let replaced = if was_tested { count(&change.added) } else { 0 };
    count(&change.removed) > replaced
}
