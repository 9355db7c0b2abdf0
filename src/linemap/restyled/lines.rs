//! Pairs the lines of two versions that hold the same tokens.

use std::ops::Range;

use anyhow::Result;

use super::align::align;
use super::{Restyled, Version};
use crate::linemap::Refactoring;
use crate::repo::FileChange;

/// An index into each version's lines with tokens: the old, and the new.
type Pair = (usize, usize);

pub struct Lines<'a> {
    change: &'a FileChange,
    old: &'a Version<'a>,
    new: &'a Version<'a>,
    /// The numbers of the lines with tokens.
    old_lines: Vec<u32>,
    new_lines: Vec<u32>,
    origins: Vec<Option<usize>>,
}

impl<'a> Lines<'a> {
    pub fn pair(
        change: &'a FileChange,
        old: &'a Version<'a>,
        new: &'a Version<'a>,
        indentation_matters: bool,
    ) -> Result<Self> {
        let unpaired =
            Self { change, old, new, old_lines: old.token_lines(), new_lines: new.token_lines(), origins: Vec::new() };
        let Self { old_lines, new_lines, .. } = &unpaired;
        let by_git: Vec<_> =
            new_lines.iter().map(|&number| old_lines.binary_search(&change.trace_back(number)?).ok()).collect();
        // First as git would pair them with no comments, so that a re-indented copy is not taken for the original.
        let differ_by_comment = |was, is| unpaired.differ_by_comment((was, is));
        let mut origins =
            align(&old.keys_with_indent(old_lines), &new.keys_with_indent(new_lines), &by_git, differ_by_comment)?;
        if !indentation_matters {
            origins = align(&old.keys(old_lines), &new.keys(new_lines), &origins, |_, _| false)?;
        }
        Ok(Self { origins, ..unpaired })
    }

    /// The pairs that git's diff does not make.
    pub fn restyled(&self) -> Vec<Restyled> {
        let pairs: Vec<Pair> = self.origins.iter().enumerate().filter_map(|(is, was)| Some(((*was)?, is))).collect();
        let mut found = Vec::new();
        for run in pairs.chunk_by(|&(was, is), &next| next == (was + 1, is + 1)) {
            let misled = self.misled_by_comments(run);
            for (index, &pair) in run.iter().enumerate() {
                let (from, to) = self.numbers(pair);
                let is_same_text = self.old.text(from) == self.new.text(to);
                // Unless comments explain it, a like line that git did not pair is alike by chance.
                if self.change.trace_back(to) == Some(from) || (is_same_text && !misled.contains(&index)) {
                    continue;
                }
                let kind = if !is_same_text && !self.differ_by_comment(pair) {
                    Refactoring::Reformatted
                } else if self.old.indent(from) == self.new.indent(to) {
                    Refactoring::Commented
                } else {
                    Refactoring::CommentedAndReindented
                };
                found.push(Restyled { kind, from: Some(from), to });
            }
        }
        found
    }

    /// The new lines that have no pair, though git's diff leaves them alone. Sorted.
    pub fn hidden(&self) -> Vec<u32> {
        // What is a comment may be judged otherwise where only one version was parsed.
        if self.old.outline.unparsed != self.new.outline.unparsed {
            return Vec::new();
        }
        let unpaired = self.new_lines.iter().zip(&self.origins).filter(|(_, origin)| origin.is_none());
        unpaired.map(|(to, _)| *to).filter(|&to| self.change.trace_back(to).is_some()).collect()
    }

    fn numbers(&self, (was, is): Pair) -> (u32, u32) {
        (self.old_lines[was], self.new_lines[is])
    }

    fn differ_by_comment(&self, pair: Pair) -> bool {
        let (from, to) = self.numbers(pair);
        let has_comment = self.old.outline.line(from).has_comment || self.new.outline.line(to).has_comment;
        has_comment && self.old.text(from) != self.new.text(to)
    }

    /// The part of a run of pairs that git may take for moved, when it is the comments among them that changed.
    fn misled_by_comments(&self, run: &[Pair]) -> Range<usize> {
        if run.iter().any(|&pair| self.differ_by_comment(pair)) {
            return 0..run.len();
        }
        let first = run[0];
        let last = run[run.len() - 1];
        let (old_start, new_start) = self.numbers(first);
        let (old_end, new_end) = self.numbers(last);
        if !self.old.has_comment_around(old_start, old_end) && !self.new.has_comment_around(new_start, new_end) {
            return 0..0;
        }
        // A line counts only with the same code on both sides of it, or the file's end.
        let starts_file = first == (0, 0);
        let ends_file = last == (self.old_lines.len() - 1, self.new_lines.len() - 1);
        let start = if starts_file { 0 } else { 1 };
        let end = if ends_file { run.len() } else { run.len() - 1 };
        start..end
    }
}
