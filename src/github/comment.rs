//! Keeps one comment for each key on a pull request.

use anyhow::Result;
use http::Method;
use serde_json::{Value, json};

use super::Client;
use super::client::Reply;
use crate::baseline::Key;
use crate::ci::TriggeringRun;
use crate::support::escape::url_path;

/// GitHub's limit is 65,536 characters. This leaves room for the marker.
pub const BODY_BUDGET: usize = 64_000;
const MOST_PAGES: u32 = 100;

pub enum Posted {
    Comment {
        is_new: bool,
        url: Option<String>,
    },
    /// Nothing was written, since the pull request has moved on to this commit.
    Late {
        head: String,
    },
}

impl Client {
    /// `is_judged` says whether the verdict is on a commit. Where the pull request's cannot be learned, it is posted.
    pub fn post(&self, number: u64, key: &Key, markdown: &str, is_judged: &dyn Fn(&str) -> bool) -> Result<Posted> {
        let marker = format!("<!-- gatecov:{} -->", key.encoded());
        let body = json!({"body": format!("{marker}\n{markdown}")});
        let posted = |reply: &Reply, is_new| {
            Ok(Posted::Comment { is_new, url: reply.body["html_url"].as_str().map(str::to_owned) })
        };
        let login = self.own_login()?;
        let mut attempt = 1;
        loop {
            // A create whose reply was lost may have worked, so each attempt starts by looking again.
            let earlier = self.own_comment(number, &marker, login.as_deref())?;
            if !self.target.is_elsewhere
                && let Ok((head, _)) = self.head_of(number)
                && !head.is_empty()
                && !is_judged(&head)
            {
                return Ok(Posted::Late { head });
            }
            if let Some(id) = earlier {
                let reply = self.call(&Method::PATCH, &self.route(&format!("issues/comments/{id}")), Some(&body));
                match reply.status {
                    _ if reply.is_ok() => return posted(&reply, attempt > 1),
                    // It has been deleted since, or is another app's.
                    403 | 404 if reply.rate_limit(1).is_none() => {}
                    _ => return Err(self.refusal(&reply)),
                }
            }
            let reply = self.send(&Method::POST, &self.route(&format!("issues/{number}/comments")), Some(&body));
            if reply.is_ok() && reply.body["id"].is_u64() {
                return posted(&reply, true);
            } else if !self.wait_to_retry(&reply, attempt) {
                return Err(self.refusal(&reply));
            }
            attempt += 1;
        }
    }

    fn route(&self, rest: &str) -> String {
        format!("/repos/{}/{rest}", self.target.repository)
    }

    fn get(&self, route: &str) -> Result<Reply> {
        let reply = self.call(&Method::GET, route, None);
        if reply.is_ok() && !reply.body.is_null() { Ok(reply) } else { Err(self.refusal(&reply)) }
    }

    /// None for an app's token, such as that of Actions, which may not ask.
    fn own_login(&self) -> Result<Option<String>> {
        let reply = self.call(&Method::GET, "/user", None);
        match reply.status {
            _ if reply.is_ok() => Ok(reply.body["login"].as_str().map(str::to_owned)),
            403 | 404 if reply.rate_limit(1).is_none() => Ok(None),
            _ => Err(self.refusal(&reply)),
        }
    }

    /// Anyone can paste the marker, so the author must match too.
    fn own_comment(&self, number: u64, marker: &str, login: Option<&str>) -> Result<Option<u64>> {
        let is_marked = |comment: &&Value| comment["body"].as_str().is_some_and(|body| body.starts_with(marker));
        let mut by_another_bot = None;
        for page in 1..=MOST_PAGES {
            let reply = self.get(&self.route(&format!("issues/{number}/comments?per_page=100&page={page}")))?;
            for comment in reply.body.as_array().into_iter().flatten().filter(is_marked) {
                let is_bot = login.is_none() && comment["user"]["type"] == "Bot";
                if comment["user"]["login"] == login.unwrap_or("github-actions[bot]") {
                    return Ok(comment["id"].as_u64());
                }
                by_another_bot = comment["id"].as_u64().filter(|_| is_bot).or(by_another_bot);
            }
            if !reply.has_next_page() {
                return Ok(by_another_bot);
            }
        }
        anyhow::bail!("the pull request has more than {MOST_PAGES} pages of comments")
    }

    /// A pull request's last commit, and the repository that it comes from.
    pub fn head_of(&self, number: u64) -> Result<(String, Option<String>)> {
        let reply = self.get(&self.route(&format!("pulls/{number}")))?;
        let text = |pointer| reply.body.pointer(pointer).and_then(Value::as_str).map(str::to_owned);
        Ok((text("/head/sha").unwrap_or_default(), text("/head/repo/full_name")))
    }

    /// The open pull request that a run was for. GitHub's own list of them is empty for forks.
    pub fn pull_request_of(&self, run: &TriggeringRun) -> Result<Option<u64>> {
        let owner = run.repository.as_deref().unwrap_or(&self.target.repository).split('/').next().unwrap_or_default();
        let Some(branch) = &run.branch else { return Ok(None) };
        let reply =
            self.get(&self.route(&format!("pulls?per_page=100&head={}:{}", url_path(owner), url_path(branch))))?;
        Ok(reply
            .body
            .as_array()
            .into_iter()
            .flatten()
            .find(|pull| pull["head"]["sha"] == run.head)
            .and_then(|pull| pull["number"].as_u64()))
    }
}
