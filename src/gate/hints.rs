//! What to add to a rule's message where more tests are not the only remedy.

use std::collections::BTreeSet;

use super::figures::Figures;
use crate::evidence::ChangedCode;
use crate::linemap::Refactoring;
use crate::measure::Measurement;
use crate::support::{patterns, text};

/// A kind of edit that `changed.ignore` can leave out.
struct IgnoreOption {
    kinds: &'static [Refactoring],
    done: &'static str,
    option: &'static str,
}

const REFACTORINGS: [IgnoreOption; 3] = [
    IgnoreOption { kinds: &[Refactoring::Moved], done: "moved", option: "moved" },
    IgnoreOption { kinds: &[Refactoring::Reindented], done: "re-indented", option: "whitespace" },
    IgnoreOption {
        kinds: &[Refactoring::Reformatted, Refactoring::CommentedAndReindented],
        done: "reformatted",
        option: "formatting",
    },
];

pub fn refactoring(figures: &Figures<'_>) -> String {
    let mut found = Vec::new();
    let mut options = Vec::new();
    for IgnoreOption { kinds, done, option } in REFACTORINGS {
        let missed = figures.edits.iter().flat_map(ChangedCode::missed);
        let count = missed.filter(|line| line.kept.is_some_and(|kept| kinds.contains(&kept))).count();
        if count > 0 {
            found.push(format!("{count} only {done}"));
            options.push(option);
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
