//! Makes the baseline of the commit that is checked out.

use anyhow::Result;
use rayon::prelude::*;

pub use super::baseline_search::read_saved;
use super::{ReportArgs, Session};
use crate::baseline::{Baseline, BaselineFile, Lookup};
use crate::coverage::{Code, Notice};
use crate::measure::{Tree, carry, inspect::Inspector, stale};
use crate::policy::{Policy, Reaction};
use crate::repo::Tracked;
use crate::reports::Found;
use crate::resolve::gather::{Ambiguity, Gatherer, UsedReport};
use crate::support::problem::Problem;
use crate::support::text::{self, plural};

pub fn take(session: &Session<'_>, reports: &ReportArgs, policy: &Policy) -> Result<(Baseline, Vec<Notice>)> {
    let repo = session.repo()?;
    let commit =
        repo.head()?.ok_or_else(|| Problem::new("there is no commit to save a baseline of").help("commit first"))?;
    if let edited @ [_, ..] = repo.uncommitted()?.as_slice() {
        let problem = Problem::new("tracked files differ from the commit, so the reports do not describe it")
            .fact("changed", text::some_of(edited, 5));
        return Err(problem.help("commit or stash the changes, and run the tests again").into());
    }
    let tracked = repo.tracked()?;
    let (Found { sources, mut notices }, raw) = session.sources(reports, policy, &tracked)?;
    let gathered =
        Gatherer { tracked: &tracked, path_map: &policy.path_map, raw: &raw, trace: None }.gather(&sources)?;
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
