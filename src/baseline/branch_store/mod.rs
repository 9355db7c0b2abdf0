//! Baselines on an ordinary branch of the remote, for a host that accepts no other kind of ref. Local copies are kept
//! in the git store.

mod branch;
mod index;

use std::cell::{RefCell, RefMut};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::{BaselineId, GitStore, Place, Store, push_failure};
use branch::{Branch, Depth, PendingCommits};
use index::Index;

/// How long a write is retried while other jobs keep pushing first.
const RETRY_DEADLINE: Duration = Duration::from_secs(300);
/// How many times a write is retried when the ref was locked but the branch has not moved.
const IDLE_RETRIES: u32 = 6;

pub struct BranchStore<'a> {
    local: GitStore<'a>,
    name: String,
    fetched: RefCell<Option<Branch<'a>>>,
}

impl<'a> BranchStore<'a> {
    pub fn new(local: GitStore<'a>, name: &str) -> Self {
        Self { local, name: name.into(), fetched: RefCell::new(None) }
    }

    fn branch(&self) -> Result<RefMut<'_, Branch<'a>>> {
        let mut fetched = self.fetched.borrow_mut();
        let branch = match fetched.take() {
            Some(branch) => branch,
            None => Branch::fetch(self.local.repo, self.local.remote()?, &self.name)?,
        };
        Ok(RefMut::map(fetched, |fetched| fetched.insert(branch)))
    }

    /// Pushes the commits that `write` builds. If another job pushed first, `write` runs again on the branch's new tip.
    fn update(&self, if_refused: &str, write: impl Fn(&mut Branch<'a>) -> Result<PendingCommits>) -> Result<()> {
        let mut branch = self.branch()?;
        let started = Instant::now();
        let mut idle_retries = 0;
        for attempt in 1.. {
            let pending = write(&mut branch)?;
            let Err(error) = branch.publish(pending) else { break };
            let seen = branch.tip.clone();
            push_failure::back_off(attempt);
            let has_moved = branch.refresh(Depth::Tip).is_ok() && branch.tip != seen;
            idle_retries += u32::from(!has_moved);
            let should_retry = has_moved || (push_failure::is_contention(&error) && idle_retries <= IDLE_RETRIES);
            if !should_retry || started.elapsed() > RETRY_DEADLINE {
                return Err(push_failure::explain(&error, if_refused).into());
            }
        }
        Ok(())
    }

    /// Rewrites the branch from scratch, since a baseline that was only deleted would stay in the branch's history.
    fn remove_remote(&self, to_remove: &[BaselineId]) -> Result<()> {
        let if_refused = format!("pruning rewrites the branch {}, so it must allow a forced push", self.name);
        self.update(&if_refused, |branch| {
            branch.refresh(Depth::Whole)?;
            let mut pending = PendingCommits::new(self.local.repo, None, Index::new());
            for stored in branch.index.keys().filter(|stored| !to_remove.contains(stored)) {
                let bytes = branch.read(stored)?.unwrap_or_default();
                branch.append(&mut pending, Some((stored, &bytes)))?;
            }
            if pending.tip.is_none() {
                branch.append(&mut pending, None)?;
            }
            Ok(pending)
        })
    }
}

impl Store for BranchStore<'_> {
    fn list(&self, place: Place) -> Result<Vec<BaselineId>> {
        if place == Place::Local || self.local.remote.is_none() {
            return self.local.list(place);
        }
        Ok(self.branch()?.index.keys().cloned().collect())
    }

    fn fetch(&self, baselines: &[BaselineId]) -> Result<()> {
        let mut branch = self.branch()?;
        branch.fetch_commits_of(baselines)?;
        for stored in baselines {
            if let Some(bytes) = branch.read(stored)? {
                self.local.write(stored, &bytes, 0)?;
            }
        }
        Ok(())
    }

    fn read(&self, stored: &BaselineId) -> Result<Option<Vec<u8>>> {
        self.local.read(stored)
    }

    fn write(&self, stored: &BaselineId, bytes: &[u8], seconds: i64) -> Result<()> {
        self.local.write(stored, bytes, seconds)
    }

    fn push(&self, baselines: &[BaselineId]) -> Result<Option<String>> {
        let read = |stored| self.read(stored)?.context("the baseline was removed before it could be pushed");
        let contents = baselines.iter().map(read).collect::<Result<Vec<_>>>()?;
        let if_refused = format!(
            "let the job push to the branch {}; a host that checks committers needs git's user.name and user.email",
            self.name
        );
        self.update(&if_refused, |branch| {
            let mut pending = PendingCommits::new(self.local.repo, branch.tip.clone(), branch.index.clone());
            for (stored, bytes) in baselines.iter().zip(&contents) {
                branch.append(&mut pending, Some((stored, bytes)))?;
            }
            Ok(pending)
        })?;
        Ok(Some(format!("the branch {} of {}", self.name, self.local.remote()?.name)))
    }

    fn remove(&self, place: Place, baselines: &[BaselineId]) -> Result<()> {
        match place {
            Place::Local => self.local.remove(place, baselines),
            Place::Remote if baselines.is_empty() => Ok(()),
            Place::Remote => self.remove_remote(baselines),
        }
    }

    fn location(&self, stored: &BaselineId) -> String {
        self.local.location(stored)
    }
}
