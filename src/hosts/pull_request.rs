//! What a host says of the pull request itself.

use anyhow::Result;
use http::Method;

use super::reply::Reply;
use super::{Client, PullRequestState};
use crate::support::problem::Problem;

/// The host has no pull request of that number, or hides it from the token.
#[derive(Debug)]
pub struct NotFound(String);

impl std::fmt::Display for NotFound {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl Client {
    pub fn head_of(&self, number: u64) -> Result<PullRequestState> {
        Ok(self.protocol().head(&self.pull_request(number)?.body))
    }

    pub(super) fn pull_request(&self, number: u64) -> Result<Reply> {
        let reply = self.call(&Method::GET, &self.protocol().pull_request_route(self, number), None);
        if reply.status == 404 {
            let what = format!("{} has no pull request {number} that the token can see", self.target.repository);
            return Err(self.error_for(&reply).context(NotFound(what)));
        }
        self.require_json_body(reply)
    }

    pub(super) fn refuse_an_issue(&self, number: u64) -> Result<(), Problem> {
        if !self.protocol().is_issue(self, number) {
            return Ok(());
        }
        Err(Problem::new(format!("{number} is an issue of {}, and not a pull request", self.target.repository))
            .help("give the pull request's number in --pr"))
    }
}
