//! Adds up what one part of the policy, the project or a component, holds.

use std::collections::BTreeMap;

use super::{ComponentResult, Delta, FileResult};
use crate::baseline::Compared;
use crate::coverage::{Function, Ratio, RepoPath, Totals};
use crate::measure::{Kept, MeasuredFile, Measurement};
use crate::policy::{ChangeCounting, Part};

pub struct Figures<'a> {
    pub part: &'a Part,
    pub files: Vec<&'a MeasuredFile>,
    pub total: Totals,
    pub changed: Option<Totals>,
    /// The files with changed lines that count.
    pub edits: Vec<Edit<'a>>,
    pub compared: Option<Vec<(&'a RepoPath, &'a Compared)>>,
}

/// One file's share of the change.
pub struct Edit<'a> {
    pub path: &'a RepoPath,
    pub totals: Totals,
    /// Each with whether it is only old code in a new place.
    pub missed: Vec<(u32, Option<Kept>)>,
    pub missed_branches: Vec<(u32, Ratio)>,
    pub missed_functions: Vec<&'a Function>,
}

impl<'a> Edit<'a> {
    fn of(file: &'a MeasuredFile, counting: ChangeCounting) -> Option<Self> {
        let added: Vec<_> =
            file.added.iter().filter(|added| added.kept.is_none_or(|kept| !kept.is_ignored(counting))).collect();
        if added.is_empty() || (file.is_test && !counting.count_tests) {
            return None;
        }
        let holds_added = |first: u32, last: u32| {
            added.get(added.partition_point(|added| added.line < first)).is_some_and(|added| added.line <= last)
        };
        let lines: Vec<_> =
            added.iter().filter_map(|added| Some((file.coverage.line(added.line)?, added.kept))).collect();
        let branches: Vec<_> = file
            .coverage
            .branches()
            .filter(|(line, ..)| holds_added(*line, *line))
            .map(|(line, ratio, _)| (line, ratio))
            .collect();
        let functions: Vec<_> =
            file.coverage.counted_functions().filter(|function| holds_added(function.start, function.end)).collect();
        Some(Self {
            path: &file.path,
            totals: Totals {
                lines: Ratio::count(lines.iter().map(|(line, _)| line.is_hit())),
                branches: branches.iter().map(|(_, ratio)| *ratio).sum(),
                functions: Ratio::count(functions.iter().map(|function| function.hits > 0)),
            },
            missed: lines
                .into_iter()
                .filter(|(line, _)| !line.is_hit())
                .map(|(line, kept)| (line.number, kept))
                .collect(),
            missed_branches: branches.into_iter().filter(|(_, ratio)| ratio.missed() > 0).collect(),
            missed_functions: functions.into_iter().filter(|function| function.hits == 0).collect(),
        })
    }

    pub fn missed_lines(&self) -> Vec<u32> {
        self.missed.iter().map(|(line, _)| *line).collect()
    }
}

impl<'a> Figures<'a> {
    pub fn of(part: &'a Part, measured: &'a Measurement) -> Self {
        let files: Vec<_> = measured.files.iter().filter(|file| part.holds(&file.path)).collect();
        let edits: Vec<_> = files.iter().filter_map(|file| Edit::of(file, part.counting)).collect();
        Self {
            part,
            total: files.iter().map(|file| file.totals).sum(),
            changed: measured.changed_files.map(|_| edits.iter().map(|edit| edit.totals).sum()),
            compared: measured
                .baseline
                .as_ref()
                .map(|used| used.files.iter().filter(|(path, _)| part.holds(path)).collect()),
            files,
            edits,
        }
    }

    pub fn delta(&self) -> Option<Delta> {
        let files = || self.compared.iter().flatten().map(|(_, file)| *file);
        let (lost, gained) = (files().map(|file| file.lost.len()).sum(), files().map(|file| file.gained.len()).sum());
        self.compared
            .as_ref()
            .map(|_| Delta::new(files().map(|file| file.before).sum(), self.total.lines, lost, gained))
    }

    pub fn as_component(&self) -> ComponentResult {
        ComponentResult {
            name: self.part.name.clone().unwrap_or_default(),
            total: self.total,
            changed: self.changed,
            baseline: self.delta(),
        }
    }

    /// The measured files, and those that vanished from the reports.
    pub fn as_files(&self, measured: &Measurement) -> Vec<FileResult> {
        let vanished = self.compared.iter().flatten().filter(|(_, file)| file.vanished).map(|(path, _)| (*path, None));
        let all: BTreeMap<&RepoPath, Option<&MeasuredFile>> =
            vanished.chain(self.files.iter().map(|file| (&file.path, Some(*file)))).collect();
        let result = |(path, file): (&RepoPath, Option<&MeasuredFile>)| {
            let edit = self.edits.binary_search_by(|edit| edit.path.cmp(path)).ok().map(|index| &self.edits[index]);
            let compared = measured.baseline.as_ref().and_then(|used| used.files.get(path));
            let (total, missed) =
                (file.map(|file| file.totals).unwrap_or_default(), edit.map(Edit::missed_lines).unwrap_or_default());
            let partial = edit.iter().flat_map(|edit| &edit.missed_branches).map(|(line, _)| *line);
            FileResult {
                path: path.to_string(),
                total,
                changed: self.changed.map(|_| edit.map(|edit| edit.totals).unwrap_or_default()),
                partial_changed: partial.filter(|line| missed.binary_search(line).is_err()).collect(),
                uncovered_changed: missed,
                lost: compared.map(|file| file.lost.clone()).unwrap_or_default(),
                gained: compared.map(|file| file.gained.clone()).unwrap_or_default(),
                baseline: compared.map(|file| Delta::new(file.before, total.lines, file.lost.len(), file.gained.len())),
                carried: file.is_some_and(|file| file.carried),
                source: BTreeMap::new(),
            }
        };
        all.into_iter().map(result).collect()
    }
}
