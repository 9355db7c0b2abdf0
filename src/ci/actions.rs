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

pub fn detect() -> Result<Ci> {
    let payload: Value = match variable("GITHUB_EVENT_PATH").map(|path| (std::fs::read(&path), path)) {
        Some((Ok(bytes), path)) => {
            serde_json::from_slice(&bytes).with_context(|| format!("cannot read GitHub's event file {path}"))?
        }
        // A container may have been given the variables and not the file.
        _ => Value::Null,
    };
    let text = |pointer: &str| payload.pointer(pointer).and_then(Value::as_str).map(str::to_owned);
    let event = variable("GITHUB_EVENT_NAME").unwrap_or_default();
    let head = commit(text("/pull_request/head/sha"));
    let from_ref = || variable("GITHUB_REF")?.strip_prefix("refs/pull/")?.split('/').next()?.parse().ok();
    let number = payload.pointer("/pull_request/number").and_then(Value::as_u64).or_else(from_ref);

    let default_branch = text("/repository/default_branch");
    let pushed = text("/ref").filter(|_| event == "push").or_else(|| variable("GITHUB_REF"));
    let pushed = pushed.and_then(|name| name.strip_prefix("refs/heads/").map(str::to_owned));
    let base = match text("/pull_request/base/ref").or_else(|| variable("GITHUB_BASE_REF")) {
        Some(branch) => Hint::PullRequest { branch, head: head.clone(), tip: commit(text("/pull_request/base/sha")) },
        None if let Some(base) = commit(text("/merge_group/base_sha")) => Hint::Revision(base),
        None if let Some(base) = text("/merge_group/base_ref") => {
            Hint::PullRequest { branch: branch(base), head: None, tip: None }
        }
        None => {
            let commits = payload["commits"].as_array().into_iter().flatten();
            Hint::Push(Push {
                branch: pushed,
                commit: commit(variable("GITHUB_SHA")).filter(|_| event != "push"),
                default_branch,
                is_long_lived: false,
                before: commit(text("/before")).into_iter().collect(),
                brought: commits.filter_map(|listed| Some(listed["id"].as_str()?.to_owned())).collect(),
            })
        }
    };
    let triggering_run = commit(text("/workflow_run/head_sha")).map(|head| TriggeringRun {
        head,
        branch: text("/workflow_run/head_branch"),
        repository: text("/workflow_run/head_repository/full_name"),
    });
    Ok(Ci {
        present: true,
        base: Some(base),
        pull_request: number.map(|number| PullRequest::new(number, head)),
        hosting: hosting(),
        actions: Some(Actions {
            event,
            summary_file: variable("GITHUB_STEP_SUMMARY").map(Into::into),
            output_file: variable("GITHUB_OUTPUT").map(Into::into),
            triggering_run,
        }),
        ..Ci::default()
    })
}

fn hosting() -> Hosting {
    let repository = variable("GITHUB_REPOSITORY");
    let server = variable("GITHUB_SERVER_URL");
    let address =
        server.zip(repository.as_ref()).map(|(server, name)| format!("{}/{name}", server.trim_end_matches('/')));
    Hosting { host: Some(Host::GitHub), api_url: variable("GITHUB_API_URL"), repository, ..Hosting::at(address) }
}
