//! What the address of a repository or of a pull request says: the kind of host, the server and the repository.

use percent_encoding::percent_decode_str;
use reqwest::Url;

use super::Host;

/// The host names of the public services. A service with several names has a row for each, and `*` stands for a
/// customer's subdomain.
const PUBLIC: [(&str, Host); 9] = [
    ("github.com", Host::GitHub),
    ("*.ghe.com", Host::GitHub),
    ("gitlab.com", Host::GitLab),
    ("bitbucket.org", Host::Bitbucket),
    ("dev.azure.com", Host::Azure),
    ("ssh.dev.azure.com", Host::Azure),
    ("*.visualstudio.com", Host::Azure),
    ("codeberg.org", Host::Gitea),
    ("gitea.com", Host::Gitea),
];

/// Azure's ssh hosts, whose paths are v3/ORGANIZATION/PROJECT/NAME.
const AZURE_SSH: [&str; 2] = ["ssh.dev.azure.com", "vs-ssh.visualstudio.com"];

/// The path segment before a pull request's number on each host.
const PULL_REQUEST_WORDS: [(&str, Host); 4] = [
    ("pull", Host::GitHub),
    ("merge_requests", Host::GitLab),
    ("pull-requests", Host::Bitbucket),
    ("pulls", Host::Gitea),
];

/// Bitbucket Data Center's default ssh port.
const BITBUCKET_PORT: u16 = 7999;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Address {
    pub host: Option<Host>,
    /// The server's web address, including any folder that it is installed under. For Azure, the collection's address.
    pub server: String,
    /// Whether `server` is known to be right. It is false for the ssh address of a private server, whose web pages may
    /// be elsewhere.
    pub is_certain: bool,
    pub repository: String,
}

impl Address {
    /// `known` is the kind of host, if that is known from another source.
    pub fn parse(address: &str, known: Option<Host>) -> Option<Self> {
        Self::parse_on(address, known, None)
    }

    /// `server` is the server's web address, if that is known from another source. Without it, GitLab's installation
    /// folder cannot be told from a group, nor an Azure collection from a project.
    pub fn parse_on(address: &str, known: Option<Host>, server: Option<&str>) -> Option<Self> {
        let url = as_url(address)?;
        let name = url.host_str()?;
        let is_web = matches!(url.scheme(), "http" | "https");
        let public = public_host(name);
        let mut parts = parts_of(&url);
        let origin = if AZURE_SSH.contains(&name) {
            parts.retain(|part| *part != "v3");
            "https://dev.azure.com".into()
        } else if is_web && public.is_none() {
            url.origin().ascii_serialization()
        } else {
            format!("https://{}", name.trim_start_matches("ssh."))
        };
        let by_port = if !is_web && url.port() == Some(BITBUCKET_PORT) { Some(Host::BitbucketServer) } else { None };
        let known = public.or(known).or(by_port);
        let folders = match known {
            Some(Host::Azure) if name == "dev.azure.com" => 1,
            Some(Host::Azure) if public.is_some() => usize::from(parts.first() == Some(&"DefaultCollection")),
            // GitLab leaves its folder out of an ssh address.
            Some(Host::GitLab) if !is_web => 0,
            _ => server.and_then(|server| server_folder_count(server, &url)).unwrap_or(0),
        };
        let PathParts { host, folder, repository } = split(&parts, known, folders)?;
        let repository = percent_decode_str(&repository).decode_utf8_lossy().into_owned();
        let server = [&[&*origin], folder].concat().join("/");
        Some(Self { host, server, is_certain: is_web || public.is_some(), repository })
    }
}

/// The URL that git can fetch from, given the address of a repository or of one of its pull requests.
pub(super) fn clone_url(address: &str) -> String {
    if let Some(found) = Address::parse(address, None)
        && found.host == Some(Host::BitbucketServer)
        && address.starts_with("http")
    {
        return format!("{}/scm/{}.git", found.server, found.repository);
    }
    let parts: Vec<&str> = address.split('/').collect();
    match without_pull_request(&parts) {
        Some((_, [repository @ .., "-"] | repository)) => repository.join("/"),
        None => address.into(),
    }
}

