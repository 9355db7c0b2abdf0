//! Finds the base, which is the commit that the change is measured from, and records how it was established. A failure
//! to find the base is an error, and is never treated as an empty change.

mod checkout;
mod facts;
mod fork_point;
mod merged;
mod named;
mod push;
mod remotes;
mod sources;
mod tips;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use tracing::debug;

pub use facts::{BaseCommit, Facts, Fork, Kind, Push, TargetRepository};
pub use remotes::Remotes;

use super::Repo;
use crate::coverage::{Code, Notice};
use crate::support::problem::Problem;
use named::NamedBranch;
use tips::not_found;

#[derive(Debug, Clone)]
pub struct Base {
    /// None before a repository's first commit: everything is new.
    pub commit: Option<String>,
    /// The base's name in messages, such as `origin/main`.
    pub label: String,
    /// The tip of the target branch, if that branch has moved on since the base.
    pub tip: Option<String>,
    pub proof: Proof,
    /// For an unproven base, why it is unproven and how to fix that.
    pub doubt: Option<String>,
    /// Whether the change has already been merged, so that the base is the target as it was before the merge.
    pub is_after_merge: bool,
    /// Whether the target has lines from the pull request's last commit, but not the whole pull request.
    pub is_partly_merged: bool,
}

/// What shows that a base is the right one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Proof {
    /// The user named the base, or git passed it to a hook.
    Given,
    Ci,
    TestMerge,
    Fetched,
    /// The clone's own copy of the branch, which is trusted outside CI, with `--offline`, or when there is no remote.
    Local,
    /// HEAD's parent, for a push whose previous tip is not named.
    Assumed,
    #[serde(other)]
    Unproven,
}

impl Proof {
    fn reason(self) -> &'static str {
        match self {
            Self::Given => "it was given, or is the merge base of HEAD and what was given",
            Self::Ci => "the CI system names it, or it is the merge base of HEAD and a commit that CI names",
            Self::TestMerge => "HEAD is a test merge, and this is its parent on the target's side",
            Self::Fetched => "it is the merge base of HEAD and the target branch, which was just fetched",
            Self::Local => "it is the merge base of HEAD and this clone's copy of the target branch",
            Self::Assumed => "nothing names the previous tip, so HEAD's parent is taken",
            Self::Unproven => "no better one could be had, and it is unproven",
        }
    }
}

impl Base {
    fn at(commit: Option<String>, label: &str, proof: Proof) -> Self {
        Self {
            commit,
            label: label.into(),
            tip: None,
            proof,
            doubt: None,
            is_after_merge: false,
            is_partly_merged: false,
        }
    }

    fn empty_repository() -> Self {
        Self::at(None, "the empty repository", Proof::Local)
    }

    /// Marks the base as unproven. If it already has a reason for that, the earlier reason is kept.
    pub fn call_unproven(&mut self, why: String) {
        self.proof = Proof::Unproven;
        self.doubt.get_or_insert(why);
    }

    pub fn unknown_tip(target: &str, error: &anyhow::Error) -> Notice {
        fetch_failed(&format!("lines that {target} has already may count as changed"), error)
    }
}

#[derive(Clone)]
pub struct Finder<'a> {
    repo: &'a Repo,
    remotes: Remotes<'a>,
    facts: Facts,
    notices: Vec<Notice>,
    /// The first reason that the base may be the wrong one, with its remedy.
    doubt: Option<String>,
}

impl<'a> Finder<'a> {
    pub fn new(repo: &'a Repo, remotes: &Remotes<'a>, facts: Facts) -> Self {
        Self { repo, remotes: remotes.clone(), facts, notices: Vec::new(), doubt: None }
    }

    /// `named` is the user's `--base`. The notices apply whether or not a base was found.
    pub fn find(mut self, named: Option<&str>) -> (Result<Base>, Vec<Notice>) {
        let mut found = self.find_base(named);
        if let Ok(base) = &mut found
            && let Some(why) = self.doubt
            && !self.remotes.is_offline()
        {
            base.call_unproven(why);
        }
        if let Ok(base) = &found {
            let commit = base.commit.as_deref().unwrap_or("no commit");
            debug!("base: {} ({commit}), because {}", base.label, base.proof.reason());
        }
        (found, self.notices)
    }

    /// Finds the base. The same procedure serves every CI system, and runs outside CI.
    fn find_base(&mut self, named: Option<&str>) -> Result<Base> {
        let Some(head) = self.repo.head()? else {
            return named.map_or(Ok(Base::empty_repository()), |revision| Err(not_found(revision, None)));
        };
        debug!("base: HEAD is {head}, and the target is {}", self.facts.origin_of_target(named));
        let branch = match (named, self.facts.target_branch.clone(), self.facts.base_commit.clone()) {
            (Some(revision), ..) => match self.branch_named(revision)? {
                Some(branch) => branch,
                None => return self.fork_point_of(revision, &head, Proof::Given),
            },
            (None, Some(name), _) => NamedBranch { name, is_target: true },
            (None, None, Some(commit)) => return self.fork_point_of(commit.id(), &head, Proof::Ci),
            (None, None, None) => NamedBranch { name: self.default_branch()?, is_target: true },
        };
        let base = match self.facts.kind.clone() {
            Kind::Push(push) if self.is_on_integration_branch(&push, &branch, &head)? => {
                debug!("base: this is a push to a branch that changes are merged into, so its previous tip is wanted");
                return self.previous_tip(&push, &head);
            }
            _ => self.best_proven(&branch, &head)?,
        };
        if named.is_none() && base.proof != Proof::TestMerge {
            self.notices.extend(assumed_target(&self.facts, &base));
        }
        Ok(base)
    }

    fn add_doubt(&mut self, why: String) {
        self.doubt.get_or_insert(why);
    }
}

/// A notice that the target was assumed, for a CI run that may be for a pull request whose target is not named.
fn assumed_target(facts: &Facts, base: &Base) -> Option<Notice> {
    let why = match facts.kind {
        _ if !facts.in_ci || facts.names_the_target() => return None,
        Kind::Unknown => "gatecov does not know this CI system's variables",
        _ if facts.is_for_pull_request() => "the CI system does not name the pull request's target",
        _ => return None,
    };
    let for_a_push = if facts.is_for_pull_request() { "" } else { ", and for a push to that branch, `--base HEAD^`" };
    let message = format!(
        "the change is taken to run from {}, as {why}; for a pull request into another branch, give --base{for_a_push}",
        base.label
    );
    Some(Notice::new(Code::AssumedBase, message))
}

/// A notice that a fetch failed. `instead` says what gatecov does without the fetched data.
fn fetch_failed(instead: &str, error: &anyhow::Error) -> Notice {
    Notice::new(Code::RemoteUnreachable, format!("{instead}: {}", Problem::of(error).in_brief()))
}
