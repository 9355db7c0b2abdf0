//! CircleCI. No variable names a pull request's target, so a pull request is judged like a run on its branch.

use super::variables::{branch_facts, pull_request, variable};
use super::{Ci, Hosting};
use crate::repo::base::Push;

pub fn detect() -> Option<Ci> {
    variable("CIRCLECI")?;
    let link = variable("CIRCLE_PULL_REQUEST");
    let in_link = link.as_deref().and_then(|link| link.trim_end_matches('/').rsplit('/').next()).map(str::to_owned);
    Some(Ci {
        facts: branch_facts(Push { branch: variable("CIRCLE_BRANCH"), ..Push::default() }, None),
        pull_request: pull_request(variable("CIRCLE_PR_NUMBER").or(in_link), variable("CIRCLE_SHA1")),
        hosting: Hosting::at(link.or_else(|| variable("CIRCLE_REPOSITORY_URL"))),
        ..Ci::default()
    })
}
