//! Parses the changed files, and says of each added line whether its code is new.

use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;

use super::modules::Modules;
use super::moves::{self, Move};
use super::restyled::{self, Restyled, Restyling, Version};
use super::{Added, Refactoring, Seen, WorkingTree};
use crate::coverage::RepoPath;
use crate::policy::{ChangeCounting, Ignore, Policy};
use crate::repo::FileChange;
use crate::support::{Map, Set};
use crate::syntax::language::Language;
use crate::syntax::modules::Declared;
use crate::syntax::{self, Outline};

/// One file's share of the change.
#[derive(Debug)]
pub struct FileMap {
    pub outline: Outline,
    pub declared: Declared,
    /// Sorted.
    added: Vec<Added>,
}

impl FileMap {
    pub fn on_target(&self) -> impl Iterator<Item = u32> {
        self.added.iter().filter(|added| added.by_text == Some(Refactoring::OnTarget)).map(|added| added.line)
    }

    pub fn added(&self, counting: ChangeCounting) -> impl Iterator<Item = Added> {
        self.added.iter().copied().filter(move |added| match added.seen {
            Seen::AsCode | Seen::AsComment => true,
            Seen::Hidden => !counting.as_reported,
            Seen::Borrowed => !counting.as_reported && counting.ignore.has(Ignore::Formatting),
        })
    }
}

pub struct LineMap {
    files: Map<RepoPath, Arc<FileMap>>,
    moves: Vec<Move>,
}

/// Parses changed files, in one go or in several.
pub struct LineMapper {
    /// Moved code is followed through every file, parsed or not.
    by_text: Vec<Move>,
    read: Map<RepoPath, (FileMap, Vec<Restyled>)>,
}

impl LineMapper {
    pub fn new(tree: WorkingTree<'_>) -> Result<Self> {
        Ok(Self { by_text: moves::find(tree)?, read: Map::default() })
    }

    /// Parses the files that `is_wanted` picks, unless they have been.
    pub fn read(&mut self, tree: WorkingTree<'_>, is_wanted: impl Fn(&str) -> bool) -> Result<()> {
        let mut wanted: Vec<_> = tree.change.edited().collect();
        wanted.retain(|(path, _)| !self.read.contains_key(*path) && tree.counts(path) && is_wanted(path));
        if wanted.is_empty() {
            return Ok(());
        }
        let kept: Map<(&str, u32), Refactoring> =
            self.by_text.iter().map(|line| (line.destination(), line.kind)).collect();
        let found = wanted.par_iter().map(|(path, change)| read(path, change, &tree.tracked.text(path)?, &kept));
        let found = found.collect::<Result<Vec<_>>>()?;
        self.read.extend(wanted.into_iter().map(|(path, _)| path.clone()).zip(found));
        Ok(())
    }

    pub fn finish(mut self, tree: WorkingTree<'_>) -> LineMap {
        let mut line_map = LineMap { files: Map::default(), moves: Vec::new() };
        let mut modules = Modules::new(tree.tracked);
        for (path, change) in tree.change.edited() {
            let Some((mut edit, restyled)) = self.read.remove(path) else { continue };
            // The policy's `tests` has the last word.
            if tree.policy.tests.deciding(path).is_none() {
                edit.declared = modules.declared(path);
            }
            line_map.files.insert(path.clone(), Arc::new(edit));
            for line in restyled {
                if let (Some(old_path), Some(from)) = (&change.old_path, line.from) {
                    line_map.moves.push(Move {
                        kind: line.kind,
                        from: (old_path.clone(), from),
                        to: (path.clone(), line.to),
                    });
                }
            }
        }
        line_map.moves.extend(self.by_text);
        line_map
    }
}

impl LineMap {
    /// Parses the files that `is_wanted` picks.
    pub fn find(tree: WorkingTree<'_>, is_wanted: impl Fn(&str) -> bool) -> Result<Self> {
        let mut reader = LineMapper::new(tree)?;
        reader.read(tree, is_wanted)?;
        Ok(reader.finish(tree))
    }

    pub fn of(&self, path: &str) -> Option<&Arc<FileMap>> {
        self.files.get(path)
    }

    /// Where each old line is now, for the lines that some part of the policy does not take for new.
    pub fn ignored_by(&self, policy: &Policy) -> Map<(&str, u32), &(RepoPath, u32)> {
        let mut places = Map::default();
        let mut taken = Set::default();
        for line in &self.moves {
            let from = line.origin();
            let (new_path, _) = line.destination();
            let is_ignored =
                policy.parts.iter().any(|part| line.kind.is_ignored(part.counting) && part.holds(new_path));
            if is_ignored && !places.contains_key(&from) && taken.insert(&line.to) {
                places.insert(from, &line.to);
            }
        }
        places
    }
}

fn read(
    path: &str,
    change: &FileChange,
    source: &[u8],
    kept: &Map<(&str, u32), Refactoring>,
) -> Result<(FileMap, Vec<Restyled>)> {
    let outline = syntax::outline(path, source);
    let mut restyling = Restyling::default();
    if !change.removed.is_empty() {
        let old_source = change.old_text(source);
        let old_outline = syntax::outline(path, &old_source);
        let old = Version::new(&old_outline, &old_source);
        let new = Version::new(&outline, source);
        restyling = restyled::find(change, &old, &new, Language::indentation_matters_in(path))?;
    }
    let language = Language::or_unknown(path);
    let by_syntax: Map<u32, Refactoring> = restyling.lines.iter().map(|line| (line.to, line.kind)).collect();
    let mut added = Vec::new();
    for (line, text) in change.added_lines() {
        added.push(Added {
            line,
            seen: if language.is_code(text) { Seen::AsCode } else { Seen::AsComment },
            by_text: if change.is_on_target(line) {
                Some(Refactoring::OnTarget)
            } else {
                kept.get(&(path, line)).copied()
            },
            by_syntax: by_syntax.get(&line).copied(),
        });
    }
    for line in restyling.hidden {
        added.push(Added { line, seen: Seen::Hidden, by_text: None, by_syntax: by_syntax.get(&line).copied() });
    }
    for line in restyling.borrowed {
        added.push(Added { line, seen: Seen::Borrowed, by_text: None, by_syntax: None });
    }
    added.sort_by_key(|added| added.line);
    Ok((FileMap { outline, declared: Declared::Always, added }, restyling.lines))
}
