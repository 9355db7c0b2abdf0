//! Adds up what one part of the policy, the project or a component, holds.

use std::collections::BTreeMap;

use super::{ComponentResult, Delta, FileResult};
use crate::baseline::Compared;
use crate::coverage::{RepoPath, Totals};
use crate::evidence::{ChangedCode, MeasuredFile};
use crate::measure::Measurement;
use crate::policy::Part;

pub struct Figures<'a> {
    pub part: &'a Part,
    pub files: Vec<&'a MeasuredFile>,
    pub total: Totals,
    pub changed: Option<Totals>,
    /// The files that changed.
    pub edits: Vec<ChangedCode<'a>>,
    pub compared: Option<Vec<(&'a RepoPath, &'a Compared)>>,
}

impl<'a> Figures<'a> {
    pub fn of(part: &'a Part, measured: &'a Measurement) -> Self {
        let files: Vec<_> = measured.files.iter().filter(|file| part.holds(&file.path)).collect();
        let edits: Vec<_> = files.iter().filter_map(|file| ChangedCode::of(file, part.counting)).collect();
        Self {
            part,
            total: files.iter().map(|file| file.totals).sum(),
            changed: measured.changed_files.map(|_| edits.iter().map(ChangedCode::totals).sum()),
            compared: measured
                .baseline
                .as_ref()
                .map(|used| used.files.iter().filter(|(path, _)| part.holds(path)).collect()),
            files,
            edits,
        }
    }

    pub fn compared_files(&self) -> impl Iterator<Item = &Compared> {
        self.compared.iter().flatten().map(|(_, file)| *file)
    }

    pub fn delta(&self) -> Option<Delta> {
        self.compared.as_ref()?;
        let before = self.compared_files().map(|file| file.before).sum();
        let lost = self.compared_files().map(|file| file.lost.len()).sum();
        let gained = self.compared_files().map(|file| file.gained.len()).sum();
        Some(Delta::new(before, self.total.lines, lost, gained))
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
        let mut all: Vec<_> = self.files.iter().map(|file| (&file.path, Some(*file))).collect();
        for &(path, compared) in self.compared.iter().flatten() {
            if compared.vanished && measured.file(path).is_none() {
                all.push((path, None));
            }
        }
        all.sort_by_key(|&(path, _)| path);
        all.into_iter().map(|(path, file)| self.as_file(path, file, measured)).collect()
    }

    fn as_file(&self, path: &RepoPath, file: Option<&MeasuredFile>, measured: &Measurement) -> FileResult {
        let edit = self.edits.binary_search_by(|edit| edit.path.cmp(path)).ok().map(|index| &self.edits[index]);
        let compared = measured.baseline.as_ref().and_then(|used| used.files.get(path));
        let total = file.map(|file| file.totals).unwrap_or_default();
        let missed = edit.map(ChangedCode::missed_lines).unwrap_or_default();
        let partial = edit.iter().flat_map(|edit| edit.missed_branches()).map(|(line, _)| *line);
        FileResult {
            path: path.to_string(),
            total,
            changed: self.changed.map(|_| edit.map(ChangedCode::totals).unwrap_or_default()),
            partial_changed: partial.filter(|line| missed.binary_search(line).is_err()).collect(),
            never_ran: edit.map(|edit| edit.never_ran.clone()).unwrap_or_default(),
            uncovered_changed: missed,
            already_missed: edit.map(ChangedCode::already_missed_lines).unwrap_or_default(),
            lost: compared.map(|file| file.lost.clone()).unwrap_or_default(),
            unstable: compared.map(|file| file.unstable.clone()).unwrap_or_default(),
            gained: compared.map(|file| file.gained.clone()).unwrap_or_default(),
            baseline: compared.map(|file| Delta::new(file.before, total.lines, file.lost.len(), file.gained.len())),
            carried: file.is_some_and(|file| file.carried),
            source: BTreeMap::new(),
        }
    }
}
