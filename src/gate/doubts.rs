//! Turns a pass into a warning when a rule was judged on incomplete data.

use super::figures::Figures;
use super::outcome::Outcome;
use crate::measure::Measurement;
use crate::policy::Group;
use crate::support::text;

/// Applies the doubts about a minimum for lines, branches or functions.
pub fn of_minimum(outcome: Outcome, group: Group, figures: &Figures<'_>, measured: &Measurement) -> Outcome {
    let unreported = figures.rule_set.name.as_ref().and_then(|name| measured.unreported_components.get(name));
    if let (Outcome::Skipped(_), Some(&is_changed)) = (&outcome, unreported)
        && (group != Group::Changed || is_changed)
    {
        let reports = if figures.rule_set.suites.is_empty() { "any report" } else { "a report of its suites" };
        let message =
            format!("none of its sources is in {reports}; run its tests with coverage, or correct its `paths`");
        return Outcome::Warning(message, Vec::new());
    }
    match missing_suites(figures, measured) {
        Some(why) if group != Group::Changed => outcome.with_doubt(&why),
        _ => outcome,
    }
}

/// Applies the doubts about a rule that compares with the baseline.
pub fn of_loss(mut outcome: Outcome, figures: &Figures<'_>, measured: &Measurement) -> Outcome {
    // If a line was first covered after this baseline was saved, losing its coverage would go unnoticed.
    if measured.remote_unreachable {
        outcome = outcome.with_doubt("the remote is unreachable, and may have a nearer baseline");
    }
    let untested = measured.baseline.iter().flat_map(|baseline| &baseline.untested);
    let untested: Vec<&str> = untested.map(|path| &**path).filter(|path| figures.rule_set.holds(path)).collect();
    if !untested.is_empty() {
        let files = text::some_of(untested, 3);
        outcome = outcome.with_doubt(&format!(
            "the change removes test code near {files}, which had left the reports before the baseline was saved"
        ));
    }
    outcome
}

/// A message that names the rule set's suites that did not run and have no baseline to carry forward, if there are any.
pub fn missing_suites(figures: &Figures<'_>, measured: &Measurement) -> Option<String> {
    let suites: Vec<&String> = measured.missing_suites.iter().filter(|suite| figures.rule_set.reads(suite)).collect();
    (!suites.is_empty()).then(|| format!("{} did not run, with no baseline to carry forward", text::suites(&suites)))
}
