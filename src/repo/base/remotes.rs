//! Which remote is the target repository. A checkout's `origin` may be a fork, or a cache on the agent.

use anyhow::Result;

use super::facts::{Fork, TargetRepository};
use crate::repo::{Remote, Repo};
use crate::support::problem::Problem;

#[derive(Clone, Default)]
pub struct Remotes<'a> {
    /// The remote `origin`, or the first remote if there is no `origin`.
    pub(super) own: Option<Remote<'a>>,
    pub(super) role: Role,
    /// The target repository, if it is not `own` and can be found.
    pub(super) other: Option<Remote<'a>>,
}

/// How the checkout's own remote is related to the target repository.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) enum Role {
    #[default]
    Target,
    /// The remote's repository has a different name from the target. It is treated as the target, unless the job turns
    /// out to be judging another repository.
    Renamed,
    /// A cache or a mirror, whose branches may be old.
    Mirror,
    /// A fork, with its "owner/name". Its branches may be old, or may contain the change itself.
    Fork(String),
}

impl<'a> Remotes<'a> {
    pub fn find(repo: &'a Repo, target: &TargetRepository, offline: bool) -> Result<Self> {
        let own = Remote::of(repo, offline)?;
        if target.name.is_none() && target.fork.is_none() && target.cache_folder.is_none() {
            return Ok(Self { own, ..Self::default() });
        }
        let remotes = repo.remotes()?;
        let Some(((_, own_url), others)) = remotes.split_first() else { return Ok(Self { own, ..Self::default() }) };
        let role = role_of(own_url, target);
        if role == Role::Target && target.name.is_some() {
            return Ok(Self { own, role, other: None });
        }
        let is_target = |url: &str| target.name.as_deref().is_some_and(|name| is_same_repository(name, url));
        let is_upstream = |name: &str, url: &str| name == "upstream" && target.fork.is_some() && !is_fork(url, target);
        let named = others.iter().find(|(_, url)| is_target(url));
        let named = named.or_else(|| others.iter().find(|(name, url)| is_upstream(name, url)));
        let other = match (named, &role, &target.url) {
            (Some((name, _)), ..) => Some(Remote::named(repo, name, offline)),
            (None, Role::Mirror | Role::Fork(_), Some(url)) if url != own_url => Some(Remote::at(repo, url, offline)),
            _ => None,
        };
        Ok(Self { own, role, other })
    }

    /// The target if it is one of the clone's named remotes, and otherwise the clone's own remote.
    pub fn named(&self) -> Option<&Remote<'a>> {
        self.other.as_ref().filter(|other| other.is_named).or(self.own.as_ref())
    }

    /// The remote for the target repository. Only a branch from this remote proves the base.
    pub(super) fn target(&self) -> Result<&Remote<'a>> {
        match (&self.other, &self.own) {
            (Some(other), _) => Ok(other),
            (None, Some(own)) if self.is_own_the_target() => Ok(own),
            (None, Some(_)) => Err(Problem::new("the target's address is not known").into()),
            (None, None) => Err(Problem::new("there is no remote to fetch from").into()),
        }
    }

    pub(super) fn is_own_the_target(&self) -> bool {
        self.other.is_none() && matches!(self.role, Role::Target | Role::Renamed)
    }

    /// Whether the target is one of the clone's named remotes, in which case git has credentials for it.
    pub(super) fn names_the_target(&self) -> bool {
        self.target().is_ok_and(|target| target.is_named)
    }

    /// The clone's own remote, and then the other one.
    pub(super) fn all(&self) -> impl DoubleEndedIterator<Item = &Remote<'a>> {
        self.own.iter().chain(&self.other)
    }

    /// Whether nothing can be fetched, because of `--offline` or because there is no remote.
    pub(super) fn is_offline(&self) -> bool {
        self.own.as_ref().is_none_or(|own| own.offline)
    }

    /// Adds, to an error from fetching the target, why the clone's own remote cannot be used instead.
    pub(super) fn explain(&self, error: anyhow::Error) -> anyhow::Error {
        let Some(own) = self.own.as_ref().filter(|_| !self.names_the_target()) else { return error };
        let what = match &self.role {
            Role::Fork(name) => format!("{} is the fork {name}, and no remote is the pull request's target", own.name),
            _ => format!("{} is a cache or a mirror, and no remote is the target", own.name),
        };
        let help =
            "before gatecov, run `git remote add upstream URL` with the target's address, and let git sign in there";
        Problem::of(&error.context(what)).help(help).into()
    }
}

fn role_of(url: &str, target: &TargetRepository) -> Role {
    let (owner, name) = owner_and_name(url);
    let of_target = target.name.as_deref().map(owner_and_name);
    let is_target = target.name.as_deref().is_some_and(|target| is_same_repository(target, url));
    let is_cache = target
        .cache_folder
        .is_some_and(|folder| url.contains(folder) || (is_on_this_machine(url) && target.name.is_some() && !is_target));
    match of_target {
        _ if matches!(target.fork, Some(Fork::IsOrigin)) => Role::Fork(format!("{owner}/{name}")),
        _ if is_cache => Role::Mirror,
        _ if is_target => Role::Target,
        _ if is_fork(url, target) => Role::Fork(format!("{owner}/{name}")),
        Some((_, its_name)) if its_name == name => Role::Mirror,
        Some(_) => Role::Renamed,
        None => Role::Target,
    }
}

fn is_fork(url: &str, target: &TargetRepository) -> bool {
    let Some(Fork::Named(fork)) = &target.fork else { return false };
    let (owner, _) = owner_and_name(url);
    fork.eq_ignore_ascii_case(&owner) || is_same_repository(fork, url)
}

fn is_on_this_machine(url: &str) -> bool {
    url.starts_with("file:") || std::path::Path::new(url).is_absolute()
}

/// Compares only the owner and the name, since ssh and https often reach the same server by different host names.
fn is_same_repository(a: &str, b: &str) -> bool {
    owner_and_name(a) == owner_and_name(b)
}

/// The last two parts of an address or a name, in lower case.
fn owner_and_name(address: &str) -> (String, String) {
    let address = address.to_lowercase();
    let mut parts = address.trim_end_matches('/').trim_end_matches(".git").rsplit(['/', '\\', ':', '@']);
    let name = parts.next().unwrap_or_default();
    // Azure's addresses have `_git` between the project and the name.
    let owner = parts.find(|part| *part != "_git").unwrap_or_default();
    (owner.trim_start_matches('~').into(), name.into())
}
