//! Bamboo.

use super::variables::{branch, commit, first_of, into_branch, pull_request, variable};
use super::{Ci, Hosting};
use crate::repo::base::{Hint, Push};

pub fn detect() -> Option<Ci> {
    first_of(&["bamboo_buildKey", "bamboo_planKey", "bamboo_repository_pr_targetBranch"])?;
    let base = match variable("bamboo_repository_pr_targetBranch") {
        Some(target) => into_branch(target, None),
        None => Hint::Push(Push {
            branch: first_of(&["bamboo_planRepository_branchName", "bamboo_planRepository_branch"]).map(branch),
            default_branch: variable("CI_DEFAULT_BRANCH"),
            before: Vec::from_iter(commit(variable("bamboo_planRepository_previousRevision"))),
            ..Push::default()
        }),
    };
    Some(Ci {
        base: Some(base),
        pull_request: pull_request(variable("bamboo_repository_pr_key"), variable("bamboo_planRepository_revision")),
        // With "branch updater" merging.
        merges_locally: true,
        // Its checkouts have a local cache for their remote.
        hosting: Hosting::at(variable("bamboo_planRepository_repositoryUrl")),
        ..Ci::default()
    })
}
