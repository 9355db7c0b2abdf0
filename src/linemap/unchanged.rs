//! Finds the items that are the same in both versions of a file, and in the same place, so that neither need be parsed.

use std::ops::Range;

use anyhow::Result;

use super::version::Version;
use crate::repo::FileChange;
use crate::support::{Set, path, text};
use crate::syntax::scan::{Item, ItemKind, Level, Scan};
use crate::syntax::{Document, Gap, Outline, fingerprint};

/// In bytes. The tree of a larger text can take hundreds of megabytes, so its two versions are parsed in turn.
const LARGEST_AT_ONCE: usize = 512 << 10;

/// A run of whole items, by its lines in each version.
struct UnchangedRun {
    old: Range<u32>,
    new: Range<u32>,
    holds: ItemKind,
}

/// Gives each version an outline of at least the items that changed. Both outlines leave out the same unchanged items,
/// and `smallest_gap` is the smallest kind of item that may be left out.
pub fn parse_changed_items(
    old: &mut Version,
    new: &mut Version,
    change: &FileChange,
    smallest_gap: ItemKind,
) -> Result<()> {
    // If the file changed its language or its role, even the lines that git leaves alone may be new code.
    let is_same_kind = old.is_old_code_in(new) && path::extension(&old.path) == path::extension(&new.path);
    let (before, after) = (old.document(), new.document());
    let comparison = if is_same_kind { Comparison::of(&before, &after, change, smallest_gap) } else { None };
    let runs = comparison.map(Comparison::runs).unwrap_or_default();
    if let Some((before, after)) = excerpts(before, after, &runs)? {
        old.set_outline(before);
        new.set_outline(after);
        return Ok(());
    }
    if old.size().min(new.size()) > LARGEST_AT_ONCE {
        old.parse()?;
        return new.parse();
    }
    let (old, new) = rayon::join(|| old.parse(), || new.parse());
    old.and(new)
}

/// The two outlines without the unchanged runs. None if there are no such runs, or if they cannot be left out after
/// all.
fn excerpts(old: Document<'_>, new: Document<'_>, runs: &[UnchangedRun]) -> Result<Option<(Outline, Outline)>> {
    if runs.is_empty() {
        return Ok(None);
    }
    let gaps = |lines: fn(&UnchangedRun) -> Range<u32>| -> Vec<Gap> {
        runs.iter().map(|run| Gap { lines: lines(run), holds: run.holds }).collect()
    };
    let (old_gaps, new_gaps) = (gaps(|run| run.old.clone()), gaps(|run| run.new.clone()));
    let (old, new) = rayon::join(|| old.without(&old_gaps), || new.without(&new_gaps));
    let (Some(old), Some(new)) = (old?, new?) else { return Ok(None) };

    // Adding or removing an `#if 0` or a `#![cfg(test)]` changes the meaning of lines that the diff does not touch.
    let is_as_live = |(was, is)| old.is_disabled(was) == new.is_disabled(is) && old.is_test(was) == new.is_test(is);
    let are_as_live = runs.iter().all(|run| run.old.clone().zip(run.new.clone()).all(is_as_live));
    Ok(are_as_live.then_some((old, new)))
}

struct Comparison<'a> {
    old: Scan<'a>,
    new: Scan<'a>,
    change: &'a FileChange,
    smallest_gap: ItemKind,
}

impl<'a> Comparison<'a> {
    fn of(
        old: &'a Document<'_>,
        new: &'a Document<'_>,
        change: &'a FileChange,
        smallest_gap: ItemKind,
    ) -> Option<Self> {
        Some(Self { old: old.scan()?, new: new.scan()?, change, smallest_gap })
    }

    /// The runs of items that can be left out. Sorted.
    fn runs(self) -> Vec<UnchangedRun> {
        /// A shorter run of statements may well be repeated nearby, and costs little to parse.
        const FEWEST_LINES: usize = 3;
        let mut runs = Vec::new();
        self.add_runs(&self.old.top(), &self.new.top(), &mut runs);
        runs.retain(|run| run.holds == ItemKind::Declarations || run.new.len() >= FEWEST_LINES);
        let changed_code = self.changed_code();
        runs.retain(|run| !self.lies_between_hunks(run) || self.is_anchored(run, &changed_code));
        runs
    }

