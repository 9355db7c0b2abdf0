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
    /// What follows the server's address in the API's.
    pub api_path: &'static str,
    /// How `--repo` names a repository.
    pub repository: &'static str,
    pub scheme: Scheme,
    /// Ends the sentence "set GATECOV_TOKEN to ...".
    pub token: &'static str,
    pub dialect: Dialect,
    /// Bytes of Markdown. It leaves room for the marker within the host's limit.
    pub budget: usize,
}

pub trait Protocol {
    fn profile(&self) -> &'static Profile;
    /// What follows the repository's web address in that of some lines. `path` has been escaped.
    fn lines_url_suffix(&self, commit: &str, path: &str, lines: (u32, u32)) -> String;

    /// Who the token is. None where the host will not say.
    fn own_author(&self, client: &Client, number: u64) -> Result<Option<String>>;
    /// The first page, or the one that an earlier page named.
    fn comments(&self, client: &Client, number: u64, page: Option<&str>) -> Result<Page>;
    /// One of a page's entries, or the reply to a create. None if it is no comment that can be updated.
    fn comment(&self, json: &Value) -> Option<Comment>;
    fn pull_request_route(&self, client: &Client, number: u64) -> String;
    /// Reads the reply from that route.
    fn head(&self, pull: &Value) -> Head;
    /// One attempt, since a second could make a second comment.
    fn create(&self, client: &Client, number: u64, draft: &Draft<'_>) -> Reply;
    fn update(&self, client: &Client, number: u64, earlier: &Comment, draft: &Draft<'_>) -> Reply;
    /// One attempt.
    fn delete(&self, client: &Client, number: u64, comment: &Comment) -> Reply;

    /// Where issues and pull requests share their numbers and their comments' routes, whether this is an issue's.
    fn is_issue(&self, _: &Client, _number: u64) -> bool {
        false
    }

    /// What tells this key's comment from others.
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
    /// What stands where a marker would.
    pub marker: String,
    pub author: Option<String>,
    pub author_kind: AuthorKind,
    pub url: Option<String>,
    pub json: Value,
}

/// How well a comment's author fits a token whose own name is not known.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AuthorKind {
    /// Anyone can paste the marker, so a person's comment is left alone.
    Person,
    /// An app's, or on a host that refuses the edit if it is another's.
    MaybeOurs,
    /// The account that the host gives its own jobs.
    JobAccount,
}

/// Where a pull request stands.
#[derive(Default)]
pub struct Head {
    /// Its last commit, perhaps abbreviated.
    pub commit: Option<String>,
    /// The one that it comes from.
    pub repository: Option<String>,
    /// The repository that it is for, by its present name.
    pub target: Option<String>,
    pub is_merged: bool,
}

impl Page {
    pub fn of(entries: &Value, next: Option<String>) -> Self {
        Self { entries: entries.as_array().cloned().unwrap_or_default(), next }
    }
}

impl Comment {
    /// One whose marker would be the first line of its text, at the pointer `body`.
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

/// A string or a number.
pub fn text_at(json: &Value, pointer: &str) -> Option<String> {
    match json.pointer(pointer)? {
        Value::String(text) if !text.is_empty() => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}
