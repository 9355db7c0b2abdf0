//! The changed code of one file: the lines, branches and functions that count.

use std::collections::{BTreeMap, BTreeSet};

use super::never_ran::{self, NeverRan};
use super::status::{Count, Exclusion, branch_lines};
use super::{LineStatus, MeasuredFile};
use crate::coverage::{Function, Ratio, RepoPath, Totals};
use crate::linemap::{Diff, Difference, FileMap, MappedLine, Origin, Refactoring};
use crate::policy::ChangeCounting;
use crate::support::{ranges, text};
use crate::syntax::{Kind, Outline};

pub struct ChangedCode<'a> {
    pub path: &'a RepoPath,
    /// Keyed by `Count::with` and `Count::ran`.
    pub lines: BTreeMap<(u32, bool), CountedLine>,
    /// The lines that ran in part. Each has descriptions of what did not run, if a report gives the columns.
    pub partial: BTreeMap<u32, &'a [String]>,
    pub excluded: Vec<(u32, Exclusion)>,
    pub branches: Vec<(u32, Ratio)>,
    pub functions: Vec<&'a Function>,
    pub never_ran: Vec<NeverRan>,
    /// Some changed lines do not count because they are tests.
    pub has_uncounted_tests: bool,
    /// For a generated file, the pattern that would exclude it.
    pub generated: Option<&'a str>,
}

/// A group of changed lines that counts as one line, as the lines of one statement do.
#[derive(Debug, Clone, Copy)]
pub struct CountedLine {
    /// The line to show: the one with the record if that was edited, or else the first edited line of the group.
    pub shown_at: u32,
    pub is_hit: bool,
    /// How the group's lines were refactored, if all are old code that the policy still counts. Otherwise None.
    pub kept: Option<Refactoring>,
    /// Git's diff adds at least one line of the group.
    pub is_in_diff: bool,
    /// Each line of the group is an edit of one old line.
    pub is_edit: bool,
    /// The code is under a check of the platform or the version.
    pub is_for_other_platform: bool,
    /// The baseline had the group's record as missed.
    was_missed: bool,
}

impl CountedLine {
    fn starting_at(file: &MeasuredFile, number: u32, count: Count) -> Self {
        Self {
            shown_at: number,
            is_hit: count.ran,
            kept: Some(Refactoring::NONE),
            is_in_diff: false,
            is_edit: true,
            is_for_other_platform: file.evidence().for_other_platforms.contains(&number),
            was_missed: file.missed_before.binary_search(&count.with).is_ok(),
        }
    }

