//! What the first policy excludes. It lists only what the repository has today, so that code added later is judged.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use crate::coverage::{FileCoverage, RepoPath};

use crate::evidence::MeasuredFile;
use crate::guards::unmeasured::{self, GuardInputs};
use crate::guards::{languages, named_as_test};
use crate::linemap::{LineMapper, WorkingTree};
use crate::policy::Policy;
use crate::repo::{Change, FileChange, Tracked, lines_between};
use crate::resolve::gather::Gathered;
use crate::support::patterns::Patterns;
use crate::syntax::language::Language;
use crate::syntax::role::{Role, Sign, generated, support, testing};

/// Measured files that are named like tests but may be product code: nothing else marks them as tests, or the project
/// usually marks its tests in another way.
pub fn doubtful_tests<'a>(tracked: &Tracked, gathered: &'a Gathered) -> Vec<&'a RepoPath> {
    let is_test = |path: &&RepoPath| Language::of(path).is_some() && Role::of(path) == Role::Test;
    let (certain, uncertain): (Vec<_>, Vec<_>) =
        tracked.paths().filter(is_test).partition(|path| testing::is_certain(path));
    // If at least one test in five has such an uncertain name, those names are the project's convention for tests.
    let is_convention = 4 * uncertain.len() >= certain.len();
    let measured = gathered.files.iter().map(|(path, _)| path).filter(|path| uncertain.binary_search(path).is_ok());
    measured.filter(|path| !is_convention || named_as_test::may_be_product(tracked, path)).collect()
}

/// Patterns for the non-product files in the reports, such as tests and generated code, and for vendored code.
pub fn non_product(tracked: &Tracked, gathered: &Gathered, doubtful: &[&RepoPath]) -> Result<BTreeSet<String>> {
    let mut by_pattern: BTreeMap<String, Vec<(&RepoPath, &FileCoverage)>> = BTreeMap::new();
    let mut product = Vec::new();
    for (path, coverage) in &gathered.files {
        let is_doubtful = doubtful.binary_search(&path).is_ok();
        match pattern_for(tracked, path)? {
            Some(pattern) if !is_doubtful => by_pattern.entry(pattern).or_default().push((path, coverage)),
            _ => product.push(path),
        }
    }
    let mut patterns = BTreeSet::new();
    for (pattern, files) in by_pattern {
        // A support file that the tests run is worth keeping tested, whatever its name suggests.
        let is_run = |(path, coverage): &(&RepoPath, &FileCoverage)| {
            Role::of(path) == Role::Support && coverage.lines.iter().any(|line| line.is_hit())
        };
        if product.is_empty() || files.iter().any(is_run) {
            continue;
        }
        // A pattern must not also exclude product code, as `*Test.java` would exclude ABTest.java in src/main.
        let is_exact = || {
            let compiled = Patterns::new(std::slice::from_ref(&pattern));
            compiled.is_ok_and(|compiled| !product.iter().any(|path| compiled.matches(path)))
        };
        let (first, _) = files[0];
        if pattern == Patterns::literal(first) || is_exact() {
            patterns.insert(pattern);
        } else {
            patterns.extend(files.iter().map(|(path, _)| Patterns::literal(path)));
        }
    }
    patterns.extend(unmeasured_vendored(tracked, gathered));
    let product = tracked.paths().filter(|path| Role::of(path) == Role::Product);
    let other_targets = product.filter_map(|path| unmeasured::unmeasured_target(path, gathered.paths()));
    patterns.extend(other_targets.map(|folder| Sign::Folder(folder).pattern()));
    Ok(patterns)
}

/// Patterns for the vendored folders in which nothing is measured. Otherwise each update of one would give a warning.
fn unmeasured_vendored(tracked: &Tracked, gathered: &Gathered) -> BTreeSet<String> {
    let languages = Language::names_of(gathered.paths());
    let folder_of = |path: &RepoPath| Some(support::perhaps_vendored(path)?.pattern());
    let sources = tracked.paths().filter(|path| languages.contains(Language::name_of(path)));
    let all: BTreeSet<String> = sources.filter_map(folder_of).collect();
    let measured: BTreeSet<String> = gathered.files.iter().filter_map(|(path, _)| folder_of(path)).collect();
    &all - &measured
}

fn pattern_for(tracked: &Tracked, path: &str) -> Result<Option<String>> {
    let sign = support::vendored(path).or_else(|| testing::sign(path)).or_else(|| support::sign(path));
    Ok(match sign {
        // Another test.py, elsewhere, may be product code.
        Some(Sign::Name(name)) if !name.contains('*') && !testing::is_certain(path) => Some(Patterns::literal(path)),
        Some(sign) => Some(sign.pattern()),
        None => generated::pattern(path, &tracked.text(path)?)?,
    })
}

/// The files that would fail the `unmeasured` guard if a change rewrote them entirely.
pub fn unmeasured(policy: &Policy, tracked: &Tracked, gathered: &Gathered) -> Result<Vec<RepoPath>> {
    let languages = languages::measured(policy, gathered.paths());
    let mut rewritten = Vec::new();
    for path in tracked.paths().filter(|path| languages.contains(Language::name_of(path)) && !gathered.has(path)) {
        if policy.scope.holds(path) && policy.role(path) == Role::Product {
            let file =
                FileChange { old_path: Some(path.clone()), new_path: Some(path.clone()), ..FileChange::default() };
            rewritten.push(lines_between(&[], &tracked.text(path)?, file)?);
        }
    }
    let tree = WorkingTree { policy, tracked, change: &Change::new(rewritten) };
    let in_scope = gathered.files.iter().filter(|(path, _)| policy.scope.holds(path));
    let files: Vec<_> = in_scope.map(|(path, _)| MeasuredFile::new(path.clone(), FileCoverage::default())).collect();
    let known = GuardInputs { languages: &languages, files: &files, reports: &gathered.reports, baseline: None };
    let (found, _) = unmeasured::check(tree, &LineMapper::map(tree, |_| true)?, known)?;
    Ok(found.findings.into_iter().filter(|finding| finding.certain).map(|finding| finding.path).collect())
}
