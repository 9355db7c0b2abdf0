//! Makes the baselines of the commit that is checked out.

use std::collections::BTreeSet;

use anyhow::Result;
use rayon::prelude::*;

pub use super::baseline_search::read_saved;
use super::snapshot_carry::{CarryForward, RunCoverage};
use super::{ReportArgs, Session};
use crate::baseline::{Baseline, BaselineFile, BaselineSet};
use crate::coverage::{Code, FileCoverage, Notice, Notices, RepoPath, WithNotices};
use crate::evidence::MeasuredFile;
use crate::evidence::inspect::Inspector;
use crate::measure::files::inspect_closely;
use crate::policy::{Policy, Reaction};
use crate::repo::{FileChange, Tracked};
use crate::reports::{Found, Unconverted};
use crate::resolve::Ambiguity;
use crate::resolve::gather::{Gatherer, UsedReport};
use crate::support::Set;
use crate::support::problem::Problem;
use crate::support::progress::Stage;
use crate::support::text;
use crate::syntax;
use crate::syntax::language::Language;
use crate::syntax::role::Role;

/// Measures the checked-out commit. The remote is asked for the previous baseline only if `will_push` is set, or if
/// coverage must be carried forward from that baseline.
pub fn take(
    session: &Session<'_>,
    reports: &ReportArgs,
    policy: &Policy,
    will_push: bool,
) -> Result<WithNotices<BaselineSet>> {
    let _stage = Stage::start("measuring");
    let repo = session.repo()?;
    let commit =
        repo.head()?.ok_or_else(|| Problem::new("there is no commit to save a baseline of").help("commit first"))?;
    let tracked = repo.tracked()?;
    let edited = edited_since(session, &commit, &tracked)?;
    let mut notices = Notices::default();
    let fresh = notices.keep(measure(session, reports, policy, &tracked, &edited)?);
    let absent_suites = policy.absent_suites(|suite| fresh.suites.contains_key(suite));

    let empty = Baseline { seconds: repo.commit(&commit)?.seconds, commit, files: Vec::new() };
    let carry_forward = CarryForward { session, policy, tracked: &tracked, absent_suites: &absent_suites, will_push };
    let mut set = notices.keep(carry_forward.complete(&empty, fresh)?);
    if set.whole.files.is_empty() && !absent_suites.is_empty() {
        return Err(nothing_ran(&absent_suites).into());
    }
    // Carried-forward lines were mapped to the working tree, so their files must match the commit too.
    require_as_committed(policy, &tracked, set.whole.files.iter().map(|file| &*file.path), &edited)?;
    for baseline in set.suites.values_mut().chain(&mut set.unreported).chain([&mut set.whole]) {
        baseline.files.retain(|file| !edited.contains(&file.path));
    }
    Ok(notices.with(set))
}

pub(super) fn nothing_ran(absent_suites: &[&str]) -> Problem {
    Problem::new(format!("there is no report, and no baseline stands in for {}", text::suites(absent_suites)))
        .help("run the tests with coverage first, or correct the paths in `reports`")
}

fn measure(
    session: &Session<'_>,
    reports: &ReportArgs,
    policy: &Policy,
    tracked: &Tracked,
    edited: &BTreeSet<RepoPath>,
) -> Result<WithNotices<RunCoverage>> {
    let (Found { sources, unconverted, mut notices }, raw) = session.sources(reports, policy, tracked)?;
    let gatherer = Gatherer {
        tracked,
        path_map: &policy.path_map,
        raw: &raw,
        in_scope: &|path| policy.scope.holds(path),
        is_detailed: &|name| Language::or_unknown(name).caches_blocks,
        keeps_suite_coverage: &|_, _| true,
        trace: None,
    };
    let mut gathered = gatherer.gather(&sources)?;
    notices.extend(Unconverted::notices(&unconverted, gathered.paths()));
    require_as_committed(policy, tracked, gathered.paths(), edited)?;
    notices.append(&mut gathered.notices);
    notices.extend(gathered.ambiguities.iter().map(Ambiguity::notice));
    if !session.ci.is_present() && policy.stale != Reaction::Ignore {
        notices.extend(gathered.reports.iter().filter_map(|report| old_report_notice(report, tracked)));
    }
    for (path, compiled) in gathered.reports.iter().flat_map(|report| &report.compiled) {
        if let Some(message) = compiled.mix(path).filter(|_| is_judged(policy, path)) {
            notices.push(refuse_or_note(policy, path, message)?);
        }
    }

    tracked.preload(gathered.files.iter().map(|(path, _)| path))?;
    let inspector = Inspector::new(tracked, policy.count_exception_branches);
    let inspect = |(path, coverage): (RepoPath, FileCoverage)| {
        let parts = gathered.parts.get(&path).into_iter().flatten().map(|(_, part)| part.clone()).collect::<Vec<_>>();
        inspect(policy, tracked, &inspector, MeasuredFile::new(path, coverage), &parts)
    };
    let inspected = gathered.files.into_par_iter().map(inspect).collect::<Result<Vec<_>>>()?;
    let (files, about_stale): (Vec<_>, Vec<_>) = inspected.into_iter().unzip();
    notices.extend(about_stale.into_iter().flatten());

    let mut fresh = RunCoverage { files, suites: Default::default() };
    for (suite, mut files) in gathered.suites {
        files.par_iter_mut().try_for_each(|(path, coverage)| inspector.inspect_unchanged(path, coverage).map(drop))?;
        let as_stored =
            |(path, coverage): (RepoPath, FileCoverage)| BaselineFile::new(path, &coverage, coverage.totals());
        fresh.suites.insert(suite, files.into_iter().map(as_stored).collect());
    }
    Ok((fresh, notices))
}

