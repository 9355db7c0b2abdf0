//! The base of a run on a branch.

use anyhow::Result;

use super::tips::not_found;
use super::{Base, Finder};
use crate::coverage::{Code, Notice};
use crate::repo::Remote;
use crate::support::Set;
use crate::support::problem::Problem;
use crate::support::text::short_commit;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Push {
    /// None where the CI system has no branch to name, as for a tag.
    pub branch: Option<String>,
    /// The branch's commit, for a run that no push started and whose job may check out any other.
    pub commit: Option<String>,
    pub default_branch: Option<String>,
    /// Changes are merged into the branch, as they are into the default one.
    pub is_long_lived: bool,
    /// Commits that may be the previous tip, the best first.
    pub before: Vec<String>,
    /// The commits that the push brought.
    pub brought: Vec<String>,
}

impl Finder<'_> {
    pub(super) fn push(&mut self, push: &Push, head: &str) -> Result<Base> {
        let default = match &push.default_branch {
            Some(branch) => branch.clone(),
            None => self.default_branch()?,
        };
        // A long-lived branch's first push has no previous tip, and is judged as any other branch.
        let is_merged_into = push.branch.as_ref() == Some(&default) || (push.is_long_lived && !push.before.is_empty());
        let is_checked_out = push.commit.as_ref().is_none_or(|commit| commit == head);
        if is_merged_into && is_checked_out {
            return self.previous_tip(push, head);
        }
        let tip = self.fresh_branch(&default)?;
        let base = self.fork_point(&tip, head)?;
        let is_on_default_branch = base.commit.as_deref() == Some(head);
        if is_merged_into && is_on_default_branch { self.previous_tip(push, head) } else { Ok(base) }
    }

    fn previous_tip(&mut self, push: &Push, head: &str) -> Result<Base> {
        let mut lost = None;
        for (index, before) in push.before.iter().enumerate() {
            match self.fork_point_of(before, head) {
                Ok(base) if base.commit.as_deref() == Some(head) => {}
                Ok(base) => {
                    if let Some(lost) = lost {
                        self.assume("the change runs from an earlier build's commit", lost);
                    }
                    let label = if index == 0 { "the previous tip" } else { "the commit before this push" };
                    return Ok(Base::at(base.commit, label));
                }
                // It may lie just past the clone's edge, and another base would give a verdict on another change.
                Err(error) if self.repo.is_shallow()? && self.remote.is_some_and(Remote::is_unreachable) => {
                    return Err(error.context("cannot find where this push began"));
                }
                Err(error) => lost = lost.or(Some(why_lost(before, &error))),
            }
        }
        let why =
            lost.unwrap_or("the branch's previous tip is unknown, as on a first push or where CI names none".into());
        let Some(parent) = self.repo.commit(head)?.parents.into_iter().next() else {
            return Ok(Base::at(None, "the empty repository"));
        };
        if let Some(commit) = self.below_the_brought(push, head)? {
            self.assume("the commits that the push lists are judged", why);
            return Ok(Base::at(Some(commit), "the commit before this push"));
        }
        let commit = self.repo.obtain(&parent, self.remote).map_err(|error| not_found(&parent, Some(error)))?;
        self.assume("only the last commit is judged", why);
        Ok(Base::at(Some(commit), "the first parent"))
    }

    /// By first parents: the parent of the oldest commit would be where a merged branch began.
    fn below_the_brought(&self, push: &Push, head: &str) -> Result<Option<String>> {
        if push.brought.is_empty() {
            return Ok(None);
        }
        let brought: Set<&str> = push.brought.iter().map(String::as_str).chain([head]).collect();
        let search = || {
            let (chain, is_cut) = self.repo.first_parents(head, brought.len() + 1)?;
            let found = chain.into_iter().find(|commit| !brought.contains(commit.as_str()));
            // With the whole history here, that there is none is an answer too.
            let is_settled = found.is_some() || !is_cut;
            Ok(is_settled.then_some(found))
        };
        Ok(self.repo.deepening(self.remote, &[head], head, search)?.flatten())
    }

    fn assume(&mut self, what: &str, why: String) {
        self.notices.push(Notice::new(Code::AssumedBase, format!("{what}: {why}")));
    }
}

fn why_lost(before: &str, error: &anyhow::Error) -> String {
    let cause = Problem { help: Vec::new(), ..Problem::of(error) }.in_brief();
    format!("the previous tip, {}, cannot be used, as after a forced push; {cause}", short_commit(before))
}
