//! Whether the checkout has the code of the pull request that the run is for.

use anyhow::{Context, Result};

use super::remotes::Role;
use super::tips::Tip;
use super::{Facts, Finder, Kind, Proof};
use crate::repo::is_same_commit;
use crate::support::problem::{Problem, recoverable};
use crate::support::text::short_commit;

impl Finder<'_> {
    /// A job may check out a second repository and judge that, from a base or a diff of its own.
    /// What CI says of the run then does not apply.
    pub fn allow_another_repository(&mut self) -> Result<()> {
        let facts = &self.facts;
        let mut named: Vec<&str> = facts.base_commit.iter().map(|commit| commit.id()).collect();
        named.extend(facts.head_commit.iter().chain(&facts.default_checkout).map(String::as_str));
        if let Kind::Push(push) = &facts.kind {
            named.extend(push.commit.iter().chain(&push.before).map(String::as_str));
        }
        if self.remotes.role != Role::Renamed || named.is_empty() {
            return Ok(());
        }
        for commit in named {
            if self.repo.head_contains(commit)?
                || recoverable(self.repo.obtain(commit, self.remotes.own.as_ref()))?.is_ok()
            {
                return Ok(());
            }
        }
        self.facts = Facts { in_ci: true, ..Facts::default() };
        self.remotes.other = None;
        Ok(())
    }

    /// Fails unless the checkout contains the pull request's code. This holds whatever the policy's rules are.
    pub fn require_pull_request(&self) -> Result<()> {
        let Some(head) = self.repo.head()? else {
            return self.facts.head_commit.as_ref().map_or(Ok(()), |_| Err(self.not_checked_out().into()));
        };
        if self.is_default_checkout(&head)? {
            return Err(self.not_checked_out().into());
        }
        let Some(change_head) = &self.facts.head_commit else { return Ok(()) };
        if self.repo.head_contains(change_head)? {
            return Ok(());
        }
        // A job may have added commits to a shallow checkout, so fetch a little more history, once.
        let own = self.remotes.own.as_ref();
        let deepened = match own {
            Some(remote) if self.repo.is_shallow()? => recoverable(self.repo.deepen(remote, &[&head], change_head, 2))?,
            _ => Ok(()),
        };
        // If the pull request's lines cannot be fetched, they are assumed not to be in the checkout.
        if self.repo.head_contains(change_head)? || recoverable(self.has_lines_of(change_head, &head))?.unwrap_or(false)
        {
            return Ok(());
        }
        if deepened.is_err() && own.is_some_and(|remote| remote.is_unreachable()) {
            return deepened.context("cannot tell whether the pull request's head is in this checkout");
        }
        Err(self.not_checked_out().into())
    }

    /// Whether the job has checked out the default branch instead of the pull request. The default branch counts as the
    /// pull request's code only at the commit that merged the pull request.
    fn is_default_checkout(&self, head: &str) -> Result<bool> {
        if self.facts.default_checkout.as_deref() != Some(head) {
            return Ok(false);
        }
        if let Some(change_head) = &self.facts.head_commit
            && (is_same_commit(change_head, head)
                || merged_with(&self.repo.commit(head)?.parents, change_head).is_some())
        {
            return Ok(false);
        }
        Ok(self.repo.diff_index(head)?.is_empty())
    }

    /// Whether the index contains the pull request's changes. A job may squash or rebase the pull request onto its
    /// target. Travis does that for a fork, and commits nothing.
    fn has_lines_of(&self, change_head: &str, head: &str) -> Result<bool> {
        let change_head = self.obtain(change_head)?;
        let Some(start) = self.fetch_merge_base(&Tip::at(head.into(), "HEAD", Proof::Local), &change_head)? else {
            return Ok(false);
        };
        self.repo.diff_commits(&start, &change_head)?.is_within(&self.repo.diff_index(&start)?)
    }

    /// The last commit of the change that a run in CI is for. None for a tag, or for a change that is only staged.
    pub(super) fn change_head(&self, head: &str) -> Result<Option<String>> {
        let is_tag = matches!(&self.facts.kind, Kind::Push(push) if push.branch.is_none() && !push.has_pull_request);
        if !self.facts.in_ci || is_tag {
            return Ok(None);
        }
        if self.facts.head_commit.is_some() {
            return Ok(self.facts.head_commit.clone());
        }
        let commit = self.repo.commit(head)?;
        if self.facts.is_for_pull_request() && commit.is_jenkins_merge() {
            return Ok(commit.parents.into_iter().next());
        }
        Ok(self.repo.diff_index(head)?.is_empty().then(|| head.into()))
    }

    fn not_checked_out(&self) -> Problem {
        let head = self.facts.head_commit.as_deref().map_or(String::new(), |head| format!(", {},", short_commit(head)));
        let what = format!("the pull request's head{head} is not in this checkout, so its code was not measured");
        let in_actions = "in GitHub Actions, pull_request_target, workflow_run and issue_comment check out the \
                          default branch: measure under pull_request, and post with `gatecov comment --from`";
        Problem::new(what).help("check it out before the tests").help(in_actions)
    }
}

/// The other parent of a merge with `change_head`. GitHub merges the head into the target, and Jenkins the other way.
pub fn merged_with<'a>(parents: &'a [String], change_head: &str) -> Option<&'a str> {
    match parents {
        [target, second] if is_same_commit(second, change_head) => Some(target),
        [first, target] if is_same_commit(first, change_head) => Some(target),
        _ => None,
    }
}
