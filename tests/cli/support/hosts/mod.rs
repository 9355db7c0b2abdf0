//! Each kind of code host on loopback, as its documentation describes it, with pull request 7 of one repository.

mod azure;
mod bitbucket;
mod bitbucket_server;
mod github;
mod gitlab;
mod insights;
mod releases;

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard};

use serde_json::{Value, json};

pub use azure::AZURE;
pub use bitbucket::BITBUCKET;
pub use bitbucket_server::BITBUCKET_SERVER;
pub use github::{GITEA, GITHUB};
pub use gitlab::GITLAB;
pub use releases::Asset;

use super::Project;
use super::server::{Reply, Request, serve_at};

pub const TOKEN: &str = "secret-token";
pub const KINDS: [&Kind; 6] = [&GITHUB, &GITLAB, &BITBUCKET, &BITBUCKET_SERVER, &AZURE, &GITEA];

pub struct Kind {
    /// The value of `--host` for this host.
    pub name: &'static str,
    pub repository: &'static str,
    pub api_path: &'static str,
    /// The most characters in a comment.
    pub limit: usize,
    /// The variables of the host's usual CI system, for a pull request into main. URL stands for the server's address,
    /// and HEAD for the commit.
    pub variables: &'static str,
    /// How a link to line 6 of src/a.c ends.
    pub link: &'static str,
    /// Words of the advice on which token to make.
    pub advice: &'static str,
    respond: fn(&mut State, &Request) -> Reply,
}

/// A fault to inject into one write.
pub enum Trouble {
    Refuse(Reply),
    /// The write is carried out, but the client gets this reply instead.
    LoseReply(Reply),
    /// Another run posts this comment just before the write.
    Overlap(Comment),
}

#[derive(Clone, Default)]
pub struct Comment {
    pub id: usize,
    pub author: &'static str,
    pub text: String,
    pub version: u64,
    pub is_deleted: bool,
    /// Data Center refuses to delete a comment that has replies, and every mock host does the same.
    pub has_replies: bool,
    /// `status` and `properties` are fields of an Azure thread.
    pub status: Value,
    pub properties: Value,
}

/// The author of what a job's own token writes.
pub const JOB: &str = "job";

#[derive(Default)]
pub struct State {
    pub comments: Vec<Comment>,
    /// The token's user; none for a job's token, which may not ask who it is.
    pub login: Option<&'static str>,
    /// The user's token lacks the scope to ask who it is.
    pub hides_login: bool,
    pub is_read_only: bool,
    pub pull_request_head: String,
    pub is_merged: bool,
    pub troubles: VecDeque<Trouble>,
    pub writes: usize,
    pub requests: usize,
    /// The URL path that GitLab is installed under.
    pub folder: &'static str,
    /// Each request is first sent to another address on this server, as for a renamed repository.
    pub redirects_with: Option<u16>,
    /// Where links to the next page lead, if not here.
    pub paging_server: Option<String>,
    /// The Code Insights reports, keyed by COMMIT/reports/KEY.
    pub reports: BTreeMap<String, insights::Report>,
    /// Whether the next annotations are stored, but answered with a gateway error.
    pub loses_annotations_reply: bool,
    /// The project whose origin is o/r.
    pub hosted: Option<Project>,
    pub assets: Vec<Asset>,
    /// Whoever asks without the token gets a login page.
    pub is_private: bool,
}

pub struct Server {
    pub kind: &'static Kind,
    state: Arc<Mutex<State>>,
    url: String,
}

pub fn refusal(status: u16, message: &str) -> Reply {
    Reply::json(status, &json!({"message": message}))
}

fn ok(body: Value) -> Reply {
    Reply::json(200, &body)
}

impl Server {
    pub fn start(kind: &'static Kind) -> Self {
        Self::start_at(kind, "127.0.0.1:0")
    }

    pub fn start_at(kind: &'static Kind, address: &str) -> Self {
        let state = Arc::new(Mutex::new(State::default()));
        let shared = state.clone();
        let url = serve_at(address, move |request| {
            let mut state = shared.lock().unwrap();
            state.requests += 1;
            if let Some(status) = state.redirects_with
                && request.parameter("moved").is_none()
            {
                return Reply::new(status, "")
                    .header("location", &format!("{}?moved=1&{}", request.path, request.query));
            }
            (kind.respond)(&mut state, request)
        });
        Self { kind, state, url }
    }

