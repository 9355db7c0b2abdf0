//! What each CI system says of the run.

mod actions;
mod address;
mod azure;
mod bamboo;
mod bitbucket;
mod buildkite;
mod circleci;
mod drone;
mod gitea;
mod gitlab;
mod hosting;
mod jenkins;
mod travis;
mod variables;
mod woodpecker;

use std::path::PathBuf;

use anyhow::Result;
use serde::{Deserialize, Serialize};

pub use actions::{Actions, TriggeringRun};
pub use address::Address;
pub use hosting::{Host, Hosting};
pub use variables::variable;

use crate::repo::base::Facts;

/// The CI systems that are detected from variables alone. Woodpecker sets some of Drone's variables, so it comes before
/// Drone.
const SYSTEMS: [fn() -> Option<Ci>; 10] = [
    jenkins::detect,
    bamboo::detect,
    gitlab::detect,
    azure::detect,
    bitbucket::detect,
    buildkite::detect,
    circleci::detect,
    travis::detect,
    woodpecker::detect,
    drone::detect,
];

#[derive(Debug, Default)]
pub struct Ci {
    /// Everything that is used to find the base.
    pub facts: Facts,
    pub pull_request: Option<PullRequest>,
    /// The job itself merges a pull request with its target, so the host does not know the tested commit.
    pub merges_locally: bool,
    pub hosting: Hosting,
    /// Advice on letting git fetch, for a system whose checkout does not allow that by default.
    pub fetch_help: Option<&'static str>,
    pub actions: Option<Actions>,
    /// In Azure Pipelines, a folder that the agent empties after the job.
    pub azure_folder: Option<PathBuf>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PullRequest {
    pub number: u64,
    /// The pull request's last commit. Bitbucket abbreviates the id.
    pub head: Option<String>,
    /// The tested commit is a merge that the job made.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub merged_locally: bool,
}

impl PullRequest {
    fn new(number: u64, head: Option<String>) -> Self {
        Self { number, head, merged_locally: false }
    }

    pub fn head_if_it_is(&self, number: u64) -> Option<&str> {
        self.head.as_deref().filter(|_| self.number == number)
    }
}

impl Ci {
    pub fn detect() -> Result<Self> {
        let known = if gitea::is_running() {
            Some(gitea::detect()?)
        } else if variable("GITHUB_ACTIONS").as_deref() == Some("true") {
            Some(actions::detect()?)
        } else {
            // A job may also have another system's variables, such as JENKINS_URL to start a build there. So the first
            // system that names a target is preferred.
            let first = SYSTEMS.iter().filter_map(|detect| detect()).min_by_key(|ci| !ci.facts.names_the_target());
            first.map(|ci| Self { azure_folder: azure::temporary_folder(), ..ci })
        };
        let is_unknown_ci = variable("TEAMCITY_VERSION").is_some()
            || variable("CI").is_some_and(|value| !["false", "0"].contains(&value.to_lowercase().as_str()));
        let in_ci = known.is_some() || is_unknown_ci;
        let mut ci = known.unwrap_or_default();
        ci.facts.in_ci = in_ci;
        if ci.pull_request.is_some() {
            ci.facts.add_pull_request();
        }
        ci.hosting.fill_in_target(&mut ci.facts.repository);
        Ok(ci)
    }

    /// Whether gatecov is running in any CI system, known or not.
    pub fn is_present(&self) -> bool {
        self.facts.in_ci
    }
}
