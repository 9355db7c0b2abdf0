//! Requests to a host: bounded in time, and retried only as its rate limits allow.

use std::time::{Duration, Instant};

use anyhow::Result;
use http::Method;
use serde_json::Value;

use super::protocol::{Protocol, text_at};
use super::reply::{NO_REPLY, Reply};
use super::target::Access;
use super::transport::Transport;
use super::{Target, protocol_of};
use crate::ci::variable;
use crate::support::problem::Problem;
use crate::support::text;

const ATTEMPTS: u32 = 4;
/// The time limit for one request, unless GATECOV_TIMEOUT sets another.
const TIMEOUT_SECONDS: u64 = 20;
/// The time limit for all of a client's requests together, including the waits between them.
const DEADLINE: Duration = Duration::from_secs(100);

pub struct Client {
    pub target: Target,
    access: Access,
    transport: Transport,
    started: Instant,
}

impl Client {
    pub fn new(target: Target) -> Result<Self> {
        let access = Access::Token(target.token()?);
        Self::with(target, access)
    }

    pub(super) fn with(target: Target, access: Access) -> Result<Self> {
        Ok(Self { transport: Transport::new(&target, &access)?, target, access, started: Instant::now() })
    }

    pub(super) fn protocol(&self) -> &'static dyn Protocol {
        protocol_of(self.target.hosted.host)
    }

    /// Sends a request once, with no retry.
    pub(super) fn send(&self, method: &Method, route: &str, body: Option<&Value>) -> Reply {
        let seconds = variable("GATECOV_TIMEOUT").and_then(|seconds| seconds.parse().ok()).unwrap_or(TIMEOUT_SECONDS);
        let limit = Duration::from_secs(seconds).min(DEADLINE.saturating_sub(self.started.elapsed()));
        self.transport.exchange(method, route, body, limit)
    }

    /// Sends a request with retries, so the request must be safe to repeat.
    pub(super) fn call(&self, method: &Method, route: &str, body: Option<&Value>) -> Reply {
        self.retrying(|| self.send(method, route, body))
    }

    pub(super) fn retrying(&self, request: impl Fn() -> Reply) -> Reply {
        let mut attempt = 1;
        loop {
            let reply = request();
            if !self.wait_to_retry(&reply, attempt) {
                return reply;
            }
            attempt += 1;
        }
    }

    /// Waits and returns true if the request is worth another attempt.
    pub(super) fn wait_to_retry(&self, reply: &Reply, attempt: u32) -> bool {
        // With 409, another job wrote between our read and our write.
        let is_temporary = reply.is_transient() || reply.status == 409;
        let wait = match reply.rate_limit(attempt) {
            Some(wait) => wait,
            None if is_temporary => Duration::from_millis(250 << attempt),
            None => return false,
        };
        if attempt >= ATTEMPTS || wait.saturating_add(self.started.elapsed()) >= DEADLINE {
            return false;
        }
        std::thread::sleep(wait);
        true
    }

    pub(super) fn get(&self, route: &str) -> Result<Reply> {
        self.require_json_body(self.call(&Method::GET, route, None))
    }

    pub(super) fn require_json_body(&self, reply: Reply) -> Result<Reply> {
        if reply.is_ok() && !reply.body.is_null() { Ok(reply) } else { Err(self.error_for(&reply)) }
    }

    /// The text at `pointer` in the reply, or None if the token is not allowed to make the request.
    pub(super) fn get_if_allowed(&self, route: &str, pointer: &str) -> Result<Option<String>> {
        let reply = self.call(&Method::GET, route, None);
        if reply.is_ok() || reply.is_denial() { Ok(text_at(&reply.body, pointer)) } else { Err(self.error_for(&reply)) }
    }

    pub(super) fn error_for(&self, reply: &Reply) -> anyhow::Error {
        let profile = self.protocol().profile();
        let reason = reply.reason();
        let message = reason.as_deref().unwrap_or("no reason given");
        let (message, variable) = match &self.access {
            Access::Token(token) => (token.redact(message), token.variable),
            Access::Proxy(_) => (message.into(), super::token::GATECOV_TOKEN),
        };
        let message = text::shorten(&message, 300);
        let problem = match reply.status {
            NO_REPLY => {
                Problem::new(format!("{} did not answer: {message}", self.target.api.origin().ascii_serialization()))
            }
            status => Problem::new(format!("{} answered {status}: {message}", profile.name)),
        };
        let remedy = format!("set {variable} to {}", profile.token);
        let help = match reply.status {
            _ if reply.rate_limit(1).is_some() => {
                "the host asks for a longer wait than a job should spend; the next run will post".into()
            }
            403 if message.contains("locked") => "the pull request's conversation is locked".into(),
            423 => "the repository is archived".into(),
            203 | 401 => format!("the token is wrong, has expired or may not write; {remedy}"),
            403 => remedy,
            404 | 410 => {
                format!("check --pr, --repo and --api-url, and that the token can see the repository; {remedy}")
            }
            300..=399 => format!("a redirect to another server is not followed; check --api-url, and {remedy}"),
            NO_REPLY => "check --api-url, HTTPS_PROXY and, for a private certificate authority, SSL_CERT_FILE".into(),
            500.. => "the fault is the host's or a proxy's; run the job again later".into(),
            400.. if reason.is_some() => return problem.into(),
            _ => "that is not how its API answers; check --host, --api-url and HTTPS_PROXY".into(),
        };
        let mut problem = problem.help(help);
        // If GitHub was assumed wrongly, the real host answers 404 to all of GitHub's routes.
        if reply.status == 404 {
            problem = self.target.hosted.with_host_hint(problem);
        }
        problem.into()
    }
}
