//! Tells which added lines hold old code under another comment, or in another layout.

mod align;
mod lines;
mod statements;
mod version;

use anyhow::Result;

use super::Refactoring;
use crate::repo::FileChange;
use lines::Lines;
use statements::Statements;
pub use version::{Restyled, Version};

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
    lines.retain(|line| line.kind != Refactoring::Reformatted || !is_borrowed(line.from, line.to));
    let mut taken = fresh.clone();
    taken.extend(lines.iter().map(|line| line.to));
    lines.extend(statements.reformatted(change, &hidden, taken));
    let mut borrowed: Vec<u32> = fresh.iter().copied().filter(|&to| is_borrowed(change.trace_back(to), to)).collect();
    borrowed.retain(|to| hidden.binary_search(to).is_err());
    Ok(Restyling { lines, hidden, borrowed })
}
