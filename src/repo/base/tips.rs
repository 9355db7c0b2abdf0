//! Finds a branch or a revision, and fetches it where the clone lacks it.

use anyhow::Result;

use super::remotes::Role;
use super::{Finder, Proof, fetch_failed};
use crate::repo::{Remote, is_commit_id};
use crate::support::problem::{Problem, recoverable};
use crate::support::text::short_commit;

const USUAL_DEFAULTS: [&str; 2] = ["main", "master"];

#[derive(Clone)]
pub struct Tip {
    pub commit: String,
    /// What to ask the remote for: `refs/heads/BRANCH`, or the commit's id.
    pub wanted: String,
    pub label: String,
    pub proof: Proof,
}

impl Tip {
    pub fn at(commit: String, label: &str, proof: Proof) -> Self {
        Self { wanted: commit.clone(), commit, label: label.into(), proof }
    }

    pub fn is_branch_of_a_remote(&self) -> bool {
        self.wanted != self.commit
    }

    fn of_branch(commit: String, remote: &Remote<'_>, branch: &str, proof: Proof) -> Self {
        let label = if remote.is_named { format!("{}/{branch}", remote.name) } else { branch.into() };
        Self { commit, wanted: format!("refs/heads/{branch}"), label, proof }
    }
}

impl Finder<'_> {
    /// Resolves a revision in the clone, fetching a commit or a tag that the clone lacks.
    pub(super) fn revision(&self, revision: &str, head: &str, proof: Proof) -> Result<Tip> {
        if revision.starts_with('-') || revision.trim().is_empty() {
            return Err(not_found(revision, None));
        }
        if revision.contains("..") {
            let help = "name one branch or commit; the change always runs from its merge base with HEAD";
            return Err(Problem::new(format!("the base `{revision}` is a range")).help(help).into());
        }
        let commit = match self.repo.resolve(revision)? {
            Some(commit) => commit,
            None => match self.fetch_revision(revision, head) {
                Ok(Some(commit)) => commit,
                other => return Err(not_found(revision, other.err())),
            },
        };
        let label = if is_commit_id(revision) { short_commit(revision) } else { revision };
        Ok(Tip { wanted: self.name_on_remote(revision, &commit)?, ..Tip::at(commit, label, proof) })
    }

    fn fetch_revision(&self, revision: &str, head: &str) -> Result<Option<String>> {
        let own = self.remotes.own.as_ref();
        let below_head = || self.repo.deepening(own, &[head], head, || self.repo.resolve(revision));
        if is_commit_id(revision) {
            // A server that gives out no commit by its id may still give it as part of HEAD's history.
            return match recoverable(self.obtain(revision))? {
                Ok(commit) => Ok(Some(commit)),
                Err(refusal) => recoverable(below_head())?.ok().flatten().ok_or(refusal).map(Some),
            };
        }
        if revision.contains(['~', '^']) || revision.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            return below_head();
        }
        if let Some(remote) = self.remotes.named() {
            let refspec = format!("refs/tags/{revision}:refs/tags/{revision}");
            let fetched = remote.fetch(&[refspec], self.repo.is_shallow()?.then_some("--depth=1"));
            fetched.map_err(|error| error.context("it is no branch there, nor a tag"))?;
        }
        self.repo.resolve(revision)
    }

    /// Returns the commit's full id. If the clone lacks it, it is fetched from the clone's own remote or else from the
    /// target.
    pub(super) fn obtain(&self, id: &str) -> Result<String> {
        match (recoverable(self.repo.obtain(id, self.remotes.own.as_ref()))?, &self.remotes.other) {
            (Err(_), Some(target)) => self.repo.obtain(id, Some(target)),
            (result, _) => result,
        }
    }

    /// The branch's ref if the clone has a tracking ref for it. Otherwise the commit's id, although the commit may
    /// exist only locally.
    fn name_on_remote(&self, revision: &str, commit: &str) -> Result<String> {
        let (_, branch) = self.split_remote(revision)?;
        let is_seen = |remote: &Remote<'_>| matches!(self.repo.resolve(&remote.tracking_ref(branch)), Ok(Some(_)));
        let is_remote = !branch.contains(['~', '^']) && self.remotes.named().is_some_and(is_seen);
        Ok(if is_remote { format!("refs/heads/{branch}") } else { commit.into() })
    }

    /// A branch as the target repository has it now.
    pub(super) fn fetch_from_target(&self, branch: &str) -> Result<Tip> {
        let fetched = self.remotes.target().and_then(|target| self.fetch_branch(target, branch, Proof::Fetched));
        fetched.map_err(|error| self.remotes.explain(error))
    }

    /// Lists the branch's tip before fetching. Listing times out sooner if the remote does not answer, and a fresh
    /// clone that already has the tip needs no fetch.
    pub(super) fn fetch_branch(&self, remote: &Remote<'_>, branch: &str, proof: Proof) -> Result<Tip> {
        let missing = || Problem::new(format!("{} has no branch {branch}", remote.name));
        let listed = remote.tip_of(branch)?.ok_or_else(missing)?;
        let tracking = remote.tracking_ref(branch);
        if let Some(commit) = self.repo.resolve(&listed)? {
            // Only later runs need the ref, so a failure to write it, as in a read-only clone, is ignored.
            let _ = self.repo.git().command(["update-ref", &tracking, &commit]).run();
            return Ok(Tip::of_branch(commit, remote, branch, proof));
        }
        // With a depth, the fetch would cut off history of the branch that is already here.
        let is_new_and_shallow = self.repo.resolve(&tracking)?.is_none() && self.repo.is_shallow()?;
        let refspec = format!("+refs/heads/{branch}:{tracking}");
        let commit = match remote.fetch(&[refspec], is_new_and_shallow.then_some("--depth=1")) {
            Ok(()) => self.repo.resolve(&tracking)?.ok_or_else(missing)?,
            // The commits may have arrived even though the ref was not updated, as when another run had it locked.
            Err(error) => self.repo.resolve(&listed)?.ok_or(error)?,
        };
        Ok(Tip::of_branch(commit, remote, branch, proof))
    }

    /// The workspace's copy of a branch: the remote's as last fetched, or else the local branch. A branch that belongs
    /// to a fork is never used.
    pub(super) fn copy_of(&self, branch: &str) -> Result<Option<Tip>> {
        let is_forks_clone = matches!(self.remotes.role, Role::Fork(_));
        if let Some(remote) = self.remotes.named()
            && (self.remotes.names_the_target() || !is_forks_clone)
            && let Some(commit) = self.repo.resolve(&remote.tracking_ref(branch))?
        {
            return Ok(Some(Tip::of_branch(commit, remote, branch, Proof::Local)));
        }
        if is_forks_clone {
            return Ok(None);
        }
        let local = self.repo.resolve(&format!("refs/heads/{branch}"))?;
        Ok(local.map(|commit| Tip::at(commit, branch, Proof::Local)))
    }

    pub fn default_branch(&mut self) -> Result<String> {
        let recorded = self.recorded_default()?;
        if let Some(branch) = self.facts.default_branch.clone().or(recorded.clone().filter(|_| !self.facts.in_ci)) {
            return Ok(branch);
        }
        let failure = match recoverable(self.remotes.target().and_then(Remote::default_branch))? {
            Ok(Some(branch)) => return Ok(branch),
            Err(error) if !self.remotes.is_offline() => Some(error),
            _ => None,
        };
        let own = self.remotes.own.as_ref().filter(|_| !self.remotes.is_own_the_target());
        let named = match (recorded, own) {
            (None, Some(own)) => recoverable(own.default_branch())?.unwrap_or_default(),
            (recorded, _) => recorded,
        };
        if let Some(branch) = named {
            // A cache's HEAD may be whichever branch was built last.
            if self.remotes.role == Role::Mirror && !USUAL_DEFAULTS.contains(&branch.as_str()) {
                self.add_doubt(format!("only a cache says that {branch} is the default branch; {LET_GIT_FETCH}"));
            }
            return Ok(branch);
        }
        self.usual_default(failure)
    }

    /// The tips of the default branch on the remote and in this clone. The remote's tip is fetched if `fetches` is
    /// true, and is otherwise the one last fetched. The list is empty if the default branch is unknown.
    pub fn default_tips(&mut self, fetches: bool) -> Result<Vec<Tip>> {
        let Ok(branch) = recoverable(self.default_branch())? else { return Ok(Vec::new()) };
        let mut tips = Vec::new();
        match self.remotes.named().filter(|_| fetches) {
            Some(remote) if remote.tip_of(&branch)?.is_some() => {
                tips.push(self.fetch_branch(remote, &branch, Proof::Fetched)?)
            }
            _ => tips.extend(self.copy_of(&branch)?),
        }
        let local = self.repo.resolve(&format!("refs/heads/{branch}"))?;
        tips.extend(local.map(|commit| Tip::at(commit, &branch, Proof::Local)));
        Ok(tips)
    }

    fn recorded_default(&self) -> Result<Option<String>> {
        let Some(remote) = self.remotes.named() else { return Ok(None) };
        let recorded = self.repo.read(|reader| reader.target(&remote.tracking_ref("HEAD")))?;
        Ok(recorded.as_deref().and_then(|name| name.strip_prefix(&remote.tracking_ref(""))).map(str::to_owned))
    }

    /// Falls back to `main` or `master`. `failure` is why the remote could not name its default branch.
    fn usual_default(&mut self, failure: Option<anyhow::Error>) -> Result<String> {
        for branch in USUAL_DEFAULTS {
            if self.copy_of(branch)?.is_none() {
                continue;
            }
            if let (Some(error), Some(remote)) = (failure, self.remotes.named()) {
                let help = format!("`git remote set-head {} BRANCH` settles it", remote.name);
                let error = Problem::of(&error).help(help).into();
                self.notices.push(fetch_failed(&format!("{branch} is taken for the default branch"), &error));
            }
            return Ok(branch.into());
        }
        let problem =
            Problem::new("cannot tell the base: no remote names a default branch, and there is no main or master");
        Err(problem.help("name the branch that this change is for with --base").into())
    }
}

pub const LET_GIT_FETCH: &str = "let git fetch from the target repository in this step";

pub fn not_found(revision: &str, fetch: Option<anyhow::Error>) -> anyhow::Error {
    let mut problem = Problem::new(format!("the base `{revision}` is not in this repository"));
    if let Some(cause) = fetch.as_ref().map(Problem::of) {
        problem = problem.fact("fetching", cause.what).blame(cause.blame);
        problem.facts.extend(cause.facts);
        problem.help = cause.help;
    }
    problem.help("correct --base, or fetch the revision before running gatecov").into()
}
