//! The text that is given to a grammar.

use std::ops::Range;

use super::{Line, Statement};
use crate::support::text;

/// Text that a grammar can read, with each line in its place, and what is known of the lines that were blanked for it.
#[derive(Default)]
pub struct Prepared {
    pub text: Vec<u8>,
    /// The text with each literal turned into quotes, where `has_all_comments`.
    pub bare: Vec<u8>,
    pub lines: Vec<Line>,
    /// Each macro that holds statements, taken as one.
    pub macros: Vec<Statement>,
    /// As the outline has them.
    pub macro_bodies: Vec<Range<u32>>,
    pub macro_arguments: Vec<Range<u32>>,
    /// The bytes of the source that were blanked as comments.
    pub comments: Vec<Range<usize>>,
    /// The grammar will find no others.
    pub has_all_comments: bool,
}

pub fn as_written(source: &[u8]) -> Prepared {
    let lines = vec![Line::default(); text::line_count(source) as usize];
    Prepared { text: source.to_vec(), lines, ..Prepared::default() }
}
