//! Follows each of a baseline's lines through the change, to see what became of its coverage.

use std::collections::BTreeMap;

use super::unstable::UnstableLines;
use super::{Baseline, BaselineFile, LineState};
use crate::coverage::{FileCoverage, Ratio, RepoPath, Totals};
use crate::linemap::{FileMap, LineMap, OldLine, Origin, Successors, WorkingTree};
use crate::repo::FileChange;
use crate::support::Set;

/// One file compared with the baseline. Line numbers are those of the working tree.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct FileComparison {
    pub before: Totals,
    /// The baseline's lines that are in this file now, edited or not.
    pub surviving: Ratio,
    pub lost: Vec<u32>,
    pub gained: Vec<u32>,
    /// Lines that would count as lost, but that have gone from covered to missed and back in earlier baselines.
    pub unstable: Vec<u32>,
    /// The baseline's files that the lost lines were in.
    pub lost_from: Set<RepoPath>,
    /// Whether the file is still tracked but is missing from every report.
    pub vanished: bool,
}

pub struct Comparison<'a> {
    /// The working tree. Its change and `line_map` both start at the baseline's commit.
    pub tree: WorkingTree<'a>,
    pub line_map: &'a LineMap,
    pub successors: Successors<'a>,
    pub today: &'a dyn Fn(&str) -> Option<&'a FileCoverage>,
}

/// One of the baseline's lines, and where it is today.
struct FollowedLine<'a> {
    before: LineState,
    path: &'a RepoPath,
    number: u32,
}

