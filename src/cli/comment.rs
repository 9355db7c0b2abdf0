//! `gatecov comment`. The result comes from a fork's code, so nothing in it is trusted.

use std::cell::Cell;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::console;
use super::post::{self, NOT_POSTED, NOT_REPORTED, Post};
use crate::baseline::Key;
use crate::ci::{Ci, PullRequest, TriggeringRun};
use crate::formats::input;
use crate::gate::{SCHEMA, Status, Verdict};
use crate::hosts::{self, Client, PullRequestState, Target};
use crate::render::json::Failure;
use crate::repo::{Repo, is_same_commit};
use crate::support::files;
use crate::support::problem::Problem;
use crate::support::text::{short_commit, shorten};

const MAX_RESULT: u64 = 128 << 20;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The file that `gatecov check --json` wrote
    #[arg(long, value_name = "RESULT.json")]
    from: PathBuf,
    /// Whose comment to update [default: the result's key]
    #[arg(long, value_name = "NAME")]
    key: Option<Key>,
    /// The commit that the pull request must be at [default: that of the triggering workflow run]
    #[arg(long, value_name = "COMMIT")]
    head: Option<String>,
    #[command(flatten)]
    host: hosts::HostArgs,
}

struct SavedResult {
    outcome: Result<Verdict, Problem>,
    key: Option<String>,
    pull_request: Option<PullRequest>,
}

enum Delivery {
    /// Holds the lines to print.
    Posted(String),
    /// The result does not belong to the pull request. This is an error, whereas a failure of the host is a warning.
    Refused(Problem),
}

pub fn run(args: &Args) -> Result<()> {
    let ci = Ci::detect()?;
    let saved = read(&args.from).with_context(|| format!("cannot use the result {}", files::shown(&args.from)))?;
    let key = match &args.key {
        Some(key) => key.clone(),
        None => {
            let written = saved.key.as_deref().unwrap_or_default();
            written.parse().map_err(|why| Problem::new(format!("the result's key: {why}")))?
        }
    };
    let run = match &args.head {
        Some(head) => Some(TriggeringRun { head: head.clone(), branch: None, repository: None }),
        None => ci.actions.as_ref().and_then(|actions| actions.triggering_run.clone()),
    };
    let trusted = args.host.pr.or(ci.pull_request.as_ref().map(|pull| pull.number));
    if run.is_none() && trusted.is_none() {
        return Err(Problem::new("nothing but the result file says which pull request this is")
            .help("run under workflow_run, or give --pr or --head")
            .into());
    }
    let remote_url = Repo::discover().ok().flatten().and_then(|repo| repo.remote_url());
    let target = Target::find(&args.host, &ci, remote_url.as_deref())?;

    let claimed = trusted.or(saved.pull_request.as_ref().map(|pull| pull.number));
    match saved.deliver(&ci, &key, target, claimed, run.as_ref()) {
        Ok(Delivery::Posted(_)) if console::is_quiet() => Ok(()),
        Ok(Delivery::Posted(log_lines)) => console::print(&log_lines),
        Ok(Delivery::Refused(problem)) => Err(problem.into()),
        Err(error) => {
            console::warn(&ci, &error.context(NOT_POSTED));
            Ok(())
        }
    }
}

impl SavedResult {
    fn deliver(
        &self,
        ci: &Ci,
        key: &Key,
        target: Target,
        claimed: Option<u64>,
        run: Option<&TriggeringRun>,
    ) -> Result<Delivery> {
        let client = Client::new(target)?;
        match verify_pull_request(&client, claimed, run)? {
            Ok(number) => Ok(Delivery::Posted(self.post(ci, key, &client, number, run)?)),
            Err(problem) => Ok(Delivery::Refused(problem)),
        }
    }

