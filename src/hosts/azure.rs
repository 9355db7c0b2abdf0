//! Azure DevOps, where the comment is the first of a thread.

use anyhow::Result;
use http::Method;
use serde_json::{Value, json};

use super::protocol::{AuthorKind, Comment, Page, Profile, Protocol, PullRequestState, text_at};
use super::reply::Reply;
use super::token::Scheme;
use super::{Client, Conclusion, Draft};
use crate::render::markdown::Dialect;
use crate::support::escape::url_path;

/// The thread property that holds the marker. A user cannot set a property from the web page, so cannot forge the
/// marker there.
const PROPERTY: &str = "gatecov";

pub struct Azure;

fn route(client: &Client, number: u64, rest: &str) -> String {
    let repository = url_path(&client.target.repository).replacen('/', "/_apis/git/repositories/", 1);
    format!("/{repository}/pullRequests/{number}{rest}?api-version=7.1")
}

fn first_comment(client: &Client, number: u64, thread: &Comment) -> String {
    let first = thread.json["comments"][0]["id"].as_u64().unwrap_or(1);
    route(client, number, &format!("/threads/{}/comments/{first}", thread.id))
}

/// A branch policy may refuse to merge while a thread is active.
fn status(draft: &Draft<'_>) -> &'static str {
    if draft.conclusion == Conclusion::Pass { "closed" } else { "active" }
}

impl Protocol for Azure {
    fn profile(&self) -> &'static Profile {
        &Profile {
            name: "Azure DevOps",
            api_path: "",
            repository: "PROJECT/NAME",
            scheme: Scheme::Azure,
            token: "$(System.AccessToken) in the step's `env`, and allow the build service to \
                    \"Contribute to pull requests\"; or to a personal access token for pull request threads",
            dialect: Dialect::WithHtml,
            budget: 148_000,
        }
    }

    fn lines_url_suffix(&self, commit: &str, path: &str, (first, last): (u32, u32)) -> String {
        let end = last.saturating_add(1);
        format!("?path=/{path}&version=GC{commit}&line={first}&lineEnd={end}&lineStartColumn=1&lineEndColumn=1")
    }

    fn marker(&self, encoded_key: &str) -> String {
        encoded_key.into()
    }

    fn own_author(&self, client: &Client, _: u64) -> Result<Option<String>> {
        client.get_if_allowed("/_apis/connectionData", "/authenticatedUser/id")
    }

    /// Azure returns all threads at once.
    fn comments(&self, client: &Client, number: u64, _: Option<&str>) -> Result<Page> {
        Ok(Page::of(&client.get(&route(client, number, "/threads"))?.body["value"], None))
    }

    fn comment(&self, thread: &Value) -> Option<Comment> {
        if thread["isDeleted"] == true || thread["comments"][0]["isDeleted"] == true {
            return None;
        }
        Some(Comment {
            marker: text_at(&thread["properties"][PROPERTY], "/$value").unwrap_or_default(),
            author_kind: AuthorKind::MaybeOurs,
            ..Comment::read(thread, "/comments/0/content", "/comments/0/author/id")?
        })
    }

    fn pull_request_route(&self, client: &Client, number: u64) -> String {
        route(client, number, "")
    }

    fn head(&self, pull: &Value) -> PullRequestState {
        let names = text_at(pull, "/repository/project/name").zip(text_at(pull, "/repository/name"));
        PullRequestState {
            commit: text_at(pull, "/lastMergeSourceCommit/commitId"),
            repository: None,
            target: names.map(|(project, name)| format!("{project}/{name}")),
            is_merged: pull["status"] == "completed",
        }
    }

    fn create(&self, client: &Client, number: u64, draft: &Draft<'_>) -> Reply {
        let thread = json!({
            "comments": [{"parentCommentId": 0, "commentType": "text", "content": draft.markdown}],
            "status": status(draft),
            "properties": {PROPERTY: {"$type": "System.String", "$value": draft.marker}},
        });
        client.send(&Method::POST, &route(client, number, "/threads"), Some(&thread))
    }

    fn update(&self, client: &Client, number: u64, earlier: &Comment, draft: &Draft<'_>) -> Reply {
        let thread = format!("/threads/{}", earlier.id);
        let comment = first_comment(client, number, earlier);
        let reply = client.call(&Method::PATCH, &comment, Some(&json!({"content": draft.markdown})));
        // Only switch between "active" and "closed". Any other status was chosen by a reviewer, and is kept.
        let opposite = if draft.conclusion == Conclusion::Pass { "active" } else { "closed" };
        if !reply.is_ok() || earlier.json["status"] != opposite {
            return reply;
        }
        client.call(&Method::PATCH, &route(client, number, &thread), Some(&json!({"status": status(draft)})))
    }

    /// A thread with replies outlives its first comment, so it is closed too.
    fn delete(&self, client: &Client, number: u64, comment: &Comment) -> Reply {
        let thread = route(client, number, &format!("/threads/{}", comment.id));
        let closed = client.send(&Method::PATCH, &thread, Some(&json!({"status": "closed"})));
        if closed.is_ok() {
            client.send(&Method::DELETE, &first_comment(client, number, comment), None)
        } else {
            closed
        }
    }
}