fn public_host(name: &str) -> Option<Host> {
    let matches_name = |public: &str| public == name || public.strip_prefix('*').is_some_and(|end| name.ends_with(end));
    PUBLIC.iter().find(|(public, _)| matches_name(public)).map(|(_, host)| *host)
}

fn parts_of(url: &Url) -> Vec<&str> {
    let path = url.path().trim_matches('/');
    path.strip_suffix(".git").unwrap_or(path).split('/').collect()
}

/// How many leading parts of the path are the server's installation folder. None if `url` is not on that server.
fn server_folder_count(server: &str, url: &Url) -> Option<usize> {
    let server = Url::parse(server).ok()?;
    let folders = parts_of(&server);
    let start = parts_of(url).get(..folders.len())?.join("/");
    (server.host_str() == url.host_str() && start.eq_ignore_ascii_case(&folders.join("/"))).then_some(folders.len())
}

/// Git's short form for ssh is git@host:owner/name.
fn as_url(address: &str) -> Option<Url> {
    if address.contains("://") {
        return Url::parse(address).ok();
    }
    let (server, path) = address.split_once(':')?;
    Url::parse(&format!("ssh://{server}/{path}")).ok()
}

/// What an address's path says.
struct PathParts<'a> {
    host: Option<Host>,
    /// The folder that the server is installed under.
    folder: &'a [&'a str],
    repository: String,
}

