//! What a CI system says of where the repository is kept.

use super::address::clone_url;
use crate::repo::base::TargetRepository;

/// A kind of code host. `Bitbucket` is Cloud, and `BitbucketServer` is Data Center.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Host {
    #[value(name = "github")]
    GitHub,
    #[value(name = "gitlab")]
    GitLab,
    Bitbucket,
    BitbucketServer,
    Azure,
    #[value(alias = "forgejo")]
    Gitea,
}

#[derive(Debug, Clone, Default)]
pub struct Hosting {
    pub host: Option<Host>,
    /// The API of `host`.
    pub api_url: Option<String>,
    /// The repository's name in the API.
    pub repository: Option<String>,
    /// The web address of the pull request or the repository, or else the URL that it is cloned from.
    pub address: Option<String>,
    /// Whether `address` was copied from a webhook, which anyone could have sent. No token is sent to such an address.
    pub is_hearsay: bool,
    /// A proxy that signs requests for Code Insights, so that they need no token.
    pub reports_proxy: Option<&'static str>,
}

impl Hosting {
    pub fn at(address: Option<String>) -> Self {
        Self { address, ..Self::default() }
    }

    /// Sets the target repository to the one that has the pull request, unless the CI system gave another URL. If the
    /// address came from a webhook, the URL is left unset, so that git never sends credentials there.
    pub(super) fn fill_in_target(&self, target: &mut TargetRepository) {
        let url = target.url.take().or_else(|| self.address.as_deref().map(clone_url));
        target.name = url.clone().or_else(|| self.repository.clone().filter(|name| name.contains('/')));
        target.url = url.filter(|_| !self.is_hearsay);
    }
}
