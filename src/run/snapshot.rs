//! Makes the baseline of the commit that is checked out.

use std::collections::BTreeSet;

use anyhow::Result;
use rayon::prelude::*;

pub use super::baseline_search::read_saved;
use super::{ReportArgs, Session};
use crate::baseline::{Baseline, BaselineFile, Lookup};
use crate::coverage::{Code, Notice, RepoPath};
use crate::measure::{Tree, carry, inspect::Inspector, stale};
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
    let gatherer =
        Gatherer { tracked: &tracked, path_map: &policy.path_map, raw: &raw, in_scope: &in_scope, trace: None };
    let mut gathered = gatherer.gather(&sources)?;
    notices.extend(Unconverted::notices(&unconverted, gathered.paths()));
    let edited = edited_since(session, &commit, &tracked)?;
    require_as_committed(policy, &tracked, &gathered, &edited)?;
    // What is left of them is out of scope, and their lines are not the commit's.
    gathered.files.retain(|(path, _)| !edited.contains(path));
    notices.extend(gathered.notices);
    notices.extend(gathered.ambiguities.iter().map(Ambiguity::notice));
    let is_newer = |report: &UsedReport, path: &str| {
        report.modified.is_some() && report.modified < tracked.entry(path).and_then(|entry| entry.modified)
    };
    for report in gathered.reports.iter().filter(|_| !session.ci.present && policy.stale != Reaction::Ignore) {
        let newer = report.files.iter().find(|path| is_newer(report, path));
        notices.extend(newer.map(|path| {
            Notice::about(
                Code::StaleReport,
                path,
                format!("{} is older than {path}; if it is from another commit, test and save again", report.name),
            )
        }));
    }

    tracked.preload(gathered.files.iter().map(|(path, _)| path))?;
    let inspector = Inspector::new(&tracked, policy.count_exception_branches);
    let states = gathered.files.into_par_iter().map(|(path, mut coverage)| {
        let found = inspector.inspect_unchanged(&path, &mut coverage)?;
        match stale::by_content(&path, &found, false) {
            Some(finding) if policy.stale == Reaction::Fail && policy.scope.holds(&path) => {
                Err(Problem::new(format!("the report is stale: {}", finding.message)).into())
            }
            _ => Ok(BaselineFile::new(path, &coverage)),
        }
    });
    let mut baseline =
        Baseline { files: states.collect::<Result<_>>()?, seconds: repo.commit(&commit)?.seconds, commit };
    if policy.carry_forward {
        let (carried, notice) = carry_forward(session, policy, &tracked, &baseline)?;
        baseline.files.extend(carried);
        baseline.files.sort_by(|a, b| a.path.cmp(&b.path));
        notices.extend(notice);
    }
    Ok((baseline, notices))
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
    let found = Lookup { store: &*session.store(policy)?, repo, remote: session.remote.as_ref(), key: &session.key }
        .nearest(&baseline.commit)?;
    if let Some(problem) = found.unreachable {
        return Err(anyhow::Error::from(problem)
            .context("the remote is unreachable, and saving without its baseline would lose the carried files"));
    }
    let Some((earlier, _)) = found.baseline else { return Ok((Vec::new(), None)) };
    let change = session.change_since(Some(&earlier.commit), tracked)?;
    let reported: Vec<_> = baseline.files.iter().map(|file| &file.path).collect();
    let carried = carry::find(Tree { policy, tracked, change: &change }, &earlier, &reported).files;
    if carried.is_empty() {
        return Ok((carried, None));
    }
    let from = text::short_commit(&earlier.commit);
    let message = format!("{} carried forward from {from}", plural(carried.len(), "file"));
    Ok((carried, Some(Notice::new(Code::CarriedForward, message))))
}
