//! Fits the parts of a comment into the bytes that its host allows.

use super::Dialect;
use crate::support::text::plural;

/// The bytes kept back for the markup around a folded part.
pub const FOLD_MARKUP_BYTES: usize = 100;

pub struct Budget {
    pub left: usize,
}

impl Budget {
    /// The part if it fits, and otherwise nothing.
    pub fn spend(&mut self, part: String) -> String {
        if part.len() > self.left {
            return String::new();
        }
        self.left -= part.len();
        part
    }
}

/// A heading and as many rows as fit in `room` bytes, followed by a count of the rows that were left out.
pub fn fitted(heading: &str, rows: impl ExactSizeIterator<Item = String>, room: usize, noun: &str) -> String {
    const OMISSION_NOTE_BYTES: usize = 100;
    let mut text = heading.to_owned();
    let mut left = rows.len();
    if left == 0 {
        return String::new();
    }
    for row in rows {
        if text.len() + row.len() + OMISSION_NOTE_BYTES > room {
            let more = plural(left, &format!("more {noun}"));
            return format!("{text}\n{more} left out for size; the JSON result has them all.\n");
        }
        text += &row;
        left -= 1;
    }
    text
}

/// As `fitted`, with all but the first rows folded under a `summary` of their number.
pub fn partly_folded(
    dialect: Dialect,
    heading: &str,
    rows: &[String],
    room: usize,
    noun: &str,
    summary: impl Fn(usize) -> String,
) -> String {
    const UNFOLDED: usize = 10;
    let (first, rest) = rows.split_at(rows.len().min(UNFOLDED));
    let shown = fitted(heading, first.iter().cloned(), room, noun);
    let folded = fitted("", rest.iter().cloned(), room.saturating_sub(shown.len() + FOLD_MARKUP_BYTES), noun);
    if folded.is_empty() { shown } else { shown + &dialect.folded(&summary(rest.len()), &folded) }
}
