//! Compares the measured files with the baseline. Where a line is lost, older baselines show whether it is unstable.

use anyhow::Result;

use super::baseline_search::{BaselineLookup, BaselineSearch};
use crate::baseline::unstable::{self, UnstableLines};
use crate::baseline::{Baseline, Key, Lookup, Member};
use crate::coverage::{Code, Notice, RepoPath, WithNotices};
use crate::evidence::MeasuredFile;
use crate::linemap::{LineMap, LineMapper, WorkingTree};
use crate::measure::against_baseline::{self, BaselineInputs, Compared};
use crate::measure::{ComponentMeasurement, components};
use crate::policy::RuleSet;
use crate::resolve::gather::UsedReport;
use crate::support::problem::{Problem, recoverable};
use crate::support::{Map, Set};

pub struct Comparer<'a> {
    search: &'a BaselineSearch<'a>,
    lookup: &'a BaselineLookup,
    /// `tree` and `line_map` describe the change from the base.
    tree: WorkingTree<'a>,
    line_map: &'a LineMap,
    /// The line map of the change from the baseline's commit, if that differs from the change from the base.
    own_map: Option<LineMap>,
}

impl<'a> Comparer<'a> {
    /// `is_measured` picks the files whose lines are to be followed.
    pub fn new(
        search: &'a BaselineSearch<'a>,
        lookup: &'a BaselineLookup,
        tree: WorkingTree<'a>,
        line_map: &'a LineMap,
        is_measured: impl Fn(&str) -> bool,
    ) -> Result<Self> {
        let is_wanted = |path: &str| is_measured(path) || line_map.of(path).is_some();
        let own_map =
            lookup.own_change.as_ref().map(|change| LineMapper::map(WorkingTree { change, ..tree }, is_wanted));
        Ok(Self { search, lookup, tree, line_map, own_map: own_map.transpose()? })
    }

    /// `files` are from the reports that the rule set is judged on.
    pub fn compare(&self, rule_set: &RuleSet, files: Vec<MeasuredFile>) -> Result<WithNotices<Compared>> {
        let absent = self.search.absent_suites.iter().copied().filter(|suite| rule_set.reads(suite));
        // If an absent suite has no baseline of its own, its lines cannot be told apart in the whole baseline, and
        // would all seem lost. So nothing is compared.
        let (Some(set), Some(absent_suites), Some(own_suites)) =
            (&self.lookup.set, self.suites(absent), self.suites(rule_set.suites.iter().map(String::as_str)))
        else {
            return Ok((Compared { files, baseline: None }, Vec::new()));
        };
        let of_suites = (!own_suites.is_empty()).then(|| set.whole.sum_of(&own_suites));
        let commit = if set.whole.commit.is_empty() { self.search.base } else { Some(set.whole.commit.as_str()) };
        let member = if let [suite] = &rule_set.suites[..] { Member::Suite(suite) } else { Member::Whole };
        let history = |files: &Set<RepoPath>| self.search.history(&self.search.session.key.of(member), commit, files);
        let earlier = BaselineInputs {
            baseline: of_suites.as_ref().unwrap_or(&set.whole),
            absent_suites: &absent_suites,
            unreported: set.unreported.as_ref().filter(|_| of_suites.is_none()),
            tree: WorkingTree { change: self.lookup.own_change.as_ref().unwrap_or(self.tree.change), ..self.tree },
            line_map: self.own_map.as_ref().unwrap_or(self.line_map),
            commit: commit.map(String::from),
            distance: self.lookup.distance,
            history: &history,
        };
        against_baseline::compare(self.tree, self.line_map, earlier, files)
    }

    /// Compares each component that has `suites`, using its files as those suites measured them.
    pub fn compare_components(
        &self,
        components: Vec<(&RuleSet, Vec<MeasuredFile>)>,
        of_project: &[MeasuredFile],
        reports: &[UsedReport],
    ) -> Result<Map<String, ComponentMeasurement>> {
        let mut all = Map::default();
        for (rule_set, files) in components {
            // The notices are dropped, because the project's comparison already reports on the files and the baseline.
            let (Compared { files, baseline }, _) = self.compare(rule_set, files)?;
            let expected = reports.iter().filter_map(|report| report.suite.as_deref());
            // If the command line leaves out the component's suites, no line is known to be missed.
            let is_judged =
                expected.chain(self.search.absent_suites.iter().copied()).any(|suite| rule_set.reads(suite));
            let not_run = if is_judged {
                components::not_run(rule_set, self.tree, self.line_map, of_project, &files)?
            } else {
                Vec::new()
            };
            all.insert(rule_set.name.clone().unwrap_or_default(), ComponentMeasurement { files, not_run, baseline });
        }
        Ok(all)
    }

    /// The baselines of the named suites, or None if any suite has no baseline.
    fn suites<'n>(&self, names: impl Iterator<Item = &'n str>) -> Option<Vec<&'a Baseline>> {
        let set = self.lookup.set.as_ref()?;
        names.map(|name| set.suites.get(name)).collect()
    }
}

impl BaselineSearch<'_> {
    /// Finds the unstable lines in older baselines. If those cannot be read, lost lines stay lost and the run goes on.
    fn history(
        &self,
        key: &Key,
        commit: Option<&str>,
        files: &Set<RepoPath>,
    ) -> Result<(UnstableLines, Option<Notice>)> {
        let (Some(repo), Some(commit)) = (self.session.repo, commit) else { return Ok(Default::default()) };
        let found = self.session.store(self.policy).and_then(|store| {
            let lookup = Lookup { store: &*store, repo, remote: self.remote(), key };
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
