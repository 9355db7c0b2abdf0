//! Jenkins, Bamboo and GitLab CI.

use super::{Ci, Fork, PullRequest, branch, commit, variable};
use crate::repo::base::{Hint, Push};

fn first_of(names: &[&str]) -> Option<String> {
    names.iter().find_map(|name| variable(name))
}

fn pull_request(numbers: &[&str]) -> Option<PullRequest> {
    Some(PullRequest { number: first_of(numbers)?.parse().ok()?, head: None })
}

fn target_or_push(targets: &[&str], built: Option<String>, previous: &[&str]) -> Hint {
    match first_of(targets) {
        Some(target) => Hint::PullRequest { branch: branch(target), head: None, tip: None },
        None => {
            let before = previous.iter().filter_map(|name| commit(variable(name))).collect();
            let default_branch = variable("CI_DEFAULT_BRANCH");
            Hint::Push(Push { branch: built.map(branch), default_branch, before, ..Push::default() })
        }
    }
}

pub fn jenkins() -> Option<Ci> {
    first_of(&["JENKINS_URL", "JENKINS_HOME", "CHANGE_TARGET", "ghprbTargetBranch"])?;
    let built = variable("BRANCH_NAME").or_else(|| {
        variable("GIT_BRANCH").map(|name| name.trim_start_matches("refs/remotes/").trim_start_matches("origin/").into())
    });
    let link = first_of(&["CHANGE_URL", "ghprbPullLink"]);
    Some(Ci {
        // The last good build comes second: a rebuild's previous commit is itself,
        // and must not pass as an empty change.
        base: Some(target_or_push(
            &["CHANGE_TARGET", "ghprbTargetBranch"],
            built,
            &["GIT_PREVIOUS_COMMIT", "GIT_PREVIOUS_SUCCESSFUL_COMMIT"],
        )),
        pull_request: pull_request(&["CHANGE_ID", "ghprbPullId"]),
        fork: variable("CHANGE_FORK").map(|name| Fork { name, link: link.clone() }),
        web_url: link.and_then(|link| Some(link.rsplit_once("/pull/")?.0.to_owned())),
        repository: variable("ghprbGhRepository"),
        ..Ci::default()
    })
}

pub fn bamboo() -> Option<Ci> {
    first_of(&["bamboo_buildKey", "bamboo_planKey", "bamboo_repository_pr_targetBranch"])?;
    let built = first_of(&["bamboo_planRepository_branchName", "bamboo_planRepository_branch"]);
    Some(Ci {
        base: Some(target_or_push(
            &["bamboo_repository_pr_targetBranch"],
            built,
            &["bamboo_planRepository_previousRevision"],
        )),
        pull_request: pull_request(&["bamboo_repository_pr_key"]),
        // Its checkouts have a local cache for their remote.
        clone_url: variable("bamboo_planRepository_repositoryUrl"),
        ..Ci::default()
    })
}

pub fn gitlab() -> Option<Ci> {
    first_of(&["GITLAB_CI", "CI_MERGE_REQUEST_TARGET_BRANCH_NAME"])?;
    let targets = ["CI_MERGE_REQUEST_TARGET_BRANCH_NAME", "CI_EXTERNAL_PULL_REQUEST_TARGET_BRANCH_NAME"];
    // The target's tip is given only where a merge of the two is what is tested.
    let tip = commit(variable("CI_MERGE_REQUEST_TARGET_BRANCH_SHA"));
    let fork = commit(variable("CI_MERGE_REQUEST_DIFF_BASE_SHA"));
    // There, the remote's branch of the target's name is the fork's own.
    let runs_in_a_fork = variable("CI_MERGE_REQUEST_PROJECT_ID")
        .zip(variable("CI_PROJECT_ID"))
        .is_some_and(|(target, own)| target != own);
    let base = match (tip, fork, first_of(&targets)) {
        (None, Some(commit), Some(target)) if !runs_in_a_fork => Hint::Forked { commit, target },
        (Some(commit), ..) | (None, Some(commit), _) => Hint::Revision(commit),
        (None, None, _) => target_or_push(&targets, variable("CI_COMMIT_BRANCH"), &["CI_COMMIT_BEFORE_SHA"]),
    };
    Some(Ci {
        base: Some(base),
        pull_request: pull_request(&["CI_EXTERNAL_PULL_REQUEST_IID", "CI_MERGE_REQUEST_IID"]),
        repository: variable("CI_EXTERNAL_PULL_REQUEST_TARGET_REPOSITORY"),
        ..Ci::default()
    })
}
