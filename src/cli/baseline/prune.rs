//! `gatecov baseline prune`. Local and remote baselines are counted separately, since a CI job cannot use a baseline
//! that is only in this clone.

use anyhow::{Context, Result};

use super::Prune;
use super::inventory::{Entry, inventory};
use crate::baseline::{BaselineId, Key, Place, Store};
use crate::cli::console;
use crate::repo::Repo;
use crate::repo::base::Finder;
use crate::run::Session;
use crate::support::text::plural;
use crate::support::{Map, Set};

pub fn run(args: &Prune, session: &Session<'_>, store: &dyn Store) -> Result<()> {
    let places = if args.remote { &[Place::Remote, Place::Local][..] } else { &[Place::Local] };
    let entries = dated_inventory(session.repo()?, store, places, args.store.key.as_ref())?;
    let mut to_remove: Set<(Place, &BaselineId)> = Set::default();
    for of_key in entries.chunk_by(|a, b| a.whole.key == b.whole.key) {
        for &place in places {
            to_remove.extend(beyond_the_limits(args, of_key, place).map(|entry| (place, &entry.whole)));
        }
    }
    if args.keep != Some(0) && !to_remove.is_empty() {
        let asks_remote = args.remote || (session.repo()?.is_shallow()? && !args.store.offline);
        let spared = newest_of_default_branch(session, &entries, places, asks_remote)
            .context("cannot tell which baseline is the default branch's newest, so none was removed")?;
        to_remove.retain(|baseline| !spared.contains(baseline));
    }

    let mut removed = Vec::new();
    let mut left = 0;
    for entry in &entries {
        let (members, kept): (Vec<_>, Vec<_>) =
            entry.members.iter().cloned().partition(|(place, _)| to_remove.contains(&(*place, &entry.whole)));
        left += usize::from(!kept.is_empty());
        if !members.is_empty() {
            removed.push(Entry { members, ..entry.clone() });
        }
    }
    if !args.dry_run {
        for &place in places {
            let there = removed.iter().flat_map(|entry| &entry.members).filter(|(at, _)| *at == place);
            store.remove(place, &there.map(|(_, stored)| stored.clone()).collect::<Vec<_>>())?;
        }
    }
    if console::is_quiet() && !args.dry_run {
        return Ok(());
    }
    for entry in &removed {
        console::print_line(&entry.describe())?;
    }
    let verb = if args.dry_run { "Would remove" } else { "Removed" };
    console::print_line(&format!("{verb} {}, leaving {left}", plural(removed.len(), "baseline")))
}

/// A shallow clone lacks the commits, so their times must come from the baselines themselves.
fn dated_inventory(repo: &Repo, store: &dyn Store, places: &[Place], key: Option<&Key>) -> Result<Vec<Entry>> {
    let listed = places.iter().map(|&place| Ok((place, store.list(place)?))).collect::<Result<Vec<_>>>()?;
    let entries = inventory(repo, store, listed.clone(), key)?;
    let is_undated = |entry: &&Entry| {
        entry.seconds.is_none() && entry.is_whole_in(Place::Remote) && !entry.is_whole_in(Place::Local)
    };
    let undated: Vec<BaselineId> = entries.iter().filter(is_undated).map(|entry| entry.whole.clone()).collect();
    if undated.is_empty() {
        return Ok(entries);
    }
    store.fetch(&undated)?;
    let dated = inventory(repo, store, listed, key);
    // The local copies were fetched only for their times, so they are removed even if reading the times failed.
    store.remove(Place::Local, &undated)?;
    dated
}

/// The entries in `place` that are beyond `--keep` and `--older-than`. `of_key` must be sorted newest first.
fn beyond_the_limits<'a>(args: &Prune, of_key: &'a [Entry], place: Place) -> impl Iterator<Item = &'a Entry> {
    const DAY: i64 = 86_400;
    let cutoff = args.older_than.map(|days| jiff::Timestamp::now().as_second() - i64::from(days) * DAY);
    let mut to_keep = args.keep.unwrap_or(1);
    let mut beyond_count = Vec::new();
    for entry in of_key.iter().filter(|entry| entry.is_in(place)) {
        if to_keep == 0 {
            beyond_count.push(entry);
        } else if entry.is_whole_in(place) {
            to_keep -= 1;
        }
    }
    beyond_count.into_iter().filter(move |entry| match cutoff {
        Some(cutoff) => entry.seconds.is_some_and(|seconds| seconds <= cutoff),
        None => true,
    })
}

/// For each key and place, the baseline that a change to the default branch would be compared with.
fn newest_of_default_branch<'a>(
    session: &Session<'_>,
    entries: &'a [Entry],
    places: &[Place],
    asks_remote: bool,
) -> Result<Vec<(Place, &'a BaselineId)>> {
    let repo = session.repo()?;
    let remote = session.remote().filter(|_| asks_remote);
    let mut newest = Vec::new();
    for tip in Finder::new(repo, &session.remotes, session.ci.facts.clone()).default_tips(asks_remote)? {
        for of_key in entries.chunk_by(|a, b| a.whole.key == b.whole.key) {
            for &place in places {
                let there = of_key.iter().filter(|entry| entry.is_whole_in(place));
                let by_commit: Map<&String, &BaselineId> =
                    there.map(|entry| (&entry.whole.commit, &entry.whole)).collect();
                let nearest = || {
                    let chain = repo.rev_list(&["--first-parent", &tip.commit])?;
                    Ok(chain.iter().find_map(|commit| by_commit.get(commit).copied()))
                };
                if !by_commit.is_empty() {
                    let found = repo.deepening(remote, &[&tip.commit], &tip.wanted, nearest)?;
                    newest.extend(found.map(|stored| (place, stored)));
                }
            }
        }
    }
    Ok(newest)
}
