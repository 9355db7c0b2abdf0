//! The base of a pull request.

use anyhow::{Context, Result};

use super::tips::not_found;
use super::{Base, Finder, fetch_failed};
use crate::support::problem::Problem;
use crate::support::text::short_commit;

impl Finder<'_> {
    pub(super) fn pull_request(
        &mut self,
        branch: &str,
        proposed: Option<&str>,
        event_tip: Option<&str>,
        head: &str,
    ) -> Result<Base> {
        if let Some(proposed) = proposed.filter(|proposed| *proposed != head) {
            if let Some(target) = merged_with(&self.repo.commit(head)?.parents, proposed) {
                let commit = self.repo.obtain(target, self.remote).map_err(|error| not_found(target, Some(error)))?;
                return Ok(Base::at(Some(commit), branch));
            }
            self.require_in_checkout(proposed)?;
        }
        let from_branch = self.fresh_branch(branch).and_then(|tip| self.fork_point(&tip, head));
        match (from_branch, event_tip) {
            // Once merged, the pull request is part of its target.
            (Ok(base), Some(tip)) if base.commit.as_deref() == Some(head) => self.fork_point_of(tip, head),
            (Err(error), Some(tip)) => {
                let Ok(base) = self.fork_point_of(tip, head) else { return Err(error) };
                let instead = format!("{branch} is used as it was when the run was started");
                self.notices.push(fetch_failed(&instead, &error));
                Ok(base)
            }
            (base, _) => base,
        }
    }

    /// Fails unless the pull request's last commit is HEAD or lies below it.
    pub fn require_in_checkout(&self, proposed: &str) -> Result<()> {
        if self.repo.head_holds(proposed)? {
            return Ok(());
        }
        let checked_out = self.repo.head()?;
        // One bounded look further back, for a job that adds commits to a shallow checkout.
        if self.repo.is_shallow()?
            && let Some(remote) = self.remote
            && let Some(head) = checked_out
        {
            let deepened = self.repo.deepen(remote, &[&head], proposed, 2);
            if self.repo.head_holds(proposed)? {
                return Ok(());
            } else if deepened.is_err() && remote.is_unreachable() {
                return deepened.context("cannot tell whether the pull request's head is in this checkout");
            }
        }
        let head = short_commit(proposed);
        let what = format!("the pull request's head, {head}, is not in this checkout, so its code was not measured");
        let in_actions = "in GitHub Actions, pull_request_target checks out the default branch: \
                          measure under pull_request, and post with `gatecov comment --from`";
        Err(Problem::new(what).help("check it out; to judge other code, give --base").help(in_actions).into())
    }
}

/// The other parent of a merge with `proposed`. GitHub merges the head into the target, and Jenkins the other way.
fn merged_with<'a>(parents: &'a [String], proposed: &str) -> Option<&'a str> {
    match parents {
        [target, second] if second == proposed => Some(target),
        [first, target] if first == proposed => Some(target),
        _ => None,
    }
}