    fn add_runs(&self, old_level: &Level, new_level: &Level, runs: &mut Vec<UnchangedRun>) {
        let old_items = self.old.items(old_level);
        for new in self.new.items(new_level) {
            let Some(was) = new.lines.clone().find_map(|number| self.change.trace_back(number)) else { continue };
            let Some(old) = old_items.get(old_items.partition_point(|old| old.lines.end <= was)) else { continue };
            if old.is_pinned || new.is_pinned || !self.is_same(&old.lines, &new.lines) {
                for (old_body, new_body) in self.bodies((old, old_level), (&new, new_level)) {
                    self.add_runs(&old_body, &new_body, runs);
                }
            } else if let Some(last) = runs.last_mut().filter(|last| self.leads_to(last, old, &new)) {
                (last.old.end, last.new.end) = (old.lines.end, new.lines.end);
            } else {
                runs.push(UnchangedRun { old: old.lines.clone(), new: new.lines, holds: new_level.holds });
            }
        }
    }

    /// The pairs of bodies to compare within two versions of an item. There are none if the code around the bodies
    /// changed, because everything within them may then be new code.
    fn bodies(&self, (old, old_level): (&Item, &Level), (new, new_level): (&Item, &Level)) -> Vec<(Level, Level)> {
        if let Some(old_body) = self.old.container_body(old, old_level)
            && let Some(new_body) = self.new.container_body(new, new_level)
        {
            let header = |scan: &Scan<'a>, item: &Item, body: &Level| scan.text(&(item.lines.start..body.lines.start));
            let has_same_header = header(&self.old, old, &old_body) == header(&self.new, new, &new_body);
            return if has_same_header { vec![(old_body, new_body)] } else { Vec::new() };
        }
        if self.smallest_gap == ItemKind::Declarations {
            return Vec::new();
        }
        let (old_blocks, new_blocks) = (self.old.blocks(old, old_level), self.new.blocks(new, new_level));
        if old_blocks.len() != new_blocks.len() {
            return Vec::new();
        }
        let (mut was, mut is) = (old.lines.start, new.lines.start);
        for (old_block, new_block) in old_blocks.iter().zip(&new_blocks) {
            if !self.is_same(&(was..old_block.lines.start), &(is..new_block.lines.start)) {
                return Vec::new();
            }
            (was, is) = (old_block.lines.end, new_block.lines.end);
        }
        // Git often pairs one closing brace with another, so the ends are compared by their text alone.
        let has_same_end = self.old.text(&(was..old.lines.end)) == self.new.text(&(is..new.lines.end));
        if has_same_end { old_blocks.into_iter().zip(new_blocks).collect() } else { Vec::new() }
    }

    /// Whether only unchanged comments and blank lines lie between a run and the next item.
    fn leads_to(&self, run: &UnchangedRun, old: &Item, new: &Item) -> bool {
        (run.old.end, run.new.end) == (old.lead, new.lead)
            && self.is_same(&(old.lead - 1..old.lines.start + 1), &(new.lead - 1..new.lines.start + 1))
    }

    /// Whether git pairs these lines with each other. Their prepared texts are compared too, since an edit elsewhere
    /// can turn them into a comment.
    fn is_same(&self, old: &Range<u32>, new: &Range<u32>) -> bool {
        self.change.lines_before(new).as_ref() == Some(old) && self.old.text(old) == self.new.text(new)
    }

    fn lies_between_hunks(&self, run: &UnchangedRun) -> bool {
        let above = self.change.hunks.partition_point(|hunk| hunk.new.end <= run.new.start);
        above > 0 && above < self.change.hunks.len()
    }

    /// Whether a run has a line that is unlike every changed line. Otherwise git may have paired the run with a similar
    /// neighbour, and not with its own old version.
    fn is_anchored(&self, run: &UnchangedRun, changed_code: &Set<u64>) -> bool {
        let mut lines = run.new.clone().map(|number| self.new.code(number));
        lines.any(|code| text::letters(code).next().is_some() && !changed_code.contains(&words_hash(code)))
    }

    fn changed_code(&self) -> Set<u64> {
        let removed = self.change.removed_lines().map(|(number, _)| self.old.code(number));
        let added = self.change.added_lines().map(|(number, _)| self.new.code(number));
        removed.chain(added).map(words_hash).collect()
    }
}

/// A hash of a line's words, which is the same for lines that differ only in layout.
fn words_hash(code: &[u8]) -> u64 {
    text::words(code).map(fingerprint::of).fold(0, fingerprint::mix)
}
