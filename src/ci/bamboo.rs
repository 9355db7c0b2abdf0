//! Bamboo.

use super::variables::{branch, branch_facts, commit, first_of, pull_request, pull_request_facts, variable};
use super::{Ci, Hosting};
use crate::repo::base::Push;

pub fn detect() -> Option<Ci> {
    first_of(&["bamboo_buildKey", "bamboo_planKey", "bamboo_repository_pr_targetBranch"])?;
    let pull_request = pull_request(variable("bamboo_repository_pr_key"), variable("bamboo_planRepository_revision"));
    let mut facts = match variable("bamboo_repository_pr_targetBranch") {
        Some(target) => pull_request_facts(target, pull_request.as_ref()),
        None => branch_facts(
            Push {
                branch: first_of(&["bamboo_planRepository_branchName", "bamboo_planRepository_branch"]).map(branch),
                before: Vec::from_iter(commit(variable("bamboo_planRepository_previousRevision"))),
                ..Push::default()
            },
            variable("CI_DEFAULT_BRANCH"),
        ),
    };
    facts.repository.cache_folder = Some("_git-repositories-cache");
    Some(Ci {
        facts,
        pull_request,
        // Bamboo merges locally when the plan uses the "branch updater".
        merges_locally: true,
        hosting: Hosting::at(variable("bamboo_planRepository_repositoryUrl")),
        ..Ci::default()
    })
}
