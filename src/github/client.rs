//! Requests to GitHub's REST API: bounded in time, and retried only as its rate limits allow.

use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use anyhow::{Context, Result};
use http::{HeaderMap, Method};
use octocrab::Octocrab;
use serde_json::Value;

use super::Target;
use crate::ci::variable;
use crate::support::problem::Problem;
use crate::support::text;

pub(super) const ATTEMPTS: u32 = 4;
/// For everything that one client does, waits included.
const DEADLINE: Duration = Duration::from_secs(100);

pub struct Client {
    pub target: Target,
    runtime: tokio::runtime::Runtime,
    octocrab: Octocrab,
    token: String,
    started: Instant,
}

pub(super) struct Reply {
    /// 0 where there was no reply.
    pub status: u16,
    headers: HeaderMap,
    pub body: Value,
}

impl Client {
    pub fn new(target: Target) -> Result<Self> {
        let token = variable("GITHUB_TOKEN").ok_or_else(|| {
            Problem::new("GITHUB_TOKEN is not set").help("set it to a token with `pull-requests: write`")
        })?;
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        // It fails only where a provider is installed already.
        #[allow(deprecated, reason = "its successor, AWS-LC, adds minutes of C to every build from source")]
        let _ = rustls::crypto::ring::default_provider().install_default();
        // reqwest, unlike octocrab's own client, honours HTTPS_PROXY. A renamed repository answers with a redirect.
        let redirects = reqwest::redirect::Policy::custom(|attempt| {
            let stays = attempt.previous().first().is_some_and(|first| first.origin() == attempt.url().origin());
            if stays && attempt.previous().len() < 4 { attempt.follow() } else { attempt.stop() }
        });
        let http = reqwest::Client::builder().redirect(redirects);
        let http = if target.api.scheme() == "http" { http.no_proxy().tls_certs_only([]) } else { http };
        let http = http.build().context("cannot set up HTTPS; install the system's CA certificates")?;
        let octocrab = {
            let _within = runtime.enter();
            Octocrab::builder()
                .base_uri(target.api.as_str().trim_end_matches('/'))?
                .personal_token(token.clone())
                .build_with_reqwest(http)?
        };
        Ok(Self { target, runtime, octocrab, token, started: Instant::now() })
    }

    /// One attempt.
    pub(super) fn send(&self, method: &Method, route: &str, body: Option<&Value>) -> Reply {
        let exchange = async {
            let request = self.octocrab.build_request(http::Request::builder().method(method).uri(route), body)?;
            let response = self.octocrab.execute(request).await?;
            let (status, headers) = (response.status().as_u16(), response.headers().clone());
            let body = serde_json::from_str(&self.octocrab.body_to_string(response).await?).unwrap_or_default();
            anyhow::Ok(Reply { status, headers, body })
        };
        let limit =
            Duration::from_secs(variable("GATECOV_TIMEOUT").and_then(|seconds| seconds.parse().ok()).unwrap_or(20));
        let limit = limit.min(DEADLINE.saturating_sub(self.started.elapsed()));
        let cause = match self.runtime.block_on(async { tokio::time::timeout(limit, exchange).await }) {
            Ok(Ok(reply)) => return reply,
            Ok(Err(error)) => error.root_cause().to_string(),
            Err(_) => format!("timed out after {} s", limit.as_secs()),
        };
        Reply { status: 0, headers: HeaderMap::new(), body: serde_json::json!({"message": cause}) }
    }

    /// For a request that is safe to repeat.
    pub(super) fn call(&self, method: &Method, route: &str, body: Option<&Value>) -> Reply {
        let mut attempt = 1;
        loop {
            let reply = self.send(method, route, body);
            if !self.wait_to_retry(&reply, attempt) {
                return reply;
            }
            attempt += 1;
        }
    }

    /// Waits and returns true if the request is worth another attempt.
    pub(super) fn wait_to_retry(&self, reply: &Reply, attempt: u32) -> bool {
        let wait =
            reply.rate_limit(attempt).or_else(|| reply.may_pass().then(|| Duration::from_millis(250 << attempt)));
        let wait = wait.filter(|wait| attempt < ATTEMPTS && wait.saturating_add(self.started.elapsed()) < DEADLINE);
        wait.map(std::thread::sleep).is_some()
    }

    pub(super) fn refusal(&self, reply: &Reply) -> anyhow::Error {
        let message = text::shorten(&reply.message().replace(&self.token, "***"), 300).into_owned();
        let problem = match reply.status {
            0 => Problem::new(format!("{} did not answer: {message}", self.target.api.origin().ascii_serialization())),
            status => Problem::new(format!("GitHub answered {status}: {message}")),
        };
        let help = match reply.status {
            _ if reply.rate_limit(1).is_some() => {
                "the rate limit asks for a longer wait than a job should spend; the next run will post"
            }
            401 => "GITHUB_TOKEN is wrong or has expired",
            403 if message.contains("locked") => "the pull request's conversation is locked",
            403 => {
                "the token needs `pull-requests: write`; a fork's never has it, \
                 so post from a second workflow with `gatecov comment --from`"
            }
            404 | 410 => {
                "check --repo and --pr, and that the token can see the repository and has `pull-requests: write`"
            }
            _ => "check --api-url, HTTPS_PROXY and, for a private certificate authority, SSL_CERT_FILE",
        };
        problem.help(help).into()
    }
}

impl Reply {
    pub fn is_ok(&self) -> bool {
        (200..300).contains(&self.status)
    }

    /// Whether the request may have been carried out, or may be next time.
    pub fn may_pass(&self) -> bool {
        matches!(self.status, 0 | 500..)
    }

    pub fn has_next_page(&self) -> bool {
        self.header("link").is_some_and(|link| link.contains("rel=\"next\""))
    }

    fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    fn message(&self) -> &str {
        self.body["message"].as_str().unwrap_or("no reason given")
    }

    /// How long GitHub wants us to wait, if this is a rate limit.
    pub fn rate_limit(&self, attempt: u32) -> Option<Duration> {
        let number = |name| self.header(name)?.trim().parse::<u64>().ok();
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
        let until_reset = number("x-ratelimit-reset")
            .filter(|_| number("x-ratelimit-remaining") == Some(0))
            .map(|reset| reset.saturating_sub(now).saturating_add(1));
        let unstated = (self.status == 429 || self.message().contains("secondary rate limit")).then_some(30 << attempt);
        number("retry-after")
            .or(until_reset)
            .or(unstated)
            .filter(|_| matches!(self.status, 403 | 429))
            .map(Duration::from_secs)
    }
}
