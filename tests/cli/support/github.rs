//! GitHub's comment endpoints on loopback, under an Enterprise prefix.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard};

use serde_json::{Value, json};
use wiremock::{Mock, MockServer, Request, ResponseTemplate};

use super::Project;

pub const TOKEN: &str = "secret-token";

pub fn bot() -> Value {
    json!({"login": "github-actions[bot]", "type": "Bot"})
}

/// What happens to one write.
pub enum Trouble {
    Refuse(ResponseTemplate),
    /// It is carried out, and this is the reply.
    LoseReply(ResponseTemplate),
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
    server: MockServer,
}

pub fn refusal(status: u16, message: &str) -> ResponseTemplate {
    ResponseTemplate::new(status).set_body_json(json!({"message": message}))
}

impl GitHub {
    pub fn start() -> Self {
        let state = Arc::new(Mutex::new(State::default()));
        let shared = state.clone();
        let server = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
            let server = MockServer::builder().start().await;
            let respond = move |request: &Request| shared.lock().unwrap().respond(request);
            Mock::given(wiremock::matchers::any()).respond_with(respond).mount(&server).await;
            server
        });
        Self { state, server }
    }

    pub fn url(&self) -> String {
        self.server.uri()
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

    fn respond(&mut self, request: &Request) -> ResponseTemplate {
        let ok = |body: Value| ResponseTemplate::new(200).set_body_json(body);
        if let Some((_, bytes)) = self.files.iter().find(|(path, _)| path == request.url.path()) {
            return ResponseTemplate::new(200).set_body_bytes(bytes.clone());
        }
        let Some(route) = request.url.path().strip_prefix("/api/v3/") else { return refusal(404, "Not Found") };
        if request.headers.get("authorization").is_none_or(|value| value != &format!("Bearer {TOKEN}")) {
            return refusal(401, "Bad credentials");
        }
        let pull = json!({"number": 7, "head": {"sha": self.pull_request_head, "repo": {"full_name": "fork/r"}}});
        match (request.method.as_str(), route) {
            ("GET", "user") if self.login.is_some() => ok(self.user()),
            ("GET", "user") => refusal(403, "Resource not accessible by integration"),
            ("GET", "repos/o/r/pulls/7") => ok(pull),
            ("GET", "repos/o/r/pulls") => ok(json!([pull])),
            ("GET", "repos/o/r/issues/7/comments") => {
                let page: usize = request
                    .url
                    .query_pairs()
                    .find(|(name, _)| name == "page")
                    .map_or(1, |(_, page)| page.parse().unwrap());
                let reply = ok(self.comments.iter().skip(100 * (page - 1)).take(100).cloned().collect());
                if 100 * page < self.comments.len() {
                    reply.insert_header("link", "<next>; rel=\"next\"")
                } else {
                    reply
                }
            }
            ("POST" | "PATCH", _) => self.write(request, route),
            _ => refusal(404, "Not Found"),
        }
    }

    fn write(&mut self, request: &Request, route: &str) -> ResponseTemplate {
        self.writes += 1;
        let body = request.body_json::<Value>().unwrap()["body"].as_str().unwrap().to_owned();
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
        if let Some(Trouble::LoseReply(reply)) = trouble {
            reply
        } else {
            ResponseTemplate::new(201).set_body_json(comment)
        }
    }
}
