//! Bitbucket Pipelines.

use super::variables::{branch_facts, commit_or_abbreviation, pull_request, pull_request_facts, variable};
use super::{Ci, Host, Hosting};
use crate::repo::base::{BaseCommit, Facts, Push};

pub fn detect() -> Option<Ci> {
    variable("BITBUCKET_BUILD_NUMBER")?;
    let pull_request = pull_request(variable("BITBUCKET_PR_ID"), variable("BITBUCKET_COMMIT"));
    let facts = match variable("BITBUCKET_PR_DESTINATION_BRANCH") {
        Some(target) => Facts {
            base_commit: commit_or_abbreviation(variable("BITBUCKET_PR_DESTINATION_COMMIT"))
                .map(BaseCommit::EarlierTip),
            ..pull_request_facts(target, pull_request.as_ref())
        },
        None => branch_facts(Push { branch: variable("BITBUCKET_BRANCH"), ..Push::default() }, None),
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
    Some(Ci { facts, pull_request, merges_locally: true, hosting, ..Ci::default() })
}
