//! The checks that need both the policy and the reports.

use anyhow::Result;

use super::Session;
use crate::coverage::{Code, Metric, Notice, RepoPath, WithNotices};
use crate::formats::Exceptions;
use crate::linemap::WorkingTree;
use crate::policy::{FILE_NAMES, Group, Minimum, Policy, weakened};
use crate::repo::base::Base;
use crate::repo::{Change, Tracked};
use crate::reports::{Found, Unconverted};
use crate::resolve::Ambiguity;
use crate::resolve::gather::{Gathered, UsedReport};
use crate::support::files;
use crate::support::problem::recoverable;

impl Session<'_> {
    /// Checks the reports and the policy against each other, and against the change.
    pub(super) fn checked_reports(
        &self,
        tree: WorkingTree<'_>,
        base: Option<&Base>,
        found: Found,
        mut gathered: Gathered,
        absent_suites: &[&str],
    ) -> Result<WithNotices<Gathered>> {
        let WorkingTree { policy, tracked, change } = tree;
        check_metrics(policy, &gathered, !absent_suites.is_empty())?;
        let mut notices = found.notices;
        notices.append(&mut gathered.notices);
        notices.extend(Unconverted::notices(&found.unconverted, gathered.paths()));
        notices.extend(check_ambiguities(tree, &gathered.ambiguities)?);
        notices.extend(constant_conditions(policy, &gathered, change));
        notices.extend(unmarked_exceptions(policy, &gathered.reports));
        notices.extend(unused_patterns(policy, tracked));
        notices.extend(odd_limits(policy));
        notices.extend(self.weakenings(base, tracked)?);
        Ok((gathered, notices))
    }

    /// Notices for each way in which the change weakens the policy. A policy that cannot be read is skipped here: if it
    /// were the one in force, it would already have stopped the run.
    fn weakenings(&self, base: Option<&Base>, tracked: &Tracked) -> Result<Vec<Notice>> {
        let Some(commit) = base.and_then(|base| base.commit.as_deref()) else { return Ok(Vec::new()) };
        let (Ok(Some(mut before)), Ok(mut now)) = (recoverable(self.policy_at(commit))?, recoverable(self.policy())?)
        else {
            return Ok(Vec::new());
        };
        before.apply_flags_or_default(None, None)?;
        now.apply_flags_or_default(None, None)?;
        let file = self.policy_file()?.and_then(|file| files::below(&self.root, &file));
        let file = file.unwrap_or(FILE_NAMES[0].into());
        let mut notices = Vec::new();
        for way in weakened::compare(&before, &now, tracked.paths().map(|path| &**path)) {
            notices.push(Notice::about(Code::PolicyWeakened, &file, format!("this change weakens the policy: {way}")));
        }
        Ok(notices)
    }
}

/// Fails if a reported path could be any of several files and one of those has changed. Other such paths get a notice.
pub(super) fn check_ambiguities(tree: WorkingTree<'_>, ambiguities: &[Ambiguity]) -> Result<Vec<Notice>> {
    let is_changed = |path: &RepoPath| tree.policy.scope.holds(path) && tree.change.to(path).is_some();
    if let Some(ambiguity) = ambiguities.iter().find(|ambiguity| ambiguity.candidates.iter().any(is_changed)) {
        return Err(ambiguity.problem().into());
    }
    Ok(ambiguities.iter().map(Ambiguity::notice).collect())
}

fn unused_patterns(policy: &Policy, tracked: &Tracked) -> Vec<Notice> {
    let paths = tracked.paths().map(|path| &**path);
    let lists = [("include", &policy.scope.include), ("exclude", &policy.scope.exclude), ("tests", &policy.tests)];
    let of_components = policy.rule_sets.iter().map(|rule_set| ("components", &rule_set.paths));
    let mut notices = Vec::new();
    for (key, patterns) in lists.into_iter().chain(of_components) {
        for pattern in patterns.unused(paths.clone(), |path| tracked.get(path).is_some()) {
            notices.push(Notice::new(Code::UnusedPattern, format!("`{pattern}` in `{key}` matches no tracked file")));
        }
    }
    notices
}

fn odd_limits(policy: &Policy) -> Vec<Notice> {
    let mut notices = Vec::new();
    for (group, metric, minimum) in policy.rule_sets.iter().flat_map(|rule_set| rule_set.minimums()) {
        if matches!(minimum, Minimum::Fixed(percent) if percent.looks_like_a_fraction()) {
            let message = format!("{group}.{} is {minimum}%; minimums run from 0 to 100, not to 1", metric.plural());
            notices.push(Notice::new(Code::OddLimit, message));
        }
    }
    notices
}

/// Notices for llvm-cov reports that do not say which conditions are constant. Totals are still exact, so this matters
/// only to a rule on changed branches.
fn constant_conditions(policy: &Policy, gathered: &Gathered, change: &Change) -> Vec<Notice> {
    if policy.rule_sets.iter().all(|rule_set| rule_set.changed[Metric::Branches].is_none()) {
        return Vec::new();
    }
    let mut notices = Vec::new();
    let mut with_constants = Vec::new();
    for (path, file) in gathered.files.iter().filter(|(path, _)| change.to(path).is_some()) {
        if file.arms.iter().any(|arm| arm.is_discounted) {
            with_constants.push(path);
        }
    }
    for report in gathered.reports.iter().filter(|report| report.has_hidden_constants) {
        if with_constants.iter().any(|path| report.files.binary_search(path).is_ok()) {
            let message = format!(
                "llvm-cov does not say which conditions in {} are constant, so a missed changed branch may be one \
                 that cannot be taken; `llvm-cov show -show-branches=count` marks those as Folded",
                report.name
            );
            notices.push(Notice::about(Code::ConstantConditions, &report.name, message));
        }
    }
    notices
}

fn unmarked_exceptions(policy: &Policy, reports: &[UsedReport]) -> Vec<Notice> {
    let defeating = reports.iter().filter(|report| report.has_unmarked_exceptions && !policy.count_exception_branches);
    defeating.map(|report| Exceptions::notice(&report.name, "`exception_branches: ignore`")).collect()
}

fn check_metrics(policy: &Policy, gathered: &Gathered, has_absent_suite: bool) -> Result<()> {
    let is_reported = |group, metric| {
        gathered.files.iter().any(|(_, file)| match metric {
            Metric::Lines => true,
            Metric::Branches => !file.arms.is_empty() || !file.tallies.is_empty(),
            // A function with no line number never counts as changed, so the rule would always be skipped.
            Metric::Functions if group == Group::Changed => file.functions.iter().any(|function| function.start > 0),
            Metric::Functions => !file.functions.is_empty(),
        })
    };
    for (index, rule_set) in policy.rule_sets.iter().enumerate() {
        for (group, metric, _) in rule_set.minimums() {
            // The baseline of an absent suite may have the totals.
            let may_be_in_baseline = has_absent_suite && (group != Group::Changed || gathered.reports.is_empty());
            if is_reported(group, metric) || may_be_in_baseline {
                continue;
            }
            let problem = policy.problem(
                index,
                &format!("{group}.{}", metric.plural()),
                &format!("no report carries {} data", metric.singular()),
            );
            let how = if metric == Metric::Branches {
                "turn branches on (lcov: --rc lcov_branch_coverage=1; coverage.py: --branch)"
            } else {
                "use a format with functions and their lines, such as lcov"
            };
            return Err(problem.help(format!("{how}, or drop this minimum")).into());
        }
    }
    Ok(())
}
