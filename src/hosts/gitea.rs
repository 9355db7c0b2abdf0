//! Gitea and Forgejo. Most of their API has GitHub's shape.

use anyhow::Result;
use serde_json::Value;

use super::github::{GitHub, anchor, route};
use super::protocol::{AuthorKind, Comment, Page, Profile, Protocol, PullRequestState};
use super::reply::Reply;
use super::token::Scheme;
use super::{Client, Draft};
use crate::render::markdown::Dialect;

/// The id of the user gitea-actions or forgejo-actions. Only the id distinguishes that user from a person.
const ACTIONS_USER: i64 = -2;

pub struct Gitea;

impl Protocol for Gitea {
    fn profile(&self) -> &'static Profile {
        &Profile {
            name: "Gitea",
            api_path: "/api/v1",
            repository: "OWNER/NAME",
            scheme: Scheme::Token,
            token: "the job's `secrets.GITEA_TOKEN`, \
                    or a token with the scopes write:issue, read:repository and read:user",
            dialect: Dialect::WithHtml,
            // Older MySQL databases keep 65,535 bytes.
            budget: 64_000,
        }
    }

    fn lines_url_suffix(&self, commit: &str, path: &str, lines: (u32, u32)) -> String {
        format!("/src/commit/{commit}/{path}{}", anchor(lines))
    }

    fn own_author(&self, client: &Client, number: u64) -> Result<Option<String>> {
        GitHub.own_author(client, number)
    }

    /// Gitea returns all comments at once, whatever page is requested.
    fn comments(&self, client: &Client, number: u64, _: Option<&str>) -> Result<Page> {
        Ok(Page::of(&client.get(&route(client, &format!("issues/{number}/comments")))?.body, None))
    }

    fn comment(&self, json: &Value) -> Option<Comment> {
        let author_kind = if json["user"]["id"] == ACTIONS_USER { AuthorKind::JobAccount } else { AuthorKind::Person };
        Some(Comment { author_kind, ..GitHub.comment(json)? })
    }

    fn pull_request_route(&self, client: &Client, number: u64) -> String {
        GitHub.pull_request_route(client, number)
    }

    fn head(&self, pull: &Value) -> PullRequestState {
        GitHub.head(pull)
    }

    fn is_issue(&self, client: &Client, number: u64) -> bool {
        GitHub.is_issue(client, number)
    }

    fn create(&self, client: &Client, number: u64, draft: &Draft<'_>) -> Reply {
        GitHub.create(client, number, draft)
    }

    fn update(&self, client: &Client, number: u64, earlier: &Comment, draft: &Draft<'_>) -> Reply {
        GitHub.update(client, number, earlier, draft)
    }

    fn delete(&self, client: &Client, number: u64, comment: &Comment) -> Reply {
        GitHub.delete(client, number, comment)
    }
}
