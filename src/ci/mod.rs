//! What each CI system says of the run.

mod actions;
mod fork;
mod others;

use std::path::PathBuf;

use anyhow::Result;
use serde::{Deserialize, Serialize};

pub use fork::Fork;

use crate::repo::base::Hint;

#[derive(Debug, Default)]
pub struct Ci {
    /// Some CI system is running us, whether or not it is a known one.
    pub present: bool,
    pub base: Option<Hint>,
    pub pull_request: Option<PullRequest>,
    pub fork: Option<Fork>,
    /// The repository's web address, as in https://github.com/owner/name.
    pub web_url: Option<String>,
    pub clone_url: Option<String>,
    /// "owner/name".
    pub repository: Option<String>,
    pub api_url: Option<String>,
    pub actions: Option<Actions>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PullRequest {
    pub number: u64,
    pub head: Option<String>,
}

impl PullRequest {
    pub fn head_if_it_is(&self, number: u64) -> Option<&str> {
        self.head.as_deref().filter(|_| self.number == number)
    }
}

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

impl Ci {
    pub fn detect() -> Result<Self> {
        if variable("GITHUB_ACTIONS").as_deref() == Some("true") {
            return actions::detect();
        }
        let known = others::jenkins().or_else(others::bamboo).or_else(others::gitlab);
        let present = known.is_some()
            || variable("CI").is_some_and(|value| !["false", "0"].contains(&value.to_lowercase().as_str()));
        Ok(Self { present, api_url: variable("GITHUB_API_URL"), ..known.unwrap_or_default() })
    }
}

/// An empty variable is an unset one.
pub fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().map(|value| value.trim().to_owned()).filter(|value| !value.is_empty())
}

/// CI systems write zeros where there is no commit.
fn commit(id: Option<String>) -> Option<String> {
    id.filter(|id| crate::repo::is_commit_id(id) && id.bytes().any(|digit| digit != b'0'))
}

fn branch(name: String) -> String {
    name.strip_prefix("refs/heads/").map(str::to_owned).unwrap_or(name)
}
