//! Checks that indentation shows where each Ruby block ends. In Ruby that is only a convention, and the `end` decides.

use super::openings::starts_with_any;
use super::rows::Row;
use crate::support::text;
use crate::syntax::line_text::{first_word, last_word};

const OPENING: [&str; 10] = ["begin", "case", "class", "def", "for", "if", "module", "unless", "until", "while"];
const BETWEEN: [&str; 6] = ["else", "elsif", "ensure", "in", "rescue", "when"];

/// Whether all that lies between each block's first line and its `end` is indented further.
pub fn match_the_indentation(rows: &[Row], masked: &[u8]) -> bool {
    let mut open: Vec<&Row> = Vec::new();
    for row in rows {
        let code = &masked[row.code.start as usize..row.code.end as usize];
        // The lines of a multi-line string may have any indentation.
        if code.is_empty() || code.iter().all(|&byte| byte == b'"') {
            continue;
        }
        if let Some(block) = open.last().filter(|block| row.indent() <= block.indent()) {
            if first_word(code) == b"end" {
                open.pop();
            } else if !starts_with_any(code, &BETWEEN) && row.depth <= block.least_depth {
                return false;
            }
        }
        if opens_block(code) {
            open.push(row);
        }
    }
    open.is_empty()
}

fn opens_block(code: &[u8]) -> bool {
    let is_key = code[first_word(code).len()..].starts_with(b":");
    let is_statement = starts_with_any(code, &OPENING) && !is_key && !text::has_word(code, b"end");
    is_statement || last_word(code) == b"do" || (code.ends_with(b"|") && text::has_word(code, b"do"))
}
