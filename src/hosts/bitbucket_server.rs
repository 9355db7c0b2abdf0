//! Bitbucket Data Center, which was Bitbucket Server. Its API is unrelated to Cloud's.

use anyhow::Result;
use http::Method;
use percent_encoding::percent_decode_str;
use serde_json::{Value, json};

use super::bitbucket::{BUDGET, visible_marker};
use super::protocol::{AuthorKind, Comment, Page, Profile, Protocol, PullRequestState, text_at};
use super::reply::Reply;
use super::token::Scheme;
use super::{Client, Draft};
use crate::render::markdown::Dialect;
use crate::support::escape::url_path;
use crate::support::text::run_label;

pub struct BitbucketServer;

/// The server has several APIs, such as `api` and `insights`.
pub fn route(client: &Client, api: &str, rest: &str) -> String {
    // A person's own project is ~name.
    let repository = url_path(&client.target.repository).replace("%7E", "~").replacen('/', "/repos/", 1);
    format!("/rest/{api}/1.0/projects/{repository}/{rest}")
}

fn of_pull_request(client: &Client, number: u64, rest: &str) -> String {
    route(client, "api", &format!("pull-requests/{number}{rest}"))
}

impl Protocol for BitbucketServer {
    fn profile(&self) -> &'static Profile {
        &Profile {
            name: "Bitbucket Data Center",
            api_path: "",
            repository: "PROJECT/SLUG",
            scheme: Scheme::Bearer,
            token: "an HTTP access token that may read the repository",
            dialect: Dialect::Plain,
            budget: BUDGET,
        }
    }

    fn lines_url_suffix(&self, commit: &str, path: &str, lines: (u32, u32)) -> String {
        format!("/browse/{path}?at={commit}#{}", run_label(lines))
    }

    fn marker(&self, encoded_key: &str) -> String {
        visible_marker(encoded_key)
    }

    /// No route returns the current user, but every reply names that user in a header.
    fn own_author(&self, client: &Client, number: u64) -> Result<Option<String>> {
        let reply = client.pull_request(number)?;
        Ok(reply.header("x-ausername").map(|name| percent_decode_str(name).decode_utf8_lossy().into_owned()))
    }

    fn comments(&self, client: &Client, number: u64, page: Option<&str>) -> Result<Page> {
        let query = format!("limit=100&start={}", page.unwrap_or("0"));
        let listing = client.get(&of_pull_request(client, number, &format!("/activities?{query}")))?.body;
        let activities = listing["values"].as_array().into_iter().flatten();
        let added = activities.filter(|done| done["action"] == "COMMENTED" && done["commentAction"] == "ADDED");
        let next = if listing["isLastPage"] == true { None } else { listing["nextPageStart"].as_u64() };
        Ok(Page {
            entries: added.map(|activity| activity["comment"].clone()).collect(),
            next: next.map(|start| start.to_string()),
        })
    }

    /// Only a comment's author may change its text, so an update is safe to try on any comment.
    fn comment(&self, json: &Value) -> Option<Comment> {
        Some(Comment { author_kind: AuthorKind::MaybeOurs, ..Comment::read(json, "/text", "/author/name")? })
    }

    fn pull_request_route(&self, client: &Client, number: u64) -> String {
        of_pull_request(client, number, "")
    }

    fn head(&self, pull: &Value) -> PullRequestState {
        PullRequestState {
            commit: text_at(pull, "/fromRef/latestCommit"),
            is_merged: pull["state"] == "MERGED",
            ..PullRequestState::default()
        }
    }

    fn create(&self, client: &Client, number: u64, draft: &Draft<'_>) -> Reply {
        client.send(
            &Method::POST,
            &of_pull_request(client, number, "/comments"),
            Some(&json!({"text": draft.text_with_marker()})),
        )
    }

    /// An edit must name the version that it replaces, so each attempt reads that first.
    fn update(&self, client: &Client, number: u64, earlier: &Comment, draft: &Draft<'_>) -> Reply {
        let comment = of_pull_request(client, number, &format!("/comments/{}", earlier.id));
        client.retrying(|| {
            let current = client.send(&Method::GET, &comment, None);
            if !current.is_ok() {
                return current;
            }
            let body = json!({"text": draft.text_with_marker(), "version": current.body["version"]});
            client.send(&Method::PUT, &comment, Some(&body))
        })
    }

    fn delete(&self, client: &Client, number: u64, comment: &Comment) -> Reply {
        let rest = format!("/comments/{}?version={}", comment.id, comment.json["version"].as_u64().unwrap_or(0));
        client.send(&Method::DELETE, &of_pull_request(client, number, &rest), None)
    }
}
