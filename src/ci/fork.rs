//! A pull request from a fork, where the checkout's `origin` may be the fork and not the target.

use crate::support::problem::Problem;

#[derive(Debug, Clone)]
pub struct Fork {
    /// "owner", or "owner/name".
    pub name: String,
    /// The pull request's web address, which is in the target's repository.
    pub link: Option<String>,
}

impl Fork {
    /// Of remotes' names and URLs, the name of the target's.
    pub fn target_among<'a>(&self, remotes: &'a [(String, String)]) -> Option<&'a str> {
        let by_url = remotes.iter().find(|(_, url)| self.is_target(url));
        let (name, _) = by_url.or_else(|| remotes.iter().find(|(name, _)| name == "upstream"))?;
        Some(name)
    }

    /// The fork's own branches may be stale, or hold the change itself.
    pub fn refuse(&self, remote: &str, url: &str) -> Result<(), Problem> {
        let Some((owner, name)) = owner_and_name(url) else { return Ok(()) };
        let is_fork = [format!("{owner}/{name}"), owner].contains(&self.name.to_lowercase());
        if !is_fork || self.is_target(url) {
            return Ok(());
        }
        Err(Problem::new(format!("{remote} is the fork {}, and no remote is the pull request's target", self.name))
            .help("before gatecov, run `git remote add upstream URL` with the target's address"))
    }

    fn is_target(&self, url: &str) -> bool {
        let (Some(link), Some((owner, name))) = (&self.link, owner_and_name(url)) else { return false };
        // Bitbucket's own server has "repos" between the two.
        link.to_lowercase().replace("/repos/", "/").contains(&format!("/{owner}/{name}/"))
    }
}

/// In lower case.
fn owner_and_name(url: &str) -> Option<(String, String)> {
    let url = url.to_lowercase();
    let mut parts = url.trim_end_matches('/').trim_end_matches(".git").rsplit(['/', ':']);
    let name = parts.next()?;
    let owner = parts.next()?;
    Some((owner.into(), name.into()))
}