impl Comparison<'_> {
    /// Compares each file. The result is keyed by the file's current path, or by its old path if the file is gone.
    pub fn run(&self, baseline: &Baseline, unstable: &UnstableLines) -> BTreeMap<RepoPath, FileComparison> {
        let mut files: BTreeMap<RepoPath, FileComparison> = BTreeMap::new();
        for file in baseline.files.iter().filter(|file| self.tree.policy.scope.holds(&file.path)) {
            let change = self.tree.change.from(&file.path);
            let current_path = self.tree.change.path_after(&file.path).filter(|path| self.tree.counts(path));
            files.entry(current_path.unwrap_or(&file.path).clone()).or_default().before += file.totals();
            let follow = |before: LineState| {
                if change.is_none() {
                    return Some(FollowedLine { before, path: current_path?, number: before.number() });
                }
                let (path, number) = self.successors.of(&file.path, before.number())?;
                self.is_measured(baseline, current_path, path).then_some(FollowedLine { before, path, number })
            };
            self.follow_lines(file, follow, unstable.get(&file.path), &mut files);
            for (path, before) in change.map(|change| self.edited_lines(file, change)).unwrap_or_default() {
                if self.is_measured(baseline, current_path, path) {
                    let compared = files.entry(path.clone()).or_default();
                    compared.vanished = (self.today)(path).is_none();
                    compared.surviving += Ratio::new(before.covered().into(), 1);
                }
            }
        }
        for file in files.values_mut() {
            file.lost.sort_unstable();
            file.gained.sort_unstable();
            file.unstable.sort_unstable();
        }
        files
    }

    /// The sorted numbers of a file's lines that have entered measurement: the reports list them and the baseline does
    /// not, although they hold no new code.
    pub fn entered(&self, baseline: &Baseline, path: &str, today: &FileCoverage) -> Vec<u32> {
        let old_path = self.tree.change.to(path).map_or(Some(path), |change| change.old_path.as_deref());
        let before = old_path.and_then(|path| baseline.file(path));
        let numbers = today.lines.iter().map(|line| line.number);
        match (self.line_map.of(path), before) {
            (Some(map), _) => self.entered_changed_file(baseline, path, map, numbers.collect()),
            // An unchanged file can gain lines: a template's lines appear once a test instantiates it.
            (None, Some(before)) if before.lines.len() < today.lines.len() => {
                numbers.filter(|&number| before.line(number).is_none()).collect()
            }
            (None, Some(_)) => Vec::new(),
            (None, None) => numbers.collect(),
        }
    }

    fn entered_changed_file(&self, baseline: &Baseline, path: &str, map: &FileMap, mut numbers: Vec<u32>) -> Vec<u32> {
        let countings = self.tree.policy.countings_of(path);
        let regards_syntax = countings.iter().any(|counting| !counting.as_reported);
        numbers.retain(|&number| {
            let Some(line) = map.line(number) else { return false };
            if !countings.iter().any(|&counting| line.is_old(counting)) {
                return regards_syntax && !map.outline.line(number).is_code();
            }
            match line.origin {
                Origin::Untouched(old) => self.file_before(baseline, old).is_none(),
                origin => origin.old_line().is_none_or(|old| self.state_before(baseline, old).is_none()),
            }
        });
        numbers
    }

    /// The sorted numbers of a changed file's lines that are in the place of a line that was missed in the baseline.
    pub fn missed_before(&self, baseline: &Baseline, path: &str) -> Vec<u32> {
        let mut numbers = Vec::new();
        for line in self.line_map.of(path).iter().flat_map(|map| &map.lines) {
            if line.origin.is_in_place()
                && let Some(before) = line.origin.old_line().and_then(|old| self.state_before(baseline, old))
                && !before.covered()
            {
                numbers.push(line.number);
            }
        }
        numbers
    }

    fn file_before<'b>(&self, baseline: &'b Baseline, old: OldLine) -> Option<&'b BaselineFile> {
        baseline.file(self.tree.file(old.file).old_path.as_ref()?)
    }

    fn state_before(&self, baseline: &Baseline, old: OldLine) -> Option<LineState> {
        self.file_before(baseline, old)?.line(old.number)
    }

    /// The lines that were edited or rewritten, and so not deleted, each with the file that it is in now.
    fn edited_lines<'c>(&'c self, file: &BaselineFile, change: &'c FileChange) -> Vec<(&'c RepoPath, LineState)> {
        let is_coverable = |path: &str, number| {
            self.line_map.of(path).is_some_and(|map| map.outline.line(number).is_code())
                && (self.today)(path).is_none_or(|today| today.line(number).is_some())
        };
        let mut edited = Vec::new();
        let mut gone = Vec::new();
        for &before in file.lines.iter().filter(|line| self.successors.of(&file.path, line.number()).is_none()) {
            match self.successors.edit_of(&file.path, before.number()) {
                Some((path, number)) if is_coverable(path, number) => edited.push((path, before)),
                Some(_) => {}
                None => gone.push(before),
            }
        }
        // Within a hunk, each new line of code counts as a rewrite of one removed line, however different the two are.
        let Some(path) = &change.new_path else { return edited };
        let Some(map) = self.line_map.of(path) else { return edited };
        let is_new = |number| map.line(number).is_some_and(|line| line.origin == Origin::New);
        for hunk in &change.hunks {
            let new_lines = hunk.new.clone().filter(|&number| is_new(number) && is_coverable(path, number)).count();
            let from_hunk_on = &gone[gone.partition_point(|line| line.number() < hunk.old.start)..];
            let replaced = from_hunk_on.iter().take_while(|line| line.number() < hunk.old.end).take(new_lines);
            edited.extend(replaced.map(|&before| (path, before)));
        }
        edited
    }

    /// Whether lines are still measured after going to `path` from the file that is now at `current_path`.
    fn is_measured(&self, baseline: &Baseline, current_path: Option<&RepoPath>, path: &RepoPath) -> bool {
        Some(path) == current_path || (self.tree.counts(path) && !self.was_never_measured(baseline, path))
    }

    /// Whether a file that existed before the change is in neither the reports nor the baseline, like a file for
    /// another platform. Code moved into such a file is treated as deleted.
    fn was_never_measured(&self, baseline: &Baseline, path: &str) -> bool {
        let old_path = self.tree.change.to(path).and_then(|change| change.old_path.as_ref());
        (self.today)(path).is_none() && old_path.is_some_and(|old_path| baseline.file(old_path).is_none())
    }

    fn follow_lines<'p>(
        &self,
        file: &BaselineFile,
        follow: impl Fn(LineState) -> Option<FollowedLine<'p>>,
        unstable: Option<&Set<u32>>,
        files: &mut BTreeMap<RepoPath, FileComparison>,
    ) {
        let followed: Vec<_> = file.lines.iter().copied().filter_map(follow).collect();
        let is_unstable = |line: LineState| unstable.is_some_and(|lines| lines.contains(&line.number()));
        for same_file in followed.chunk_by(|a, b| std::ptr::eq(a.path, b.path)) {
            let path = same_file[0].path;
            let today = (self.today)(path);
            let compared = files.entry(path.clone()).or_default();
            compared.vanished = today.is_none();
            for &FollowedLine { before, number, .. } in same_file {
                let is_covered = match today {
                    Some(today) => {
                        // A line that the reports do not list, for example because of a new marker, is treated as
                        // deleted.
                        let Some(line) = today.line(number) else { continue };
                        line.is_hit()
                    }
                    None => false,
                };
                compared.surviving += Ratio::new(before.covered().into(), 1);
                match (before.covered(), is_covered) {
                    (true, false) if today.is_some() && is_unstable(before) => compared.unstable.push(number),
                    (true, false) => {
                        compared.lost.push(number);
                        compared.lost_from.insert(file.path.clone());
                    }
                    (false, true) => compared.gained.push(number),
                    _ => {}
                }
            }
        }
    }
}
