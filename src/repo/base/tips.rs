//! Finds a branch or a revision, and fetches it where the clone lacks it.

use anyhow::Result;

use super::{Base, Finder, fetch_failed};
use crate::repo::is_commit_id;
use crate::support::problem::Problem;
use crate::support::text::short_commit;

/// A commit, and the name by which the remote knows it.
pub struct Tip {
    pub commit: String,
    pub wanted: String,
    pub label: String,
}

impl Finder<'_> {
    pub(super) fn revision(&self, revision: &str, head: &str) -> Result<Tip> {
        let branch = self.remote.and_then(|remote| revision.strip_prefix(&format!("{}/", remote.name)));
        let branch = branch.or(revision.strip_prefix("refs/heads/")).unwrap_or(revision);
        let tip = |commit: String| Tip { wanted: self.wanted(branch, &commit), commit, label: label_of(revision) };
        if revision.starts_with('-') || revision.trim().is_empty() {
            return Err(not_found(revision, None));
        }
        if revision.contains("..") {
            let help = "name one branch or commit; the change always runs from its merge base with HEAD";
            return Err(Problem::new(format!("the base `{revision}` is a range")).help(help).into());
        }
        if let Some(commit) = self.repo.resolve(revision)? {
            return Ok(tip(commit));
        }
        let fetched = if is_commit_id(revision) {
            self.by_id(revision, head).map(Some)
        } else if revision.contains(['~', '^']) || revision.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            self.repo.deepening(self.remote, &[head], head, || self.repo.resolve(revision))
        } else {
            let as_branch = self.branch(branch);
            if as_branch.is_ok() || self.fetch(&format!("refs/tags/{revision}:refs/tags/{revision}")).is_err() {
                return as_branch;
            }
            self.repo.resolve(revision)
        };
        match fetched {
            Ok(Some(commit)) => Ok(tip(commit)),
            other => Err(not_found(revision, other.err())),
        }
    }

    /// A server that gives out no commit by its id may still give it as part of HEAD's history.
    fn by_id(&self, id: &str, head: &str) -> Result<String> {
        self.repo.obtain(id, self.remote).or_else(|refusal| {
            let below_head = self.repo.deepening(self.remote, &[head], head, || self.repo.resolve(id));
            below_head.ok().flatten().ok_or(refusal)
        })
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

    pub(super) fn branch(&self, branch: &str) -> Result<Tip> {
        if let Some(tip) = self.known_branch(branch)? {
            return Ok(tip);
        }
        let failure = self.fetch_branch(branch).err();
        self.known_branch(branch)?.ok_or_else(|| not_found(branch, failure))
    }

    /// None where the remote cannot say.
    pub(super) fn fetched_tip(&mut self, branch: &str) -> Result<Option<String>> {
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
    pub(super) fn fresh_branch(&mut self, branch: &str) -> Result<Tip> {
        let failure = self.fetch_branch(branch).err();
        match (self.known_branch(branch)?, failure) {
            (Some(tip), Some(error)) if self.remote.is_some_and(|remote| !remote.offline) => {
                self.notices.push(fetch_failed(&format!("{} is used as it was last fetched", tip.label), &error));
                Ok(tip)
            }
            (tip, failure) => tip.ok_or_else(|| not_found(branch, failure)),
        }
    }

    pub fn default_branch(&mut self) -> Result<String> {
        let mut failure = None;
        if let Some(remote) = self.remote {
            let recorded = self.repo.read(|reader| reader.target(&remote.tracking_ref("HEAD")))?;
            if let Some(branch) = recorded.as_deref().and_then(|name| name.strip_prefix(&remote.tracking_ref(""))) {
                return Ok(branch.into());
            }
            match remote.default_branch() {
                Ok(Some(branch)) => return Ok(branch),
                Err(error) if !remote.offline => {
                    let help = format!("`git remote set-head {} BRANCH` settles it", remote.name);
                    failure = Some(Problem::of(&error).help(help).into());
                }
                _ => {}
            }
        }
        for branch in ["main", "master"] {
            if self.known_branch(branch)?.is_some() {
                if let Some(error) = &failure {
                    self.notices.push(fetch_failed(&format!("{branch} is taken for the default branch"), error));
                }
                return Ok(branch.into());
            }
        }
        let problem =
            Problem::new("cannot tell the base: no remote names a default branch, and there is no main or master");
        Err(problem.help("name the branch that this change is for with --base").into())
    }
}

fn label_of(revision: &str) -> String {
    if is_commit_id(revision) { short_commit(revision).into() } else { revision.into() }
}

pub fn not_found(revision: &str, fetch: Option<anyhow::Error>) -> anyhow::Error {
    let mut problem = Problem::new(format!("the base `{revision}` is not in this repository"));
    if let Some(cause) = fetch.as_ref().map(Problem::of) {
        problem = problem.fact("fetching", cause.what);
        problem.facts.extend(cause.facts);
        problem.help = cause.help;
    }
    problem.help("correct --base, or fetch the revision before running gatecov").into()
}
