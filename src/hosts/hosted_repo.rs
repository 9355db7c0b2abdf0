//! Which kind of host has the repository, and where its web pages are. This may be a guess, so it never decides by
//! itself where a request goes; `Target` does that.

use reqwest::Url;

use super::{HostArgs, protocol_of, token};
use crate::ci::{Address, Ci, Host, variable};
use crate::render::markdown::Dialect;
use crate::repo::is_commit_id;
use crate::support::escape::url_path;
use crate::support::problem::Problem;

#[derive(Debug, Clone)]
pub struct HostedRepo {
    pub host: Host,
    /// Whether GitHub was assumed because nothing names the kind of host.
    pub(super) is_assumed: bool,
    /// The repository's address, as the CI system gave it.
    pub(super) from_ci: Option<Address>,
    pub(super) from_remote: Option<Address>,
    /// The repository's name in the API.
    pub(super) repository: Option<String>,
    pub(super) web_url: Option<String>,
    /// The names of the checked-out repository. Each is a path or an id.
    own_names: Vec<String>,
}

impl HostedRepo {
    pub fn find(given: &HostArgs, ci: &Ci, remote_url: Option<&str>) -> Self {
        let hosting = &ci.hosting;
        let kind_of = |address: Option<&str>| Address::parse(address?, None)?.host;
        let of_ci = hosting.host.or_else(|| kind_of(hosting.address.as_deref()));
        let known = named_host(given).or(of_ci).or_else(|| kind_of(remote_url));
        let host = known.unwrap_or(Host::GitHub);
        let is_assumed = known.is_none();

        // If CI describes a repository on another kind of host, such as a mirror, its details do not apply.
        let is_ci_host = of_ci.is_none_or(|of_ci| of_ci == host);
        let api_of_ci = hosting.api_url.as_deref().filter(|_| is_ci_host);
        let server = given.api_url.as_deref().or(api_of_ci).map(|api| server_of(host, api));
        let parse = |address: Option<&str>| {
            Address::parse_on(address?, Some(host), server).filter(|found| found.host == Some(host))
        };
        let mut from_ci = if is_ci_host { parse(hosting.address.as_deref()) } else { None };
        if hosting.is_hearsay
            && let Some(address) = &mut from_ci
        {
            address.is_certain = false;
        }
        let from_remote = parse(remote_url);

        let mut own_names = Vec::new();
        if is_ci_host && let Some(name) = &hosting.repository {
            own_names.push(name.clone());
        }
        if let Some(address) = from_ci.as_ref().or(from_remote.as_ref()) {
            own_names.push(address.repository.clone());
        }
        let repository = given.repo.clone().or(own_names.first().cloned());
        let mut hosted = Self { host, is_assumed, from_ci, from_remote, repository, web_url: None, own_names };
        if let Some(address) = &hosted.from_ci
            && address.is_certain
            && !is_assumed
            && !hosted.is_other_repository(None)
        {
            hosted.web_url = Some(web_url_of(host, &address.server, &address.repository));
        }
        hosted
    }

    /// Whether `--repo` is known to name a different repository from the one that is checked out. An id or a former
    /// name can make the same repository look different, so `name_on_host`, the name that the host reported, is
    /// compared too.
    pub(super) fn is_other_repository(&self, name_on_host: Option<&str>) -> bool {
        let mut differs = false;
        for name in self.repository.as_deref().into_iter().chain(name_on_host) {
            for own in self.own_names.iter().filter(|own| is_id(own) == is_id(name)) {
                if own.eq_ignore_ascii_case(name) {
                    return false;
                }
                differs = true;
            }
        }
        differs
    }

    pub(super) fn with_host_hint(&self, problem: Problem) -> Problem {
        let help = "if the host is not GitHub, give --host: gitlab, bitbucket, bitbucket-server, azure or gitea";
        if self.is_assumed { problem.help(help) } else { problem }
    }

    pub fn dialect(&self) -> Dialect {
        protocol_of(self.host).profile().dialect
    }

    /// The bytes of Markdown that a comment may have.
    pub fn budget(&self) -> usize {
        protocol_of(self.host).profile().budget
    }

    /// The page that shows these lines of a commit's file.
    pub fn link(&self, commit: &str, path: &str, lines: (u32, u32)) -> Option<String> {
        // A path with `..` could link to another repository.
        let is_plain = path.len() < 500 && !path.split('/').any(|part| part == "..");
        if !is_plain || !is_commit_id(commit) {
            return None;
        }
        let web_url = self.web_url.as_ref()?;
        Some(format!("{web_url}{}", protocol_of(self.host).lines_url_suffix(commit, &url_path(path), lines)))
    }
}

/// A GitLab project's number, or an Azure repository's GUID.
pub(super) fn is_id(repository: &str) -> bool {
    let is_guid = |name: &str| name.len() == 36 && name.bytes().all(|byte| byte == b'-' || byte.is_ascii_hexdigit());
    match repository.rsplit_once('/') {
        Some((_, name)) => is_guid(name),
        None => repository.bytes().all(|byte| byte.is_ascii_digit()),
    }
}

fn named_host(given: &HostArgs) -> Option<Host> {
    if given.host.is_some() {
        return given.host;
    }
    if let Some(api) = &given.api_url {
        return host_of_api(api);
    }
    if given.repo.is_none() || variable(token::GATECOV_TOKEN).is_some() {
        return None;
    }
    // The job runs on another CI system, and comments on a copy of its repository on GitHub.
    let api = variable("GITHUB_API_URL")?;
    host_of_api(&api).or(Some(Host::GitHub))
}

fn host_of_api(api: &str) -> Option<Host> {
    let url = Url::parse(api).ok()?;
    let ends_with = |end| url.path().trim_end_matches('/').ends_with(end);
    match url.host_str()? {
        "api.bitbucket.org" => Some(Host::Bitbucket),
        "dev.azure.com" => Some(Host::Azure),
        name if name == "api.github.com" || name.ends_with(".ghe.com") || ends_with("/api/v3") => Some(Host::GitHub),
        _ if ends_with("/api/v4") => Some(Host::GitLab),
        _ if ends_with("/api/v1") => Some(Host::Gitea),
        _ if ends_with("/2.0") => Some(Host::Bitbucket),
        _ if url.path().contains("/rest/api/") => Some(Host::BitbucketServer),
        _ => None,
    }
}

/// The API's address without the standard API path of this kind of host, such as `/api/v4`.
pub(super) fn server_of(host: Host, api: &str) -> &str {
    api.trim_end_matches('/').trim_end_matches(protocol_of(host).profile().api_path)
}

pub(super) fn web_url_of(host: Host, server: &str, repository: &str) -> String {
    let repository = url_path(repository);
    match host {
        Host::BitbucketServer => format!("{server}/projects/{}", repository.replacen('/', "/repos/", 1)),
        Host::Azure => format!("{server}/{}", repository.replacen('/', "/_git/", 1)),
        _ => format!("{server}/{repository}"),
    }
}
