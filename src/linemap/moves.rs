//! Tells which added lines are old code: re-indented in place, or moved as a block within or between files.

use std::hash::BuildHasher;

use anyhow::Result;
use rayon::prelude::*;
use similar::{Algorithm, DiffOp};

use super::{Refactoring, WorkingTree};
use crate::coverage::RepoPath;
use crate::repo::{FileChange, Tracked};
use crate::support::{Map, Set, text};
use crate::syntax::language::Language;

/// Git's own bar for a moved block: fewer letters and digits than this could match by chance.
const BLOCK_WEIGHT: usize = 20;
/// How many places that hold a line are tried as its origin.
const TRIES: usize = 16;

#[derive(Debug, Clone)]
pub struct Move {
    pub kind: Refactoring,
    pub from: (RepoPath, u32),
    pub to: (RepoPath, u32),
}

impl Move {
    pub fn origin(&self) -> (&str, u32) {
        let (path, number) = &self.from;
        (path, *number)
    }

    pub fn destination(&self) -> (&str, u32) {
        let (path, number) = &self.to;
        (path, *number)
    }
}

/// The indexes of a file in the change, and of a hunk in that file.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Place {
    file: usize,
    hunk: usize,
}

/// A run of lines that match, by where it starts among the removed lines and among the added.
struct Run {
    old: usize,
    new: usize,
    length: usize,
}

/// A removed or an added line.
struct Item<'a> {
    path: &'a RepoPath,
    place: Place,
    number: u32,
    /// A hash of the line less the white space around it.
    code: u64,
    indent: usize,
    /// Its letters and digits, up to `BLOCK_WEIGHT`.
    weight: usize,
    indent_matters: bool,
}

/// Code that comes from a file that does not count is new to those that do.
pub fn find(WorkingTree { policy, tracked, change }: WorkingTree<'_>) -> Result<Vec<Move>> {
    let counts = |file: &&FileChange| file.paths().any(|path| policy.scope.holds(path));
    let files: Vec<&FileChange> = change.files().iter().filter(counts).collect();
    let in_place = files.par_iter().map(|file| reindented(file, tracked)).collect::<Result<Vec<_>>>()?;
    let numbered = || files.par_iter().zip(&in_place).enumerate();
    let removed: Vec<_> = numbered().flat_map_iter(|(index, (file, kept))| removed_items(index, file, kept)).collect();
    let added: Vec<_> = numbered().flat_map_iter(|(index, (file, kept))| added_items(index, file, kept)).collect();
    let mut matcher = Matcher {
        taken: vec![false; removed.len()],
        origins: vec![None; added.len()],
        removed: &removed,
        added: &added,
    };
    matcher.blocks();
    let at = |item: &Item<'_>| (item.path.clone(), item.number);
    let mut moves: Vec<Move> = in_place.into_iter().flatten().collect();
    for (origin, new) in matcher.origins.iter().zip(&added) {
        if let Some(old) = *origin {
            moves.push(Move { kind: Refactoring::Moved, from: at(&removed[old]), to: at(new) });
        }
    }
    Ok(moves)
}

/// Compares the whole file again, blind to white space that has no meaning.
fn reindented(file: &FileChange, tracked: &Tracked) -> Result<Vec<Move>> {
    let (Some(old_path), Some(new_path)) = (&file.old_path, &file.new_path) else { return Ok(Vec::new()) };
    let shape = if Language::indentation_matters_in(new_path) { <[u8]>::trim_ascii_end } else { <[u8]>::trim_ascii };
    let removed: Set<&[u8]> = text::lines(&file.removed).map(shape).filter(|line| !line.is_empty()).collect();
    if !text::lines(&file.added).any(|line| removed.contains(shape(line))) || tracked.get(new_path).is_none() {
        return Ok(Vec::new());
    }
    let new_text = tracked.text(new_path)?;
    let old_text = file.old_text(&new_text);
    let old: Vec<_> = text::lines(&old_text).collect();
    let new: Vec<_> = text::lines(&new_text).collect();
    let old_shapes: Vec<_> = old.iter().map(|line| shape(line)).collect();
    let new_shapes: Vec<_> = new.iter().map(|line| shape(line)).collect();
    let mut moves = Vec::new();
    for operation in similar::capture_diff_slices(Algorithm::Myers, &old_shapes, &new_shapes) {
        let DiffOp::Equal { old_index, new_index, len } = operation else { continue };
        for (was, is) in (old_index..old_index + len).zip(new_index..) {
            let number = is as u32 + 1;
            if old[was] != new[is] && file.trace_back(number).is_none() {
                let from = (old_path.clone(), was as u32 + 1);
                moves.push(Move { kind: Refactoring::Reindented, from, to: (new_path.clone(), number) });
            }
        }
    }
    Ok(moves)
}

