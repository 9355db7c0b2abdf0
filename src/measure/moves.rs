//! Tells which added lines are old code: re-indented in place, or moved as a block within or between files.

use std::hash::BuildHasher;

use anyhow::Result;
use rayon::prelude::*;
use similar::{Algorithm, DiffOp};

use super::Tree;
use crate::coverage::RepoPath;
use crate::policy::{ChangeCounting, Policy};
use crate::repo::{FileChange, Hunk, Tracked};
use crate::support::{Map, Set, text};
use crate::syntax::language::Language;

/// Git's own bar for a moved block: fewer letters and digits than this could match by chance.
const BLOCK_WEIGHT: usize = 20;
/// How many places that hold a line are tried as its origin.
const TRIES: usize = 16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kept {
    Reindented,
    Moved,
}

impl Kept {
    pub fn is_ignored(self, counting: ChangeCounting) -> bool {
        match self {
            Self::Reindented => counting.ignore_whitespace,
            Self::Moved => counting.ignore_moved,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Move {
    pub kind: Kept,
    pub from: (RepoPath, u32),
    pub to: (RepoPath, u32),
}

#[derive(Debug, Default)]
pub struct Moves(pub Vec<Move>);

/// A removed or an added line.
struct Item<'a> {
    path: &'a RepoPath,
    /// Its file and hunk in the change.
    place: (usize, usize),
    number: u32,
    /// A hash of the line less the white space around it.
    code: u64,
    indent: usize,
    weight: usize,
    indent_matters: bool,
}

impl Moves {
    /// Where each old line is now, for the lines that some part of the policy does not take for new.
    pub fn ignored_by(&self, policy: &Policy) -> Map<(&str, u32), &(RepoPath, u32)> {
        let is_ignored = |line: &&Move| {
            policy.parts.iter().any(|part| line.kind.is_ignored(part.counting) && part.holds(&line.to.0))
        };
        self.0.iter().filter(is_ignored).map(|line| ((&*line.from.0, line.from.1), &line.to)).collect()
    }

    /// Code that comes from a file that does not count is new to those that do.
    pub fn find(Tree { policy, tracked, change }: Tree<'_>) -> Result<Self> {
        let counts =
            |file: &&FileChange| file.old_path.iter().chain(&file.new_path).any(|path| policy.scope.holds(path));
        let files: Vec<&FileChange> = change.files().iter().filter(counts).collect();
        let in_place = files.par_iter().map(|file| reindented(file, tracked)).collect::<Result<Vec<_>>>()?;
        let (removed, added): (Vec<_>, Vec<_>) = files
            .par_iter()
            .zip(&in_place)
            .enumerate()
            .map(|(index, (file, kept))| leftovers(index, file, kept))
            .unzip();
        let (removed, added): (Vec<_>, Vec<_>) =
            (removed.into_iter().flatten().collect(), added.into_iter().flatten().collect());
        let mut matcher = Matcher {
            taken: vec![false; removed.len()],
            origins: vec![None; added.len()],
            removed: &removed,
            added: &added,
        };
        matcher.blocks();
        let at = |item: &Item<'_>| (item.path.clone(), item.number);
        let moved = matcher
            .origins
            .iter()
            .zip(&added)
            .filter_map(|(old, new)| Some(Move { kind: Kept::Moved, from: at(&removed[(*old)?]), to: at(new) }));
        Ok(Self(in_place.into_iter().flatten().chain(moved).collect()))
    }
}

/// Compares the whole file again, blind to white space that has no meaning.
fn reindented(file: &FileChange, tracked: &Tracked) -> Result<Vec<Move>> {
    let (Some(old_path), Some(new_path)) = (&file.old_path, &file.new_path) else { return Ok(Vec::new()) };
    let shape = if Language::indentation_matters(new_path) { <[u8]>::trim_ascii_end } else { <[u8]>::trim_ascii };
    let removed: Set<&[u8]> = text::lines(&file.removed).map(shape).filter(|line| !line.is_empty()).collect();
    if !text::lines(&file.added).any(|line| removed.contains(shape(line))) || tracked.get(new_path).is_none() {
        return Ok(Vec::new());
    }
    let new_text = tracked.text(new_path)?;
    let old_text = file.old_text(&new_text);
    let (old, new): (Vec<_>, Vec<_>) = (text::lines(&old_text).collect(), text::lines(&new_text).collect());
    let [old_shapes, new_shapes] = [&old, &new].map(|lines| lines.iter().map(|line| shape(line)).collect::<Vec<_>>());
    let equal =
        similar::capture_diff_slices(Algorithm::Myers, &old_shapes, &new_shapes).into_iter().flat_map(|operation| {
            match operation {
                DiffOp::Equal { old_index, new_index, len } => (old_index..old_index + len).zip(new_index..),
                _ => (0..0).zip(0..),
            }
        });
    let pairs = equal.filter(|&(was, is)| old[was] != new[is]).map(|(was, is)| (was as u32 + 1, is as u32 + 1));
    let added = pairs.filter(|&(_, is)| file.trace_back(is).is_none());
    Ok(added
        .map(|(was, is)| Move { kind: Kept::Reindented, from: (old_path.clone(), was), to: (new_path.clone(), is) })
        .collect())
}

/// A file's removed and added lines, less the blank and the re-indented.
fn leftovers<'a>(index: usize, file: &'a FileChange, kept: &[Move]) -> (Vec<Item<'a>>, Vec<Item<'a>>) {
    let hasher = foldhash::quality::FixedState::default();
    let side = |path: &'a Option<RepoPath>,
                lines: &mut dyn Iterator<Item = (u32, &[u8])>,
                kept: Set<u32>,
                end: fn(&Hunk) -> u32| {
        let Some(path) = path else { return Vec::new() };
        let indent_matters = Language::indentation_matters(path);
        let item = |(number, line): (u32, &[u8])| Item {
            path,
            place: (index, file.hunks.partition_point(|hunk| end(hunk) <= number)),
            number,
            code: hasher.hash_one(line.trim_ascii()),
            indent: line.len() - line.trim_ascii_start().len(),
            weight: line
                .iter()
                .filter(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii())
                .take(BLOCK_WEIGHT)
                .count(),
            indent_matters,
        };
        lines.filter(|(number, line)| !line.trim_ascii().is_empty() && !kept.contains(number)).map(item).collect()
    };
    (
        side(&file.old_path, &mut file.removed_lines(), kept.iter().map(|line| line.from.1).collect(), |hunk| {
            hunk.old.end
        }),
        side(&file.new_path, &mut file.added_lines(), kept.iter().map(|line| line.to.1).collect(), |hunk| hunk.new.end),
    )
}

struct Matcher<'a> {
    removed: &'a [Item<'a>],
    added: &'a [Item<'a>],
    taken: Vec<bool>,
    /// For each added line, the removed line that it is.
    origins: Vec<Option<usize>>,
}

