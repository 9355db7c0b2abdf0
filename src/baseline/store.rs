//! The interface that every baseline store implements, and the search for a commit's nearest baseline.

use anyhow::{Context, Result};

use super::{Baseline, BaselineSet, Key, Member, format};
use crate::repo::{Remote, Repo};
use crate::support::Set;
use crate::support::problem::{Blame, Problem};
use crate::support::text::short_commit;

/// How many first-parent commits back a baseline may be.
pub const MAX_DISTANCE: usize = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    Local,
    Remote,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BaselineId {
    pub key: Key,
    pub commit: String,
}

pub trait Store {
    /// Lists the baselines of every key. A store with no remote lists none for `Place::Remote`.
    fn list(&self, place: Place) -> Result<Vec<BaselineId>>;
    /// Copies baselines from the remote to the local store.
    fn fetch(&self, baselines: &[BaselineId]) -> Result<()>;
    fn read(&self, stored: &BaselineId) -> Result<Option<Vec<u8>>>;
    /// Writes atomically: an interrupted write leaves either the old state or the new one.
    fn write(&self, stored: &BaselineId, bytes: &[u8], seconds: i64) -> Result<()>;
    /// Pushes baselines and returns the remote's name, or None if this kind of store has no remote.
    fn push(&self, baselines: &[BaselineId]) -> Result<Option<String>>;
    fn remove(&self, place: Place, baselines: &[BaselineId]) -> Result<()>;
    /// Where a baseline is, for messages.
    fn location(&self, stored: &BaselineId) -> String;

    fn load(&self, stored: &BaselineId) -> Result<Option<Baseline>> {
        let load = || {
            let Some(bytes) = self.read(stored)? else { return Ok(None) };
            let baseline = format::decode(&bytes)?;
            anyhow::ensure!(
                baseline.commit == stored.commit,
                "it is damaged: it describes the commit {}",
                short_commit(&baseline.commit)
            );
            Ok(Some(baseline))
        };
        load().with_context(|| format!("cannot use the baseline {}", self.location(stored)))
    }
}

#[derive(Default)]
pub struct Found {
    /// The baselines, and how many commits before the requested commit they are.
    pub baseline: Option<(BaselineSet, usize)>,
    /// The remote's failure, if there was one. A nearer baseline may then exist that could not be fetched.
    pub unreachable: Option<Problem>,
}

/// A stored baseline, and how many commits back it is.
type Ancestor = (BaselineId, usize);

pub struct Lookup<'a> {
    pub store: &'a dyn Store,
    pub repo: &'a Repo,
    pub remote: Option<&'a Remote<'a>>,
    pub key: &'a Key,
}

