//! Travis CI.

use super::variables::{branch_facts, commit_or_abbreviation, pull_request, pull_request_facts, variable};
use super::{Ci, Hosting};
use crate::repo::base::Push;

pub fn detect() -> Option<Ci> {
    variable("TRAVIS")?;
    let pull_request = pull_request(variable("TRAVIS_PULL_REQUEST"), variable("TRAVIS_PULL_REQUEST_SHA"));
    // TRAVIS_BRANCH is the target for a pull request, and the pushed branch for a push.
    let facts = match variable("TRAVIS_BRANCH") {
        Some(target) if pull_request.is_some() => pull_request_facts(target, pull_request.as_ref()),
        branch => branch_facts(Push { branch, before: Vec::from_iter(previous_tip()), ..Push::default() }, None),
    };
    let hosting = Hosting { repository: variable("TRAVIS_REPO_SLUG"), ..Hosting::default() };
    Some(Ci { facts, pull_request, hosting, ..Ci::default() })
}

fn previous_tip() -> Option<String> {
    let range = variable("TRAVIS_COMMIT_RANGE")?;
    let (start, _) = range.split_once("..")?;
    commit_or_abbreviation(Some(start.into()))
}
