//! Decides which repository to address, and at which API. The token is sent to that API, so its address is never
//! guessed.

use anyhow::Result;
use reqwest::Url;

use super::hosted_repo::{is_id, server_of, web_url_of};
use super::token::{self, Token};
use super::{HostedRepo, protocol_of};
use crate::ci::{Address, Ci, Host, variable};
use crate::support::problem::Problem;

const GITHUB_API: &str = "https://api.github.com";

/// What the command line says.
#[derive(Debug, Clone, Default, clap::Args)]
#[command(next_help_heading = "Comment")]
pub struct HostArgs {
    /// The kind of host; bitbucket-server is Data Center, and gitea is Forgejo too [default: from CI or an address]
    #[arg(long, value_name = "KIND")]
    pub host: Option<Host>,
    /// The repository; on Bitbucket Data Center and Azure, PROJECT/NAME [default: from CI, or from the remote's URL]
    #[arg(long, value_name = "OWNER/NAME")]
    pub repo: Option<String>,
    /// The pull request's number [default: from CI]
    #[arg(long, value_name = "NUMBER")]
    pub pr: Option<u64>,
    /// The API that the token goes to, as in https://HOST/api/v3 for GitHub Enterprise [default: from CI]
    #[arg(long, value_name = "URL")]
    pub api_url: Option<String>,
    /// Let the token go to an API over plain http, as on a private network that you trust
    #[arg(long)]
    pub allow_http: bool,
}

#[derive(Debug, Clone)]
pub struct Target {
    pub hosted: HostedRepo,
    pub(super) api: Url,
    pub(super) repository: String,
    /// The variables whose token may be sent to `api`. The first one that is set is used.
    tokens: &'static [&'static str],
}

pub(super) enum Access {
    Token(Token),
    /// A proxy that signs each request.
    Proxy(&'static str),
}

impl Target {
    pub fn find(given: &HostArgs, ci: &Ci, remote_url: Option<&str>) -> Result<Self> {
        let mut hosted = HostedRepo::find(given, ci, remote_url);
        let profile = protocol_of(hosted.host).profile();
        let Some(repository) = hosted.repository.clone().filter(|name| is_repository(hosted.host, name)) else {
            let problem = Problem::new(format!("the {} repository is not known", profile.name))
                .help(format!("give --repo {}", profile.repository));
            return Err(hosted.with_host_hint(problem).into());
        };
        let (api, tokens) = api_and_tokens(given, ci, &hosted, remote_url)?;
        let api = parse_api_url(&normalize_api_url(hosted.host, &api), given.allow_http)?;
        // A web address cannot be built from a repository's id.
        if hosted.web_url.is_none() && !is_id(&repository) {
            let server = server_of(hosted.host, api.as_str());
            hosted.web_url = Some(web_url_of(hosted.host, &server.replacen("://api.", "://", 1), &repository));
        }
        Ok(Self { hosted, api, repository, tokens })
    }

