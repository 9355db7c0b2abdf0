//! A tree-sitter grammar with its query.

use std::ops::Range;
use std::sync::OnceLock;

use anyhow::{Result, anyhow};
use regex::bytes::Regex;
use tree_sitter::Language;

use super::marks::{self, Marks};
use super::query::Query;
use super::tree::Tree;
use super::watchdog;
use crate::support::span::Position;
use crate::support::text;

pub struct Grammar {
    pub language: fn() -> Language,
    pub queries: &'static [&'static str],
    /// A regular expression for text that would crash the grammar's scanner, or make it loop.
    hazard: Option<&'static str>,
    /// A file that has this text in its code is in another language with the same extension, as `::` shows that a `.h`
    /// file is not C.
    foreign: Option<&'static str>,
    compiled_query: OnceLock<Result<Query>>,
    compiled_hazard: OnceLock<Result<Regex, regex::Error>>,
}

impl Grammar {
    pub const fn new(
        language: fn() -> Language,
        queries: &'static [&'static str],
        hazard: Option<&'static str>,
    ) -> Self {
        Self {
            language,
            queries,
            hazard,
            foreign: None,
            compiled_query: OnceLock::new(),
            compiled_hazard: OnceLock::new(),
        }
    }

    pub const fn unless(mut self, foreign: &'static str) -> Self {
        self.foreign = Some(foreign);
        self
    }

    pub fn query(&self) -> &Result<Query> {
        self.compiled_query.get_or_init(|| Query::new(&(self.language)(), self.queries))
    }

    pub fn may_read(&self, text: &[u8]) -> bool {
        self.foreign.is_none_or(|foreign| !text::contains(text, foreign))
    }

    pub fn is_hazard(&self, text: &[u8]) -> Result<bool> {
        let Some(pattern) = self.hazard else { return Ok(false) };
        let hazard = self.compiled_hazard.get_or_init(|| Regex::new(pattern)).as_ref().map_err(Clone::clone)?;
        Ok(hazard.is_match(text))
    }

    /// Like `marked_tree`, but parses only the given bytes of the text. `start` is the position of the first of them.
    pub fn marked_piece(&self, text: &[u8], bytes: Range<usize>, start: Position) -> Result<Option<(Tree, Marks)>> {
        let Some(mut tree) = tree(&[self], &text[bytes.clone()])? else { return Ok(None) };
        tree.shift(bytes.start as u32, start);
        Ok(self.marks(&tree, text)?.map(|marks| (tree, marks)))
    }

    fn parse(&self, text: &[u8]) -> Result<Option<Tree>> {
        if self.is_hazard(text)? { Ok(None) } else { watchdog::parse((self.language)(), text) }
    }

    fn marks(&self, tree: &Tree, text: &[u8]) -> Result<Option<Marks>> {
        let query = self.query().as_ref().map_err(|error| anyhow!("the language's query is faulty: {error:#}"))?;
        Ok(Marks::find(query, tree, text))
    }
}

struct Parse<'a> {
    grammar: &'a Grammar,
    tree: Tree,
    /// The number of bytes that do not parse, plus one for each error, since a missing token has no bytes.
    error: usize,
}

/// Parses a text and runs the grammar's query on it. Returns None if the text is too hard to parse.
pub fn marked_tree(grammars: &[&Grammar], text: &[u8]) -> Result<Option<(Tree, Marks)>> {
    let Some(Parse { grammar, tree, .. }) = best_parse(grammars, text)? else { return Ok(None) };
    Ok(grammar.marks(&tree, text)?.map(|marks| (tree, marks)))
}

/// Like `marked_tree`, but runs no query.
pub fn tree(grammars: &[&Grammar], text: &[u8]) -> Result<Option<Tree>> {
    Ok(best_parse(grammars, text)?.map(|parse| parse.tree))
}

/// Tries each grammar, since one extension may stand for several languages, as `.h` does. The grammar with the fewest
/// bytes in error wins, and the earlier one wins a tie.
fn best_parse<'a>(grammars: &[&'a Grammar], text: &[u8]) -> Result<Option<Parse<'a>>> {
    if opens_too_many_brackets(text) {
        return Ok(None);
    }
    let mut best: Option<Parse<'_>> = None;
    for grammar in grammars {
        let Some(tree) = grammar.parse(text)? else { return Ok(None) };
        let error = tree.root().errors().iter().map(|node| node.byte_range().len() + 1).sum();
        if best.as_ref().is_none_or(|best| error < best.error) {
            best = Some(Parse { grammar, tree, error });
        }
        if error == 0 {
            break;
        }
    }
    Ok(best)
}

/// The parser needs gigabytes to recover from this many unclosed brackets. Brackets within strings are counted too, but
/// real strings come nowhere near the limit.
fn opens_too_many_brackets(text: &[u8]) -> bool {
    const MOST: usize = 10 * marks::DEEPEST;
    let mut open = 0usize;
    // `<` is a bracket only until its statement ends.
    let mut angles = 0usize;
    for byte in text {
        match byte {
            b'(' | b'[' | b'{' => open += 1,
            b')' | b']' | b'}' => open = open.saturating_sub(1),
            b'<' => angles += 1,
            b'>' | b';' | b'=' => angles = 0,
            _ => {}
        }
        if open > MOST || angles > MOST {
            return true;
        }
    }
    false
}
