//! The one interface to a host's comments.

use anyhow::Result;
use serde_json::Value;

use super::reply::Reply;
use super::token::Scheme;
use super::{Client, Draft};
use crate::render::markdown::Dialect;

/// What is fixed about a host.
pub struct Profile {
    pub name: &'static str,
    /// The path of the API on the server, such as `/api/v4`.
    pub api_path: &'static str,
    /// How `--repo` names a repository.
    pub repository: &'static str,
    pub scheme: Scheme,
    /// Ends the sentence "set GATECOV_TOKEN to ...".
    pub token: &'static str,
    pub dialect: Dialect,
    /// The most bytes of Markdown in a comment. This leaves room for the marker within the host's limit.
    pub budget: usize,
}

pub trait Protocol {
    fn profile(&self) -> &'static Profile;
    /// The text to append to the repository's web address to link to these lines. `path` is already escaped.
    fn lines_url_suffix(&self, commit: &str, path: &str, lines: (u32, u32)) -> String;

    /// The account that the token belongs to, or None if the host will not say.
    fn own_author(&self, client: &Client, number: u64) -> Result<Option<String>>;
    /// One page of comments. `page` is None for the first page, and after that is the previous page's `next`.
    fn comments(&self, client: &Client, number: u64, page: Option<&str>) -> Result<Page>;
    /// Parses an entry of a page, or the reply to `create`. Returns None if it is not a comment that can be updated.
    fn comment(&self, json: &Value) -> Option<Comment>;
    fn pull_request_route(&self, client: &Client, number: u64) -> String;
    /// Parses the reply from `pull_request_route`.
    fn head(&self, pull: &Value) -> PullRequestState;
    /// Makes only one attempt, since a retry could create a second comment.
    fn create(&self, client: &Client, number: u64, draft: &Draft<'_>) -> Reply;
    fn update(&self, client: &Client, number: u64, earlier: &Comment, draft: &Draft<'_>) -> Reply;
    /// Makes only one attempt.
    fn delete(&self, client: &Client, number: u64, comment: &Comment) -> Reply;

    /// Whether the number belongs to an issue. This matters on hosts where issues and pull requests share their numbers
    /// and comment routes.
    fn is_issue(&self, _: &Client, _number: u64) -> bool {
        false
    }

    /// The text that identifies this key's comment among the others.
    fn marker(&self, encoded_key: &str) -> String {
        format!("<!-- gatecov:{encoded_key} -->")
    }
}

pub struct Page {
    pub entries: Vec<Value>,
    pub next: Option<String>,
}

pub struct Comment {
    pub id: u64,
    /// The text in the marker's position, which is usually the first line. It may not be a marker at all.
    pub marker: String,
    pub author: Option<String>,
    pub author_kind: AuthorKind,
    pub url: Option<String>,
    pub json: Value,
}

/// The kind of account that wrote a comment. It is used to recognise gatecov's comments when the token's own account is
/// unknown.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AuthorKind {
    /// Anyone can paste the marker, so a person's comment is left alone.
    Person,
    /// The author is an app, or the host refuses edits to other accounts' comments, so an update is safe to try.
    MaybeOurs,
    /// The account that the host gives its own jobs.
    JobAccount,
}

/// The current state of a pull request.
#[derive(Default)]
pub struct PullRequestState {
    /// The pull request's last commit, perhaps abbreviated.
    pub commit: Option<String>,
    /// The repository that the pull request comes from.
    pub repository: Option<String>,
    /// The current name of the repository that the pull request targets.
    pub target: Option<String>,
    pub is_merged: bool,
}

impl Page {
    pub fn of(entries: &Value, next: Option<String>) -> Self {
        Self { entries: entries.as_array().cloned().unwrap_or_default(), next }
    }
}

impl Comment {
    /// Parses a comment, taking the first line of its text as the marker. `body` and `author` are JSON pointers.
    pub fn read(json: &Value, body: &str, author: &str) -> Option<Self> {
        let body = text_at(json, body).unwrap_or_default();
        Some(Self {
            id: json["id"].as_u64()?,
            marker: body.lines().next().unwrap_or_default().trim().into(),
            author: text_at(json, author),
            author_kind: AuthorKind::Person,
            url: None,
            json: json.clone(),
        })
    }
}

/// The non-empty string or the number at a JSON pointer, as text.
pub fn text_at(json: &Value, pointer: &str) -> Option<String> {
    match json.pointer(pointer)? {
        Value::String(text) if !text.is_empty() => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}
