//! Buildkite.

use super::variables::{branch, branch_facts, commit, pull_request, pull_request_facts, variable};
use super::{Ci, Hosting};
use crate::repo::base::{BaseCommit, Fork, Kind, Push};

pub fn detect() -> Option<Ci> {
    variable("BUILDKITE")?;
    // When the host's test merge is built, BUILDKITE_COMMIT is that merge and not the pull request's head.
    let is_merge = variable("BUILDKITE_PULL_REQUEST_USING_MERGE_REFSPEC").as_deref() == Some("true");
    let head = variable(if is_merge { "BUILDKITE_PULL_REQUEST_HEAD_COMMIT" } else { "BUILDKITE_COMMIT" });
    let pull_request = pull_request(variable("BUILDKITE_PULL_REQUEST"), head);
    let mut facts = match variable("BUILDKITE_PULL_REQUEST_BASE_BRANCH") {
        Some(target) => pull_request_facts(target, pull_request.as_ref()),
        None => branch_facts(
            Push { branch: variable("BUILDKITE_BRANCH"), ..Push::default() },
            variable("BUILDKITE_PIPELINE_DEFAULT_BRANCH"),
        ),
    };
    if let Some(base) = commit(variable("BUILDKITE_MERGE_QUEUE_BASE_COMMIT")) {
        facts.kind = Kind::PullRequest;
        facts.target_branch = variable("BUILDKITE_MERGE_QUEUE_BASE_BRANCH").map(branch).or(facts.target_branch);
        facts.base_commit = Some(BaseCommit::MergedInto(base));
    }
    facts.repository.fork = variable("BUILDKITE_PULL_REQUEST_REPO").map(Fork::Named);
    Some(Ci { facts, pull_request, hosting: Hosting::at(variable("BUILDKITE_REPO")), ..Ci::default() })
}
