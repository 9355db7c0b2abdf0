//! GitHub and GitHub Enterprise.

use anyhow::Result;
use http::Method;
use serde_json::{Value, json};

use super::protocol::{AuthorKind, Comment, Page, Profile, Protocol, PullRequestState, text_at};
use super::reply::Reply;
use super::token::Scheme;
use super::{Client, Draft};
use crate::ci::{Host, TriggeringRun};
use crate::render::markdown::Dialect;
use crate::support::escape::url_path;

pub struct GitHub;

pub fn route(client: &Client, rest: &str) -> String {
    format!("/repos/{}/{rest}", url_path(&client.target.repository))
}

/// The URL fragment for a range of lines, such as `#L3-L5`.
pub fn anchor((first, last): (u32, u32)) -> String {
    if first == last { format!("#L{first}") } else { format!("#L{first}-L{last}") }
}

impl Protocol for GitHub {
    fn profile(&self) -> &'static Profile {
        &Profile {
            name: "GitHub",
            api_path: "/api/v3",
            repository: "OWNER/NAME",
            scheme: Scheme::Bearer,
            token: "a token with `pull-requests: write`; a fork's never has it, \
                    so post from a second workflow with `gatecov comment --from`",
            dialect: Dialect::WithHtml,
            budget: 64_000,
        }
    }

    fn lines_url_suffix(&self, commit: &str, path: &str, lines: (u32, u32)) -> String {
        format!("/blob/{commit}/{path}{}", anchor(lines))
    }

    /// An app's token, such as the one in Actions, is not allowed to read `/user`.
    fn own_author(&self, client: &Client, _: u64) -> Result<Option<String>> {
        client.get_if_allowed("/user", "/login")
    }

    fn comments(&self, client: &Client, number: u64, page: Option<&str>) -> Result<Page> {
        let query = format!("per_page=100&page={}", page.unwrap_or("1"));
        let reply = client.get(&route(client, &format!("issues/{number}/comments?{query}")))?;
        Ok(Page::of(&reply.body, reply.next_page_number(page)))
    }

    fn comment(&self, json: &Value) -> Option<Comment> {
        let author_kind = match &json["user"] {
            user if user["login"] == "github-actions[bot]" => AuthorKind::JobAccount,
            user if user["type"] == "Bot" => AuthorKind::MaybeOurs,
            _ => AuthorKind::Person,
        };
        Some(Comment { author_kind, url: text_at(json, "/html_url"), ..Comment::read(json, "/body", "/user/login")? })
    }

    fn pull_request_route(&self, client: &Client, number: u64) -> String {
        route(client, &format!("pulls/{number}"))
    }

    fn head(&self, pull: &Value) -> PullRequestState {
        PullRequestState {
            commit: text_at(pull, "/head/sha"),
            repository: text_at(pull, "/head/repo/full_name"),
            target: text_at(pull, "/base/repo/full_name"),
            is_merged: pull["merged"] == true,
        }
    }

    fn is_issue(&self, client: &Client, number: u64) -> bool {
        let issue = client.send(&Method::GET, &route(client, &format!("issues/{number}")), None);
        issue.is_ok() && issue.body["number"] == number && issue.body["pull_request"].is_null()
    }

    fn create(&self, client: &Client, number: u64, draft: &Draft<'_>) -> Reply {
        let body = json!({"body": draft.text_with_marker()});
        client.send(&Method::POST, &route(client, &format!("issues/{number}/comments")), Some(&body))
    }

    fn update(&self, client: &Client, _: u64, earlier: &Comment, draft: &Draft<'_>) -> Reply {
        let body = json!({"body": draft.text_with_marker()});
        client.call(&Method::PATCH, &route(client, &format!("issues/comments/{}", earlier.id)), Some(&body))
    }

    fn delete(&self, client: &Client, _: u64, comment: &Comment) -> Reply {
        client.send(&Method::DELETE, &route(client, &format!("issues/comments/{}", comment.id)), None)
    }
}

impl Client {
    /// The open pull request that a workflow run was for. It is looked up by branch, because the run's own list of pull
    /// requests is empty for forks.
    pub fn pull_request_of(&self, run: &TriggeringRun) -> Result<Option<u64>> {
        let (Host::GitHub, Some(branch)) = (self.target.hosted.host, &run.branch) else { return Ok(None) };
        let owner = run.repository.as_deref().unwrap_or(&self.target.repository).split('/').next().unwrap_or_default();
        let query = format!("per_page=100&head={}:{}", url_path(owner), url_path(branch));
        let pulls = self.get(&route(self, &format!("pulls?{query}")))?.body;
        let at_the_commit = pulls.as_array().into_iter().flatten().find(|pull| pull["head"]["sha"] == run.head);
        Ok(at_the_commit.and_then(|pull| pull["number"].as_u64()))
    }
}
