//! The text that is given to a grammar.

use std::ops::Range;

use super::{Line, Statement};
use crate::support::text;

/// Text that a grammar can parse, with every line at its original number, and what is known about the lines that were
/// blanked to prepare it.
#[derive(Default)]
pub struct Prepared {
    pub text: Vec<u8>,
    /// The text with each literal turned into quotes. It is set only if `has_all_comments` is.
    pub masked: Vec<u8>,
    pub lines: Vec<Line>,
    /// Each macro that holds statements, treated as a single statement.
    pub macros: Vec<Statement>,
    /// This and `macro_arguments` become the `Outline` fields of the same names.
    pub macro_bodies: Vec<Range<u32>>,
    pub macro_arguments: Vec<Range<u32>>,
    /// The bytes of the source that were blanked as comments.
    pub comments: Vec<Range<usize>>,
    /// `comments` is complete, so the grammar will find no more.
    pub has_all_comments: bool,
}

pub fn as_written(source: &[u8]) -> Prepared {
    let lines = vec![Line::default(); text::line_count(source) as usize];
    Prepared { text: source.to_vec(), lines, ..Prepared::default() }
}
