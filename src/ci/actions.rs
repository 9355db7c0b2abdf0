//! GitHub Actions: its variables and its event file.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::Value;

use super::variables::{branch, branch_facts, commit, variable};
use super::{Ci, Host, Hosting, PullRequest};
use crate::repo::base::{BaseCommit, Facts, Fork, Kind, Push};

#[derive(Debug, Default)]
pub struct Actions {
    pub summary_file: Option<PathBuf>,
    pub output_file: Option<PathBuf>,
    /// The run that started this one, under `workflow_run`.
    pub triggering_run: Option<TriggeringRun>,
}

#[derive(Debug, Clone)]
pub struct TriggeringRun {
    pub head: String,
    pub branch: Option<String>,
    /// "owner/name" of the fork.
    pub repository: Option<String>,
}

/// GitHub's description of what started the run.
struct Event {
    name: String,
    payload: Value,
}

impl Event {
    fn read() -> Result<Self> {
        let name = variable("GITHUB_EVENT_NAME").unwrap_or_default();
        // A container may have been given the variables but not the event file.
        let payload = match variable("GITHUB_EVENT_PATH") {
            Some(path) if Path::new(&path).exists() => {
                let read = || anyhow::Ok(serde_json::from_slice(&std::fs::read(&path)?)?);
                read().with_context(|| format!("cannot read GitHub's event file {path}"))?
            }
            _ => Value::Null,
        };
        Ok(Self { name, payload })
    }

    fn is_comment_on_pull_request(&self) -> bool {
        !self.payload["issue"]["pull_request"].is_null()
    }

    fn text(&self, pointer: &str) -> Option<String> {
        self.payload.pointer(pointer).and_then(Value::as_str).map(str::to_owned)
    }
}

pub fn detect() -> Result<Ci> {
    let event = Event::read()?;
    let head = commit(event.text("/pull_request/head/sha"));
    let of_comment = event.payload["issue"]["number"].as_u64().filter(|_| event.is_comment_on_pull_request());
    let number = event.payload["pull_request"]["number"].as_u64().or(of_comment).or_else(number_in_ref);
    let triggering_run = commit(event.text("/workflow_run/head_sha")).map(|head| TriggeringRun {
        head,
        branch: event.text("/workflow_run/head_branch"),
        repository: event.text("/workflow_run/head_repository/full_name"),
    });
    Ok(Ci {
        facts: facts(&event),
        pull_request: number.map(|number| PullRequest::new(number, head)),
        hosting: hosting(),
        actions: Some(Actions {
            summary_file: variable("GITHUB_STEP_SUMMARY").map(Into::into),
            output_file: variable("GITHUB_OUTPUT").map(Into::into),
            triggering_run,
        }),
        ..Ci::default()
    })
}

/// The pull request's number, from a GITHUB_REF of the form refs/pull/NUMBER/merge.
fn number_in_ref() -> Option<u64> {
    variable("GITHUB_REF")?.strip_prefix("refs/pull/")?.split('/').next()?.parse().ok()
}

fn facts(event: &Event) -> Facts {
    let mut facts = match pull_request(event).or_else(|| merge_group(event)).or_else(|| workflow_run(event)) {
        Some(facts) => facts,
        None if event.is_comment_on_pull_request() => Facts { kind: Kind::PullRequest, ..Facts::default() },
        None => branch_facts(push(event), None),
    };
    facts.default_branch = event.text("/repository/default_branch");
    let runs_on_default_branch = ["pull_request_target", "workflow_run", "issue_comment"].contains(&&*event.name);
    if runs_on_default_branch && facts.is_for_pull_request() {
        facts.default_checkout = commit(variable("GITHUB_SHA"));
    }
    let source = event.text("/pull_request/head/repo/full_name");
    let source = source.or_else(|| event.text("/workflow_run/head_repository/full_name"));
    facts.repository.fork =
        source.filter(|source| Some(source) != variable("GITHUB_REPOSITORY").as_ref()).map(Fork::Named);
    facts
}

fn pull_request(event: &Event) -> Option<Facts> {
    Some(Facts {
        kind: Kind::PullRequest,
        target_branch: Some(event.text("/pull_request/base/ref").or_else(|| variable("GITHUB_BASE_REF"))?),
        base_commit: commit(event.text("/pull_request/base/sha")).map(BaseCommit::EarlierTip),
        head_commit: commit(event.text("/pull_request/head/sha")),
        ..Facts::default()
    })
}

fn merge_group(event: &Event) -> Option<Facts> {
    event.payload.get("merge_group")?;
    Some(Facts {
        kind: Kind::PullRequest,
        target_branch: event.text("/merge_group/base_ref").map(branch),
        base_commit: commit(event.text("/merge_group/base_sha")).map(BaseCommit::MergedInto),
        head_commit: commit(event.text("/merge_group/head_sha")),
        ..Facts::default()
    })
}

/// The facts of a `workflow_run` event, if the triggering run was for a pull request or a merge queue.
fn workflow_run(event: &Event) -> Option<Facts> {
    let head_commit = Some(commit(event.text("/workflow_run/head_sha"))?);
    let built = event.text("/workflow_run/head_branch");
    let is_on_default_branch = built == event.text("/repository/default_branch");
    let of_branch = branch_facts(Push { branch: built, ..Push::default() }, None);
    if of_branch.is_for_pull_request() {
        return Some(Facts { head_commit, ..of_branch });
    }
    // For a fork's pull request, the list is empty.
    let listed = event.payload["workflow_run"]["pull_requests"].as_array().map_or(0, Vec::len);
    let was_for_pull_request = event.text("/workflow_run/event").is_some_and(|name| name.starts_with("pull_request"));
    if !was_for_pull_request && (listed == 0 || is_on_default_branch) {
        return None;
    }
    let of_base =
        |field: &str| event.text(&format!("/workflow_run/pull_requests/0/base/{field}")).filter(|_| listed == 1);
    let base_commit = commit(of_base("sha")).map(BaseCommit::EarlierTip);
    Some(Facts { kind: Kind::PullRequest, target_branch: of_base("ref"), base_commit, head_commit, ..Facts::default() })
}

fn push(event: &Event) -> Push {
    let is_push = event.name == "push";
    let pushed = match event.text("/ref") {
        Some(name) if is_push => Some(name),
        _ => variable("GITHUB_REF"),
    };
    let commits = event.payload["commits"].as_array().into_iter().flatten();
    Push {
        branch: pushed.and_then(|name| name.strip_prefix("refs/heads/").map(str::to_owned)),
        commit: if is_push { None } else { commit(variable("GITHUB_SHA")) },
        before: commit(event.text("/before")).into_iter().collect(),
        pushed_commits: commits.filter_map(|listed| Some(listed["id"].as_str()?.to_owned())).collect(),
        ..Push::default()
    }
}

fn hosting() -> Hosting {
    let repository = variable("GITHUB_REPOSITORY");
    let address = match (variable("GITHUB_SERVER_URL"), &repository) {
        (Some(server), Some(name)) => Some(format!("{}/{name}", server.trim_end_matches('/'))),
        _ => None,
    };
    Hosting { host: Some(Host::GitHub), api_url: variable("GITHUB_API_URL"), repository, ..Hosting::at(address) }
}
