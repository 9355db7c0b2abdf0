//! Where each line of a masked text lies, and how deep in brackets it is.

use std::ops::Range;

use crate::support::text;
use crate::syntax::line_text::indent_of;
use crate::syntax::marks::DEEPEST;

#[derive(Clone, Default)]
pub struct Row {
    /// The offset of the line.
    pub start: u32,
    /// The line's bytes from its first code to its last. Empty if it has no code.
    pub code: Range<u32>,
    /// How many brackets are open at the line's start.
    pub depth: u16,
    /// The fewest brackets that are open anywhere on the line.
    pub least_depth: u16,
}

impl Row {
    pub fn has_code(&self) -> bool {
        !self.code.is_empty()
    }

    pub fn indent(&self) -> u32 {
        self.code.start - self.start
    }
}

/// A row for each line, indexed by line number, with an empty row before the first line and another after the last.
/// None if the brackets are unpaired or nested too deeply.
pub fn of(masked: &[u8]) -> Option<Vec<Row>> {
    /// Each bracket is a node or two, so a text that is nested deeper may be too hard to parse.
    const MOST_OPEN: usize = DEEPEST / 5;
    const IS_BRACKET: [bool; 256] = {
        let mut table = [false; 256];
        (table[b'(' as usize], table[b'[' as usize], table[b'{' as usize]) = (true, true, true);
        (table[b')' as usize], table[b']' as usize], table[b'}' as usize]) = (true, true, true);
        table
    };
    let mut rows = Vec::with_capacity(text::line_count(masked) as usize + 2);
    rows.push(Row::default());
    let mut closers = Vec::new();
    let mut start = 0;
    for line in text::lines(masked) {
        let first = start + indent_of(line) as u32;
        let code = line.trim_ascii();
        let depth = closers.len() as u16;
        let mut least_depth = depth;
        for &bracket in code.iter().filter(|&&byte| IS_BRACKET[byte as usize]) {
            match bracket {
                b'(' => closers.push(b')'),
                b'[' => closers.push(b']'),
                b'{' => closers.push(b'}'),
                _ if closers.pop() == Some(bracket) => least_depth = least_depth.min(closers.len() as u16),
                _ => return None,
            }
            if closers.len() > MOST_OPEN {
                return None;
            }
        }
        rows.push(Row { start, code: first..first + code.len() as u32, depth, least_depth });
        start += line.len() as u32 + 1;
    }
    let end = masked.len() as u32;
    rows.push(Row { start: end, code: end..end, ..Row::default() });
    closers.is_empty().then_some(rows)
}
