//! Matches queries in tree-sitter's notation, without quantifiers. tree-sitter's own engine is not used because it
//! checks each pattern against the whole grammar, which takes up to a third of a second, and then matches about as
//! slowly as it parses.

mod pattern;
mod read;
mod search;
#[cfg(test)]
mod tests;

use anyhow::Result;
use tree_sitter::Language;

use crate::syntax::tree::{Node, Tree};
use pattern::{Kind, Pattern};
pub use search::Match;
use search::Search;

pub struct Query {
    patterns: Vec<Pattern>,
    /// For each kind of node, the indexes of the patterns that can start at a node of that kind.
    by_kind: Vec<Vec<usize>>,
    /// A capture is identified by its index in this list.
    pub capture_names: Vec<&'static str>,
}

impl Query {
    pub fn new(language: &Language, sources: &[&'static str]) -> Result<Self> {
        let mut capture_names = Vec::new();
        let mut patterns = Vec::new();
        for source in sources {
            patterns.extend(read::patterns(language, source, &mut capture_names)?);
        }
        let mut by_kind = vec![Vec::new(); language.node_kind_count()];
        for (index, pattern) in patterns.iter().enumerate() {
            let starting = match pattern.steps[0].kind {
                Kind::One(kind) => by_kind.get_mut(kind as usize..=kind as usize).unwrap_or_default(),
                Kind::AnyNamed | Kind::Any => &mut by_kind,
            };
            for patterns in starting {
                patterns.push(index);
            }
        }
        Ok(Self { patterns, by_kind, capture_names })
    }

    /// Passes each match to `take`, in the order of the matches' first nodes. Returns false if it gave up after trying
    /// `most` nodes.
    pub fn search<'a>(&self, tree: &'a Tree, text: &[u8], most: usize, take: impl FnMut(Match<'_, 'a>)) -> bool {
        let mut search = Search::new(text, most, take);
        let starting_at = |node: Node<'_>| self.by_kind.get(node.kind_id() as usize).into_iter().flatten();
        for node in tree.nodes() {
            for &index in starting_at(node) {
                search.start(&self.patterns[index], node);
            }
        }
        !search.has_given_up()
    }
}
