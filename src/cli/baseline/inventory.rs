//! The inventory of stored baselines, and `gatecov baseline list`. A commit's baseline and its suites form one entry.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use serde_json::json;

use super::{List, date};
use crate::baseline::{BaselineId, Key, Member, Place, Store};
use crate::cli::console;
use crate::render::{json, terminal};
use crate::repo::Repo;
use crate::support::problem::{Blame, Problem, recoverable};
use crate::support::{Map, files};

/// What is stored of one commit under one key.
#[derive(Clone)]
pub struct Entry {
    pub whole: BaselineId,
    /// Each baseline of the set, in each place that has it.
    pub members: Vec<(Place, BaselineId)>,
    /// The commit's time. None if neither the commit nor the baseline can be read here.
    pub seconds: Option<i64>,
}

impl Entry {
    pub fn is_in(&self, place: Place) -> bool {
        self.members.iter().any(|(at, _)| *at == place)
    }

    /// Whether `place` has the whole baseline. An interrupted save may have stored only the suites.
    pub fn is_whole_in(&self, place: Place) -> bool {
        self.members.iter().any(|(at, stored)| *at == place && *stored == self.whole)
    }

    fn suites(&self) -> Vec<&str> {
        let mut names = BTreeSet::new();
        for (_, stored) in &self.members {
            if let Some(Member::Suite(name)) = stored.key.member_of(&self.whole.key) {
                names.insert(name);
            }
        }
        names.into_iter().collect()
    }

    pub fn describe(&self) -> String {
        let places = match (self.is_in(Place::Local), self.is_in(Place::Remote)) {
            (true, true) => "local, remote",
            (true, false) => "local",
            (false, _) => "remote",
        };
        let suites = self.suites();
        let suites = if suites.is_empty() { String::new() } else { format!("  suites: {}", suites.join(", ")) };
        let date = self.seconds.map_or("unknown".into(), date);
        format!("{}  {date:10}  {places:13}  {}{suites}", self.whole.commit, self.whole.key)
    }
}

/// The entries of `key`, or of every key if it is None. They are sorted by key, and then newest first.
pub fn inventory(
    repo: &Repo,
    store: &dyn Store,
    listed: Vec<(Place, Vec<BaselineId>)>,
    key: Option<&Key>,
) -> Result<Vec<Entry>> {
    let mut sets: BTreeMap<BaselineId, Vec<(Place, BaselineId)>> = BTreeMap::new();
    for (place, all) in listed {
        for stored in all.into_iter().filter(|stored| key.is_none_or(|key| stored.key.member_of(key).is_some())) {
            let whole = BaselineId { key: key.cloned().unwrap_or(stored.key.whole()), commit: stored.commit.clone() };
            sets.entry(whole).or_default().push((place, stored));
        }
    }
    let mut entries = Vec::new();
    for (whole, members) in sets {
        let seconds = match repo.resolve(&whole.commit)? {
            Some(commit) => Some(repo.commit(&commit)?.seconds),
            // A damaged baseline can still be listed and removed.
            None => recoverable(store.load(&whole))?.unwrap_or_default().map(|baseline| baseline.seconds),
        };
        entries.push(Entry { whole, members, seconds });
    }
    // Commits that were made in the same second are sorted by their order in history.
    let mut history = vec!["--max-count=10000", "--topo-order", "--branches", "--remotes"];
    history.extend(repo.head()?.map(|_| "HEAD"));
    let history = repo.rev_list(&history)?;
    let order: Map<&String, usize> = history.iter().zip(0..).collect();
    entries.sort_by_key(|entry| {
        (entry.whole.key.clone(), Reverse(entry.seconds), order.get(&entry.whole.commit).copied().unwrap_or(usize::MAX))
    });
    Ok(entries)
}

pub fn list(args: &List, repo: &Repo, store: &dyn Store) -> Result<()> {
    let mut listed = vec![(Place::Local, store.list(Place::Local)?)];
    if !args.store.offline {
        match store.list(Place::Remote) {
            Ok(remote) => listed.push((Place::Remote, remote)),
            Err(error) if Blame::of(&error) != Blame::Remote => return Err(error),
            Err(error) => {
                let error = error.context("the remote is unreachable, so only local baselines are listed");
                console::eprint(&terminal::warning(&Problem::of(&error)));
            }
        }
    }
    let entries = inventory(repo, store, listed, args.store.key.as_ref())?;
    if let Some(path) = &args.json {
        let baselines: Vec<_> = entries.iter().map(as_json).collect();
        let value = json!({"schema": crate::gate::SCHEMA, "baselines": baselines});
        return files::write_with(path, |out| json::value(&value, out));
    }
    if entries.is_empty() {
        return console::print_line("No baseline is stored. Save one with `gatecov baseline save`.");
    }
    for entry in &entries {
        console::print_line(&entry.describe())?;
    }
    Ok(())
}

fn as_json(entry: &Entry) -> serde_json::Value {
    json!({
        "commit": entry.whole.commit,
        "key": entry.whole.key.to_string(),
        "date": entry.seconds.map(date),
        "local": entry.is_in(Place::Local),
        "remote": entry.is_in(Place::Remote),
        "suites": entry.suites(),
    })
}
