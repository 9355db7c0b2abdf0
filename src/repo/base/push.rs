//! The base of a run on a branch.

use anyhow::Result;

use super::named::NamedBranch;
use super::tips::not_found;
use super::{Base, Finder, Proof, Push};
use crate::coverage::{Code, Notice};
use crate::repo::Remote;
use crate::support::Set;
use crate::support::problem::{Problem, recoverable};
use crate::support::text::short_commit;

impl Finder<'_> {
    /// Whether HEAD is on a branch that changes are merged into, and so is judged from that branch's previous tip.
    pub(super) fn is_on_integration_branch(&mut self, push: &Push, target: &NamedBranch, head: &str) -> Result<bool> {
        let is_target = target.is_target && push.branch.as_ref() == Some(&target.name);
        if !is_target && !push.is_long_lived {
            return Ok(false);
        }
        // A branch's first push has no previous tip, and some CI systems never name one.
        if !is_target && push.before.is_empty() {
            let message = format!(
                "--long-lived has no effect, as CI names no previous tip, so the branch is judged against {}; \
                 to judge only its last commit, give `--base HEAD^`",
                target.name
            );
            self.notices.push(Notice::new(Code::AssumedBase, message));
            return Ok(false);
        }
        if push.commit.as_ref().is_none_or(|commit| commit == head) {
            return Ok(true);
        }
        // The job has checked out another commit, which may be a later one of the same branch.
        let tip = match recoverable(self.fetch_from_target(&target.name))? {
            Ok(tip) => Some(tip),
            Err(_) => self.copy_of(&target.name)?,
        };
        let Some(tip) = tip else { return Ok(false) };
        Ok(self.fork_point(&tip, head)?.commit.as_deref() == Some(head))
    }

    pub(super) fn previous_tip(&mut self, push: &Push, head: &str) -> Result<Base> {
        let proof = if self.facts.in_ci { Proof::Ci } else { Proof::Given };
        let mut lost = None;
        for (index, before) in push.before.iter().enumerate() {
            match recoverable(self.fork_point_of(before, head, proof))? {
                Ok(base) if base.commit.as_deref() == Some(head) => {}
                Ok(base) => {
                    if lost.is_some() {
                        self.fall_back("the change runs from an earlier build's commit", lost);
                    }
                    let label = if index == 0 { "the previous tip" } else { "the commit before this push" };
                    return Ok(Base::at(base.commit, label, proof));
                }
                // The commit may be just beyond the shallow boundary. Fail, since a different base would give a verdict
                // on a different change.
                Err(error)
                    if self.repo.is_shallow()? && self.remotes.own.as_ref().is_some_and(Remote::is_unreachable) =>
                {
                    return Err(error.context("cannot find where this push began"));
                }
                Err(error) => lost = lost.or(Some(why_lost(before, &error))),
            }
        }
        let Some(parent) = self.repo.commit(head)?.parents.into_iter().next() else {
            return Ok(Base::empty_repository());
        };
        if let Some(commit) = self.commit_before_pushed(push, head)? {
            self.assume("the commits that the push lists are judged", lost);
            return Ok(Base::at(Some(commit), "the commit before this push", proof));
        }
        let commit = self.obtain(&parent).map_err(|error| not_found(&parent, Some(error)))?;
        self.fall_back("only the last commit is judged", lost);
        Ok(Base::at(Some(commit), "the first parent", Proof::Assumed))
    }

    /// The newest first-parent ancestor of HEAD that was not part of the push. The parent of the oldest pushed commit
    /// would be wrong, because that may be where a merged branch began.
    fn commit_before_pushed(&self, push: &Push, head: &str) -> Result<Option<String>> {
        if push.pushed_commits.is_empty() {
            return Ok(None);
        }
        let pushed_commits: Set<&str> = push.pushed_commits.iter().map(String::as_str).chain([head]).collect();
        let search = || {
            let (chain, is_cut) = self.repo.first_parents(head, pushed_commits.len() + 1)?;
            let found = chain.into_iter().find(|commit| !pushed_commits.contains(commit.as_str()));
            // If the chain was not cut short, finding no such commit is a final answer.
            let is_settled = found.is_some() || !is_cut;
            Ok(is_settled.then_some(found))
        };
        Ok(self.repo.deepening(self.remotes.own.as_ref(), &[head], head, search)?.flatten())
    }

    /// Reports that a fallback base is used. Some CI systems never name a previous tip, so the base is unproven only if
    /// a tip was named and could not be used. `lost` then says why.
    fn fall_back(&mut self, what: &str, lost: Option<String>) {
        if lost.is_some() {
            self.add_doubt(format!(
                "the previous tip is gone, so {what}; give --base the commit where this push began"
            ));
        }
        self.assume(what, lost);
    }

    fn assume(&mut self, what: &str, lost: Option<String>) {
        let why =
            lost.unwrap_or("the branch's previous tip is unknown, as on a first push or where CI names none".into());
        self.notices.push(Notice::new(Code::AssumedBase, format!("{what}: {why}")));
    }
}

fn why_lost(before: &str, error: &anyhow::Error) -> String {
    let cause = Problem { help: Vec::new(), ..Problem::of(error) }.in_brief();
    format!("the previous tip, {}, cannot be used, as after a forced push; {cause}", short_commit(before))
}
