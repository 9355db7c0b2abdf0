//! Drone.

use super::variables::{branch_facts, commit, first_of, pull_request, pull_request_facts, variable};
use super::{Ci, Hosting};
use crate::repo::base::Push;

pub fn detect() -> Option<Ci> {
    variable("DRONE")?;
    let pull_request = pull_request(variable("DRONE_PULL_REQUEST"), first_of(&["DRONE_COMMIT_SHA", "DRONE_COMMIT"]));
    // Drone sets the target on a push too, to the pushed branch.
    let facts = match first_of(&["DRONE_TARGET_BRANCH", "DRONE_BRANCH"]) {
        Some(target) if pull_request.is_some() => pull_request_facts(target, pull_request.as_ref()),
        branch => branch_facts(
            Push { branch, before: Vec::from_iter(commit(variable("DRONE_COMMIT_BEFORE"))), ..Push::default() },
            variable("DRONE_REPO_BRANCH"),
        ),
    };
    let hosting = Hosting::at(first_of(&["DRONE_GIT_HTTP_URL", "DRONE_REPO_LINK"]));
    Some(Ci { facts, pull_request, merges_locally: true, hosting, ..Ci::default() })
}
