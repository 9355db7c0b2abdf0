//! Which repository on which server. The token goes to that server, so it is never guessed.

use anyhow::Result;
use reqwest::Url;

use crate::ci::Ci;
use crate::support::problem::Problem;

const PUBLIC_HOST: &str = "github.com";
const PUBLIC_API: &str = "https://api.github.com";

/// What the command line says.
#[derive(Debug, Clone, Default, clap::Args)]
#[command(next_help_heading = "Comment")]
pub struct Given {
    /// The GitHub repository [default: from CI, or from the remote's URL]
    #[arg(long, value_name = "OWNER/NAME")]
    pub repo: Option<String>,
    /// The pull request's number [default: from CI]
    #[arg(long, value_name = "NUMBER")]
    pub pr: Option<u64>,
    /// GitHub's API, as in https://HOST/api/v3 for GitHub Enterprise
    #[arg(long, value_name = "URL")]
    pub api_url: Option<String>,
}

#[derive(Debug, Clone)]
pub struct Target {
    pub api: Url,
    pub repository: String,
    pub web_url: String,
    /// `--repo` names another repository than the one that is checked out.
    pub is_elsewhere: bool,
}

impl Target {
    pub fn find(given: &Given, ci: &Ci, remote_url: Option<&str>) -> Result<Self> {
        let address = ci.hosting.address.as_deref().and_then(|address| address.split("/pull/").next());
        let known = address.and_then(host_and_name).or_else(|| remote_url.and_then(host_and_name));
        let own = ci.hosting.repository.clone().or(known.clone().map(|(_, name)| name));
        let is_elsewhere =
            given.repo.as_ref().zip(own.as_ref()).is_some_and(|(given, own)| !given.eq_ignore_ascii_case(own));
        let repository = given
            .repo
            .clone()
            .or(own)
            .filter(|name| is_repository(name))
            .ok_or_else(|| Problem::new("the GitHub repository is not known").help("give --repo OWNER/NAME"))?;
        let api = match (
            given.api_url.clone().or(ci
                .actions
                .as_ref()
                .and(ci.hosting.api_url.clone())
                .or(crate::ci::variable("GITHUB_API_URL"))),
            known,
        ) {
            (Some(url), _) => url,
            (None, Some((host, _))) if host == PUBLIC_HOST => PUBLIC_API.into(),
            (None, None) if given.repo.is_some() && address.is_none() => PUBLIC_API.into(),
            (None, known) => {
                let host = known.map_or("HOST".into(), |(host, _)| host);
                return Err(Problem::new("the GitHub server is not known")
                    .help(format!("give --api-url, as in https://{host}/api/v3"))
                    .into());
            }
        };
        let api = checked(&api)?;
        let server = api.origin().ascii_serialization().replacen("://api.", "://", 1);
        let web_url = address
            .map(str::to_owned)
            .filter(|url| url.ends_with(&repository))
            .unwrap_or_else(|| format!("{server}/{repository}"));
        Ok(Self { api, repository, web_url, is_elsewhere })
    }
}

fn checked(api: &str) -> Result<Url, Problem> {
    let url =
        Url::parse(api.trim_end_matches('/')).ok().filter(|url| url.username().is_empty() && url.password().is_none());
    let is_loopback = |url: &Url| {
        url.host_str().is_some_and(|host| {
            host == "localhost"
                || host.trim_matches(['[', ']']).parse().is_ok_and(|ip: std::net::IpAddr| ip.is_loopback())
        })
    };
    url.filter(|url| url.scheme() == "https" || (url.scheme() == "http" && is_loopback(url))).ok_or_else(|| {
        Problem::new("the API's address is not a plain https URL")
            .help("the token is never sent in the clear, and comes only from GITHUB_TOKEN")
    })
}

fn is_repository(name: &str) -> bool {
    let is_part = |part: &str| {
        !matches!(part, "" | "." | "..")
            && part.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
    };
    name.split_once('/').is_some_and(|(owner, name)| is_part(owner) && is_part(name))
}

/// From https://host/owner/name.git, ssh://git@host/owner/name or git@host:owner/name.
fn host_and_name(url: &str) -> Option<(String, String)> {
    let url = if url.contains("://") {
        Url::parse(url)
    } else {
        Url::parse(&format!("ssh://{}", url.split_once(':').map(|(host, name)| format!("{host}/{name}"))?))
    }
    .ok()?;
    let name = url.path().trim_matches('/');
    Some((url.host_str()?.into(), name.strip_suffix(".git").unwrap_or(name).into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(given: &Given, remote: &str) -> Result<(String, String)> {
        Target::find(given, &Ci::default(), Some(remote)).map(|target| (target.api.to_string(), target.web_url))
    }

    #[test]
    fn a_public_remote_names_the_repository() {
        for remote in ["git@github.com:o/r.git", "https://x:secret@github.com/o/r", "ssh://git@github.com/o/r.git"] {
            assert_eq!(
                found(&Given::default(), remote).unwrap(),
                ("https://api.github.com/".into(), "https://github.com/o/r".into())
            );
        }
    }

    #[test]
    fn another_hosts_token_goes_neither_to_the_public_api_nor_in_the_clear() {
        let repo = Given { repo: Some("o/r".into()), ..Given::default() };
        assert!(found(&repo, "git@git.example.invalid:o/r.git").is_err());
        assert!(found(&Given { api_url: Some("http://git.example.invalid".into()), ..repo }, "").is_err());
    }
}