fn removed_items<'a>(index: usize, file: &'a FileChange, reindented: &[Move]) -> Vec<Item<'a>> {
    let Some(path) = &file.old_path else { return Vec::new() };
    let kept: Set<u32> = reindented.iter().map(|Move { from: (_, number), .. }| *number).collect();
    let place = |number| Place { file: index, hunk: file.hunks.partition_point(|hunk| hunk.old.end <= number) };
    items(path, file.removed_lines().filter(|(number, _)| !kept.contains(number)), place)
}

fn added_items<'a>(index: usize, file: &'a FileChange, reindented: &[Move]) -> Vec<Item<'a>> {
    let Some(path) = &file.new_path else { return Vec::new() };
    let kept: Set<u32> = reindented.iter().map(|Move { to: (_, number), .. }| *number).collect();
    let place = |number| Place { file: index, hunk: file.hunks.partition_point(|hunk| hunk.new.end <= number) };
    items(path, file.added_lines().filter(|(number, _)| !kept.contains(number)), place)
}

/// Leaves out blank lines.
fn items<'a>(
    path: &'a RepoPath,
    lines: impl Iterator<Item = (u32, &'a [u8])>,
    place: impl Fn(u32) -> Place,
) -> Vec<Item<'a>> {
    let hasher = foldhash::quality::FixedState::default();
    let indent_matters = Language::indentation_matters_in(path);
    let mut items = Vec::new();
    for (number, line) in lines.filter(|(_, line)| !line.trim_ascii().is_empty()) {
        items.push(Item {
            path,
            place: place(number),
            number,
            code: hasher.hash_one(line.trim_ascii()),
            indent: line.len() - line.trim_ascii_start().len(),
            weight: text::letters(line).take(BLOCK_WEIGHT).count(),
            indent_matters,
        });
    }
    items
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
            if self.origins[new].is_some() {
                continue;
            }
            let Some(places) = places.get_mut(&self.added[new].code) else { continue };
            while places.last().is_some_and(|&old| self.taken[old]) {
                places.pop();
            }
            let runs = places.iter().rev().take(TRIES).filter_map(|&old| self.run_around(old, new));
            let blocks = runs.filter(|run| self.is_block(run));
            // Reversed, so that the first wins a tie.
            let Some(block) = blocks.rev().max_by_key(|block| block.length) else { continue };
            for offset in 0..block.length {
                self.taken[block.old + offset] = true;
                self.origins[block.new + offset] = Some(block.old + offset);
            }
        }
    }

    /// The longest run of matching free lines through `old` and `new`.
    fn run_around(&self, old: usize, new: usize) -> Option<Run> {
        let anchor_old = &self.removed[old];
        let anchor_new = &self.added[new];
        let shift = |was: &Item<'_>, is: &Item<'_>| is.indent.wrapping_sub(was.indent);
        let matches = |&(old, new): &(usize, usize)| {
            let was = &self.removed[old];
            let is = &self.added[new];
            was.place.file == anchor_old.place.file
                && is.place.file == anchor_new.place.file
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
            return None;
        }
        Some(Run { old: old - behind, new: new - behind, length: behind + ahead })
    }

    fn is_block(&self, run: &Run) -> bool {
        let lines = &self.added[run.new..run.new + run.length];
        lines.len() > 1 && lines.iter().map(|item| item.weight).sum::<usize>() >= BLOCK_WEIGHT
    }
}
