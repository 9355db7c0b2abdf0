//! `gatecov baseline list` and `prune`, which look at all the stored baselines.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use anyhow::Result;
use serde_json::json;

use super::{List, Prune, date};
use crate::baseline::{Key, Place, Store, Stored};
use crate::cli::console;
use crate::render::{json, terminal};
use crate::repo::Repo;
use crate::support::problem::{Blame, Problem};
use crate::support::text::plural;
use crate::support::{Map, files};

struct Entry {
    stored: Stored,
    places: Vec<Place>,
    /// Its commit's time, unless neither the commit nor the baseline can be read here.
    seconds: Option<i64>,
}

/// By key, and the newest first.
fn inventory(repo: &Repo, store: &dyn Store, listed: Vec<(Place, Vec<Stored>)>) -> Result<Vec<Entry>> {
    let mut places: BTreeMap<Stored, Vec<Place>> = BTreeMap::new();
    for (place, all) in listed {
        for stored in all {
            places.entry(stored).or_default().push(place);
        }
    }
    let mut entries = Vec::new();
    for (stored, places) in places {
        let seconds = match repo.resolve(&stored.commit)? {
            Some(commit) => Some(repo.commit(&commit)?.seconds),
            None => store.load(&stored).ok().flatten().map(|baseline| baseline.seconds),
        };
        entries.push(Entry { stored, places, seconds });
    }
    // Commits of one second are told apart by their order in history.
    let history = repo
        .git()
        .command(["rev-list", "--max-count=10000", "--topo-order", "--branches", "--remotes", "HEAD"])
        .text()
        .unwrap_or_default();
    let order: Map<&str, usize> = history.lines().zip(0..).collect();
    entries.sort_by_key(|entry| {
        (entry.stored.key.clone(), Reverse(entry.seconds), order.get(entry.stored.commit.as_str()).copied())
    });
    Ok(entries)
}

fn describe(entry: &Entry) -> String {
    let places: Vec<&str> =
        entry.places.iter().map(|place| if *place == Place::Local { "local" } else { "remote" }).collect();
    format!(
        "{}  {:10}  {:13}  {}",
        entry.stored.commit,
        entry.seconds.map_or("unknown".into(), date),
        places.join(", "),
        entry.stored.key
    )
}

pub fn list(args: &List, repo: &Repo, store: &dyn Store) -> Result<()> {
    let key: Option<&Key> = args.store.key.as_ref();
    let mut listed = vec![(Place::Local, store.list(Place::Local, key)?)];
    if !args.store.offline {
        match store.list(Place::Remote, key) {
            Ok(remote) => listed.push((Place::Remote, remote)),
            Err(error) if Blame::of(&error) != Blame::Remote => return Err(error),
            Err(error) => {
                let error = error.context("the remote is unreachable, so only local baselines are listed");
                console::aside(&terminal::warning(&Problem::of(&error)));
            }
        }
    }
    let entries = inventory(repo, store, listed)?;
    if let Some(path) = &args.json {
        let baselines: Vec<_> = entries.iter().map(as_json).collect();
        let value = json!({"schema": crate::gate::SCHEMA, "baselines": baselines});
        return files::write_with(path, |out| json::value(&value, out));
    }
    if entries.is_empty() {
        return console::say("No baseline is stored. Save one with `gatecov baseline save`.");
    }
    for entry in &entries {
        console::say(&describe(entry))?;
    }
    Ok(())
}

fn as_json(entry: &Entry) -> serde_json::Value {
    json!({
        "commit": entry.stored.commit,
        "key": entry.stored.key.to_string(),
        "date": entry.seconds.map(date),
        "local": entry.places.contains(&Place::Local),
        "remote": entry.places.contains(&Place::Remote),
    })
}

pub fn prune(args: &Prune, repo: &Repo, store: &dyn Store) -> Result<()> {
    let places = if args.remote { &[Place::Remote, Place::Local][..] } else { &[Place::Local] };
    let entries = dated_inventory(repo, store, places, args.store.key.as_ref())?;
    let doomed = beyond_the_limits(args, &entries);
    if !args.dry_run {
        for place in places {
            let there = doomed.iter().filter(|entry| entry.places.contains(place));
            let stored: Vec<Stored> = there.map(|entry| entry.stored.clone()).collect();
            store.remove(*place, &stored)?;
        }
    }
    for entry in &doomed {
        console::say(&describe(entry))?;
    }
    let verb = if args.dry_run { "Would remove" } else { "Removed" };
    console::say(&format!("{verb} {}, leaving {}", plural(doomed.len(), "baseline"), entries.len() - doomed.len()))
}

/// A shallow clone lacks the commits, so their times must come from the baselines themselves.
fn dated_inventory(repo: &Repo, store: &dyn Store, places: &[Place], key: Option<&Key>) -> Result<Vec<Entry>> {
    let listed = || places.iter().map(|&place| Ok((place, store.list(place, key)?))).collect::<Result<Vec<_>>>();
    let entries = inventory(repo, store, listed()?)?;
    let undated: Vec<Stored> = entries
        .iter()
        .filter(|entry| entry.seconds.is_none() && entry.places == [Place::Remote])
        .map(|entry| entry.stored.clone())
        .collect();
    if undated.is_empty() {
        return Ok(entries);
    }
    store.fetch(&undated)?;
    let dated = inventory(repo, store, listed()?);
    // The copies were fetched only for their times, and go even if those could not be read.
    store.remove(Place::Local, &undated)?;
    let mut entries = dated?;
    for entry in &mut entries {
        if undated.contains(&entry.stored) {
            entry.places = vec![Place::Remote];
        }
    }
    Ok(entries)
}

fn beyond_the_limits<'a>(args: &Prune, entries: &'a [Entry]) -> Vec<&'a Entry> {
    const DAY: i64 = 86_400;
    let cutoff = args.older_than.map(|days| jiff::Timestamp::now().as_second() - i64::from(days) * DAY);
    let beyond_count = entries
        .chunk_by(|a, b| a.stored.key == b.stored.key)
        .flat_map(|of_key| of_key.iter().skip(args.keep.unwrap_or(1)));
    let is_old_enough = |entry: &Entry| match cutoff {
        Some(cutoff) => entry.seconds.is_some_and(|seconds| seconds <= cutoff),
        None => true,
    };
    beyond_count.filter(|entry| is_old_enough(entry)).collect()
}
