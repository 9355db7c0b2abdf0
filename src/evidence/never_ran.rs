//! Lists the changed functions that no test called. They are taken from the outline where possible, since few report
//! formats name functions, and fewer use the names in the source.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::MeasuredFile;
use crate::coverage::Function;
use crate::support::ranges;
use crate::syntax::Outline;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct NeverRan {
    /// None for a callback.
    pub name: Option<String>,
    pub line: u32,
    pub end_line: u32,
    /// How many of the missed changed lines lie in it.
    pub missed_lines: usize,
}

impl NeverRan {
    /// For example, "`refund` never ran".
    pub fn headline(&self) -> String {
        self.name.as_ref().map_or("an unnamed function never ran".into(), |name| format!("`{name}` never ran"))
    }
}

/// `edited` and `missed` are sorted, and `reported` are the changed functions that the reports have.
/// A function within another that never ran is left out.
pub fn find(
    file: &MeasuredFile,
    outline: &Outline,
    edited: &[u32],
    missed: &[u32],
    reported: &[&Function],
) -> Vec<NeverRan> {
    let described = |name, lines: Range<u32>| NeverRan {
        name,
        line: lines.start,
        end_line: lines.end - 1,
        missed_lines: ranges::within(missed, &lines).len(),
    };
    let mut found = Vec::new();
    let mut named: Vec<Range<u32>> = Vec::new();
    for (index, function) in outline.functions_holding(edited) {
        let is_inside_last =
            named.last().is_some_and(|last| function.lines.end <= last.end && function.lines.start + 1 < last.end);
        if is_inside_last || !file.evidence().uncalled.contains(&index) {
            continue;
        }
        // A callback is worth a mention only where it explains missed lines.
        if function.name.is_some() || outline.body_lines(index).any(|line| missed.binary_search(&line).is_ok()) {
            found.push(described(function.name.clone(), function.line..function.lines.end));
            named.push(function.lines.clone());
        }
    }
    ranges::join(&mut named);
    for same_line in reported.chunk_by(|a, b| a.start == b.start) {
        let Function { start, end, ref name, .. } = *same_line[0];
        let is_uncalled = same_line.iter().all(|function| function.hits == 0);
        if is_uncalled && outline.line(start).is_unparsed && !ranges::holds(&named, start) {
            found.push(described(Some(name.to_string()), start..end.max(start) + 1));
        }
    }
    found.sort_by_key(|function| function.line);
    found
}
