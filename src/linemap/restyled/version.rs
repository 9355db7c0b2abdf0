//! One version of a file, and a line of it that is not new.

use crate::linemap::Refactoring;
use crate::support::text;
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

    pub fn text(&self, number: u32) -> &[u8] {
        self.texts[number as usize - 1]
    }

    pub fn indent(&self, number: u32) -> &[u8] {
        let text = self.text(number);
        &text[..text.len() - text.trim_ascii_start().len()]
    }

    pub fn has_comment_around(&self, first: u32, last: u32) -> bool {
        (first - 1..=last + 1).any(|number| self.outline.line(number).has_comment)
    }

    /// The lines that hold more than comments.
    pub fn token_lines(&self) -> Vec<u32> {
        self.outline.span().filter(|&number| self.outline.line(number).has_tokens()).collect()
    }

    pub fn keys(&self, lines: &[u32]) -> Vec<u64> {
        lines.iter().map(|&number| self.outline.line(number).fingerprint).collect()
    }

    pub fn keys_with_indent(&self, lines: &[u32]) -> Vec<u64> {
        let key = |number| self.outline.line(number).fingerprint.wrapping_add(self.indent(number).len() as u64);
        lines.iter().copied().map(key).collect()
    }

    pub fn statements(&self) -> Vec<&'a Statement> {
        self.outline.statements_in(self.outline.span()).map(|(_, statement)| statement).collect()
    }
}

/// A line whose code is not new.
pub struct Restyled {
    pub kind: Refactoring,
    /// None for the later lines of a statement that was wrapped anew.
    pub from: Option<u32>,
    pub to: u32,
}
