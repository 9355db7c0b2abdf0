//! A scanned text, line by line.

use std::borrow::Cow;
use std::ops::Range;

use super::ends;
use super::layout::Layout;
use super::masked::Masked;
use super::rows::{self, Row};
use crate::support::ranges;
use crate::syntax::prepared::Prepared;

pub struct Scan<'a> {
    pub(super) layout: &'static Layout,
    text: &'a [u8],
    pub(super) masked: Cow<'a, [u8]>,
    block_comments: Vec<Range<u32>>,
    rows: Vec<Row>,
}

impl<'a> Scan<'a> {
    /// None for a text that the scan cannot follow.
    pub(in crate::syntax) fn of(prepared: &'a Prepared, layout: &'static Layout) -> Option<Self> {
        let (masked, block_comments) = match layout.lexicon {
            Some(lexicon) => {
                Masked::of(&prepared.text, lexicon).map(|masked| (masked.text.into(), masked.block_comments))?
            }
            None => (Cow::Borrowed(prepared.masked.as_slice()), Vec::new()),
        };
        let scan = Self { layout, text: &prepared.text, rows: rows::of(&masked)?, masked, block_comments };
        if layout.has_macros && scan.lines().any(|number| scan.is_lone_macro(number)) {
            return None;
        }
        if layout.has_ends && !ends::match_the_indentation(&scan.rows, &scan.masked) {
            return None;
        }
        Some(scan)
    }

    /// Whether a line is only a macro's name, such as `FMT_BEGIN_NAMESPACE`. Such a line can change how a grammar
    /// parses all the rest of the file.
    fn is_lone_macro(&self, number: u32) -> bool {
        const SHORTEST: usize = 5;
        let code = self.code(number);
        self.row(number).indent() == 0
            && code.len() >= SHORTEST
            && code.iter().all(|byte| byte.is_ascii_uppercase() || *byte == b'_')
    }

    pub(super) fn lines(&self) -> Range<u32> {
        1..self.rows.len() as u32 - 1
    }

    /// The text of these lines, as it would be given to a grammar.
    pub fn text(&self, lines: &Range<u32>) -> &'a [u8] {
        &self.text[self.row(lines.start).start as usize..self.row(lines.end).start as usize]
    }

    /// A line with no comments, and only quotes for its literals. Empty past the end.
    pub fn code(&self, number: u32) -> &[u8] {
        let Some(Row { code, .. }) = self.rows.get(number as usize) else { return &[] };
        &self.masked[code.start as usize..code.end as usize]
    }

    pub(super) fn row(&self, number: u32) -> &Row {
        &self.rows[number as usize]
    }

    pub(super) fn starts_in_comment(&self, number: u32) -> bool {
        ranges::holds(&self.block_comments, self.row(number).start)
    }
}
