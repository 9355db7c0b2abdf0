//! GitHub's comment endpoints on loopback, under an Enterprise prefix.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard};

use serde_json::{Value, json};

use super::Project;
use super::server::{Reply, Request, serve};

pub const TOKEN: &str = "secret-token";

pub fn bot() -> Value {
    json!({"login": "github-actions[bot]", "type": "Bot"})
}

/// What happens to one write.
pub enum Trouble {
    Refuse(Reply),
    /// It is carried out, and this is the reply.
    LoseReply(Reply),
}

#[derive(Default)]
pub struct State {
    pub comments: Vec<Value>,
    /// The token's user; none for an app's token.
    pub login: Option<&'static str>,
    pub pull_request_head: String,
    pub troubles: VecDeque<Trouble>,
    pub writes: usize,
    /// Other paths, and what they hold.
    pub files: Vec<(String, Vec<u8>)>,
}

pub struct GitHub {
    state: Arc<Mutex<State>>,
    url: String,
}

pub fn refusal(status: u16, message: &str) -> Reply {
    Reply::json(status, &json!({"message": message}))
}

impl GitHub {
    pub fn start() -> Self {
        let state = Arc::new(Mutex::new(State::default()));
        let shared = state.clone();
        Self { state, url: serve(move |request| shared.lock().unwrap().respond(request)) }
    }

    pub fn url(&self) -> String {
        self.url.clone()
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }

    pub fn serving(&self, project: &Project) -> Project {
        project.with(&[
            ("GITHUB_API_URL", &format!("{}/api/v3", self.url())),
            ("GITHUB_SERVER_URL", &self.url()),
            ("GITHUB_TOKEN", TOKEN),
        ])
    }

    /// The bodies of the comments that the token wrote.
    pub fn own(&self) -> Vec<String> {
        let state = self.state();
        state
            .comments
            .iter()
            .filter(|comment| comment["user"] == state.user())
            .map(|comment| comment["body"].as_str().unwrap().into())
            .collect()
    }
}

impl State {
    fn user(&self) -> Value {
        self.login.map_or_else(bot, |login| json!({"login": login, "type": "User"}))
    }

    pub fn add(&mut self, body: &str, user: Value) -> Value {
        self.comments.push(json!({"id": self.comments.len() + 1, "body": body, "user": user}));
        self.comments[self.comments.len() - 1].clone()
    }

    fn respond(&mut self, request: &Request) -> Reply {
        let ok = |body: Value| Reply::json(200, &body);
        if let Some((_, bytes)) = self.files.iter().find(|(path, _)| *path == request.path) {
            return Reply::new(200, bytes.clone());
        }
        let Some(route) = request.path.strip_prefix("/api/v3/") else { return refusal(404, "Not Found") };
        if request.header("authorization") != Some(&format!("Bearer {TOKEN}")) {
            return refusal(401, "Bad credentials");
        }
        let pull = json!({"number": 7, "head": {"sha": self.pull_request_head, "repo": {"full_name": "fork/r"}}});
        match (request.method.as_str(), route) {
            ("GET", "user") if self.login.is_some() => ok(self.user()),
            ("GET", "user") => refusal(403, "Resource not accessible by integration"),
            ("GET", "repos/o/r/pulls/7") => ok(pull),
            ("GET", "repos/o/r/pulls") => ok(json!([pull])),
            ("GET", "repos/o/r/issues/7/comments") => {
                let page: usize = request.parameter("page").map_or(1, |page| page.parse().unwrap());
                let reply = ok(self.comments.iter().skip(100 * (page - 1)).take(100).cloned().collect());
                if 100 * page < self.comments.len() { reply.header("link", "<next>; rel=\"next\"") } else { reply }
            }
            ("POST" | "PATCH", _) => self.write(request, route),
            _ => refusal(404, "Not Found"),
        }
    }

    fn write(&mut self, request: &Request, route: &str) -> Reply {
        self.writes += 1;
        let body = serde_json::from_slice::<Value>(&request.body).unwrap()["body"].as_str().unwrap().to_owned();
        let trouble = self.troubles.pop_front();
        if let Some(Trouble::Refuse(reply)) = trouble {
            return reply;
        }
        let comment = match (request.method.as_str(), route.strip_prefix("repos/o/r/issues/")) {
            _ if body.len() > 65_536 => return refusal(422, "Validation Failed"),
            ("POST", Some("7/comments")) => self.add(&body, self.user()),
            ("PATCH", Some(rest)) => {
                let comment = &mut self.comments[rest.trim_start_matches("comments/").parse::<usize>().unwrap() - 1];
                comment["body"] = body.into();
                comment.clone()
            }
            _ => return refusal(404, "Not Found"),
        };
        if let Some(Trouble::LoseReply(reply)) = trouble { reply } else { Reply::json(201, &comment) }
    }
}
