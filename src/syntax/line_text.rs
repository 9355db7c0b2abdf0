//! Reads the ends of a line's text, without a grammar.

use crate::support::text::is_word;

/// The word with which a text starts. Empty if it starts with anything else.
pub fn first_word(text: &[u8]) -> &[u8] {
    &text[..text.iter().position(|byte| !is_word(*byte)).unwrap_or(text.len())]
}

/// The word with which a text ends. Empty if it ends with anything else.
pub fn last_word(text: &[u8]) -> &[u8] {
    &text[text.iter().rposition(|byte| !is_word(*byte)).map_or(0, |last| last + 1)..]
}

/// How many bytes of white space a line starts with.
pub fn indent_of(line: &[u8]) -> usize {
    line.len() - line.trim_ascii_start().len()
}
