//! Finds the baseline for a run, and the change since its commit.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result};
use rayon::prelude::*;
use tracing::debug;

use super::{ChangeArgs, Purpose, Session};
use crate::baseline::{self, Baseline, BaselineFile, BaselineSet, Lookup, MAX_DISTANCE, format};
use crate::capture;
use crate::coverage::{Code, FileCoverage, Notice, RepoPath, WithNotices};
use crate::evidence::inspect::Inspector;
use crate::formats::input;
use crate::policy::{Policy, Reaction};
use crate::repo::{Change, Remote, Tracked};
use crate::reports::{self, ReportPattern};
use crate::resolve::gather::Gatherer;
use crate::support::escape::shell_word;
use crate::support::files;
use crate::support::problem::{Blame, Problem};
use crate::support::progress::Stage;
use crate::support::text::short_commit;

/// How many commits before the base are searched for the commit of a `--baseline` file.
const MAX_DISTANCE_OF_GIVEN: usize = 100 * MAX_DISTANCE;
const LARGEST_SAVED: u64 = 1 << 30;

pub struct BaselineSearch<'a> {
    pub session: &'a Session<'a>,
    pub args: &'a ChangeArgs,
    pub purpose: &'a Purpose,
    pub policy: &'a Policy,
    pub tracked: &'a Tracked,
    pub base: Option<&'a str>,
    /// The change from the base.
    pub change: Option<&'a Change>,
    pub raw: &'a capture::Options,
    /// The suites that did not run, and that the policy allows to be absent.
    pub absent_suites: &'a [&'a str],
}

#[derive(Default)]
pub struct BaselineLookup {
    pub set: Option<BaselineSet>,
    pub distance: Option<usize>,
    /// The change from the baseline's commit, if that differs from the change from the base.
    pub own_change: Option<Change>,
    pub remote_unreachable: bool,
}

impl BaselineLookup {
    pub fn whole(&self) -> Option<&Baseline> {
        self.set.as_ref().map(|set| &set.whole)
    }

    /// None for a suite that has no baseline, or has never run.
    pub fn suite(&self, name: &str) -> Option<&Baseline> {
        self.set.as_ref()?.suites.get(name).filter(|baseline| !baseline.files.is_empty())
    }
}

