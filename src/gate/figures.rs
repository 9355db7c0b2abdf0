//! Adds up what the files of one rule set (the project, or a component) hold.

use std::collections::BTreeMap;

use super::{ComponentResult, Delta, FileResult, NotRun};
use crate::baseline::FileComparison;
use crate::coverage::{RepoPath, Totals};
use crate::evidence::{ChangedCode, Exclusion, MeasuredFile};
use crate::measure::Measurement;
use crate::policy::RuleSet;

pub struct Figures<'a> {
    pub rule_set: &'a RuleSet,
    pub files: Vec<&'a MeasuredFile>,
    pub total: Totals,
    pub changed: Option<Totals>,
    /// The files that changed.
    pub edits: Vec<ChangedCode<'a>>,
    pub compared: Option<Vec<(&'a RepoPath, &'a FileComparison)>>,
}

impl<'a> Figures<'a> {
    pub fn of(rule_set: &'a RuleSet, measured: &'a Measurement) -> Self {
        let (files, not_run, baseline) = match rule_set.name.as_ref().and_then(|name| measured.by_suites.get(name)) {
            Some(own) => (&own.files, own.not_run.as_slice(), own.baseline.as_ref()),
            None => (&measured.files, &[][..], measured.baseline.as_ref()),
        };
        let files: Vec<_> = files.iter().filter(|file| rule_set.holds(&file.path)).collect();
        let unreported = measured.unreported.iter().chain(not_run).filter(|file| rule_set.holds(&file.path));
        let all = files.iter().copied().chain(unreported);
        let mut edits: Vec<_> = all.filter_map(|file| ChangedCode::of(file, rule_set.counting)).collect();
        edits.sort_by_key(|edit| edit.path);
        Self {
            rule_set,
            total: files.iter().map(|file| file.totals).sum(),
            changed: measured.changed_files.map(|_| edits.iter().map(ChangedCode::totals).sum()),
            compared: baseline.map(|used| used.files.iter().filter(|(path, _)| rule_set.holds(path)).collect()),
            files,
            edits,
        }
    }

    pub fn compared_files(&self) -> impl Iterator<Item = &FileComparison> {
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
            name: self.rule_set.name.clone().unwrap_or_default(),
            suites: self.rule_set.suites.clone(),
            total: self.total,
            changed: self.changed,
            excluded_lines: self.excluded_lines(),
            baseline: self.delta(),
        }
    }

    pub fn excluded_lines(&self) -> usize {
        self.edits.iter().map(|edit| edit.excluded.len()).sum()
    }

    /// The measured files, and those in no report that vanished or have excluded code.
    pub fn as_files(&self, measured: &Measurement) -> Vec<FileResult> {
        let mut all: Vec<_> = self.files.iter().map(|file| (&file.path, Some(*file))).collect();
        for &(path, compared) in self.compared.iter().flatten() {
            if compared.vanished && measured.file(path).is_none() {
                all.push((path, None));
            }
        }
        let hidden = self.edits.iter().filter(|edit| !edit.excluded.is_empty() && measured.file(edit.path).is_none());
        all.extend(hidden.map(|edit| (edit.path, None)));
        all.sort_by_key(|&(path, _)| path);
        all.dedup_by_key(|(path, _)| *path);
        all.into_iter().map(|(path, file)| self.as_file(path, file, measured)).collect()
    }

    /// Describes what did not run on each partly covered line. If the report has only a count of branches for a line,
    /// the line is listed only when the policy counts partial lines as missed.
    fn not_run(&self, edit: &ChangedCode<'_>) -> Vec<NotRun> {
        let shown =
            edit.partial.iter().filter(|(_, pieces)| !pieces.is_empty() || self.rule_set.counting.partial_is_missed);
        shown.filter_map(|(&line, _)| Some(NotRun { line, description: edit.not_run_at(line)? })).collect()
    }

    fn as_file(&self, path: &RepoPath, file: Option<&MeasuredFile>, measured: &Measurement) -> FileResult {
        let edit = self.edits.binary_search_by(|edit| edit.path.cmp(path)).ok().map(|index| &self.edits[index]);
        let compared = measured.baseline.as_ref().and_then(|used| used.files.get(path));
        let mutants = measured.mutants.as_ref().and_then(|mutants| mutants.files.get(path));
        let total = file.map(|file| file.totals).unwrap_or_default();
        let missed = edit.map(ChangedCode::missed_lines).unwrap_or_default();
        let excluded = edit.iter().flat_map(|edit| &edit.excluded);
        let by_settings = excluded.clone().filter(|(_, exclusion)| *exclusion == Exclusion::Settings);
        FileResult {
            path: path.to_string(),
            total,
            changed: self.changed.map(|_| edit.map(ChangedCode::totals).unwrap_or_default()),
            partial_changed: edit.iter().flat_map(|edit| edit.partial.keys().copied()).collect(),
            not_run: edit.map(|edit| self.not_run(edit)).unwrap_or_default(),
            excluded_changed: excluded.map(|(line, _)| *line).collect(),
            excluded_by_settings: by_settings.map(|(line, _)| *line).collect(),
            survivors: mutants.map(|mutants| mutants.survivors.clone()).unwrap_or_default(),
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
