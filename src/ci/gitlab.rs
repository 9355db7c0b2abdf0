//! GitLab CI.

use super::variables::{branch_facts, commit, first_of, pull_request, variable};
use super::{Ci, Host, Hosting};
use crate::repo::base::{BaseCommit, Facts, Fork, Kind, Push};

pub fn detect() -> Option<Ci> {
    first_of(&["GITLAB_CI", "CI_MERGE_REQUEST_TARGET_BRANCH_NAME"])?;
    // The first variable is set only when the pipeline tests a merge of the source and target branches.
    let head = first_of(&["CI_MERGE_REQUEST_SOURCE_BRANCH_SHA", "CI_COMMIT_SHA"]);
    Some(Ci {
        facts: merge_request().unwrap_or_else(branch_pipeline),
        pull_request: pull_request(first_of(&["CI_EXTERNAL_PULL_REQUEST_IID", "CI_MERGE_REQUEST_IID"]), head),
        hosting: hosting(),
        ..Ci::default()
    })
}

fn merge_request() -> Option<Facts> {
    // The target's tip is given only when the pipeline tests a merge of the source and target branches.
    let merged_into = commit(variable("CI_MERGE_REQUEST_TARGET_BRANCH_SHA")).map(BaseCommit::MergedInto);
    let merge_base = commit(variable("CI_MERGE_REQUEST_DIFF_BASE_SHA")).map(BaseCommit::MergeBase);
    let mut facts = Facts {
        kind: Kind::PullRequest,
        target_branch: first_of(&[
            "CI_MERGE_REQUEST_TARGET_BRANCH_NAME",
            "CI_EXTERNAL_PULL_REQUEST_TARGET_BRANCH_NAME",
        ]),
        base_commit: merged_into.or(merge_base),
        // GitLab's test merge may be of a squashed commit, and then does not descend from the source branch.
        head_commit: commit(variable("CI_COMMIT_SHA")),
        ..Facts::default()
    };
    if let (Some(of_target), Some(own)) = (variable("CI_MERGE_REQUEST_PROJECT_ID"), variable("CI_PROJECT_ID"))
        && of_target != own
    {
        facts.repository.fork = Some(Fork::IsOrigin);
    }
    facts.names_the_target().then_some(facts)
}

fn branch_pipeline() -> Facts {
    // As in group/name!7,group/name!8.
    let open = variable("CI_OPEN_MERGE_REQUESTS");
    let push = Push {
        branch: variable("CI_COMMIT_BRANCH"),
        has_pull_request: open.is_some(),
        before: Vec::from_iter(commit(variable("CI_COMMIT_BEFORE_SHA"))),
        ..Push::default()
    };
    let mut facts = branch_facts(push, variable("CI_DEFAULT_BRANCH"));
    if let Some((project, _)) = open.as_deref().and_then(|open| open.split_once('!'))
        && let Some(server) = variable("CI_SERVER_URL")
    {
        facts.repository.url = Some(format!("{server}/{project}.git"));
    }
    facts
}

fn hosting() -> Hosting {
    // The project is a mirror of a GitHub repository, and the pull request is on GitHub.
    if variable("CI_EXTERNAL_PULL_REQUEST_IID").is_some() {
        let repository = variable("CI_EXTERNAL_PULL_REQUEST_TARGET_REPOSITORY");
        return Hosting { host: Some(Host::GitHub), repository, ..Hosting::default() };
    }
    // A merge request belongs to the target project, while a fork's pipeline runs in the fork. So the merge request's
    // project is preferred.
    let project = ["CI_MERGE_REQUEST_PROJECT_ID", "CI_MERGE_REQUEST_PROJECT_PATH", "CI_PROJECT_ID", "CI_PROJECT_PATH"];
    Hosting {
        host: Some(Host::GitLab),
        api_url: variable("CI_API_V4_URL"),
        repository: first_of(&project),
        ..Hosting::at(first_of(&["CI_MERGE_REQUEST_PROJECT_URL", "CI_PROJECT_URL"]))
    }
}
