//! Tells which added lines hold old code under another comment, or in another layout.

mod align;
mod lines;
mod statements;

use anyhow::Result;

use super::Kept;
use crate::repo::FileChange;
use crate::support::text;
use crate::syntax::{Outline, Statement};
use lines::Lines;
use statements::Statements;

/// One version of a file.
pub struct Version<'a> {
    pub outline: &'a Outline,
    texts: Vec<&'a [u8]>,
}

impl<'a> Version<'a> {
    pub fn new(outline: &'a Outline, source: &'a [u8]) -> Self {
        Self { outline, texts: text::lines(source).collect() }
    }

    fn text(&self, number: u32) -> &[u8] {
        self.texts[number as usize - 1]
    }

    fn indent(&self, number: u32) -> &[u8] {
        let text = self.text(number);
        &text[..text.len() - text.trim_ascii_start().len()]
    }

    fn has_comment_around(&self, first: u32, last: u32) -> bool {
        (first - 1..=last + 1).any(|number| self.outline.line(number).has_comment)
    }

    /// The lines that hold more than comments.
    fn token_lines(&self) -> Vec<u32> {
        self.outline.lines().filter(|(_, line)| line.has_tokens()).map(|(number, _)| number).collect()
    }

    fn keys(&self, lines: &[u32]) -> Vec<u64> {
        lines.iter().map(|&number| self.outline.line(number).fingerprint).collect()
    }

    fn keys_with_indent(&self, lines: &[u32]) -> Vec<u64> {
        let key = |number| self.outline.line(number).fingerprint.wrapping_add(self.indent(number).len() as u64);
        lines.iter().copied().map(key).collect()
    }

    fn statements(&self) -> Vec<&'a Statement> {
        self.outline.statements.iter().filter(|statement| !statement.lines.is_empty()).collect()
    }
}

/// A line whose code is not new.
pub struct Restyled {
    pub kind: Kept,
    /// None for the later lines of a statement that was wrapped anew.
    pub from: Option<u32>,
    pub to: u32,
}

#[derive(Default)]
pub struct Restyling {
    pub lines: Vec<Restyled>,
    /// New code that comments hide from git: it was within one, or git mistook it for a line that gained one.
    pub hidden: Vec<u32>,
    /// Lines of new statements that git pairs with lines of old ones, which live on elsewhere in another layout.
    pub borrowed: Vec<u32>,
}

pub fn find(change: &FileChange, old: &Version<'_>, new: &Version<'_>, indentation_matters: bool) -> Result<Restyling> {
    let statements = Statements::pair(change, old, new)?;
    let fresh = statements.fresh_lines();
    let spent = statements.spent_lines();
    let is_borrowed = |from: Option<u32>, to: u32| {
        let line = new.outline.line(to);
        fresh.contains(&to) && line.is_code() && !line.is_shared && from.is_some_and(|from| spent.contains(&from))
    };

    let same = Lines::pair(change, old, new, indentation_matters)?;
    let hidden = same.hidden();
    let mut lines = same.restyled();
    lines.retain(|line| line.kind != Kept::Reformatted || !is_borrowed(line.from, line.to));
    let mut taken = fresh.clone();
    taken.extend(lines.iter().map(|line| line.to));
    lines.extend(statements.reformatted(change, &hidden, taken));
    let mut borrowed: Vec<u32> = fresh.iter().copied().filter(|&to| is_borrowed(change.trace_back(to), to)).collect();
    borrowed.retain(|to| hidden.binary_search(to).is_err());
    Ok(Restyling { lines, hidden, borrowed })
}
