//! Bitbucket Pipelines.

use super::variables::{into_branch, pull_request, variable};
use super::{Ci, Host, Hosting};
use crate::repo::base::{Hint, Push};

pub fn detect() -> Option<Ci> {
    variable("BITBUCKET_BUILD_NUMBER")?;
    let pull_request = pull_request(variable("BITBUCKET_PR_ID"), variable("BITBUCKET_COMMIT"));
    let base = match variable("BITBUCKET_PR_DESTINATION_BRANCH") {
        Some(target) => into_branch(target, pull_request.as_ref()),
        None => Hint::Push(Push { branch: variable("BITBUCKET_BRANCH"), ..Push::default() }),
    };
    let repository = variable("BITBUCKET_REPO_FULL_NAME");
    let hosting = Hosting {
        host: Some(Host::Bitbucket),
        api_url: Some("https://api.bitbucket.org/2.0".into()),
        address: repository.as_ref().map(|name| format!("https://bitbucket.org/{name}")),
        repository,
        reports_proxy: Some("http://localhost:29418"),
        ..Hosting::default()
    };
    Some(Ci { base: Some(base), pull_request, merges_locally: true, hosting, ..Ci::default() })
}
