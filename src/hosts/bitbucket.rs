//! Bitbucket Cloud.

use anyhow::Result;
use http::Method;
use reqwest::Url;
use serde_json::{Value, json};

use super::protocol::{AuthorKind, Comment, Page, Profile, Protocol, PullRequestState, text_at};
use super::reply::Reply;
use super::token::Scheme;
use super::{Client, Draft};
use crate::render::markdown::Dialect;
use crate::support::escape::url_path;

/// Data Center takes 32,767 characters. Cloud states no limit.
pub const BUDGET: usize = 32_000;

pub struct Bitbucket;

pub fn route(client: &Client, rest: &str) -> String {
    format!("/repositories/{}/{rest}", url_path(&client.target.repository))
}

/// The marker is visible text, because Bitbucket would display an HTML comment literally.
pub fn visible_marker(encoded_key: &str) -> String {
    format!("`gatecov: {encoded_key}`")
}

fn body(draft: &Draft<'_>) -> Value {
    json!({"content": {"raw": draft.text_with_marker()}})
}

impl Protocol for Bitbucket {
    fn profile(&self) -> &'static Profile {
        &Profile {
            name: "Bitbucket",
            api_path: "/2.0",
            repository: "WORKSPACE/NAME",
            scheme: Scheme::Bearer,
            token: "a repository access token with the scope `pullrequest`, \
                    or EMAIL:TOKEN for an API token that may read its user, the repository and pull requests",
            dialect: Dialect::Plain,
            budget: BUDGET,
        }
    }

    fn lines_url_suffix(&self, commit: &str, path: &str, (first, last): (u32, u32)) -> String {
        let end = if first == last { String::new() } else { format!(":{last}") };
        format!("/src/{commit}/{path}#lines-{first}{end}")
    }

    fn marker(&self, encoded_key: &str) -> String {
        visible_marker(encoded_key)
    }

    /// An access token is not allowed to read `/user`.
    fn own_author(&self, client: &Client, _: u64) -> Result<Option<String>> {
        client.get_if_allowed("/user", "/uuid")
    }

    fn comments(&self, client: &Client, number: u64, page: Option<&str>) -> Result<Page> {
        let query = page.unwrap_or("pagelen=100");
        let listing = client.get(&route(client, &format!("pullrequests/{number}/comments?{query}")))?.body;
        // Only the link's query is used, so that it cannot lead the token elsewhere.
        let next = listing["next"].as_str().and_then(|link| Some(Url::parse(link).ok()?.query()?.to_owned()));
        Ok(Page::of(&listing["values"], next))
    }

    fn comment(&self, json: &Value) -> Option<Comment> {
        if json["deleted"] == true {
            return None;
        }
        let comment = Comment::read(json, "/content/raw", "/user/uuid")?;
        let author_kind = if json["user"]["type"] == "app_user" { AuthorKind::MaybeOurs } else { AuthorKind::Person };
        Some(Comment { author_kind, url: text_at(json, "/links/html/href"), ..comment })
    }

    fn pull_request_route(&self, client: &Client, number: u64) -> String {
        route(client, &format!("pullrequests/{number}"))
    }

    fn head(&self, pull: &Value) -> PullRequestState {
        PullRequestState {
            commit: text_at(pull, "/source/commit/hash"),
            is_merged: pull["state"] == "MERGED",
            ..PullRequestState::default()
        }
    }

    fn create(&self, client: &Client, number: u64, draft: &Draft<'_>) -> Reply {
        client.send(&Method::POST, &route(client, &format!("pullrequests/{number}/comments")), Some(&body(draft)))
    }

    fn update(&self, client: &Client, number: u64, earlier: &Comment, draft: &Draft<'_>) -> Reply {
        let comment = route(client, &format!("pullrequests/{number}/comments/{}", earlier.id));
        client.call(&Method::PUT, &comment, Some(&body(draft)))
    }

    fn delete(&self, client: &Client, number: u64, comment: &Comment) -> Reply {
        client.send(&Method::DELETE, &route(client, &format!("pullrequests/{number}/comments/{}", comment.id)), None)
    }
}