    pub(super) fn token(&self) -> Result<Token, Problem> {
        if let Some(token) = self.tokens.iter().find_map(|name| Token::from(name)) {
            return Ok(token);
        }
        let name = if self.tokens.contains(&token::GITHUB_TOKEN) { token::GITHUB_TOKEN } else { token::GATECOV_TOKEN };
        let help = format!("set it to {}", protocol_of(self.hosted.host).profile().token);
        Err(self.hosted.with_host_hint(Problem::new(format!("{name} is not set")).help(help)))
    }
}

/// The API's address, and the variables whose token may go there.
fn api_and_tokens(
    given: &HostArgs,
    ci: &Ci,
    hosted: &HostedRepo,
    remote_url: Option<&str>,
) -> Result<(String, &'static [&'static str])> {
    let is_github = hosted.host == Host::GitHub;
    let any_token: &[&str] =
        if is_github { &[token::GATECOV_TOKEN, token::GITHUB_TOKEN] } else { &[token::GATECOV_TOKEN] };
    let of_ci = if ci.hosting.host == Some(hosted.host) { ci.hosting.api_url.clone() } else { None };
    if let Some(named) = given.api_url.clone().or(of_ci) {
        return Ok((named, any_token));
    }
    if is_github
        && ci.actions.is_none()
        && let Some(named) = variable("GITHUB_API_URL")
    {
        // If GitHub is only assumed, GATECOV_TOKEN may be a token for another host.
        return Ok((named, if hosted.is_assumed { &[token::GITHUB_TOKEN] } else { any_token }));
    }
    let has_own_token = variable(token::GATECOV_TOKEN).is_some();
    if let Some(address) = &hosted.from_ci
        && address.is_certain
        && !hosted.is_assumed
    {
        let api = api_at(hosted.host, address);
        // GITHUB_TOKEN may be a token for github.com even if the job is for another server, so here it goes only to
        // github.com.
        if api == GITHUB_API {
            return Ok((api, any_token));
        }
        if !is_github || has_own_token {
            return Ok((api, &[token::GATECOV_TOKEN]));
        }
    }
    let address = hosted.from_ci.as_ref().or(hosted.from_remote.as_ref());
    let likely = address.map(|address| api_at(hosted.host, address));
    let is_public = match &likely {
        Some(api) => api == GITHUB_API,
        None => is_github && !remote_url.is_some_and(is_on_a_server) && ci.hosting.address.is_none(),
    };
    if is_public && (!has_own_token || variable(token::GITHUB_TOKEN).is_some()) {
        return Ok((GITHUB_API.into(), &[token::GITHUB_TOKEN]));
    }
    let profile = protocol_of(hosted.host).profile();
    let example = likely.unwrap_or_else(|| format!("https://HOST{}", profile.api_path));
    let problem = Problem::new("the API's address is not known, and gatecov does not guess where a token goes")
        .help(format!("for {}, give --api-url, as in {example}", profile.name));
    Err(hosted.with_host_hint(problem).into())
}

fn is_on_a_server(remote_url: &str) -> bool {
    Address::parse(remote_url, None).is_some()
}

fn api_at(host: Host, address: &Address) -> String {
    match address.server.as_str() {
        "https://github.com" => GITHUB_API.into(),
        "https://bitbucket.org" => "https://api.bitbucket.org/2.0".into(),
        server if server.ends_with(".ghe.com") => server.replacen("://", "://api.", 1),
        server => format!("{server}{}", protocol_of(host).profile().api_path),
    }
}

/// Accepts the address of either the server or its API, since users confuse them, and returns the form that routes are
/// appended to. An address for GitHub is used as given.
fn normalize_api_url(host: Host, api: &str) -> String {
    let api = api.trim_end_matches('/');
    let path = protocol_of(host).profile().api_path;
    match host {
        Host::GitHub => api.into(),
        Host::BitbucketServer => format!("{api}/").split("/rest/").next().unwrap_or(api).into(),
        _ => format!("{}{path}", server_of(host, api)),
    }
}

fn parse_api_url(api: &str, allows_http: bool) -> Result<Url, Problem> {
    let Some(url) = Url::parse(api.trim_end_matches('/')).ok().filter(is_plain) else {
        return Err(Problem::new("the API's address is not a plain https URL")
            .help("give one in --api-url, with no user, password or query: the token is never taken from an address"));
    };
    if url.scheme() == "http" && !allows_http && !url.host_str().is_some_and(is_loopback) {
        let server = url.origin().ascii_serialization();
        return Err(Problem::new(format!("{server} is not https, and the token is never sent in the clear unasked"))
            .help("give an https address in --api-url")
            .help("on a private network that you trust, give --allow-http (in the Action, `allow-http: true`)"));
    }
    Ok(url)
}

fn is_plain(url: &Url) -> bool {
    let has_extras = !url.username().is_empty() || url.password().is_some() || url.query().is_some();
    matches!(url.scheme(), "http" | "https") && !has_extras
}

fn is_loopback(host: &str) -> bool {
    host == "localhost" || host.trim_matches(['[', ']']).parse().is_ok_and(|ip: std::net::IpAddr| ip.is_loopback())
}

/// Whether the name is a valid repository name. Each part is escaped in a route, so the only danger is a part such as
/// `..` that would lead out of the route.
fn is_repository(host: Host, name: &str) -> bool {
    let parts: Vec<&str> = name.split('/').collect();
    let is_part = |part: &&str| !matches!(*part, "" | "." | "..") && !part.contains(':');
    (parts.len() == 2 || host == Host::GitLab) && parts.iter().all(is_part)
}