    fn add(&mut self, line: MappedLine, count: Count) {
        if count.with == line.number {
            self.shown_at = line.number;
        }
        self.is_in_diff |= line.diff != Diff::Unchanged;
        self.is_edit &= line.origin.is_in_place();
        self.kept = match (self.kept, line.origin) {
            (Some(so_far), Origin::Kept(_, refactoring)) => Some(so_far.and(refactoring)),
            _ => None,
        };
    }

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
        let mut lines = BTreeMap::new();
        let mut edited = Vec::new();
        let mut excluded = Vec::new();
        let mut with_branches = BTreeSet::new();
        for &(line, status) in &statuses {
            if let LineStatus::Excluded(exclusion) = status
                && !outline.line(line.number).only_opens
            {
                excluded.push((line.number, exclusion));
            } else if status.is_changed_code() {
                edited.push(line.number);
                with_branches.extend(branch_lines(outline, line.number, status));
            }
            if let LineStatus::Counts(count) = status {
                let first = CountedLine::starting_at(file, line.number, count);
                let counted = lines.entry((count.with, count.ran)).or_insert(first);
                counted.add(line, count);
                counted.is_hit &= !(counting.partial_is_missed && ran_in_part(file, line.number, count));
            }
        }
        let records = if counting.as_reported { &file.coverage } else { file.all_records() };
        let mut branches = Vec::new();
        let mut partial = BTreeMap::new();
        for number in with_branches {
            let mut taken = records.branches_on(number);
            if !counting.as_reported && file.evidence().taken_elsewhere.contains(&number) {
                taken.covered = taken.total;
            }
            if taken.total > 0 {
                branches.push((number, taken));
            }
            let pieces = file.evidence().partial.get(&number).map(Vec::as_slice);
            let is_missed = lines.get(&(number, false)).is_some_and(|line| line.shown_at == number);
            let has_run = pieces.is_some() || taken.covered > 0;
            if has_run
                && !is_missed
                && (taken.missed() > 0 || (pieces.is_some() && edited.binary_search(&number).is_ok()))
            {
                partial.insert(number, pieces.unwrap_or_default());
            }
        }
        let starts = opening_brackets(outline, &statuses, &edited);
        let is_edited = |function: &&Function| {
            !ranges::within(&edited, &(function.start..function.end + 1)).is_empty() || starts.contains(&function.start)
        };
        let mut changed = Self {
            path: &file.path,
            lines,
            partial,
            excluded,
            branches,
            functions: if counting.as_reported {
                file.coverage.counted_functions().filter(is_edited).collect()
            } else {
                file.evidence().functions.iter().filter(is_edited).collect()
            },
            never_ran: Vec::new(),
            has_uncounted_tests: statuses.iter().any(|(_, status)| *status == LineStatus::Test),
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

    pub fn missed(&self) -> impl Iterator<Item = &CountedLine> {
        self.lines.values().filter(|line| !line.is_hit)
    }

    /// Sorted.
    pub fn missed_lines(&self) -> Vec<u32> {
        shown(self.missed())
    }

    /// The missed lines that are edits of lines which the baseline also had as missed. Sorted.
    pub fn already_missed_lines(&self) -> Vec<u32> {
        shown(self.missed().filter(|line| line.is_already_missed()))
    }

    /// Describes the pieces of a line that never ran, or else says how many of its branches were taken.
    pub fn not_run_at(&self, number: u32) -> Option<String> {
        if let Some(pieces) = self.partial.get(&number).filter(|pieces| !pieces.is_empty()) {
            return Some(pieces.join("; "));
        }
        let (_, taken) = self.branches[self.branches.binary_search_by_key(&number, |(line, _)| *line).ok()?];
        Some(format!("{} of {} taken", taken.covered, text::plural(taken.total, "branch")))
    }

    pub fn missed_branches(&self) -> impl Iterator<Item = &(u32, Ratio)> {
        self.branches.iter().filter(|(_, taken)| taken.missed() > 0)
    }
}

/// Whether a line ran only in part. Missed branches on the line that it counts with are treated as its own.
fn ran_in_part(file: &MeasuredFile, number: u32, count: Count) -> bool {
    let is_partial = |number| file.evidence().partial.contains_key(&number);
    is_partial(number) || (is_partial(count.with) && file.all_records().branches_on(count.with).missed() > 0)
}

fn shown<'a>(lines: impl Iterator<Item = &'a CountedLine>) -> Vec<u32> {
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
    lines.retain(|&number| !file.is_uncounted_test(map, number, counting) && !ranges::holds(&file.excluded, number));
    for (line, status) in statuses {
        let is_only_annotated = matches!(line.origin, Origin::Kept(_, how) if how == Difference::Annotations.into());
        if status.is_changed_code() && !is_only_annotated {
            lines.push(line.number);
        }
    }
    lines.sort_unstable();
    lines
}

/// The added lines that hold only brackets, within the signatures of edited functions. They matter because clang starts
/// a function's record at its `{`.
fn opening_brackets(outline: &Outline, statuses: &[(MappedLine, LineStatus)], edited: &[u32]) -> BTreeSet<u32> {
    let brackets = statuses.iter().filter(|(_, status)| *status == LineStatus::NotCode(Kind::Punctuation));
    let brackets: Vec<u32> = brackets.map(|(line, _)| line.number).collect();
    let mut lines = BTreeSet::new();
    for (_, function) in outline.functions_holding(edited) {
        lines.extend(ranges::within(&brackets, &(function.lines.start..function.body.start.line + 1)));
    }
    lines
}
