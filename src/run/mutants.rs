//! Reads the mutation reports, if the run has any.

use std::time::{Duration, SystemTime};

use anyhow::{Context, Result};

use super::policy_checks::check_ambiguities;
use super::{ChangeArgs, Purpose, Session};
use crate::coverage::{Notices, WithNotices};
use crate::guards::stale::FileTimes;
use crate::measure::mutants::{self, Changed, Mutants};
use crate::policy::Policy;
use crate::reports::mutation::{self, Found};
use crate::resolve::gather::Gatherer;
use crate::support::files;
use crate::support::problem::recoverable;
use crate::support::progress::Stage;

impl Session<'_> {
    pub(super) fn mutants(
        &self,
        args: &ChangeArgs,
        purpose: &Purpose,
        gatherer: &Gatherer<'_>,
        changed: Changed<'_>,
        base: Option<&str>,
    ) -> Result<WithNotices<Option<Mutants>>> {
        let mut notices = Notices::default();
        let Some(Found { sources, mut absent }) = self.mutation_reports(args, changed.tree.policy)? else {
            return Ok(notices.with(None));
        };
        // A mutation tool may write nothing for a change that has no code.
        if !absent.is_empty() && !changed.has_code() {
            absent.clear();
        }
        // Mutation testing takes too long to be asked of every push.
        if let (Some(problem), Purpose::Check) = (absent.first(), purpose) {
            return Err(problem.clone().into());
        }
        let _stage = Stage::start("reading the mutation reports");
        let mut runs = notices.keep(gatherer.gather_mutants(&sources)?);
        for run in &mut runs {
            notices.keep(((), check_ambiguities(changed.tree, &run.ambiguities)?));
            if run.report.modified.is_none() && self.predates_change(&run.report.name, changed) {
                run.report.modified = Some(SystemTime::UNIX_EPOCH);
            }
        }
        let times = match self.file_times(purpose) {
            FileTimes::Meaningless => self.commit_time(base)?.map_or(FileTimes::Meaningless, FileTimes::OfCommit),
            times => times,
        };
        let mut mutants = notices.keep(mutants::measure(changed, runs, times)?);
        mutants.doubts.extend(absent.into_iter().map(|problem| problem.what));
        Ok(notices.with(Some(mutants)))
    }

    /// Finds the mutation reports that the command line names, or else those that the policy lists. None if neither
    /// mentions mutants.
    fn mutation_reports(&self, args: &ChangeArgs, policy: &Policy) -> Result<Option<Found>> {
        let listed = &policy.mutation_reports;
        if !args.mutants.is_empty() {
            let wanted: Vec<_> = args.mutants.iter().map(|pattern| self.named(pattern, listed)).collect();
            return mutation::find(&wanted).map(Some);
        }
        if !listed.is_empty() {
            let wanted: Vec<_> = listed.iter().map(|entry| self.wanted(entry)).collect();
            return mutation::find(&wanted)
                .with_context(|| format!("`mutants.reports` in {}", policy.name()))
                .map(Some);
        }
        if policy.project().max_survivors.is_none() {
            return Ok(None);
        }
        let problem = policy.problem(0, "mutants.max_survivors", "no mutation report is given");
        let problem = problem.help("give one with --mutants or under `mutants.reports`, or drop this limit");
        Ok(Some(Found { sources: Vec::new(), absent: vec![problem] }))
    }

    /// Whether a report is committed, and the change leaves it as it was.
    fn predates_change(&self, report: &str, changed: Changed<'_>) -> bool {
        let tree = changed.tree;
        let path = files::below(&self.root, report.as_ref());
        path.is_some_and(|path| tree.tracked.is_as_staged(&path) && tree.change.to(&path).is_none())
    }

    /// The time of the change's newest commit. A report that was written before then came from a cache, or from an
    /// earlier build.
    fn commit_time(&self, base: Option<&str>) -> Result<Option<SystemTime>> {
        let Some(repo) = self.repo else { return Ok(None) };
        let newest = recoverable(self.newest_commit(repo, base))?.unwrap_or_default();
        for commit in [newest, repo.head()?].iter().flatten() {
            if let Ok(commit) = recoverable(repo.commit(commit))? {
                let since_epoch = Duration::from_secs(commit.seconds.try_into().unwrap_or(0));
                // A time in the future is ignored, since the committer's clock may run ahead of this machine's.
                return Ok(SystemTime::UNIX_EPOCH.checked_add(since_epoch).filter(|&time| time <= SystemTime::now()));
            }
        }
        Ok(None)
    }
}
