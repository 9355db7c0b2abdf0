//! Sends one request to a host's API. Redirects are followed only within the same server.

use std::time::Duration;

use anyhow::{Context, Result};
use http::{HeaderMap, HeaderValue, Method};
use octocrab::Octocrab;
use reqwest::Url;
use reqwest::redirect::Policy;
use serde_json::Value;
use tracing::debug;

use super::protocol_of;
use super::reply::Reply;
use super::target::{Access, Target};
use crate::ci::Host;
use crate::support::progress::Stage;

const MAX_REDIRECTS: usize = 4;

pub struct Transport {
    runtime: tokio::runtime::Runtime,
    sender: Sender,
    api: String,
}

enum Sender {
    GitHub(Box<Octocrab>),
    Other(reqwest::Client),
}

impl Transport {
    pub fn new(target: &Target, access: &Access) -> Result<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let http = http_client(target, access)?;
        let sender = match access {
            Access::Token(token) if target.hosted.host == Host::GitHub => {
                let _within = runtime.enter();
                let server = target.api.origin().ascii_serialization();
                let octocrab = Octocrab::builder().base_uri(server)?.personal_token(token.secret().to_owned());
                Sender::GitHub(Box::new(octocrab.build_with_reqwest(http)?))
            }
            _ => Sender::Other(http),
        };
        Ok(Self { runtime, sender, api: target.api.as_str().trim_end_matches('/').into() })
    }

    /// `route` is appended to the API's address.
    pub fn exchange(&self, method: &Method, route: &str, body: Option<&Value>, limit: Duration) -> Reply {
        let _stage = Stage::start(format!("{method} {}{route}", self.api));
        let exchange = async { tokio::time::timeout(limit, self.follow_redirects(method, route, body)).await };
        match self.runtime.block_on(exchange) {
            Ok(Ok(reply)) => reply,
            Ok(Err(error)) => Reply::none(&error.root_cause().to_string()),
            Err(_) => Reply::none(&format!("timed out after {} s", limit.as_secs())),
        }
    }

    /// A renamed repository answers with a redirect. reqwest would follow that with a GET, whatever the method was.
    async fn follow_redirects(&self, method: &Method, route: &str, body: Option<&Value>) -> Result<Reply> {
        let mut url = Url::parse(&format!("{}{route}", self.api))?;
        for _ in 0..MAX_REDIRECTS {
            let reply = self.sender.send(method, &url, body).await?;
            debug!("{method} {route}: status {}", reply.status);
            match reply.redirect_from(&url) {
                Some(next) if next.origin() == url.origin() => url = next,
                _ => return Ok(reply),
            }
        }
        self.sender.send(method, &url, body).await
    }
}

impl Sender {
    async fn send(&self, method: &Method, url: &Url, body: Option<&Value>) -> Result<Reply> {
        match self {
            Self::GitHub(octocrab) => {
                let request = http::Request::builder().method(method).uri(url.as_str());
                let response = octocrab.execute(octocrab.build_request(request, body)?).await?;
                let status = response.status().as_u16();
                let headers = response.headers().clone();
                Ok(Reply::new(status, headers, octocrab.body_to_string(response).await?.as_bytes()))
            }
            Self::Other(http) => {
                let mut request = http.request(method.clone(), url.clone());
                if let Some(body) = body {
                    request = request.header("content-type", "application/json").body(body.to_string());
                }
                let response = request.send().await?;
                let status = response.status().as_u16();
                let headers = response.headers().clone();
                Ok(Reply::new(status, headers, &response.bytes().await?))
            }
        }
    }
}

/// reqwest, unlike octocrab's own client, honours HTTPS_PROXY.
fn http_client(target: &Target, access: &Access) -> Result<reqwest::Client> {
    // This fails only if a crypto provider is already installed.
    #[allow(deprecated, reason = "its successor, AWS-LC, adds minutes of C to every build from source")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let mut builder = reqwest::Client::builder().redirect(Policy::none()).default_headers(headers(target, access)?);
    if target.api.scheme() == "http" {
        builder = builder.no_proxy().tls_certs_only([]);
    }
    if let Access::Proxy(proxy) = access {
        builder = builder.proxy(reqwest::Proxy::all(*proxy)?);
    }
    builder.build().context("cannot set up HTTPS; install the system's CA certificates")
}

fn headers(target: &Target, access: &Access) -> Result<HeaderMap> {
    let host = target.hosted.host;
    let mut headers = HeaderMap::new();
    if let Access::Token(token) = access {
        let (name, value) = token.header(protocol_of(host).profile().scheme)?;
        headers.insert(name, value);
    }
    // octocrab sets its own headers. The token is still checked above, so that the error for a bad token names its
    // variable.
    if host == Host::GitHub {
        return Ok(HeaderMap::new());
    }
    headers.insert("accept", HeaderValue::from_static("application/json"));
    headers.insert("user-agent", HeaderValue::from_static(concat!("gatecov/", env!("CARGO_PKG_VERSION"))));
    Ok(headers)
}
