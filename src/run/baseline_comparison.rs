//! Sets the measured files against the baseline that was found, and against those before it where a line is lost.

use anyhow::Result;

use super::baseline_search::{BaselineLookup, Search};
use crate::baseline::Lookup;
use crate::baseline::unstable::{self, UnstableLines};
use crate::coverage::{Code, Noted, Notice, RepoPath};
use crate::evidence::MeasuredFile;
use crate::linemap::{LineMap, LineMapper, WorkingTree};
use crate::measure::against_baseline::{self, Compared, Earlier};
use crate::support::Set;
use crate::support::problem::{Problem, recoverable};

impl Search<'_> {
    /// `tree` and `line_map` hold the change from the base.
    pub fn compare(
        &self,
        lookup: &BaselineLookup,
        tree: WorkingTree<'_>,
        line_map: &LineMap,
        files: Vec<MeasuredFile>,
    ) -> Result<Noted<Compared>> {
        let Some(baseline) = &lookup.baseline else {
            return Ok((Compared { files, baseline: None }, Vec::new()));
        };
        let commit = if baseline.commit.is_empty() { self.base } else { Some(baseline.commit.as_str()) };
        let history = |files: &Set<RepoPath>| self.history(commit, files);
        let earlier =
            Earlier { baseline, commit: commit.map(String::from), distance: lookup.distance, history: &history };
        let Some(change) = &lookup.own_change else {
            return against_baseline::compare(tree, line_map, earlier, files);
        };
        let tree = WorkingTree { change, ..tree };
        let is_wanted = |path: &str| MeasuredFile::find(&files, path).is_some() || line_map.of(path).is_some();
        let line_map = LineMapper::map(tree, is_wanted)?;
        against_baseline::compare(tree, &line_map, earlier, files)
    }

    /// Without the older baselines, lost lines stay lost: the run can still be judged.
    fn history(&self, commit: Option<&str>, files: &Set<RepoPath>) -> Result<(UnstableLines, Option<Notice>)> {
        let (Some(repo), Some(commit)) = (self.session.repo, commit) else { return Ok(Default::default()) };
        let found = self.session.store(self.policy).and_then(|store| {
            let lookup = Lookup { store: &*store, repo, remote: self.remote(), key: &self.session.key };
            unstable::find(&lookup, commit, files)
        });
        let (lines, problem) =
            recoverable(found)?.unwrap_or_else(|error| (UnstableLines::default(), Some(Problem::of(&error))));
        let notice = problem.map(|problem| {
            let message =
                format!("the lost lines may be unstable, but older baselines are missing: {}", problem.in_brief());
            Notice::new(Code::HistoryMissing, message)
        });
        Ok((lines, notice))
    }
}
