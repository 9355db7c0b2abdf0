//! Follows each of a baseline's lines through the change, to see what became of its coverage.

use std::collections::BTreeMap;

use super::unstable::UnstableLines;
use super::{Baseline, BaselineFile, LineState};
use crate::coverage::{FileCoverage, Ratio, RepoPath, Totals};
use crate::repo::Change;
use crate::support::{Map, Set};

/// One file against the baseline. Line numbers are today's.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Compared {
    pub before: Totals,
    /// The baseline's lines that are in this file now.
    pub surviving: Ratio,
    pub lost: Vec<u32>,
    pub gained: Vec<u32>,
    /// They would be lost, but have come and gone before.
    pub unstable: Vec<u32>,
    /// The baseline's files that the lost lines were in.
    pub lost_from: Set<RepoPath>,
    /// It is still tracked, and has left every report.
    pub vanished: bool,
}

pub struct Comparison<'a> {
    /// From the baseline's commit to the working tree.
    pub change: &'a Change,
    /// Where each old line is now, for the changed lines that the policy does not take for new.
    pub kept: &'a Map<(&'a str, u32), &'a (RepoPath, u32)>,
    pub in_scope: &'a dyn Fn(&str) -> bool,
    pub is_tracked: &'a dyn Fn(&str) -> bool,
    pub today: &'a dyn Fn(&str) -> Option<&'a FileCoverage>,
}

/// One of the baseline's lines, and where it is today.
struct Followed<'a> {
    before: LineState,
    path: &'a RepoPath,
    number: u32,
}

impl Comparison<'_> {
    /// By today's path, or by the old one for a file that is gone.
    pub fn run(&self, baseline: &Baseline, unstable: &UnstableLines) -> BTreeMap<RepoPath, Compared> {
        let mut files: BTreeMap<RepoPath, Compared> = BTreeMap::new();
        for file in baseline.files.iter().filter(|file| (self.in_scope)(&file.path)) {
            let change = self.change.from(&file.path);
            let path_now = match change {
                Some(change) => change.new_path.as_ref(),
                None => Some(&file.path),
            };
            let home = path_now.filter(|path| self.counts(path));
            files.entry(home.unwrap_or(&file.path).clone()).or_default().before += file.totals();
            let follow = |before: LineState| {
                let number = before.number();
                let Some(change) = change else { return Some(Followed { before, path: home?, number }) };
                let Some((path, number)) = self.kept.get(&(&*file.path, number)) else {
                    return Some(Followed { before, path: home?, number: change.follow(number)? });
                };
                let is_measured = self.counts(path) && !self.was_never_measured(baseline, path);
                is_measured.then_some(Followed { before, path, number: *number })
            };
            self.follow_lines(file, follow, unstable.get(&file.path), &mut files);
        }
        for file in files.values_mut() {
            file.lost.sort_unstable();
            file.gained.sort_unstable();
            file.unstable.sort_unstable();
        }
        files
    }

    /// Of one of today's files, the recorded lines that are old code and that the baseline did not measure. Sorted.
    pub fn entered(&self, baseline: &Baseline, path: &str, today: &FileCoverage) -> Vec<u32> {
        let change = self.change.to(path);
        let old_path = change.map_or(Some(path), |change| change.old_path.as_deref());
        let Some(old_path) = old_path.filter(|path| (self.in_scope)(path)) else { return Vec::new() };
        let numbers = today.lines.iter().map(|line| line.number);
        match (baseline.file(old_path), change.filter(|change| !change.hunks.is_empty())) {
            (None, None) => numbers.collect(),
            (None, Some(change)) => numbers.filter(|&number| change.trace_back(number).is_some()).collect(),
            // A template's lines enter with the first test that instantiates it.
            (Some(before), None) if before.lines.len() < today.lines.len() => {
                numbers.filter(|&number| before.line(number).is_none()).collect()
            }
            (Some(_), _) => Vec::new(),
        }
    }

    /// By today's path, the lines that were moved or reformatted from a file that the baseline did not measure.
    pub fn entered_by_moving(&self, baseline: &Baseline) -> Map<&str, Vec<u32>> {
        let mut lines: Map<&str, Vec<u32>> = Map::default();
        for ((from, _), (to, number)) in self.kept {
            if baseline.file(from).is_none() {
                lines.entry(to).or_default().push(*number);
            }
        }
        lines
    }

    /// An old file that is in no report, now or then, as another platform's is. What lands in it is as good as deleted.
    fn was_never_measured(&self, baseline: &Baseline, path: &str) -> bool {
        let old_path = self.change.to(path).and_then(|change| change.old_path.as_ref());
        (self.today)(path).is_none() && old_path.is_some_and(|old_path| baseline.file(old_path).is_none())
    }

    fn counts(&self, path: &str) -> bool {
        (self.in_scope)(path) && (self.is_tracked)(path)
    }

    fn follow_lines<'p>(
        &self,
        file: &BaselineFile,
        follow: impl Fn(LineState) -> Option<Followed<'p>>,
        unstable: Option<&Set<u32>>,
        files: &mut BTreeMap<RepoPath, Compared>,
    ) {
        let followed: Vec<_> = file.lines.iter().copied().filter_map(follow).collect();
        let is_unstable = |line: LineState| unstable.is_some_and(|lines| lines.contains(&line.number()));
        for same_file in followed.chunk_by(|a, b| std::ptr::eq(a.path, b.path)) {
            let path = same_file[0].path;
            let today = (self.today)(path);
            let compared = files.entry(path.clone()).or_default();
            compared.vanished = today.is_none();
            for &Followed { before, number, .. } in same_file {
                let is_covered = match today {
                    Some(today) => {
                        // A line that is no longer coverable, as under a new marker, is as good as deleted.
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
