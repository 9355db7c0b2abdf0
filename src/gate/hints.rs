//! What to add to a rule's message where more tests are not the only remedy.

use std::collections::{BTreeMap, BTreeSet};

use super::figures::Figures;
use crate::evidence::ChangedCode;
use crate::linemap::Difference;
use crate::measure::Measurement;
use crate::support::{patterns, text};

pub fn refactoring(figures: &Figures<'_>) -> String {
    let mut counts: BTreeMap<Vec<Difference>, usize> = BTreeMap::new();
    for refactoring in figures.edits.iter().flat_map(ChangedCode::missed).filter_map(|line| line.kept) {
        let counted = refactoring.differences().filter(|difference| !difference.is_ignored(figures.part.counting));
        *counts.entry(counted.collect()).or_default() += 1;
    }
    let mut found = Vec::new();
    let mut options = Vec::new();
    for (differences, count) in counts {
        let done: Vec<&str> = differences.iter().map(|difference| difference.participle()).collect();
        found.push(format!("{count} only {}", done.join(" and ")));
        for option in differences.iter().map(|difference| difference.option().name()) {
            if !options.contains(&option) {
                options.push(option);
            }
        }
    }
    if found.is_empty() {
        return String::new();
    }
    format!("; of the missed lines, {}, which `changed.ignore: [{}]` leaves out", found.join(", "), options.join(", "))
}

pub fn generated(figures: &Figures<'_>) -> String {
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
    let offer = patterns::offer("exclude", excluding.into_iter().take(5));
    format!("; generated code has {}, so you may {offer}", text::plural(missed, "missed line"))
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
