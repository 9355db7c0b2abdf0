//! GitLab CI.

use super::variables::{commit, first_of, into_branch, pull_request, variable};
use super::{Ci, Host, Hosting};
use crate::repo::base::{Hint, Push};

pub fn detect() -> Option<Ci> {
    first_of(&["GITLAB_CI", "CI_MERGE_REQUEST_TARGET_BRANCH_NAME"])?;
    // The first is set only where a merge of the two is what is tested.
    let head = first_of(&["CI_MERGE_REQUEST_SOURCE_BRANCH_SHA", "CI_COMMIT_SHA"]);
    Some(Ci {
        base: Some(base()),
        pull_request: pull_request(first_of(&["CI_EXTERNAL_PULL_REQUEST_IID", "CI_MERGE_REQUEST_IID"]), head),
        hosting: hosting(),
        ..Ci::default()
    })
}

fn base() -> Hint {
    let target = first_of(&["CI_MERGE_REQUEST_TARGET_BRANCH_NAME", "CI_EXTERNAL_PULL_REQUEST_TARGET_BRANCH_NAME"]);
    // The target's tip is given only where a merge of the two is what is tested.
    let tip = commit(variable("CI_MERGE_REQUEST_TARGET_BRANCH_SHA"));
    let merge_base = commit(variable("CI_MERGE_REQUEST_DIFF_BASE_SHA"));
    // There, the remote's branch of the target's name is the fork's own.
    let runs_in_a_fork = match (variable("CI_MERGE_REQUEST_PROJECT_ID"), variable("CI_PROJECT_ID")) {
        (Some(of_target), Some(own)) => of_target != own,
        _ => false,
    };
    match (tip, merge_base, target) {
        (Some(tip), _, _) => Hint::Revision(tip),
        (None, Some(commit), Some(target)) if !runs_in_a_fork => Hint::Forked { commit, target },
        (None, Some(commit), _) => Hint::Revision(commit),
        (None, None, Some(target)) => into_branch(target, None),
        (None, None, None) => Hint::Push(Push {
            branch: variable("CI_COMMIT_BRANCH"),
            default_branch: variable("CI_DEFAULT_BRANCH"),
            before: Vec::from_iter(commit(variable("CI_COMMIT_BEFORE_SHA"))),
            ..Push::default()
        }),
    }
}

fn hosting() -> Hosting {
    // The project mirrors one on GitHub, and the pull request is there.
    if variable("CI_EXTERNAL_PULL_REQUEST_IID").is_some() {
        let repository = variable("CI_EXTERNAL_PULL_REQUEST_TARGET_REPOSITORY");
        return Hosting { host: Some(Host::GitHub), repository, ..Hosting::default() };
    }
    // A merge request belongs to its target's project, and a fork's pipeline to the fork.
    let project = ["CI_MERGE_REQUEST_PROJECT_ID", "CI_MERGE_REQUEST_PROJECT_PATH", "CI_PROJECT_ID", "CI_PROJECT_PATH"];
    Hosting {
        host: Some(Host::GitLab),
        api_url: variable("CI_API_V4_URL"),
        repository: first_of(&project),
        ..Hosting::at(first_of(&["CI_MERGE_REQUEST_PROJECT_URL", "CI_PROJECT_URL"]))
    }
}