/// Any file may turn out to be one that another branch changes, so every file gets all the checks that `stale` makes on
/// a changed file.
fn inspect(
    policy: &Policy,
    tracked: &Tracked,
    inspector: &Inspector<'_>,
    mut file: MeasuredFile,
    parts: &[FileCoverage],
) -> Result<(MeasuredFile, Option<Notice>)> {
    let path = &file.path;
    let source = tracked.text(path)?;
    let is_judged = is_judged(policy, path);
    let has_blocks = is_judged && Language::or_unknown(path).caches_blocks && !file.coverage.pieces.is_empty();
    let outline = if has_blocks { Some(syntax::outline(path, &source)?) } else { None };
    let (found, stale) = inspect_closely(inspector, path, &source, outline.as_ref(), &mut file.coverage, parts)?;
    let notice = match stale.filter(|_| is_judged) {
        Some(finding) => Some(refuse_or_note(policy, path, finding.message)?),
        None => None,
    };
    file.coverage.forget_details();
    file.totals = file.coverage.totals();
    file.excluded = found.markers.lines;
    Ok((file, notice))
}

fn is_judged(policy: &Policy, path: &str) -> bool {
    policy.scope.holds(path) && policy.stale != Reaction::Ignore
}

/// Handles proof that a file's records are stale: an error under `stale: fail`, and otherwise a notice.
fn refuse_or_note(policy: &Policy, path: &str, message: String) -> Result<Notice> {
    if policy.stale == Reaction::Fail {
        let problem = Problem::new(format!("the report is stale, so nothing was saved: {message}"));
        return Err(problem
            .help("if a fresh report is like that too, `exclude` the file, or set `stale: warn`")
            .into());
    }
    Ok(Notice::about(Code::StaleReport, path, message))
}

/// A notice if the report is older than one of its source files.
fn old_report_notice(report: &UsedReport, tracked: &Tracked) -> Option<Notice> {
    let written = report.modified?;
    let modified = |path: &str| tracked.entry(path)?.modified;
    let path = report.files.iter().find(|path| modified(path).is_some_and(|edited| edited > written))?;
    let message = format!("{} is older than {path}; if it is from another commit, test and save again", report.name);
    Some(Notice::about(Code::StaleReport, path, message))
}

/// The files whose text differs from the commit's. Git's list of modified files is quick to get, but includes files in
/// which only the mode changed, so their text is compared too.
fn edited_since(session: &Session<'_>, commit: &str, tracked: &Tracked) -> Result<BTreeSet<RepoPath>> {
    let by_git: Set<String> = session.repo()?.uncommitted()?.into_iter().collect();
    if by_git.is_empty() {
        return Ok(BTreeSet::new());
    }
    let change = session.change_since(Some(commit), tracked)?;
    let paths = change.files().iter().flat_map(FileChange::paths);
    Ok(paths.filter(|path| by_git.contains(&***path)).cloned().collect())
}

fn require_as_committed<'a>(
    policy: &Policy,
    tracked: &Tracked,
    measured: impl Iterator<Item = &'a str>,
    edited: &BTreeSet<RepoPath>,
) -> Result<()> {
    if edited.is_empty() {
        return Ok(());
    }
    let measured: Set<&str> = measured.collect();
    let languages = Language::names_of(measured.iter().copied());
    // A source that was deleted is in no report, though it may have been measured.
    let is_deleted_source = |path: &str| {
        tracked.get(path).is_none() && languages.contains(Language::name_of(path)) && policy.role(path) == Role::Product
    };
    let is_measured = |path: &&str| policy.scope.holds(path) && (measured.contains(path) || is_deleted_source(path));
    let differing: Vec<&str> = edited.iter().map(|path| &**path).filter(is_measured).collect();
    if differing.is_empty() {
        return Ok(());
    }
    let problem = Problem::new("measured files differ from the commit, so the reports do not describe it")
        .fact("changed", text::some_of(differing, 5));
    Err(problem.help("commit or stash the changes, and run the tests again").into())
}