impl BaselineSearch<'_> {
    pub fn run(&self) -> Result<WithNotices<BaselineLookup>> {
        let _stage = Stage::start("finding the baseline");
        let (mut lookup, mut notices) = match (&self.args.baseline, self.change) {
            (Some(path), Some(change)) => {
                self.session.refuse_revision("--baseline", path)?;
                let given = self.given(path, change);
                (given.with_context(|| format!("cannot use the baseline {}", files::shown(path)))?, Vec::new())
            }
            _ => self.stored()?,
        };
        debug!("baseline: {}", lookup.whole().map_or("none", |baseline| &baseline.commit));
        if let Some(set) = &lookup.set {
            lookup.own_change = self.change_since(&set.whole.commit)?;
            notices.extend(self.absent_suites.iter().map(|suite| self.absent_suite_notice(suite, &lookup)));
        }
        Ok((lookup, notices))
    }

    fn absent_suite_notice(&self, suite: &str, lookup: &BaselineLookup) -> Notice {
        if lookup.suite(suite).is_some() {
            let message = format!(
                "the suite {suite} did not run, so the unchanged lines that it covered in the baseline stay covered"
            );
            return Notice::new(Code::CarriedForward, message);
        }
        let remedy = if self.args.baseline.is_some() {
            "a --baseline file holds no suites, so use a store"
        } else {
            "run `gatecov baseline save --push` with its report on the target branch"
        };
        Notice::new(
            Code::BaselineMissing,
            format!("the suite {suite} did not run, and has no baseline to carry forward; {remedy}"),
        )
    }

    /// The change from the baseline's commit, or None if the change from the base can be used instead.
    fn change_since(&self, commit: &str) -> Result<Option<Change>> {
        let Some(repo) = self.session.repo else { return Ok(None) };
        if commit.is_empty() || (Some(commit) == self.base && self.args.diff.is_none()) {
            return Ok(None);
        }
        let commit = repo.obtain(commit, self.session.remote()).context("the baseline's lines cannot be followed")?;
        self.session.change_since(Some(&commit), self.tracked).map(Some)
    }

    /// The remote to ask for baselines. There is none if `--baseline` was given, or in the pre-push hook if no rule
    /// uses a baseline, so that those runs do not wait on the network.
    pub fn remote(&self) -> Option<&Remote<'_>> {
        let is_wanted = self.policy.uses_baseline() || !matches!(self.purpose, Purpose::Hook(_));
        self.session.remote().filter(|_| is_wanted && self.args.baseline.is_none())
    }

    fn stored(&self) -> Result<WithNotices<BaselineLookup>> {
        let session = self.session;
        let is_needed = self.policy.needs_baseline();
        let mut found = baseline::Found::default();
        if let (Some(repo), Some(base)) = (session.repo, self.base) {
            let store = session.store(self.policy)?;
            let lookup = Lookup { store: &*store, repo, remote: self.remote(), key: &session.key };
            found = match lookup.nearest(base, &self.suites_wanted()) {
                // A read-only checkout can be judged by every rule that needs no baseline.
                Err(error) if Blame::of(&error) == Blame::Access && !is_needed => {
                    baseline::Found { baseline: None, unreachable: Some(Problem::of(&error)) }
                }
                other => other.context("cannot get the baseline")?,
            };
        }
        let mut notices = Vec::new();
        if let Some(problem) = &found.unreachable
            && (is_needed || session.ci.is_present())
        {
            let message = format!("the remote is unreachable, so its baselines are unknown: {}", problem.in_brief());
            notices.push(Notice::new(Code::RemoteUnreachable, message));
        }
        let remote_unreachable = found.unreachable.is_some();
        if is_needed && found.baseline.is_none() {
            notices.push(Notice::new(Code::BaselineMissing, self.missing_baseline_message(remote_unreachable)));
        }
        let (set, distance) = found.baseline.unzip();
        Ok((BaselineLookup { set, distance, own_change: None, remote_unreachable }, notices))
    }

    /// The suites whose baselines are needed: those that did not run, and those that a component is compared on.
    fn suites_wanted(&self) -> Vec<&str> {
        let of_components = self
            .policy
            .rule_sets
            .iter()
            .filter(|rule_set| rule_set.has_baseline_rule())
            .flat_map(|rule_set| &rule_set.suites);
        self.absent_suites.iter().copied().chain(of_components.map(String::as_str)).collect()
    }

    fn missing_baseline_message(&self, remote_unreachable: bool) -> String {
        let of = match self.base {
            Some(base) => format!("{} or the {MAX_DISTANCE} commits before it", short_commit(base)),
            None => "this change's base".into(),
        };
        let key = self.session.key.given().map_or(String::new(), |key| format!(" under the key {key}"));
        if remote_unreachable {
            format!("this clone has no baseline{key} for {of}, and the remote could not be reached")
        } else if self.session.remote().is_some_and(|remote| remote.offline) {
            format!("this clone has no baseline{key} for {of}, and --offline keeps the remote from being asked")
        } else {
            let flag = self.session.key.given().map_or(String::new(), |key| format!(" --key {}", shell_word(key)));
            format!(
                "no baseline is stored{key} for {of}; run `gatecov baseline save --push{flag}` on the target branch, \
                 and if that is ahead of this base, push it and rebase"
            )
        }
    }

    fn given(&self, path: &Path, change: &Change) -> Result<BaselineLookup> {
        let Some(baseline) = read_saved(path)? else {
            let baseline = self.read_report(path, change)?;
            return Ok(BaselineLookup { set: Some(baseline.into()), distance: Some(0), ..BaselineLookup::default() });
        };
        let mut distance = None;
        if let (Some(repo), Some(base)) = (self.session.repo, self.base) {
            let (chain, _) = repo.first_parents(base, MAX_DISTANCE_OF_GIVEN)?;
            distance = chain.iter().position(|commit| *commit == baseline.commit);
        }
        Ok(BaselineLookup { set: Some(baseline.into()), distance, ..BaselineLookup::default() })
    }

    /// Reads a report of the base commit, using the paths and the markers that the files had at that commit.
    fn read_report(&self, path: &Path, change: &Change) -> Result<Baseline> {
        let before = self.tracked.before(change)?;
        let wanted = ReportPattern { pattern: path.to_string_lossy().into(), ..ReportPattern::default() };
        let found = reports::find(&[wanted], self.raw)?;
        let in_scope = |path: &str| self.policy.scope.holds(path);
        let gatherer = Gatherer {
            tracked: &before,
            path_map: &self.policy.path_map,
            raw: self.raw,
            in_scope: &in_scope,
            is_detailed: &|_| false,
            keeps_suite_coverage: &|_, _| false,
            trace: None,
        };
        let mut files = gatherer.gather(&found.sources)?.files;
        files.retain(|(path, _)| in_scope(path));
        let inspector = Inspector::new(self.tracked, self.policy.count_exception_branches);
        let as_baseline_file = |(path, mut coverage): (RepoPath, FileCoverage)| {
            let found = inspector.inspect(&path, &before.text(&path)?, &mut coverage)?;
            if let Some(line) = found.differs_at
                && self.policy.stale == Reaction::Fail
            {
                let problem =
                    Problem::new(format!("it was not made from the base commit: {path}:{line} read otherwise"));
                return Err(problem.help("make the report from the base commit").into());
            }
            Ok(BaselineFile::new(path, &coverage, coverage.totals()))
        };
        let files = files.into_par_iter().map(as_baseline_file).collect::<Result<_>>()?;
        Ok(Baseline { commit: String::new(), seconds: 0, files })
    }
}

/// The baseline in a file, or none if the file is something else.
pub fn read_saved(path: &Path) -> Result<Option<Baseline>> {
    if !path.is_file() {
        return Ok(None);
    }
    let (start, mut input) = input::peek(input::open(path)?, format::MAGIC.len())?;
    let matching_bytes = start.iter().zip(format::MAGIC).filter(|(found, wanted)| found == wanted).count();
    // A file with one wrong byte in its magic is still treated as a baseline, so that it is reported as damaged.
    if matching_bytes + 1 < format::MAGIC.len() {
        return Ok(None);
    }
    let mut bytes = Vec::new();
    input.by_ref().take(LARGEST_SAVED).read_to_end(&mut bytes)?;
    Ok(Some(format::decode(&bytes)?))
}
