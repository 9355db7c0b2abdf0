//! Finds the commit where HEAD forked from a branch. A shallow clone may have to fetch more history first.

use anyhow::Result;

use super::tips::Tip;
use super::{Base, Finder, Proof, fetch_failed};
use crate::coverage::{Code, Notice};
use crate::support::problem::{Problem, recoverable};

const FULL_HISTORY: &str = "fetch the whole history (`git fetch --unshallow`; in actions/checkout, `fetch-depth: 0`)";
const SHARED_HISTORY: &str = "name a revision that shares history with HEAD in --base";

impl Finder<'_> {
    pub(super) fn fork_point_of(&mut self, revision: &str, head: &str, proof: Proof) -> Result<Base> {
        self.fork_point(&self.revision(revision, head, proof)?, head)
    }

    pub(super) fn fork_point(&mut self, tip: &Tip, head: &str) -> Result<Base> {
        let commit = match recoverable(self.fetch_merge_base(tip, head))? {
            Ok(Some(commit)) => commit,
            uncertain => self.uncertain_fork_point(tip, head, uncertain.err())?,
        };
        let later = (tip.commit != commit).then(|| tip.commit.clone());
        Ok(Base { tip: later, ..Base::at(Some(commit), &tip.label, tip.proof) })
    }

    /// The merge base of `tip` and `head`, fetching history as needed. Returns None if there is no merge base, or if a
    /// nearer one could still be hidden behind the shallow boundary.
    pub(super) fn fetch_merge_base(&self, tip: &Tip, head: &str) -> Result<Option<String>> {
        let repo = self.repo;
        let search = || repo.certain_merge_base(&tip.commit, head);
        match (&self.remotes.own, &self.remotes.other) {
            // The history of HEAD may be only in the fork, and the history of the tip only in the target.
            (Some(own), Some(target)) if !own.offline => {
                let deepen = |more| {
                    let of_head = |remote| repo.deepen(remote, &[head], head, more);
                    let of_tip = |remote| repo.deepen(remote, &[&tip.commit], &tip.wanted, more);
                    of_head(own).or_else(|_| of_head(target))?;
                    of_tip(target).or_else(|_| of_tip(own))
                };
                repo.deepening_by(deepen, search)
            }
            (own, _) => repo.deepening(own.as_ref(), &[head, &tip.commit], &tip.wanted, search),
        }
    }

    /// The merge base in the history that the clone has, for when no more history could be fetched.
    fn uncertain_fork_point(&mut self, tip: &Tip, head: &str, failure: Option<anyhow::Error>) -> Result<String> {
        let Some(commit) = self.repo.merge_base(&tip.commit, head)? else {
            if let Some(error) = failure {
                return Err(error.context(format!("cannot find where HEAD left {}", tip.label)));
            }
            let help = if self.repo.is_shallow()? { FULL_HISTORY } else { SHARED_HISTORY };
            return Err(Problem::new(format!("HEAD and {} have no merge base in this clone", tip.label))
                .help(help)
                .into());
        };
        let doubt = format!("HEAD may have left {} later than this shallow clone shows", tip.label);
        let with_remedy = format!("{doubt}; {FULL_HISTORY}");
        self.notices.push(match failure {
            Some(error) => fetch_failed(&doubt, &error),
            None => Notice::new(Code::AssumedBase, &with_remedy),
        });
        self.add_doubt(with_remedy);
        Ok(commit)
    }
}