impl Matcher<'_> {
    fn blocks(&mut self) {
        // Places in reverse, so that those used up can be dropped from the end.
        let mut places: Map<u64, Vec<usize>> = Map::default();
        for (old, item) in self.removed.iter().enumerate().rev().filter(|(_, item)| item.weight > 0) {
            places.entry(item.code).or_default().push(old);
        }
        for new in 0..self.added.len() {
            let Some(places) = places.get_mut(&self.added[new].code).filter(|_| self.origins[new].is_none()) else {
                continue;
            };
            while places.pop_if(|old| self.taken[*old]).is_some() {}
            let blocks = places.iter().rev().take(TRIES).map(|&old| self.block_around(old, new));
            if let Some((old, new, length)) =
                blocks.filter(|&(_, new, length)| self.is_block(new, length)).rev().max_by_key(|block| block.2)
            {
                self.taken[old..old + length].fill(true);
                self.origins[new..new + length].iter_mut().zip(old..).for_each(|(origin, old)| *origin = Some(old));
            }
        }
    }

    /// The longest run of matching free lines through `old` and `new`: its two starts and its length.
    fn block_around(&self, old: usize, new: usize) -> (usize, usize, usize) {
        let (anchor_old, anchor_new) = (&self.removed[old], &self.added[new]);
        let shift = |was: &Item<'_>, is: &Item<'_>| is.indent.wrapping_sub(was.indent);
        let matches = |&(old, new): &(usize, usize)| {
            let (was, is) = (&self.removed[old], &self.added[new]);
            (was.place.0, is.place.0) == (anchor_old.place.0, anchor_new.place.0)
                && was.code == is.code
                && !self.taken[old]
                && self.origins[new].is_none()
                // Where indentation has meaning, a block may shift only as a whole.
                && (!is.indent_matters || shift(was, is) == shift(anchor_old, anchor_new))
        };
        let ahead = (old..self.removed.len()).zip(new..self.added.len()).take_while(matches).count();
        let behind = (0..old).rev().zip((0..new).rev()).take_while(matches).count();
        let stayed = anchor_old.place == anchor_new.place && shift(anchor_old, anchor_new) != 0;
        // Python indented where it stands has a new meaning, and has not moved.
        if ahead == 0 || (anchor_new.indent_matters && stayed) {
            (old, new, 0)
        } else {
            (old - behind, new - behind, behind + ahead)
        }
    }

    fn is_block(&self, new: usize, length: usize) -> bool {
        let lines = &self.added[new..new + length];
        lines.len() > 1 && lines.iter().map(|item| item.weight).sum::<usize>() >= BLOCK_WEIGHT
    }
}
