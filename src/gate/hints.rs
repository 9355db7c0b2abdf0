//! What to add to a rule's message where more tests are not the only remedy.

use std::collections::BTreeSet;

use super::figures::Figures;
use crate::measure::{ChangedCode, Kept};
use crate::support::escape::yaml;
use crate::support::text;

pub fn refactoring(figures: &Figures<'_>) -> String {
    let kinds: [(&[Kept], _, _); 3] = [
        (&[Kept::Moved], "moved", "moved"),
        (&[Kept::Reindented], "re-indented", "whitespace"),
        (&[Kept::Reformatted, Kept::CommentedAndReindented], "reformatted", "formatting"),
    ];
    let mut found = Vec::new();
    let mut options = Vec::new();
    for (kinds, done, option) in kinds {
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
    let mut patterns = BTreeSet::new();
    for edit in figures.edits.iter().filter(|edit| edit.missed().next().is_some()) {
        if let Some(pattern) = edit.generated {
            missed += edit.missed().count();
            patterns.insert(yaml(pattern));
        }
    }
    if patterns.is_empty() {
        return String::new();
    }
    let patterns: Vec<String> = patterns.into_iter().take(5).collect();
    let missed = text::plural(missed, "missed line");
    format!("; generated code has {missed}, so you may add to the policy:  exclude: [{}]", patterns.join(", "))
}
