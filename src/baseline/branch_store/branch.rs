//! One command's view of the baseline branch on the remote. Each commit of the branch holds one baseline and an index
//! of all the baselines. A job therefore fetches the tip and at most one more commit for a baseline, and needs no
//! special features on the server.

use anyhow::{Context, Result};

use super::index::{self, Index};
use crate::baseline::BaselineId;
use crate::baseline::git_store::{FILE, SIGNER};
use crate::repo::{Remote, Repo, ScratchRepo};
use crate::support::limits::ARGUMENTS_AT_ONCE;
use crate::support::problem::Problem;
use crate::support::text::{self, short_commit};

/// The ref in the scratch repository that the branch is fetched into.
const FETCHED: &str = "refs/fetched";
const README: &str = "gatecov keeps coverage baselines on this branch, one in each commit. Do not merge or edit it.\n\
                      `gatecov baseline prune --remote` makes it smaller.\n";

pub struct Branch<'a> {
    scratch_repo: ScratchRepo,
    remote: Remote<'a>,
    name: String,
    /// The branch's tip, or None if nothing has been saved yet.
    pub tip: Option<String>,
    pub index: Index,
}

/// A chain of commits that has been written in the scratch repository and not yet pushed.
pub struct PendingCommits {
    signature: String,
    pub tip: Option<String>,
    pub index: Index,
}

impl<'a> Branch<'a> {
    pub fn fetch(repo: &Repo, remote: &Remote<'a>, name: &str) -> Result<Self> {
        let scratch_repo = repo.scratch_repo()?;
        let remote = remote.for_scratch_repo(&scratch_repo);
        let mut branch = Self { scratch_repo, remote, name: name.into(), tip: None, index: Index::new() };
        branch.refresh(Depth::Tip)?;
        Ok(branch)
    }

    fn full_name(&self) -> String {
        format!("refs/heads/{}", self.name)
    }

    pub fn refresh(&mut self, depth: Depth) -> Result<()> {
        let name = self.full_name();
        if !self.remote.refs(&name)?.contains(&name) {
            self.tip = None;
            self.index.clear();
            return Ok(());
        }
        // Git treats this depth as unlimited, whether or not the repository is shallow.
        let depth = if depth == Depth::Tip { "--depth=1" } else { "--depth=2147483647" };
        self.remote.fetch(&[format!("+{name}:{FETCHED}")], Some(depth))?;
        let tip = self.scratch_repo.git.command(["rev-parse", "--verify", FETCHED]).text()?;
        let Some(listing) = self.scratch_repo.git.read_file(&tip, index::FILE)? else {
            let help = "in `baseline.store`, name a branch that does not exist yet; gatecov makes it";
            return Err(self.unusable("it holds something else, and was left as it is", help));
        };
        let help = "upgrade gatecov if the branch is newer; else delete the branch and save a baseline again";
        self.index = index::decode(&text::decode(&listing), &tip).map_err(|why| self.unusable(&why, help))?;
        self.tip = Some(tip);
        Ok(())
    }

    fn unusable(&self, why: &str, help: &str) -> anyhow::Error {
        let what = format!("the branch {} on {} cannot be the store: {why}", self.name, self.remote.name);
        Problem::new(what).help(help).into()
    }

    /// Fetches the commits that hold these baselines, if the baselines are still on the branch.
    pub fn fetch_commits_of(&mut self, baselines: &[BaselineId]) -> Result<()> {
        let holders = baselines.iter().filter_map(|stored| self.index.get(stored));
        let wanted: Vec<String> = holders.filter(|holder| Some(*holder) != self.tip.as_ref()).cloned().collect();
        // A server may refuse to fetch by commit id, or a prune may have replaced the commit. Then fetch the whole
        // branch.
        if wanted.chunks(ARGUMENTS_AT_ONCE).any(|some| self.remote.fetch(some, Some("--depth=1")).is_err()) {
            self.refresh(Depth::Whole)?;
        }
        Ok(())
    }

    /// The baseline's bytes, or None if the index does not list it. The commit that holds it must already have been
    /// fetched.
    pub fn read(&self, stored: &BaselineId) -> Result<Option<Vec<u8>>> {
        let Some(holder) = self.index.get(stored) else { return Ok(None) };
        let why = format!("it is damaged: the baseline of {} is missing", short_commit(&stored.commit));
        let help = "save that baseline again from its commit, or delete the branch to start with no baselines";
        self.scratch_repo.git.read_file(holder, FILE)?.map(Some).ok_or_else(|| self.unusable(&why, help))
    }

    /// Adds a commit to `pending`. A commit with no baseline is used as the tip of a store that has been emptied.
    pub fn append(&self, pending: &mut PendingCommits, baseline: Option<(&BaselineId, &[u8])>) -> Result<()> {
        let git = &self.scratch_repo.git;
        let stored = baseline.map(|(stored, _)| stored);
        let listing = index::encode(&pending.index, stored);
        let mut files = vec![("README.md", README.as_bytes()), (index::FILE, listing.as_bytes())];
        if let Some((_, bytes)) = baseline {
            files.push((FILE, bytes));
        }
        let what =
            stored.map_or("No coverage baselines".into(), |stored| format!("Coverage baseline of {}", stored.commit));
        let commit =
            git.write_commit(&files, pending.tip.as_deref(), &pending.signature, &format!("{what} [skip ci]"))?;
        if let Some(stored) = stored {
            pending.index.insert(stored.clone(), commit.clone());
        }
        pending.tip = Some(commit);
        Ok(())
    }

    /// Pushes the commits. Fails, and changes nothing, if the branch has moved since it was fetched.
    pub fn publish(&mut self, pending: PendingCommits) -> Result<()> {
        let commit = pending.tip.context("there is no commit to push")?;
        self.remote.swap(&self.full_name(), self.tip.as_deref(), &commit)?;
        self.tip = Some(commit);
        self.index = pending.index;
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    Tip,
    Whole,
}

impl PendingCommits {
    /// Uses git's configured identity if there is one, because some hosts accept only commits by the user who pushes
    /// them.
    pub fn new(repo: &Repo, tip: Option<String>, index: Index) -> Self {
        let identity = repo.git().command(["-c", "user.useConfigOnly=true", "var", "GIT_COMMITTER_IDENT"]).text();
        let signature = identity.unwrap_or_else(|_| format!("{SIGNER} {} +0000", jiff::Timestamp::now().as_second()));
        Self { signature, tip, index }
    }
}
