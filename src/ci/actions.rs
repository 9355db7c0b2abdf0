//! GitHub Actions: its variables and its event file.

use std::path::PathBuf;

use anyhow::{Context, Result};
use serde_json::Value;

use super::variables::{branch, commit, variable};
use super::{Ci, Host, Hosting, PullRequest};
use crate::repo::base::{Hint, Push};

#[derive(Debug, Default)]
pub struct Actions {
    pub event: String,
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
        // A container may have been given the variables and not the file.
        let payload = if let Some(path) = variable("GITHUB_EVENT_PATH")
            && let Ok(bytes) = std::fs::read(&path)
        {
            serde_json::from_slice(&bytes).with_context(|| format!("cannot read GitHub's event file {path}"))?
        } else {
            Value::Null
        };
        Ok(Self { name, payload })
    }

    fn text(&self, pointer: &str) -> Option<String> {
        self.payload.pointer(pointer).and_then(Value::as_str).map(str::to_owned)
    }
}

pub fn detect() -> Result<Ci> {
    let event = Event::read()?;
    let head = commit(event.text("/pull_request/head/sha"));
    let number = event.payload.pointer("/pull_request/number").and_then(Value::as_u64).or_else(number_in_ref);
    let triggering_run = commit(event.text("/workflow_run/head_sha")).map(|head| TriggeringRun {
        head,
        branch: event.text("/workflow_run/head_branch"),
        repository: event.text("/workflow_run/head_repository/full_name"),
    });
    Ok(Ci {
        present: true,
        base: Some(base(&event, head.clone())),
        pull_request: number.map(|number| PullRequest::new(number, head)),
        hosting: hosting(),
        actions: Some(Actions {
            event: event.name,
            summary_file: variable("GITHUB_STEP_SUMMARY").map(Into::into),
            output_file: variable("GITHUB_OUTPUT").map(Into::into),
            triggering_run,
        }),
        ..Ci::default()
    })
}

/// From refs/pull/NUMBER/merge.
fn number_in_ref() -> Option<u64> {
    variable("GITHUB_REF")?.strip_prefix("refs/pull/")?.split('/').next()?.parse().ok()
}

fn base(event: &Event, head: Option<String>) -> Hint {
    if let Some(branch) = event.text("/pull_request/base/ref").or_else(|| variable("GITHUB_BASE_REF")) {
        Hint::PullRequest { branch, head, tip: commit(event.text("/pull_request/base/sha")) }
    } else if let Some(base) = commit(event.text("/merge_group/base_sha")) {
        Hint::Revision(base)
    } else if let Some(base) = event.text("/merge_group/base_ref") {
        Hint::PullRequest { branch: branch(base), head: None, tip: None }
    } else {
        Hint::Push(push(event))
    }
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
        default_branch: event.text("/repository/default_branch"),
        is_long_lived: false,
        before: commit(event.text("/before")).into_iter().collect(),
        brought: commits.filter_map(|listed| Some(listed["id"].as_str()?.to_owned())).collect(),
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
