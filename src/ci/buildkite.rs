//! Buildkite.

use super::variables::{into_branch, pull_request, variable};
use super::{Ci, Hosting};
use crate::repo::base::{Hint, Push};

pub fn detect() -> Option<Ci> {
    variable("BUILDKITE")?;
    let pull_request = pull_request(variable("BUILDKITE_PULL_REQUEST"), variable("BUILDKITE_COMMIT"));
    let base = match variable("BUILDKITE_PULL_REQUEST_BASE_BRANCH") {
        Some(target) => into_branch(target, pull_request.as_ref()),
        None => Hint::Push(Push {
            branch: variable("BUILDKITE_BRANCH"),
            default_branch: variable("BUILDKITE_PIPELINE_DEFAULT_BRANCH"),
            ..Push::default()
        }),
    };
    Some(Ci { base: Some(base), pull_request, hosting: Hosting::at(variable("BUILDKITE_REPO")), ..Ci::default() })
}