/// The first `folders` parts are known to be the server's installation folder.
fn split<'a>(parts: &'a [&'a str], known: Option<Host>, folders: usize) -> Option<PathParts<'a>> {
    let may_be = |host| known.is_none_or(|known| known == host);
    for at in folders..parts.len() {
        let (host, repository) = match &parts[at..] {
            // Azure omits the project from the address if the repository has the same name as the project.
            ["_git", name, ..] if may_be(Host::Azure) => (Host::Azure, format!("{name}/{name}")),
            [project, "_git", name, ..] if may_be(Host::Azure) => (Host::Azure, format!("{project}/{name}")),
            ["projects", key, "repos", slug, ..] | ["scm", key, slug] if may_be(Host::BitbucketServer) => {
                (Host::BitbucketServer, format!("{key}/{slug}"))
            }
            ["users", user, "repos", slug, ..] if may_be(Host::BitbucketServer) => {
                (Host::BitbucketServer, format!("~{user}/{slug}"))
            }
            _ => continue,
        };
        return Some(PathParts { host: Some(host), folder: &parts[..at], repository });
    }
    let (host, mut parts) = match without_pull_request(parts) {
        Some((host, rest)) => (known.or(Some(host)), rest),
        None => (known, parts),
    };
    if let [rest @ .., "-"] = parts {
        parts = rest;
    }
    let last_two = parts.len().checked_sub(2)?;
    // GitLab's groups nest, so a repository's name may have more than two parts.
    let start = if host == Some(Host::GitLab) { folders.min(last_two) } else { last_two };
    Some(PathParts { host, folder: &parts[..start], repository: parts[start..].join("/") })
}

fn without_pull_request<'a>(parts: &'a [&'a str]) -> Option<(Host, &'a [&'a str])> {
    for at in 2..parts.len().saturating_sub(1) {
        if let Some((_, host)) = PULL_REQUEST_WORDS.iter().find(|(word, _)| *word == parts[at])
            && parts[at + 1].parse::<u64>().is_ok()
        {
            return Some((*host, &parts[..at]));
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use Host::*;

    #[test]
    fn an_address_names_its_host_its_server_and_its_repository() {
        for (address, host, server, repository) in [
            ("git@github.com:o/r.git", Some(GitHub), "https://github.com", "o/r"),
            ("https://x:secret@github.com/o/r", Some(GitHub), "https://github.com", "o/r"),
            ("https://h.invalid/o/r/pull/7", Some(GitHub), "https://h.invalid", "o/r"),
            ("https://h.invalid:8443/a/b/c/-/merge_requests/7", Some(GitLab), "https://h.invalid:8443", "a/b/c"),
            ("ssh://git@gitlab.com/scm/a/b.git", Some(GitLab), "https://gitlab.com", "scm/a/b"),
            ("http://bitbucket.org/o/r/pull-requests/7/diff", Some(Bitbucket), "https://bitbucket.org", "o/r"),
            (
                "https://h.invalid/bb/projects/K/repos/r/pull-requests/7",
                Some(BitbucketServer),
                "https://h.invalid/bb",
                "K/r",
            ),
            ("https://h.invalid/users/me/repos/r", Some(BitbucketServer), "https://h.invalid", "~me/r"),
            ("https://me@h.invalid/scm/k/r.git", Some(BitbucketServer), "https://h.invalid", "k/r"),
            ("ssh://git@h.invalid:7999/k/r.git", Some(BitbucketServer), "https://h.invalid", "k/r"),
            ("https://org@dev.azure.com/org/My%20App/_git/r", Some(Azure), "https://dev.azure.com/org", "My App/r"),
            ("git@ssh.dev.azure.com:v3/org/p/r", Some(Azure), "https://dev.azure.com/org", "p/r"),
            ("https://dev.azure.com/org/org/_git/r", Some(Azure), "https://dev.azure.com/org", "org/r"),
            ("https://org@dev.azure.com/org/_git/r", Some(Azure), "https://dev.azure.com/org", "r/r"),
            ("https://org.visualstudio.com/org/_git/r", Some(Azure), "https://org.visualstudio.com", "org/r"),
            ("https://org.visualstudio.com/_git/r", Some(Azure), "https://org.visualstudio.com", "r/r"),
            ("org@vs-ssh.visualstudio.com:v3/org/p/r", Some(Azure), "https://dev.azure.com/org", "p/r"),
            ("acme@acme.ghe.com:o/r.git", Some(GitHub), "https://acme.ghe.com", "o/r"),
            ("https://h.invalid/tfs/All/p/_git/r/pullrequest/7", Some(Azure), "https://h.invalid/tfs/All", "p/r"),
            ("https://h.invalid/git/o/r/pulls/7", Some(Gitea), "https://h.invalid/git", "o/r"),
            ("git@h.invalid:o/r.git", None, "https://h.invalid", "o/r"),
        ] {
            let found = Address::parse(address, None).unwrap();
            assert_eq!((found.host, &*found.server, &*found.repository), (host, server, repository), "{address}");
        }
        for address in ["", "/srv/r.git", "file:///srv/o/r.git", "https://h.invalid/r"] {
            assert_eq!(Address::parse(address, None), None, "{address}");
        }
    }

    #[test]
    fn a_pull_requests_address_leads_to_its_repositorys() {
        for (address, url) in [
            ("https://h.invalid/o/r/pull/7", "https://h.invalid/o/r"),
            ("https://h.invalid/g/sub/r/-/merge_requests/7/diffs", "https://h.invalid/g/sub/r"),
            ("https://h.invalid/bb/projects/K/repos/r/pull-requests/7/overview", "https://h.invalid/bb/scm/K/r.git"),
            ("ssh://git@h.invalid:7999/k/r.git", "ssh://git@h.invalid:7999/k/r.git"),
        ] {
            assert_eq!(clone_url(address), url);
        }
    }

    #[test]
    fn the_servers_own_folder_is_no_part_of_the_repository() {
        for (address, host, folder, repository) in [
            ("https://h.invalid/a/b/g/r/-/merge_requests/7", GitLab, "/a/b", "g/r"),
            ("https://h.invalid/a/b/g/sub/r.git", GitLab, "/a/b", "g/sub/r"),
            ("git@h.invalid:a/b/g/r.git", GitLab, "", "a/b/g/r"),
            ("https://h.invalid/a/bc/g/r.git", GitLab, "", "a/bc/g/r"),
            ("https://other.invalid/a/b/g/r.git", GitLab, "", "a/b/g/r"),
            ("https://h.invalid/a/B/_git/r", Azure, "/a/B", "r/r"),
            ("https://h.invalid/a/b/b/_git/r", Azure, "/a/b", "b/r"),
        ] {
            let found = Address::parse_on(address, Some(host), Some("https://h.invalid/a/b/")).unwrap();
            assert!(found.server.ends_with(&format!(".invalid{folder}")), "{address}: {}", found.server);
            assert_eq!(found.repository, repository, "{address}");
        }
    }
}
