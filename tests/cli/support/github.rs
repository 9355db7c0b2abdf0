//! GitHub Enterprise on loopback: the comments of o/r, its git remote, and the releases of o/gatecov.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard};

use serde_json::{Value, json};

use super::server::{Reply, Request, serve};
use super::{Project, git_host};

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
    /// The project whose origin is o/r.
    pub hosted: Option<Project>,
    pub assets: Vec<Asset>,
    /// Whoever asks without the token gets a login page.
    pub is_private: bool,
}

pub struct Asset {
    pub tag: String,
    pub name: String,
    pub bytes: Vec<u8>,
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
        if let (Some(project), Some(route)) = (&self.hosted, request.path.strip_prefix("/o/r.git")) {
            return git_host::respond(project, request, route);
        }
        let Some(route) = request.path.strip_prefix("/api/v3/") else { return self.download(request) };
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
            ("GET", _) if let Some(route) = route.strip_prefix("repos/o/gatecov/releases/") => {
                self.release(request, route)
            }
            ("POST" | "PATCH", _) => self.write(request, route),
            _ => refusal(404, "Not Found"),
        }
    }

    fn download(&self, request: &Request) -> Reply {
        if let Some(index) = request.path.strip_prefix("/storage/") {
            // Storage is another host, which must not see the token.
            let is_clean = request.header("authorization").is_none();
            return Reply::new(if is_clean { 200 } else { 400 }, &*self.assets[index.parse::<usize>().unwrap()].bytes);
        } else if self.is_private {
            return Reply::new(200, "<!doctype html><title>Sign in</title>");
        }
        let path = |asset: &Asset| format!("/o/gatecov/releases/download/{}/{}", asset.tag, asset.name);
        match self.assets.iter().find(|asset| path(asset) == request.path) {
            Some(asset) => Reply::new(200, &*asset.bytes),
            None => refusal(404, "Not Found"),
        }
    }

    fn release(&self, request: &Request, route: &str) -> Reply {
        let here = format!("http://{}", request.header("host").unwrap());
        if let Some(index) = route.strip_prefix("assets/") {
            return Reply::new(302, "").header("location", &format!("{here}/storage/{index}"));
        }
        let mut listed = Vec::new();
        for (index, Asset { tag, name, .. }) in self.assets.iter().enumerate() {
            if route == format!("tags/{tag}") {
                let url = format!("{here}/api/v3/repos/o/gatecov/releases/assets/{index}");
                listed.push(format!(r#"{{"url":"{url}","id":{index},"name":"{name}"}}"#));
            }
        }
        let status = if listed.is_empty() { 404 } else { 200 };
        Reply::new(status, format!(r#"{{"name":"A release","assets":[{}]}}"#, listed.join(",")))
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
