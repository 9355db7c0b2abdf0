//! Which kind of host has the repository, and where its pages are. Nothing is sent on the strength of this alone.

use reqwest::Url;

use super::address::Address;
use super::{Given, protocol_of, token};
use crate::ci::{Ci, Host, variable};
use crate::render::markdown::Dialect;
use crate::repo::is_commit_id;
use crate::support::escape::url_path;
use crate::support::problem::Problem;

#[derive(Debug, Clone)]
pub struct Site {
    pub host: Host,
    /// Nothing names the kind of host, so it is taken for GitHub.
    pub(super) is_assumed: bool,
    /// As the CI system gave it.
    pub(super) from_ci: Option<Address>,
    pub(super) from_remote: Option<Address>,
    /// As the API names it.
    pub(super) repository: Option<String>,
    pub(super) web_url: Option<String>,
    /// `--repo` names another repository than the one that is checked out.
    pub is_elsewhere: bool,
}

impl Site {
    pub fn find(given: &Given, ci: &Ci, remote_url: Option<&str>) -> Self {
        let hosting = &ci.hosting;
        let kind_of = |address: Option<&str>| Address::parse(address?, None)?.host;
        let of_ci = hosting.host.or_else(|| kind_of(hosting.address.as_deref()));
        let known = named_host(given).or(of_ci).or_else(|| kind_of(remote_url));
        let (host, is_assumed) = (known.unwrap_or(Host::GitHub), known.is_none());

        // What is known of a repository on another kind of host, as of a mirror, is no use here.
        let is_cis_host = of_ci.is_none_or(|of_ci| of_ci == host);
        let parse =
            |address: Option<&str>| Address::parse(address?, Some(host)).filter(|found| found.host == Some(host));
        let from_ci = parse(hosting.address.as_deref()).filter(|_| is_cis_host);
        let from_ci =
            from_ci.map(|address| Address { is_certain: address.is_certain && !hosting.is_hearsay, ..address });
        let from_remote = parse(remote_url);
        let address = from_ci.as_ref().or(from_remote.as_ref());
        let own_names: Vec<String> = (hosting.repository.clone().filter(|_| is_cis_host).into_iter())
            .chain(address.map(|address| address.repository.clone()))
            .collect();
        let is_own = |name: &String| own_names.iter().any(|own| own.eq_ignore_ascii_case(name));
        let is_elsewhere = !own_names.is_empty() && given.repo.as_ref().is_some_and(|name| !is_own(name));

        let web_url = from_ci.as_ref().filter(|address| address.is_certain && !is_assumed && !is_elsewhere);
        let web_url = web_url.map(|address| web_url_of(host, &address.server, &address.repository));
        let repository = given.repo.clone().or(own_names.into_iter().next());
        Self { host, is_assumed, from_ci, from_remote, repository, web_url, is_elsewhere }
    }

    pub(super) fn with_other_hosts(&self, problem: Problem) -> Problem {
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
        // A path that climbs would link to another repository.
        let is_plain = path.len() < 500 && !path.split('/').any(|part| part == "..");
        let web_url = self.web_url.as_ref().filter(|_| is_plain && is_commit_id(commit))?;
        Some(format!("{web_url}{}", protocol_of(self.host).lines_at(commit, &url_path(path), lines)))
    }
}

fn named_host(given: &Given) -> Option<Host> {
    if given.host.is_some() {
        return given.host;
    } else if let Some(api) = &given.api_url {
        return host_of_api(api);
    }
    // A job elsewhere that comments on its copy on GitHub.
    let api = variable("GITHUB_API_URL").filter(|_| given.repo.is_some() && variable(token::OWN).is_none())?;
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

pub(super) fn web_url_of(host: Host, server: &str, repository: &str) -> String {
    let repository = url_path(repository);
    match host {
        Host::BitbucketServer => format!("{server}/projects/{}", repository.replacen('/', "/repos/", 1)),
        Host::Azure => format!("{server}/{}", repository.replacen('/', "/_git/", 1)),
        _ => format!("{server}/{repository}"),
    }
}
