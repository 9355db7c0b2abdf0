//! Pairs the statements of two versions, whatever their layout.

use anyhow::Result;

use super::align::align;
use super::{Restyled, Version};
use crate::linemap::Refactoring;
use crate::repo::FileChange;
use crate::support::{Map, Set};
use crate::syntax::Statement;

/// The statements of both versions, paired by their fingerprints.
pub struct Statements<'a> {
    old: Vec<&'a Statement>,
    new: Vec<&'a Statement>,
    origins: Vec<Option<usize>>,
}

impl<'a> Statements<'a> {
    pub fn pair(change: &FileChange, old: &Version<'a>, new: &Version<'a>) -> Result<Self> {
        let old = old.statements();
        let new = new.statements();
        let keys =
            |statements: &[&Statement]| statements.iter().map(|statement| statement.fingerprint).collect::<Vec<_>>();
        let origins = align(&keys(&old), &keys(&new), &untouched(change, &old, &new), |_, _| false)?;
        Ok(Self { old, new, origins })
    }

    /// The lines of the statements that are new.
    pub fn fresh_lines(&self) -> Set<u32> {
        let fresh = self.new.iter().zip(&self.origins).filter(|(_, origin)| origin.is_none());
        fresh.flat_map(|(statement, _)| statement.lines.iter().copied()).collect()
    }

    /// The old lines whose statements all live on.
    pub fn spent_lines(&self) -> Set<u32> {
        let mut lives_on = vec![false; self.old.len()];
        for &origin in self.origins.iter().flatten() {
            lives_on[origin] = true;
        }
        let mut spent: Set<u32> = self.old.iter().flat_map(|statement| statement.lines.iter().copied()).collect();
        for (statement, lives_on) in self.old.iter().zip(lives_on) {
            if !lives_on {
                for line in &statement.lines {
                    spent.remove(line);
                }
            }
        }
        spent
    }

    /// The added and the `hidden` lines of the statements that are not new, less those that are `taken`.
    pub fn reformatted(&self, change: &FileChange, hidden: &[u32], mut taken: Set<u32>) -> Vec<Restyled> {
        let mut followed = Set::default();
        let mut found = Vec::new();
        for (statement, origin) in self.new.iter().zip(&self.origins) {
            let Some(origin) = *origin else { continue };
            // Tools agree only on a statement's first line, so no other keeps its state in a baseline.
            let first = self.old[origin].lines[0];
            let mut from = None;
            if change.follow(first).is_none() && followed.insert(first) {
                from = Some(first);
            }
            for &to in &statement.lines {
                let is_added = change.trace_back(to).is_none() || hidden.binary_search(&to).is_ok();
                if is_added && taken.insert(to) {
                    found.push(Restyled { kind: Refactoring::Reformatted, from, to });
                }
                from = None;
            }
        }
        found
    }
}

/// For each new statement that git's diff leaves as it was, its index among the old.
fn untouched(change: &FileChange, old: &[&Statement], new: &[&Statement]) -> Vec<Option<usize>> {
    let mut places: Map<(u32, u64), Vec<usize>> = Map::default();
    for (index, statement) in old.iter().enumerate().rev() {
        places.entry((statement.lines[0], statement.fingerprint)).or_default().push(index);
    }
    let mut pinned = Vec::new();
    let mut last = None;
    for statement in new {
        let mut origin = None;
        if statement.lines.iter().all(|&line| change.trace_back(line).is_some())
            && let Some(first) = change.trace_back(statement.lines[0])
            && let Some(indexes) = places.get_mut(&(first, statement.fingerprint))
            && indexes.last().copied() > last
        {
            origin = indexes.pop();
            last = origin;
        }
        pinned.push(origin);
    }
    pinned
}
