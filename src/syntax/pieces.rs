//! Parses a long script one piece at a time. The tree of dense code takes 300 times the memory of its text, and each
//! piece's tree is freed before the next is made.

use anyhow::Result;

use super::grammar::Grammar;
use super::language::Language;
use super::prepared::Prepared;
use super::walk::Walk;
use super::{Outline, excerpt};
use crate::support::span::Position;
use crate::support::text;

/// In bytes.
const SHORTEST_PIECE: usize = 64 << 10;

/// The offsets at which to cut a text into pieces. A short text is not cut.
pub fn cuts(language: &Language, prepared: &Prepared) -> Vec<usize> {
    if prepared.text.len() < 2 * SHORTEST_PIECE || !language.layout.is_some_and(|layout| layout.can_be_cut) {
        return Vec::new();
    }
    excerpt::scan(language, prepared).map(|scan| scan.cuts(SHORTEST_PIECE)).unwrap_or_default()
}

/// Returns None if a piece has a syntax error, because parsing the whole text might then give another result.
pub fn outline(
    language: &Language,
    grammar: &Grammar,
    mut prepared: Prepared,
    cuts: Vec<usize>,
) -> Result<Option<Outline>> {
    let whole = &std::mem::take(&mut prepared.text);
    let mut walk = Walk::new(whole, prepared, language);
    let (mut offset, mut position) = (0, Position::new(1, 0));
    for end in cuts.into_iter().chain([whole.len()]) {
        let Some((tree, marks)) = grammar.marked_piece(whole, offset..end, position)? else { return Ok(None) };
        if tree.root().has_error() || !walk.take_tree(&tree, marks) {
            return Ok(None);
        }
        (offset, position) = (end, after(position, &whole[offset..end]));
    }
    Ok(Some(walk.finish()))
}

fn after(start: Position, piece: &[u8]) -> Position {
    match memchr::memrchr(b'\n', piece) {
        Some(feed) => Position::new(start.line + text::line_count(piece), (piece.len() - feed - 1) as u32),
        None => Position::new(start.line, start.column + piece.len() as u32),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{grammar, parse, walk};

    /// Whether the source can be parsed in pieces. If so, asserts that this gives the same outline as parsing it whole.
    fn is_cut(source: &str) -> bool {
        let language = Language::or_unknown("a.js");
        let prepare = || parse::prepared(language, source.as_bytes()).unwrap();
        let (prepared, grammars) = prepare();
        let cuts = cuts(language, &prepared);
        if cuts.is_empty() {
            return false;
        }
        let Some(in_pieces) = outline(language, grammars[0], prepare().0, cuts).unwrap() else { return false };
        let (tree, marks) = grammar::marked_tree(grammars, &prepared.text).unwrap().unwrap();
        let whole = walk::outline(&tree, marks, prepared, language).unwrap();
        assert!(format!("{in_pieces:?}") == format!("{whole:?}"), "{}", &source[..100]);
        true
    }

    fn long(statements: &str) -> String {
        statements.repeat(3 * SHORTEST_PIECE / statements.len()) + "\n"
    }

    #[test]
    fn pieces_give_the_outline_of_the_whole() {
        for statements in [
            "const half = n => n > 0 ? n / 2 : fail(';'); /* a; b */ ",
            "function first(a) {\n  return a && `${a};`;\n}\n// b;\nthrow first(1);\n",
            "if (ready) start(); else (stop)(); do step(); while (more());",
        ] {
            assert!(is_cut(&long(statements)), "{statements}");
        }
    }

    #[test]
    fn a_text_is_not_cut_within_a_statement_or_if_it_has_an_error() {
        assert!(!is_cut(&format!("(function () {{\n{}}})();\n", long("show(total, limit);"))));
        assert!(!is_cut(&format!("let a = <p>{}</p>\n", long("one thing; another "))));
        assert!(!is_cut(&(long("show(total, limit);") + "let = = 1;\n")));
    }
}
