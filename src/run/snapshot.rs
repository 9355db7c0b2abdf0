//! Makes the baseline of the commit that is checked out.

use std::collections::BTreeSet;

use anyhow::Result;
use rayon::prelude::*;

pub use super::baseline_search::read_saved;
use super::{ReportArgs, Session};
use crate::baseline::{Baseline, BaselineFile, Lookup};
use crate::coverage::{Code, FileCoverage, Notice, RepoPath};
use crate::evidence::inspect::Inspector;
use crate::guards::stale;
use crate::linemap::WorkingTree;
use crate::measure::carry;
use crate::policy::{Policy, Reaction};
use crate::repo::{FileChange, Tracked};
use crate::reports::{Found, Unconverted};
use crate::resolve::gather::{Ambiguity, Gathered, Gatherer, UsedReport};
use crate::support::Set;
use crate::support::problem::Problem;
use crate::support::text::{self, plural};
use crate::syntax::language::Language;
use crate::syntax::role::Role;

pub fn take(session: &Session<'_>, reports: &ReportArgs, policy: &Policy) -> Result<(Baseline, Vec<Notice>)> {
    let repo = session.repo()?;
    let commit =
        repo.head()?.ok_or_else(|| Problem::new("there is no commit to save a baseline of").help("commit first"))?;
    let tracked = repo.tracked()?;
    let (Found { sources, unconverted, mut notices }, raw) = session.sources(reports, policy, &tracked)?;
    let in_scope = |path: &str| policy.scope.holds(path);
    let gatherer = Gatherer {
        tracked: &tracked,
        path_map: &policy.path_map,
        raw: &raw,
        in_scope: &in_scope,
        is_detailed: &|_| false,
        trace: None,
    };
    let mut gathered = gatherer.gather(&sources)?;
    notices.extend(Unconverted::notices(&unconverted, gathered.paths()));
    let edited = edited_since(session, &commit, &tracked)?;
    require_as_committed(policy, &tracked, &gathered, &edited)?;
    // What is left of them is out of scope, and their lines are not the commit's.
    gathered.files.retain(|(path, _)| !edited.contains(path));
    notices.extend(gathered.notices);
    notices.extend(gathered.ambiguities.iter().map(Ambiguity::notice));
    if !session.ci.is_present() && policy.stale != Reaction::Ignore {
        notices.extend(gathered.reports.iter().filter_map(|report| about_age(report, &tracked)));
    }

    let files = baseline_files(policy, &tracked, gathered.files)?;
    let seconds = repo.commit(&commit)?.seconds;
    let mut baseline = Baseline { commit, seconds, files };
    if policy.carry_forward {
        let (carried, notice) = carry_forward(session, policy, &tracked, &baseline)?;
        baseline.files.extend(carried);
        baseline.files.sort_by(|a, b| a.path.cmp(&b.path));
        notices.extend(notice);
    }
    Ok((baseline, notices))
}

/// Of a report that is older than one of its sources.
fn about_age(report: &UsedReport, tracked: &Tracked) -> Option<Notice> {
    let written = report.modified?;
    let modified = |path: &str| tracked.entry(path)?.modified;
    let path = report.files.iter().find(|path| modified(path).is_some_and(|edited| edited > written))?;
    let message = format!("{} is older than {path}; if it is from another commit, test and save again", report.name);
    Some(Notice::about(Code::StaleReport, path, message))
}

fn baseline_files(
    policy: &Policy,
    tracked: &Tracked,
    files: Vec<(RepoPath, FileCoverage)>,
) -> Result<Vec<BaselineFile>> {
    tracked.preload(files.iter().map(|(path, _)| path))?;
    let inspector = Inspector::new(tracked, policy.count_exception_branches);
    let as_baseline_file = |(path, mut coverage): (RepoPath, FileCoverage)| {
        let found = inspector.inspect_unchanged(&path, &mut coverage)?;
        if let Some(finding) = stale::by_text(&path, &found)
            && policy.stale == Reaction::Fail
            && policy.scope.holds(&path)
        {
            return Err(Problem::new(format!("the report is stale: {}", finding.message)).into());
        }
        Ok(BaselineFile::new(path, &coverage))
    };
    files.into_par_iter().map(as_baseline_file).collect()
}

/// The files whose text is not the commit's. Git is quick to name the touched ones, but counts a mode too.
fn edited_since(session: &Session<'_>, commit: &str, tracked: &Tracked) -> Result<BTreeSet<RepoPath>> {
    let by_git: Set<String> = session.repo()?.uncommitted()?.into_iter().collect();
    if by_git.is_empty() {
        return Ok(BTreeSet::new());
    }
    let change = session.change_since(Some(commit), tracked)?;
    let paths = change.files().iter().flat_map(FileChange::paths);
    Ok(paths.filter(|path| by_git.contains(&***path)).cloned().collect())
}

fn require_as_committed(
    policy: &Policy,
    tracked: &Tracked,
    gathered: &Gathered,
    edited: &BTreeSet<RepoPath>,
) -> Result<()> {
    let languages = Language::names_of(gathered.paths());
    // A source that was deleted is in no report, though it may have been measured.
    let is_deleted_source = |path: &str| {
        tracked.get(path).is_none() && languages.contains(Language::name_of(path)) && policy.role(path) == Role::Product
    };
    let is_measured = |path: &&str| policy.scope.holds(path) && (gathered.has(path) || is_deleted_source(path));
    let measured: Vec<&str> = edited.iter().map(|path| &**path).filter(is_measured).collect();
    if measured.is_empty() {
        return Ok(());
    }
    let problem = Problem::new("measured files differ from the commit, so the reports do not describe it")
        .fact("changed", text::some_of(measured, 5));
    Err(problem.help("commit or stash the changes, and run the tests again").into())
}

/// Keeps the untested files of the nearest baseline, so that coverage does not erode from one to the next.
fn carry_forward(
    session: &Session<'_>,
    policy: &Policy,
    tracked: &Tracked,
    baseline: &Baseline,
) -> Result<(Vec<BaselineFile>, Option<Notice>)> {
    let repo = session.repo()?;
    let found = Lookup { store: &*session.store(policy)?, repo, remote: session.remote(), key: &session.key }
        .nearest(&baseline.commit)?;
    if let Some(problem) = found.unreachable {
        return Err(anyhow::Error::from(problem)
            .context("the remote is unreachable, and saving without its baseline would lose the carried files"));
    }
    let Some((earlier, _)) = found.baseline else { return Ok((Vec::new(), None)) };
    let change = session.change_since(Some(&earlier.commit), tracked)?;
    let reported: Vec<_> = baseline.files.iter().map(|file| &file.path).collect();
    let carried = carry::find(WorkingTree { policy, tracked, change: &change }, &earlier, &reported).files;
    if carried.is_empty() {
        return Ok((carried, None));
    }
    let from = text::short_commit(&earlier.commit);
    let message = format!("{} carried forward from {from}", plural(carried.len(), "file"));
    Ok((carried, Some(Notice::new(Code::CarriedForward, message))))
}