    pub fn url(&self) -> String {
        self.url.clone()
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    /// The project, with the variables by which GitHub Actions would name this server.
    pub fn serving(&self, project: &Project) -> Project {
        project.with(&[
            ("GITHUB_API_URL", &format!("{}/api/v3", self.url())),
            ("GITHUB_SERVER_URL", &self.url()),
            ("GITHUB_TOKEN", TOKEN),
        ])
    }

    /// A job of the host's usual CI system, for the pull request from topic. No other server can be reached.
    pub fn job(&self, project: &Project) -> Project {
        let head = project.git("rev-parse topic");
        self.state().pull_request_head = head.clone();
        let variables =
            self.kind.variables.replace("=URL", &format!("={}", self.url)).replace("=HEAD", &format!("={head}"));
        project.under(&format!("{variables} GATECOV_TOKEN={TOKEN} HTTPS_PROXY=http://127.0.0.1:1"))
    }

    /// The flags that post from that job. Bitbucket Cloud's address is fixed, so no variable can name this server.
    pub fn flags(&self) -> String {
        if self.kind.name == BITBUCKET.name {
            format!("--comment --api-url {}", self.api_url())
        } else {
            "--comment".into()
        }
    }

    pub fn api_url(&self) -> String {
        format!("{}{}", self.url, self.kind.api_path)
    }

    /// The texts of the comments that the token wrote.
    pub fn own(&self) -> Vec<String> {
        let state = self.state();
        let own = state.comments.iter().filter(|comment| comment.author == state.user() && !comment.is_deleted);
        own.map(|comment| comment.text.clone()).collect()
    }
}

impl State {
    fn user(&self) -> &'static str {
        self.login.unwrap_or(JOB)
    }

    /// The user, if the token may ask.
    fn known_user(&self) -> Option<&'static str> {
        self.login.filter(|_| !self.hides_login)
    }

    pub fn add(&mut self, author: &'static str, text: &str) -> &mut Comment {
        self.comments.push(Comment { id: self.comments.len() + 1, author, text: text.into(), ..Comment::default() });
        self.comments.last_mut().unwrap()
    }

    /// The pull request's state, in a host's own words.
    fn stage(&self, open: &'static str, merged: &'static str) -> &'static str {
        if self.is_merged { merged } else { open }
    }

    fn kept(&self) -> Vec<&Comment> {
        self.comments.iter().filter(|comment| !comment.is_deleted).collect()
    }

    fn next_link(&self, request: &Request, query: &str) -> String {
        let here = format!("http://{}", request.header("host").unwrap());
        format!("{}{}?{query}", self.paging_server.as_ref().unwrap_or(&here), request.path)
    }

    /// Carries out a write, unless the token or the next trouble stops it.
    fn write(&mut self, denial: Reply, carry_out: impl FnOnce(&mut Self) -> Reply) -> Reply {
        self.writes += 1;
        if self.is_read_only {
            return denial;
        }
        match self.troubles.pop_front() {
            Some(Trouble::Refuse(reply)) => reply,
            Some(Trouble::LoseReply(reply)) => {
                carry_out(self);
                reply
            }
            Some(Trouble::Overlap(comment)) => {
                self.add(comment.author, &comment.text).properties = comment.properties;
                carry_out(self)
            }
            None => carry_out(self),
        }
    }

    fn delete(&mut self, id: &str) -> Reply {
        let comment = self.comments.iter_mut().find(|comment| comment.id.to_string() == id).unwrap();
        if comment.has_replies {
            return refusal(409, "it has replies");
        }
        comment.is_deleted = true;
        Reply::new(204, "")
    }

    /// Creates a comment, or with an id replaces its text. Like a maintainer's, the token may edit anyone's.
    fn store(&mut self, kind: &Kind, id: Option<&str>, text: &Value) -> Result<&mut Comment, Reply> {
        let text = text.as_str().filter(|text| text.chars().count() <= kind.limit);
        let text = text.ok_or_else(|| refusal(400, "the text is missing or too long"))?;
        let Some(id) = id else { return Ok(self.add(self.user(), text)) };
        let comment = self.comments.iter_mut().find(|comment| comment.id.to_string() == id && !comment.is_deleted);
        let comment = comment.ok_or_else(|| refusal(404, "Not Found"))?;
        comment.text = text.into();
        comment.version += 1;
        Ok(comment)
    }
}

/// The page that a request's `page` and `size` parameters ask for, and the next one's number.
fn numbered_page<T>(all: Vec<T>, request: &Request, size: &str, usual: usize) -> (Vec<T>, Option<usize>) {
    let number = |name, usual| request.parameter(name).map_or(usual, |value| value.parse().unwrap());
    let (page, size) = (number("page", 1), number(size, usual).min(100));
    let next = (page * size < all.len()).then_some(page + 1);
    (all.into_iter().skip(size * (page - 1)).take(size).collect(), next)
}