impl Lookup<'_> {
    /// The baselines of `commit`, or of its nearest ancestor that has any. No others are fetched. The remote is not
    /// asked if this clone already has the baselines of `commit`, including one for each of `suites`.
    pub fn nearest(&self, commit: &str, suites: &[&str]) -> Result<Found> {
        if let Some(set) = self.load(commit)?
            && suites.iter().all(|suite| set.suites.contains_key(*suite))
        {
            return Ok(Found { baseline: Some((set, 0)), unreachable: None });
        }
        let (found, unreachable) = self.ancestors(commit, 1)?;
        let Some((stored, distance)) = found.into_iter().next() else {
            return Ok(Found { baseline: None, unreachable });
        };
        Ok(Found { baseline: self.load(&stored.commit)?.map(|set| (set, distance)), unreachable })
    }

    /// A commit's baselines as the remote has them now. Another job may have added a suite's run to them.
    pub fn fetch_again(&self, commit: &str) -> Result<Option<BaselineSet>> {
        let mut members = self.list(Place::Remote)?;
        members.retain(|stored| stored.commit == commit);
        if !members.is_empty() {
            self.store.fetch(&members)?;
        }
        self.load(commit)
    }

    fn load(&self, commit: &str) -> Result<Option<BaselineSet>> {
        let Some(whole) = self.store.load(&self.stored(commit))? else { return Ok(None) };
        let mut set = BaselineSet::from(whole);
        for stored in self.list(Place::Local)?.iter().filter(|stored| stored.commit == commit) {
            match stored.key.member_of(self.key) {
                Some(Member::Suite(name)) => {
                    set.suites.extend(self.store.load(stored)?.map(|suite| (name.into(), suite)))
                }
                Some(Member::Unreported) => set.unreported = self.store.load(stored)?,
                Some(Member::Whole) | None => {}
            }
        }
        // A later save of the same commit may have measured some of the unreported files.
        if let Some(unreported) = &mut set.unreported {
            unreported.files.retain(|file| set.whole.file(&file.path).is_none());
        }
        Ok(Some(set))
    }

    /// Up to `most` baselines of `commit` and its ancestors, nearest first, and any remote failure that may hide
    /// others. Each one is fetched together with the rest of its set.
    pub fn ancestors(&self, commit: &str, most: usize) -> Result<(Vec<Ancestor>, Option<Problem>)> {
        let here = self.list(Place::Local)?;
        let mut unreachable = None;
        let is_online = self.remote.is_some_and(|remote| !remote.offline);
        let listed = if is_online { tolerate_unreachable(self.list(Place::Remote), &mut unreachable)? } else { None };
        let mut absent = listed.unwrap_or_default();
        let (local, remote) = (self.commits(&here), self.commits(&absent));
        if local.is_empty() && remote.is_empty() {
            return Ok((Vec::new(), unreachable));
        }
        let is_anywhere = |commit: &str| local.contains(commit) || remote.contains(commit);
        let enough = most.min(local.len().max(remote.len()));
        let long_enough = || {
            let (chain, is_cut) = self.repo.first_parents(commit, MAX_DISTANCE + 1)?;
            let is_long_enough = !is_cut || self.nearest_in_chain(&chain, most, is_anywhere).len() >= enough;
            Ok(is_long_enough.then_some(()))
        };
        tolerate_unreachable(self.repo.deepening(self.remote, &[commit], commit, long_enough), &mut unreachable)?;
        let (chain, _) = self.repo.first_parents(commit, MAX_DISTANCE + 1)?;
        let wanted = self.nearest_in_chain(&chain, most, is_anywhere);
        absent
            .retain(|member| wanted.iter().any(|(stored, _)| stored.commit == member.commit) && !here.contains(member));
        let is_fetched = absent.is_empty() || tolerate_unreachable(self.fetch(&absent), &mut unreachable)?.is_some();
        let found =
            if is_fetched { wanted } else { self.nearest_in_chain(&chain, most, |commit| local.contains(commit)) };
        Ok((found, unreachable))
    }

    /// Fetches baselines. A failure is ignored if they are all here afterwards, since another run in this clone may
    /// have locked the refs while it fetched the same baselines.
    fn fetch(&self, absent: &[BaselineId]) -> Result<()> {
        let Err(error) = self.store.fetch(absent) else { return Ok(()) };
        let here = self.list(Place::Local)?;
        if absent.iter().all(|stored| here.contains(stored)) { Ok(()) } else { Err(error) }
    }

    /// The stored baselines of the key and of the keys derived from it.
    fn list(&self, place: Place) -> Result<Vec<BaselineId>> {
        let mut listed = self.store.list(place)?;
        listed.retain(|stored| stored.key.member_of(self.key).is_some());
        Ok(listed)
    }

    /// The commits whose whole baseline is in `listed`.
    fn commits(&self, listed: &[BaselineId]) -> Set<String> {
        listed.iter().filter(|stored| stored.key == *self.key).map(|stored| stored.commit.clone()).collect()
    }

    /// The first `most` commits of a chain that have a baseline.
    fn nearest_in_chain(&self, chain: &[String], most: usize, has_baseline: impl Fn(&str) -> bool) -> Vec<Ancestor> {
        let found = chain.iter().enumerate().filter(|(_, commit)| has_baseline(commit));
        found.take(most).map(|(distance, commit)| (self.stored(commit), distance)).collect()
    }

    fn stored(&self, commit: &str) -> BaselineId {
        BaselineId { key: self.key.clone(), commit: commit.into() }
    }
}

/// Turns a failure of the remote into None, so that the search can continue. The first such failure is kept in
/// `unreachable`.
fn tolerate_unreachable<T>(result: Result<T>, unreachable: &mut Option<Problem>) -> Result<Option<T>> {
    match result {
        Ok(value) => Ok(Some(value)),
        Err(error) if Blame::of(&error) != Blame::Remote => Err(error),
        Err(error) => {
            unreachable.get_or_insert(Problem::of(&error));
            Ok(None)
        }
    }
}
