//! Tells which added lines hold old code under another comment, or in another layout.

use anyhow::Result;

use super::Kept;
use super::align::align;
use crate::repo::FileChange;
use crate::support::{Map, Set, text};
use crate::syntax::{Outline, Statement};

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

    /// The lines that hold more than comments, and a key for each.
    fn token_lines(&self, indentation_matters: bool) -> (Vec<u32>, Vec<u64>) {
        let width = |number| if indentation_matters { self.indent(number).len() as u64 } else { 0 };
        let lines = self.outline.lines().filter(|(_, line)| line.has_tokens());
        lines.map(|(number, line)| (number, line.fingerprint.wrapping_add(width(number)))).unzip()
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

pub fn find(
    change: &FileChange,
    old: &Version<'_>,
    new: &Version<'_>,
    indentation_matters: bool,
) -> Result<Vec<Restyled>> {
    let mut found = same_lines(change, old, new, indentation_matters)?;
    let known: Set<u32> = found.iter().map(|line| line.to).collect();
    found.extend(same_statements(change, old, new)?.into_iter().filter(|line| !known.contains(&line.to)));
    Ok(found)
}

/// Lines with the same tokens as before.
fn same_lines(
    change: &FileChange,
    old: &Version<'_>,
    new: &Version<'_>,
    indentation_matters: bool,
) -> Result<Vec<Restyled>> {
    let (old_lines, old_keys) = old.token_lines(indentation_matters);
    let (new_lines, new_keys) = new.token_lines(indentation_matters);
    let pinned: Vec<_> =
        new_lines.iter().map(|&number| old_lines.binary_search(&change.trace_back(number)?).ok()).collect();
    let touches_comments = change.added_lines().any(|(number, _)| new.outline.line(number).has_comment)
        || change.removed_lines().any(|(number, _)| old.outline.line(number).has_comment);

    let mut found = Vec::new();
    for (&to, origin) in new_lines.iter().zip(align(&old_keys, &new_keys, &pinned)?) {
        let Some(from) = origin.map(|index| old_lines[index]) else { continue };
        if change.trace_back(to) == Some(from) {
            continue;
        }
        let has_comment = old.outline.line(from).has_comment || new.outline.line(to).has_comment;
        // Git takes a line for moved when it is the comments around it that were.
        let is_misplaced = touches_comments && old.text(from) == new.text(to);
        let kind = if is_misplaced || (has_comment && old.indent(from) == new.indent(to)) {
            Kept::Commented
        } else if has_comment {
            Kept::CommentedAndReindented
        } else {
            Kept::Reformatted
        };
        found.push(Restyled { kind, from: Some(from), to });
    }
    Ok(found)
}

/// The added lines on which every statement has the same fingerprint as before.
fn same_statements(change: &FileChange, old: &Version<'_>, new: &Version<'_>) -> Result<Vec<Restyled>> {
    let old = old.statements();
    let new = new.statements();
    let keys = |statements: &[&Statement]| statements.iter().map(|statement| statement.fingerprint).collect::<Vec<_>>();
    let origins = align(&keys(&old), &keys(&new), &untouched(change, &old, &new))?;

    let mut taken = Set::default();
    for (statement, _) in new.iter().zip(&origins).filter(|(_, origin)| origin.is_none()) {
        taken.extend(statement.lines.iter().copied());
    }
    let mut followed = Set::default();
    let mut found = Vec::new();
    for (statement, origin) in new.iter().zip(origins) {
        let Some(origin) = origin else { continue };
        // Tools agree only on a statement's first line, so no other keeps its state in a baseline.
        let mut from =
            Some(old[origin].lines[0]).filter(|&line| change.follow(line).is_none() && followed.insert(line));
        for &to in &statement.lines {
            if change.trace_back(to).is_none() && taken.insert(to) {
                found.push(Restyled { kind: Kept::Reformatted, from, to });
            }
            from = None;
        }
    }
    Ok(found)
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
