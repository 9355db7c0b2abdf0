//! The limit on changed code that is excluded.

use super::figures::Figures;
use super::outcome::{Outcome, lines_of};
use crate::evidence::Exclusion;
use crate::support::text::{self, plural};

pub fn judge(figures: &Figures<'_>, limit: u64) -> Outcome {
    let count = figures.excluded_lines();
    let figure = format!("{} excluded, and {limit} may be", plural(count, "changed line"));
    if count as u64 <= limit {
        return Outcome::Met(figure);
    }
    let mut details = Vec::new();
    for edit in &figures.edits {
        for exclusion in Exclusion::ALL {
            let of_kind = edit.excluded.iter().filter(|(_, kind)| *kind == exclusion);
            let lines: Vec<u32> = of_kind.map(|(line, _)| *line).collect();
            details.extend(lines_of(edit.path, &lines).map(|place| format!("{place}: excluded {}", exclusion.cause())));
        }
    }
    let paths = figures.edits.iter().filter(|edit| !edit.excluded.is_empty()).map(|edit| &**edit.path);
    Outcome::Unmet(format!("{figure}: lift the exclusion and test the code, in {}", text::some_of(paths, 3)), details)
}
