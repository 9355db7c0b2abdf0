//! Classifies the lines that are hidden from the grammar.

use crate::syntax::Kind;

/// The line without the white space around it, and without the backslash that joins it to the next.
pub fn unspliced(line: &[u8]) -> &[u8] {
    let line = line.trim_ascii();
    line.strip_suffix(b"\\").unwrap_or(line).trim_ascii()
}

pub fn kind_without_grammar(masked: &[u8]) -> Kind {
    match unspliced(masked) {
        [] => Kind::Blank,
        line if line.iter().all(|byte| b"()[]{},; \t".contains(byte)) => Kind::Punctuation,
        _ => Kind::Code,
    }
}
