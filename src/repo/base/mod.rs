//! Finds the commit that the change runs from. A failure here is never an empty change.

mod pull_request;
mod push;
mod tips;

use anyhow::Result;

pub use push::Push;

use super::{Remote, Repo};
use crate::coverage::{Code, Notice};
use crate::support::problem::Problem;
use tips::{Tip, not_found};

/// What the user or the CI system says of the base.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Hint {
    Revision(String),
    /// The CI system has worked out where the change left its target.
    Forked {
        commit: String,
        target: String,
    },
    PullRequest {
        branch: String,
        /// The pull request's last commit.
        head: Option<String>,
        /// The target's tip when the event was raised. It lags, so the branch comes first.
        tip: Option<String>,
    },
    Push(Push),
    /// The remote's branch as it was last fetched.
    Branch(String),
    DefaultBranch,
}

#[derive(Debug, Clone)]
pub struct Base {
    /// None before a repository's first commit: everything is new.
    pub commit: Option<String>,
    /// How a person would name it.
    pub label: String,
    /// The target's tip, where it has moved on since.
    pub tip: Option<String>,
}

impl Base {
    fn at(commit: Option<String>, label: &str) -> Self {
        Self { commit, label: label.into(), tip: None }
    }

    pub fn unknown_tip(target: &str, error: &anyhow::Error) -> Notice {
        fetch_failed(&format!("lines that {target} has already may count as changed"), error)
    }
}

pub struct Finder<'a> {
    repo: &'a Repo,
    remote: Option<&'a Remote<'a>>,
    notices: Vec<Notice>,
}

impl<'a> Finder<'a> {
    pub fn new(repo: &'a Repo, remote: Option<&'a Remote<'a>>) -> Self {
        Self { repo, remote, notices: Vec::new() }
    }

    /// The notices hold whether or not a base was found.
    pub fn find(mut self, hint: &Hint) -> (Result<Base>, Vec<Notice>) {
        let base = self.follow(hint);
        (base, self.notices)
    }

    fn follow(&mut self, hint: &Hint) -> Result<Base> {
        let Some(head) = self.repo.head()? else {
            return match hint {
                Hint::Revision(revision) => Err(not_found(revision, None)),
                _ => Ok(Base::at(None, "the empty repository")),
            };
        };
        match hint {
            Hint::Revision(revision) => self.fork_point_of(revision, &head),
            Hint::Forked { commit, target } => {
                let base = self.fork_point_of(commit, &head)?;
                let tip = self.fetched_tip(target)?.filter(|tip| base.commit.as_ref() != Some(tip));
                Ok(Base { tip, ..base })
            }
            Hint::PullRequest { branch, head: proposed, tip } => {
                self.pull_request(branch, proposed.as_deref(), tip.as_deref(), &head)
            }
            Hint::Push(push) => self.push(push, &head),
            Hint::Branch(branch) => self.fork_point(&self.branch(branch)?, &head),
            Hint::DefaultBranch => {
                let default = self.default_branch()?;
                self.fork_point(&self.branch(&default)?, &head)
            }
        }
    }

    fn fork_point_of(&mut self, revision: &str, head: &str) -> Result<Base> {
        self.fork_point(&self.revision(revision, head)?, head)
    }

    fn fork_point(&mut self, tip: &Tip, head: &str) -> Result<Base> {
        let search = || self.repo.certain_merge_base(&tip.commit, head);
        let commit = match self.repo.deepening(self.remote, &[head, &tip.commit], &tip.wanted, search) {
            Ok(Some(commit)) => commit,
            uncertain => self.uncertain_fork_point(tip, head, uncertain.err())?,
        };
        let later = (tip.commit != commit).then(|| tip.commit.clone());
        Ok(Base { tip: later, ..Base::at(Some(commit), &tip.label) })
    }

    /// The merge base in the history that is here, when no more could be had.
    fn uncertain_fork_point(&mut self, tip: &Tip, head: &str, failure: Option<anyhow::Error>) -> Result<String> {
        let doubt = format!("HEAD may have left {} later than this shallow clone shows", tip.label);
        match (self.repo.merge_base(&tip.commit, head)?, failure) {
            (Some(commit), Some(error)) => {
                self.notices.push(fetch_failed(&doubt, &error));
                Ok(commit)
            }
            (Some(commit), None) => {
                self.notices.push(Notice::new(Code::AssumedBase, format!("{doubt}; {FULL_HISTORY}")));
                Ok(commit)
            }
            (None, Some(error)) => Err(error.context(format!("cannot find where HEAD left {}", tip.label))),
            (None, None) => {
                let help = if self.repo.is_shallow()? { FULL_HISTORY } else { SHARED_HISTORY };
                Err(Problem::new(format!("HEAD and {} have no merge base in this clone", tip.label)).help(help).into())
            }
        }
    }
}

/// Says what is done in place of what the remote could not give.
fn fetch_failed(instead: &str, error: &anyhow::Error) -> Notice {
    Notice::new(Code::RemoteUnreachable, format!("{instead}: {}", Problem::of(error).in_brief()))
}

const FULL_HISTORY: &str = "fetch the whole history (`git fetch --unshallow`; in actions/checkout, `fetch-depth: 0`)";
const SHARED_HISTORY: &str = "name a revision that shares history with HEAD in --base";
