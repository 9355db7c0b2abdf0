//! Finds the commit that the change runs from. A failure here is never an empty change.

use anyhow::Result;

use super::{Remote, Repo, is_commit_id};
use crate::coverage::{Code, Notice};
use crate::support::problem::Problem;
use crate::support::text::short_commit;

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
    Push {
        /// None where the CI system has no branch to name, as for a tag.
        branch: Option<String>,
        default_branch: Option<String>,
        /// Revisions that may be the previous tip, the best first.
        before: Vec<String>,
    },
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
        let why = Problem::of(error).in_brief();
        Notice::new(Code::RemoteUnreachable, format!("lines that {target} has already may count as changed: {why}"))
    }
}

pub struct Finder<'a> {
    repo: &'a Repo,
    remote: Option<&'a Remote<'a>>,
    notices: Vec<Notice>,
}

/// A commit, and what to ask the remote for to get more of its history.
struct Tip {
    commit: String,
    wanted: String,
    label: String,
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
            Hint::Revision(revision) => self.fork_point(&self.revision(revision, &head)?, &head),
            Hint::Forked { commit, target } => {
                let base = self.fork_point(&self.revision(commit, &head)?, &head)?;
                Ok(Base { tip: self.fetched_tip(target)?.filter(|tip| base.commit.as_ref() != Some(tip)), ..base })
            }
            Hint::PullRequest { branch, head: proposed, tip } => {
                self.pull_request(branch, proposed.as_deref(), tip.as_deref(), &head)
            }
            Hint::Push { branch, default_branch, before } => {
                let default = default_branch.clone().map_or_else(|| self.default_branch(), Ok)?;
                if branch.as_ref() == Some(&default) {
                    return self.previous_tip(before, &head);
                }
                let tip = self.fresh_branch(&default)?;
                self.fork_point(&tip, &head)
            }
            Hint::Branch(branch) => self.fork_point(&self.branch(branch)?, &head),
            Hint::DefaultBranch => self.fork_point(&self.branch(&self.default_branch()?)?, &head),
        }
    }

    fn fork_point(&self, tip: &Tip, head: &str) -> Result<Base> {
        let certain = self.repo.deepening(self.remote, &tip.wanted, || self.repo.certain_merge_base(&tip.commit, head));
        let shallow = self.repo.is_shallow()?;
        let commit = match certain {
            Ok(Some(commit)) => Some(commit),
            Ok(None) => self.repo.merge_base(&tip.commit, head)?,
            Err(error) => Some(
                self.repo
                    .merge_base(&tip.commit, head)?
                    .ok_or_else(|| error.context(format!("cannot find where HEAD left {}", tip.label)))?,
            ),
        };
        let help = if shallow { FULL_HISTORY } else { "name a revision that shares history with HEAD in --base" };
        let unrelated = || Problem::new(format!("HEAD and {} have no merge base in this clone", tip.label)).help(help);
        let commit = commit.ok_or_else(unrelated)?;
        let later = (tip.commit != commit).then(|| tip.commit.clone());
        Ok(Base { tip: later, ..Base::at(Some(commit), &tip.label) })
    }

    fn revision(&self, revision: &str, head: &str) -> Result<Tip> {
        let branch = self.remote.and_then(|remote| revision.strip_prefix(&format!("{}/", remote.name)));
        let branch = branch.or(revision.strip_prefix("refs/heads/")).unwrap_or(revision);
        let tip = |commit: String| Tip { wanted: self.wanted(branch, &commit), commit, label: label_of(revision) };
        if revision.starts_with('-') || revision.trim().is_empty() {
            return Err(not_found(revision, None));
        } else if revision.contains("..") {
            let help = "name one branch or commit; the change always runs from its merge base with HEAD";
            return Err(Problem::new(format!("the base `{revision}` is a range")).help(help).into());
        } else if let Some(commit) = self.repo.resolve(revision)? {
            return Ok(tip(commit));
        }
        let fetched = if is_commit_id(revision) {
            self.repo.obtain(revision, self.remote).map(Some)
        } else if revision.contains(['~', '^']) || revision.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            self.repo.deepening(self.remote, head, || self.repo.resolve(revision))
        } else {
            match self.branch(branch) {
                Err(_) if self.fetch(&format!("refs/tags/{revision}:refs/tags/{revision}")).is_ok() => {
                    self.repo.resolve(revision)
                }
                found => return found,
            }
        };
        match fetched {
            Ok(Some(commit)) => Ok(tip(commit)),
            other => Err(not_found(revision, other.err())),
        }
    }

    /// The remote's branch if it has been seen there; else the commit, which may be only local.
    fn wanted(&self, branch: &str, commit: &str) -> String {
        let is_remote =
            self.remote.is_some_and(|remote| matches!(self.repo.resolve(&remote.tracking_ref(branch)), Ok(Some(_))));
        if is_remote && !branch.contains(['~', '^']) { format!("refs/heads/{branch}") } else { commit.into() }
    }

    fn fetch(&self, refspec: &str) -> Result<()> {
        let remote = self.remote.ok_or_else(|| Problem::new("there is no remote to fetch from"))?;
        remote.fetch(&[refspec.into()], self.repo.is_shallow()?.then_some("--depth=1"))
    }

    fn fetch_branch(&self, branch: &str) -> Result<()> {
        let tracking = self.remote.map(|remote| remote.tracking_ref(branch)).unwrap_or_default();
        let refspec = format!("+refs/heads/{branch}:{tracking}");
        match (self.remote, self.repo.resolve(&tracking)?) {
            // With a depth, the fetch would cut off history that is already here.
            (Some(remote), Some(_)) => remote.fetch(&[refspec], None),
            _ => self.fetch(&refspec),
        }
    }

    /// The remote's branch as last fetched, else the local one.
    fn known_branch(&self, branch: &str) -> Result<Option<Tip>> {
        let remote = self.remote.map(|remote| (remote.tracking_ref(branch), format!("{}/{branch}", remote.name)));
        for (name, label) in remote.into_iter().chain([(format!("refs/heads/{branch}"), branch.to_owned())]) {
            if let Some(commit) = self.repo.resolve(&name)? {
                return Ok(Some(Tip { wanted: self.wanted(branch, &commit), commit, label }));
            }
        }
        Ok(None)
    }

    fn branch(&self, branch: &str) -> Result<Tip> {
        if let Some(tip) = self.known_branch(branch)? {
            return Ok(tip);
        }
        let failure = self.fetch_branch(branch).err();
        self.known_branch(branch)?.ok_or_else(|| not_found(branch, failure))
    }

    /// None where the remote cannot say.
    fn fetched_tip(&mut self, branch: &str) -> Result<Option<String>> {
        if self.remote.is_none_or(|remote| remote.offline) {
            return Ok(None);
        }
        if let Err(error) = self.fetch_branch(branch) {
            self.notices.push(Base::unknown_tip(branch, &error));
            return Ok(None);
        }
        Ok(self.known_branch(branch)?.map(|tip| tip.commit))
    }

    /// A reused CI workspace may hold a branch that is weeks old, which would make others' commits part of the change.
    fn fresh_branch(&mut self, branch: &str) -> Result<Tip> {
        let failure = self.fetch_branch(branch).err();
        match (self.known_branch(branch)?, failure) {
            (Some(tip), Some(error)) if self.remote.is_some_and(|remote| !remote.offline) => {
                let message =
                    format!("{} is used as it was last fetched: {}", tip.label, Problem::of(&error).in_brief());
                self.notices.push(Notice::new(Code::RemoteUnreachable, message));
                Ok(tip)
            }
            (tip, failure) => tip.ok_or_else(|| not_found(branch, failure)),
        }
    }

    pub fn default_branch(&self) -> Result<String> {
        if let Some(remote) = self.remote {
            let recorded = self.repo.read(|reader| reader.target(&remote.tracking_ref("HEAD")))?;
            let recorded = recorded.and_then(|target| target.strip_prefix(&remote.tracking_ref("")).map(str::to_owned));
            if let Some(branch) = recorded.or_else(|| remote.default_branch().ok().flatten()) {
                return Ok(branch);
            }
        }
        for branch in ["main", "master"] {
            if self.known_branch(branch)?.is_some() {
                return Ok(branch.into());
            }
        }
        let problem =
            Problem::new("cannot tell the base: no remote names a default branch, and there is no main or master");
        Err(problem.help("name the branch that this change is for with --base").into())
    }

    fn pull_request(
        &mut self,
        branch: &str,
        proposed: Option<&str>,
        event_tip: Option<&str>,
        head: &str,
    ) -> Result<Base> {
        if let Some(proposed) = proposed.filter(|proposed| *proposed != head) {
            // GitHub merges the head into the target, and Jenkins the other way round.
            if let [first, second] = &self.repo.commit(head)?.parents[..]
                && let Some(target) = (second == proposed).then_some(first).or((first == proposed).then_some(second))
            {
                let commit = self.repo.obtain(target, self.remote).map_err(|error| not_found(target, Some(error)))?;
                return Ok(Base::at(Some(commit), branch));
            }
            self.require_in_checkout(proposed)?;
        }
        let from_event = |finder: &Self, tip| finder.fork_point(&finder.revision(tip, head)?, head);
        let from_branch = self.fresh_branch(branch).and_then(|tip| self.fork_point(&tip, head));
        match (from_branch, event_tip) {
            // Once merged, the pull request is part of its target.
            (Ok(base), Some(tip)) if base.commit.as_deref() == Some(head) => from_event(self, tip),
            (Err(error), Some(tip)) => from_event(self, tip).or(Err(error)),
            (base, _) => base,
        }
    }

    /// Fails unless the pull request's last commit is HEAD or lies below it.
    pub fn require_in_checkout(&self, proposed: &str) -> Result<()> {
        let head = self.repo.head()?.unwrap_or_default();
        let is_below = |repo: &Repo| -> Result<bool> {
            Ok(repo.resolve(proposed)?.is_some() && repo.merge_base(proposed, &head)?.as_deref() == Some(proposed))
        };
        let is_parent = !head.is_empty() && self.repo.commit(&head)?.parents.iter().any(|parent| parent == proposed);
        if is_parent || (!head.is_empty() && is_below(self.repo)?) {
            return Ok(());
        }
        // One bounded look further back, for a job that adds commits to a shallow checkout.
        if let (Some(remote), true) = (self.remote, self.repo.is_shallow()?)
            && remote.fetch(&[proposed.into()], Some("--deepen=2")).is_ok()
            && is_below(self.repo)?
        {
            return Ok(());
        }
        let head = short_commit(proposed);
        let what = format!("the pull request's head, {head}, is not in this checkout, so its code was not measured");
        let help = "pull_request_target checks out the default branch: \
                    measure under pull_request, and post with `gatecov comment --from`";
        Err(Problem::new(what).help(help).into())
    }

    fn previous_tip(&mut self, candidates: &[String], head: &str) -> Result<Base> {
        for (index, before) in candidates.iter().enumerate() {
            let Ok(base) = self.revision(before, head).and_then(|tip| self.fork_point(&tip, head)) else { continue };
            if base.commit.as_deref() != Some(head) {
                let label = if index == 0 { "the previous tip" } else { "the commit before this push" };
                return Ok(Base::at(base.commit, label));
            }
        }
        let Some(parent) = self.repo.commit(head)?.parents.into_iter().next() else {
            return Ok(Base::at(None, "the empty repository"));
        };
        let commit = self.repo.obtain(&parent, self.remote).map_err(|error| not_found(&parent, Some(error)))?;
        let message = "the branch's previous tip is unknown or gone, as on a first or forced push, \
                       so only the last commit is judged";
        self.notices.push(Notice::new(Code::AssumedBase, message));
        Ok(Base::at(Some(commit), "the first parent"))
    }
}

const FULL_HISTORY: &str = "fetch the whole history (`git fetch --unshallow`; in actions/checkout, `fetch-depth: 0`)";

fn label_of(revision: &str) -> String {
    if is_commit_id(revision) { short_commit(revision).into() } else { revision.into() }
}

fn not_found(revision: &str, fetch: Option<anyhow::Error>) -> anyhow::Error {
    let mut problem = Problem::new(format!("the base `{revision}` is not in this repository"));
    if let Some(cause) = fetch.as_ref().map(Problem::of) {
        problem = problem.fact("fetching", cause.what);
        problem.facts.extend(cause.facts);
    }
    problem.help("correct --base, or fetch the revision before running gatecov").into()
}
