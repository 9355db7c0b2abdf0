//! The changed code of one file: the lines, branches and functions that count.

use std::collections::{BTreeMap, BTreeSet};

use super::never_ran::{self, NeverRan};
use super::{LineStatus, MeasuredFile};
use crate::coverage::{Function, Ratio, RepoPath, Totals};
use crate::linemap::{Diff, Difference, FileMap, MappedLine, Origin, Refactoring};
use crate::policy::ChangeCounting;
use crate::support::ranges;
use crate::syntax::{Kind, Outline};

pub struct ChangedCode<'a> {
    pub path: &'a RepoPath,
    /// By the line that has the record.
    pub lines: BTreeMap<u32, Counted>,
    pub branches: Vec<(u32, Ratio)>,
    pub functions: Vec<&'a Function>,
    pub never_ran: Vec<NeverRan>,
    pub has_tests_aside: bool,
    /// Where a tool wrote the file, the pattern that would exclude it.
    pub generated: Option<&'a str>,
}

#[derive(Debug, Clone, Copy)]
pub struct Counted {
    /// The line with the record if it was edited, else the first edited line that it stands for.
    pub shown_at: u32,
    pub is_hit: bool,
    /// How it is old code, though the policy counts it. None if any line that it stands for is not.
    pub kept: Option<Refactoring>,
    /// Git's diff adds some line that it stands for.
    pub is_in_diff: bool,
    /// Each line that it stands for is an edit of one old line.
    pub is_edit: bool,
    /// The baseline had its record as missed.
    was_missed: bool,
}

impl Counted {
    pub fn is_already_missed(&self) -> bool {
        !self.is_hit && self.is_edit && self.was_missed
    }
}

impl<'a> ChangedCode<'a> {
    /// None for a file that did not change.
    pub fn of(file: &'a MeasuredFile, counting: ChangeCounting) -> Option<Self> {
        let map = file.map.as_ref()?;
        let outline = &map.outline;
        let statuses = file.statuses(counting);
        let is_hit = |number| file.coverage.line(number).is_some_and(|line| line.is_hit());
        let mut lines = BTreeMap::new();
        let mut edited = Vec::new();
        let mut with_branches = BTreeSet::new();
        for &(line, status) in statuses.iter().filter(|(_, status)| status.is_changed_code()) {
            edited.push(line.number);
            with_branches.insert(line.number);
            let (recorded, ran) = match status {
                LineStatus::Recorded => (line.number, is_hit(line.number)),
                LineStatus::Continues(recorded) => {
                    with_branches.insert(recorded);
                    with_branches.extend(enclosing_lines(outline, line.number));
                    (recorded, is_hit(recorded) && !never_ran::is_in_uncalled(outline, &file.coverage, line.number))
                }
                _ => continue,
            };
            let first = Counted {
                shown_at: line.number,
                is_hit: ran,
                kept: Some(Refactoring::NONE),
                is_in_diff: false,
                is_edit: true,
                was_missed: file.missed_before.binary_search(&recorded).is_ok(),
            };
            let counted = lines.entry(recorded).or_insert(first);
            if recorded == line.number {
                counted.shown_at = recorded;
                counted.is_hit = ran;
            }
            counted.is_in_diff |= line.diff != Diff::Unchanged;
            counted.is_edit &= line.origin.is_in_place();
            counted.kept = match (counted.kept, line.origin) {
                (Some(so_far), Origin::Kept(_, refactoring)) => Some(so_far.and(refactoring)),
                _ => None,
            };
        }
        let branches = file.coverage.branches().filter(|(line, ..)| with_branches.contains(line));
        let starts = opening_brackets(outline, &statuses, &edited);
        let is_edited = |function: &&Function| {
            !ranges::within(&edited, &(function.start..function.end + 1)).is_empty() || starts.contains(&function.start)
        };
        let mut changed = Self {
            path: &file.path,
            lines,
            branches: branches.map(|(line, ratio, _)| (line, ratio)).collect(),
            functions: file.coverage.counted_functions().filter(is_edited).collect(),
            never_ran: Vec::new(),
            has_tests_aside: statuses.iter().any(|(_, status)| *status == LineStatus::Test),
            generated: file.generated.as_deref(),
        };
        let touched = touched_lines(file, map, &statuses, counting);
        changed.never_ran = never_ran::find(file, outline, &touched, &changed.missed_lines(), &changed.functions);
        Some(changed)
    }

    pub fn totals(&self) -> Totals {
        Totals {
            lines: Ratio::count(self.lines.values().map(|line| line.is_hit)),
            branches: self.branches.iter().map(|(_, ratio)| *ratio).sum(),
            functions: Ratio::count(self.functions.iter().map(|function| function.hits > 0)),
        }
    }

    pub fn missed(&self) -> impl Iterator<Item = &Counted> {
        self.lines.values().filter(|line| !line.is_hit)
    }

    /// Sorted.
    pub fn missed_lines(&self) -> Vec<u32> {
        shown(self.missed())
    }

    /// Those of the missed lines that are edits of lines which the baseline had as missed. Sorted.
    pub fn already_missed_lines(&self) -> Vec<u32> {
        shown(self.missed().filter(|line| line.is_already_missed()))
    }

    pub fn missed_branches(&self) -> impl Iterator<Item = &(u32, Ratio)> {
        self.branches.iter().filter(|(_, taken)| taken.missed() > 0)
    }
}

fn shown<'a>(lines: impl Iterator<Item = &'a Counted>) -> Vec<u32> {
    let mut numbers: Vec<u32> = lines.map(|line| line.shown_at).collect();
    numbers.sort_unstable();
    numbers
}

/// The lines whose functions are worth naming if they never ran. Sorted.
fn touched_lines(
    file: &MeasuredFile,
    map: &FileMap,
    statuses: &[(MappedLine, LineStatus)],
    counting: ChangeCounting,
) -> Vec<u32> {
    let mut lines = map.shortened_functions.clone();
    lines.retain(|&number| file.left_out(map, number, counting).is_none());
    for (line, status) in statuses {
        let is_only_annotated = matches!(line.origin, Origin::Kept(_, how) if how == Difference::Annotations.into());
        if status.is_changed_code() && !is_only_annotated {
            lines.push(line.number);
        }
    }
    lines.sort_unstable();
    lines
}

/// The added lines of brackets alone in the signatures of edited functions. Clang starts a function at its `{`.
fn opening_brackets(outline: &Outline, statuses: &[(MappedLine, LineStatus)], edited: &[u32]) -> BTreeSet<u32> {
    let brackets = statuses.iter().filter(|(_, status)| *status == LineStatus::NotCode(Kind::Punctuation));
    let brackets: Vec<u32> = brackets.map(|(line, _)| line.number).collect();
    let mut lines = BTreeSet::new();
    for (_, function) in outline.functions_holding(edited) {
        lines.extend(ranges::within(&brackets, &(function.lines.start..function.body.start.line + 1)));
    }
    lines
}

/// Where each expression around a line starts, within its statement. Istanbul puts a condition's branches there.
fn enclosing_lines(outline: &Outline, number: u32) -> Vec<u32> {
    let first = outline.statement_start(number);
    let mut lines = Vec::new();
    let mut opened_at = outline.line(number).opened_at;
    while opened_at > first {
        lines.push(opened_at);
        opened_at = outline.line(opened_at).opened_at;
    }
    lines
}
