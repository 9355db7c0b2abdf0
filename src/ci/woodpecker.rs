//! Woodpecker.

use super::variables::{branch_facts, commit, pull_request, pull_request_facts, variable};
use super::{Ci, Host, Hosting};
use crate::repo::base::Push;

pub fn detect() -> Option<Ci> {
    let names_it = |name| variable(name).as_deref() == Some("woodpecker");
    if !names_it("CI") && !names_it("CI_SYSTEM_NAME") {
        return None;
    }
    let pull_request = pull_request(variable("CI_COMMIT_PULL_REQUEST"), variable("CI_COMMIT_SHA"));
    let facts = match variable("CI_COMMIT_TARGET_BRANCH") {
        Some(target) if pull_request.is_some() => pull_request_facts(target, pull_request.as_ref()),
        _ => branch_facts(
            Push { branch: variable("CI_COMMIT_BRANCH"), before: Vec::from_iter(previous_tip()), ..Push::default() },
            variable("CI_REPO_DEFAULT_BRANCH"),
        ),
    };
    Some(Ci { facts, pull_request, hosting: hosting(), ..Ci::default() })
}

/// The previous pipeline's commit, if that pipeline was for a push. It may instead have been for the pull request that
/// was just merged, and using that commit as the base would hide the change.
fn previous_tip() -> Option<String> {
    let was_push = variable("CI_PREV_PIPELINE_EVENT").as_deref() == Some("push");
    if was_push { commit(variable("CI_PREV_COMMIT_SHA")) } else { None }
}

fn hosting() -> Hosting {
    let host = match variable("CI_FORGE_TYPE").as_deref() {
        Some("github") => Some(Host::GitHub),
        Some("gitlab") => Some(Host::GitLab),
        Some("gitea" | "forgejo") => Some(Host::Gitea),
        Some("bitbucket") => Some(Host::Bitbucket),
        Some("bitbucket_dc") => Some(Host::BitbucketServer),
        _ => None,
    };
    let of_parts = || Some(format!("{}/{}", variable("CI_FORGE_URL")?.trim_end_matches('/'), variable("CI_REPO")?));
    // GitLab may be installed under a folder, which looks like a group in a repository's address.
    let api_url = variable("CI_FORGE_URL").filter(|_| host == Some(Host::GitLab));
    Hosting { host, api_url, ..Hosting::at(variable("CI_REPO_URL").or_else(of_parts)) }
}
