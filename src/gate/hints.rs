//! What to add to a rule's message where more tests are not the only remedy.

use std::collections::{BTreeMap, BTreeSet};

use super::figures::Figures;
use crate::evidence::ChangedCode;
use crate::linemap::Refactoring;
use crate::measure::Measurement;
use crate::policy::Policy;
use crate::support::text;

pub fn refactoring(figures: &Figures<'_>) -> String {
    let mut counts: BTreeMap<Refactoring, usize> = BTreeMap::new();
    for refactoring in figures.edits.iter().flat_map(ChangedCode::missed).filter_map(|line| line.kept) {
        *counts.entry(refactoring.counted(figures.rule_set.counting)).or_default() += 1;
    }
    let Some(all) = counts.keys().copied().reduce(Refactoring::and) else { return String::new() };
    let found: Vec<String> = counts.iter().map(|(how, count)| format!("{count} {}", how.in_words())).collect();
    format!("; of the missed lines, {}, which {} leaves out", found.join(", "), all.remedy(figures.rule_set.counting))
}

/// Points out missed lines that count only because the code around them changed. A reviewer would not find them in the
/// diff.
pub fn outside_the_diff(figures: &Figures<'_>) -> String {
    match figures.edits.iter().flat_map(ChangedCode::missed).filter(|line| !line.is_in_diff).count() {
        0 => String::new(),
        count => format!("; git's diff does not add {count} of the missed lines, but the code around them changed"),
    }
}

pub fn generated(figures: &Figures<'_>, policy: &Policy) -> String {
    let mut missed = 0;
    let mut excluding = BTreeSet::new();
    for edit in figures.edits.iter().filter(|edit| edit.missed().next().is_some()) {
        if let Some(pattern) = edit.generated {
            missed += edit.missed().count();
            excluding.insert(pattern);
        }
    }
    if excluding.is_empty() {
        return String::new();
    }
    let offer = policy.offer_for_exclude(excluding.into_iter().take(5));
    format!("; generated code has {}, so you may {offer}", text::plural(missed, "missed line"))
}

pub fn other_platforms(figures: &Figures<'_>) -> String {
    let mut places = Vec::new();
    for edit in &figures.edits {
        places.extend(edit.missed().filter(|line| line.is_for_other_platform).map(|line| (edit.path, line.shown_at)));
    }
    let Some((path, line)) = places.first() else { return String::new() };
    format!(
        "; a test of the platform or version stands over {} of the missed lines, as at {path}:{line}, \
         so give the reports of the jobs that run them too",
        places.len()
    )
}

pub fn carried_suites(figures: &Figures<'_>, measured: &Measurement) -> String {
    let suites: Vec<&String> = measured.carried_suites.iter().filter(|suite| figures.rule_set.reads(suite)).collect();
    if suites.is_empty() {
        return String::new();
    }
    format!("; {} did not run, and a carried suite covers no changed line", text::suites(&suites))
}

pub fn older_baseline(measured: &Measurement) -> String {
    let Some(distance @ 1..) = measured.baseline.as_ref().and_then(|baseline| baseline.distance) else {
        return String::new();
    };
    format!(
        "; the baseline is {} older than the base, so the loss may be the target's: \
         save baselines on that branch too (in the Action, `baseline-branches`)",
        text::plural(distance, "commit")
    )
}
