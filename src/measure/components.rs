//! What a component needs beyond the project's figures.

use anyhow::Result;

use super::{ComponentMeasurement, files};
use crate::coverage::{Coverage, FileCoverage, RepoPath};
use crate::evidence::MeasuredFile;
use crate::evidence::inspect::Inspector;
use crate::linemap::{LineMap, WorkingTree};
use crate::policy::RuleSet;
use crate::resolve::gather::Gathered;
use crate::support::Map;
use crate::syntax::language::Language;
use crate::syntax::role::Role;

/// A component's files, measured from the reports of its own suites only, and sorted by path.
pub fn of_suites(
    rule_set: &RuleSet,
    tree: WorkingTree<'_>,
    inspector: &Inspector<'_>,
    gathered: &Gathered,
    line_map: &LineMap,
) -> Result<Vec<MeasuredFile>> {
    let mut sum = Coverage::default();
    for (path, file) in rule_set.suites.iter().filter_map(|suite| gathered.suites.get(suite)).flatten() {
        if rule_set.holds(path) {
            sum.add(path.clone(), file.clone());
        }
    }
    let of_suites =
        gathered.reports.iter().filter(|report| report.suite.as_ref().is_some_and(|suite| rule_set.reads(suite)));
    let names: Vec<&String> = of_suites.map(|report| &report.name).collect();
    let mut by_report = Map::default();
    for (path, all) in gathered.parts.iter().filter(|(path, _)| rule_set.holds(path)) {
        by_report.insert(path.clone(), all.iter().filter(|(name, _)| names.contains(&name)).cloned().collect());
    }
    // The notices are dropped, because the project's run already gives them for these files.
    let (inspected, _) = files::inspect(tree, inspector, sum.into_sorted(), by_report, line_map)?;
    Ok(inspected.files)
}

/// The component's changed files that the project's reports have, but the component's `own` suites do not.
pub fn not_run(
    rule_set: &RuleSet,
    tree: WorkingTree<'_>,
    line_map: &LineMap,
    of_project: &[MeasuredFile],
    own: &[MeasuredFile],
) -> Result<Vec<MeasuredFile>> {
    let changed = of_project.iter().filter(|file| file.map.is_some() && rule_set.holds(&file.path));
    let lacking = changed.filter(|file| MeasuredFile::find(own, &file.path).is_none());
    lacking.map(|file| files::not_run(tree, line_map, &file.path, FileCoverage::default())).collect()
}

/// The components that have sources and no measured file, each with whether a source changed.
pub fn unreported(
    tree: WorkingTree<'_>,
    of_project: &[MeasuredFile],
    by_suites: &Map<String, ComponentMeasurement>,
) -> Map<String, bool> {
    let is_source =
        |path: &RepoPath| tree.counts(path) && Language::of(path).is_some() && tree.policy.role(path) == Role::Product;
    let mut unreported = Map::default();
    for rule_set in &tree.policy.rule_sets {
        let Some(name) = &rule_set.name else { continue };
        let measured = by_suites.get(name).map_or(of_project, |own| &own.files);
        if measured.iter().any(|file| rule_set.holds(&file.path)) {
            continue;
        }
        let sources = tree.tracked.paths().filter(|path| rule_set.holds(path) && is_source(path));
        if let Some(is_changed) = sources.map(|path| tree.change.to(path).is_some()).max() {
            unreported.insert(name.clone(), is_changed);
        }
    }
    unreported
}
