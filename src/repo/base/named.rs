//! What a `--base` names: a branch of the target repository, or a revision that is taken as given.

use anyhow::Result;

use super::Finder;
use crate::repo::{Remote, is_abbreviated_id};
use crate::support::problem::recoverable;

pub struct NamedBranch {
    pub name: String,
    /// Whether this is the run's target branch, as far as is known. If so, what CI says about the target applies to it.
    pub is_target: bool,
}

impl Finder<'_> {
    /// The branch that `revision` names. Returns None for a commit, a tag or an expression, and outside CI for any
    /// revision that the clone has.
    pub(super) fn branch_named(&mut self, revision: &str) -> Result<Option<NamedBranch>> {
        let (remote, name) = self.split_remote(revision)?;
        let is_default = remote.is_some() && name == "HEAD";
        if !is_default && !git2::Branch::name_is_valid(name).unwrap_or(false) {
            return Ok(None);
        }
        let is_here = self.repo.resolve(revision)?.is_some();
        if is_here && !self.facts.in_ci {
            return Ok(None);
        }
        let is_another_repository = remote.is_some_and(|remote| self.use_as_target(&remote));
        let name = if is_default { self.default_branch()? } else { name.to_owned() };
        let is_named_by_ci = self.facts.target_branch.as_ref() == Some(&name);
        if !is_named_by_ci && !self.is_branch(revision, &name, is_here)? {
            return Ok(None);
        }
        let is_target = !is_another_repository && (is_named_by_ci || !self.facts.names_the_target());
        Ok(Some(NamedBranch { name, is_target }))
    }

    /// Splits a name such as origin/main or refs/heads/main into its remote, if any, and its branch.
    pub(super) fn split_remote<'r>(&self, revision: &'r str) -> Result<(Option<String>, &'r str)> {
        let short = revision.strip_prefix("refs/").unwrap_or(revision);
        if let Some(branch) = short.strip_prefix("heads/") {
            return Ok((None, branch));
        }
        let tracking = short.strip_prefix("remotes/").unwrap_or(revision);
        for remote in self.repo.remote_names()? {
            if let Some(branch) = tracking.strip_prefix(&format!("{remote}/")) {
                return Ok((Some(remote), branch));
            }
        }
        Ok((None, revision))
    }

    /// If `--base` names a remote that is neither the clone's own nor the known target, that remote becomes the target.
    /// Returns whether it replaced a named remote that was the target.
    fn use_as_target(&mut self, remote: &str) -> bool {
        if self.remotes.all().any(|known| known.name == remote) {
            return false;
        }
        let was_known = self.remotes.names_the_target();
        self.remotes.other = Some(Remote::named(self.repo, remote, self.remotes.is_offline()));
        was_known
    }

    fn is_branch(&self, revision: &str, name: &str, is_here: bool) -> Result<bool> {
        // Where a tag and a branch share a name, git takes the tag.
        if self.repo.resolve(&format!("refs/tags/{revision}"))?.is_some() {
            return Ok(false);
        }
        let tracking = self.remotes.all().map(|remote| remote.tracking_ref(name));
        for copy in tracking.chain([format!("refs/heads/{name}")]) {
            if self.repo.resolve(&copy)?.is_some() {
                return Ok(true);
            }
        }
        if is_here || is_abbreviated_id(revision) {
            return Ok(false);
        }
        let on_target = recoverable(self.remotes.target().and_then(|target| target.tip_of(name)))?;
        Ok(!matches!(on_target, Ok(None)))
    }
}
