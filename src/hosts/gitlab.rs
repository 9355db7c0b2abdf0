//! GitLab, where a pull request is a merge request and a comment is a note.

use anyhow::Result;
use http::Method;
use serde_json::{Value, json};

use super::protocol::{Comment, Page, Profile, Protocol, PullRequestState, text_at};
use super::reply::Reply;
use super::token::Scheme;
use super::{Client, Draft};
use crate::render::markdown::Dialect;
use crate::support::escape::url_path;
use crate::support::text::run_label;

pub struct GitLab;

fn route(client: &Client, number: u64, rest: &str) -> String {
    let project = url_path(&client.target.repository).replace('/', "%2F");
    format!("/projects/{project}/merge_requests/{number}{rest}")
}

impl Protocol for GitLab {
    fn profile(&self) -> &'static Profile {
        &Profile {
            name: "GitLab",
            api_path: "/api/v4",
            repository: "GROUP/NAME",
            scheme: Scheme::PrivateToken,
            token: "a project or personal access token with the scope `api` and the Reporter role, \
                    in a masked variable that is not protected; CI_JOB_TOKEN cannot comment",
            dialect: Dialect::WithHtml,
            // GitLab allows a million characters, but nobody would read that many.
            budget: 200_000,
        }
    }

    fn lines_url_suffix(&self, commit: &str, path: &str, lines: (u32, u32)) -> String {
        format!("/-/blob/{commit}/{path}#L{}", run_label(lines))
    }

    fn own_author(&self, client: &Client, _: u64) -> Result<Option<String>> {
        client.get_if_allowed("/user", "/id")
    }

    fn comments(&self, client: &Client, number: u64, page: Option<&str>) -> Result<Page> {
        // Oldest first, so that a note added during the listing does not push others onto another page.
        let query = format!("sort=asc&per_page=100&page={}", page.unwrap_or("1"));
        let reply = client.get(&route(client, number, &format!("/notes?{query}")))?;
        Ok(Page::of(&reply.body, reply.next_page_number(page)))
    }

    fn comment(&self, json: &Value) -> Option<Comment> {
        if json["system"] == true {
            return None;
        }
        Comment::read(json, "/body", "/author/id")
    }

    fn pull_request_route(&self, client: &Client, number: u64) -> String {
        route(client, number, "")
    }

    fn head(&self, pull: &Value) -> PullRequestState {
        // As in group/name!7.
        let reference = text_at(pull, "/references/full");
        let target = reference.and_then(|reference| Some(reference.rsplit_once('!')?.0.to_owned()));
        PullRequestState {
            commit: text_at(pull, "/sha"),
            repository: None,
            target,
            is_merged: pull["state"] == "merged",
        }
    }

    fn create(&self, client: &Client, number: u64, draft: &Draft<'_>) -> Reply {
        client.send(&Method::POST, &route(client, number, "/notes"), Some(&json!({"body": draft.text_with_marker()})))
    }

    fn update(&self, client: &Client, number: u64, earlier: &Comment, draft: &Draft<'_>) -> Reply {
        let note = route(client, number, &format!("/notes/{}", earlier.id));
        client.call(&Method::PUT, &note, Some(&json!({"body": draft.text_with_marker()})))
    }

    fn delete(&self, client: &Client, number: u64, comment: &Comment) -> Reply {
        client.send(&Method::DELETE, &route(client, number, &format!("/notes/{}", comment.id)), None)
    }
}