    /// Returns lines for the log.
    fn post(&self, ci: &Ci, key: &Key, client: &Client, number: u64, run: Option<&TriggeringRun>) -> Result<String> {
        let of_result = self.pull_request.as_ref().and_then(|pull| pull.head_if_it_is(number));
        let proposed = run.map(|run| run.head.as_str()).or(of_result);
        let outcome = self.outcome.as_ref();
        // The host does not have a merge that the job made.
        let is_on_host = self.pull_request.as_ref().is_none_or(|pull| !pull.merged_locally);
        let tested = match outcome {
            Ok(verdict) if is_on_host => verdict.head.as_deref(),
            _ => None,
        };
        let post = Post { ci, key, outcome, commit: proposed.or(tested) };

        let link = |path: &str, lines| client.target.hosted.link(tested?, path, lines);
        let is_confirmed = Cell::new(run.is_some());
        let is_judged = |head: &str| {
            is_confirmed.set(proposed.is_none_or(|proposed| is_same_commit(proposed, head)));
            is_confirmed.get()
        };
        let posted = post.comment(client, number, &link, &is_judged)?;
        let mut log_lines = post::log_line(number, &posted);
        // The result file could name any commit, so the report is sent only if the host confirms that commit as the
        // pull request's head.
        if let Some(proposed) = proposed
            && is_confirmed.get()
        {
            // With no checkout, a merge's lines cannot be traced to the pull request's own.
            let is_head = tested.is_some_and(|tested| is_same_commit(tested, proposed));
            match post.report(client, &|path, line| is_head.then(|| (path.into(), line))) {
                Ok(line) => log_lines += &line,
                Err(error) => console::warn(ci, &error.context(NOT_REPORTED)),
            }
        }
        Ok(log_lines)
    }
}

/// Returns the pull request's number, or the reason that the result does not belong to that pull request.
fn verify_pull_request(
    client: &Client,
    claimed: Option<u64>,
    run: Option<&TriggeringRun>,
) -> Result<Result<u64, Problem>> {
    let unknown = || Problem::new("no open pull request is at the run's commit").help("name one with --pr");
    let Some(run) = run else { return Ok(claimed.ok_or_else(unknown)) };
    let Some(number) = claimed else { return Ok(client.pull_request_of(run)?.ok_or_else(unknown)) };
    let PullRequestState { commit, repository, .. } = client.head_of(number)?;
    let head = commit.unwrap_or_default();
    let is_same_fork = match (&run.repository, &repository) {
        (Some(ours), Some(theirs)) => ours.eq_ignore_ascii_case(theirs),
        _ => true,
    };
    if is_same_commit(&head, &run.head) && is_same_fork {
        return Ok(Ok(number));
    }
    Ok(Err(Problem::new(format!("the result is not for pull request {number}, so it was not posted"))
        .fact("the run was for", short_commit(&run.head))
        .fact("the pull request is at", short_commit(&head))
        .help("if a newer commit has been pushed, that commit's run will post")))
}

fn read(path: &Path) -> Result<SavedResult> {
    #[derive(serde::Deserialize)]
    struct Header {
        schema: u32,
        status: String,
    }
    let mut bytes = Vec::new();
    input::open(path)?.take(MAX_RESULT + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_RESULT {
        return Err(Problem::limit("its size", "128 MiB").into());
    }
    let invalid = |error: serde_json::Error| {
        Problem::new(shorten(&error.to_string(), 200)).help("give the file that `gatecov check --json` wrote")
    };
    let header: Header = serde_json::from_slice(&bytes).map_err(invalid)?;
    if header.schema != SCHEMA {
        return Err(Problem::new(format!("it has schema {}, and this gatecov reads {SCHEMA}", header.schema))
            .help("use one version in both workflows")
            .into());
    }
    if header.status == "error" {
        let failure: Failure = serde_json::from_slice(&bytes).map_err(invalid)?;
        return Ok(SavedResult {
            outcome: Err(failure.problem()),
            key: failure.key,
            pull_request: failure.pull_request,
        });
    }
    let mut verdict: Verdict = serde_json::from_slice(&bytes).map_err(invalid)?;
    verdict.status = verdict.status.max(Status::overall(&verdict.rules));
    Ok(SavedResult { key: verdict.key.clone(), pull_request: verdict.pull_request.clone(), outcome: Ok(verdict) })
}
