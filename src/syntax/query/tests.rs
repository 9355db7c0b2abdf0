//! Checks that the queries capture the same nodes here as in tree-sitter's own engine.

use std::collections::BTreeSet;

use tree_sitter::{Parser, QueryCursor, StreamingIterator};

use super::Query;
use crate::syntax::grammar::Grammar;
use crate::syntax::language::Language;
use crate::syntax::parse;
use crate::syntax::tests::{SAMPLES, unmarked};
use crate::syntax::tree::Tree;

/// A capture's name, and its node's kind and bytes.
type Captures = BTreeSet<(String, u16, usize, usize)>;

/// The captures that our engine finds, and those that tree-sitter's finds.
fn captures(grammar: &Grammar, reference: &tree_sitter::Query, text: &[u8]) -> (Captures, Captures) {
    let language = (grammar.language)();
    let mut parser = Parser::new();
    parser.set_language(&language).unwrap();
    let parsed = parser.parse(text, None).unwrap();

    let mut theirs = Captures::new();
    let mut cursor = QueryCursor::new();
    let mut matches = cursor.matches(reference, parsed.root_node(), text);
    while let Some(found) = matches.next() {
        for capture in found.captures() {
            let (name, node) = (reference.capture_names()[capture.index as usize], capture.node);
            theirs.insert((name.into(), node.kind_id(), node.start_byte(), node.end_byte()));
        }
    }

    let mut ours = Captures::new();
    let query = grammar.query().as_ref().unwrap();
    assert!(query.search(&Tree::of(&parsed, &language), text, usize::MAX, |found| {
        for (capture, node) in found.captures() {
            ours.insert((query.capture_names[capture].into(), node.kind_id(), node.start_byte(), node.end_byte()));
        }
    }));
    (ours, theirs)
}

#[test]
fn each_query_captures_what_tree_sitter_does_in_whole_and_broken_code() {
    for (extension, sample, _) in SAMPLES {
        let language = Language::or_unknown(&format!("a.{extension}"));
        let source = unmarked(sample);
        let grammar = parse::prepared(language, b"").unwrap().1[0];
        let reference = tree_sitter::Query::new(&(grammar.language)(), &grammar.queries.concat()).unwrap();
        let lines: Vec<&str> = source.split_inclusive('\n').collect();
        for lost in 0..=lines.len() {
            let text = [&lines[..lost], lines.get(lost + 1..).unwrap_or_default()].concat().concat();
            let (prepared, _) = parse::prepared(language, text.as_bytes()).unwrap();
            let (ours, theirs) = captures(grammar, &reference, &prepared.text);
            assert!(!ours.is_empty());
            let differing: Vec<_> = ours.symmetric_difference(&theirs).collect();
            assert!(differing.is_empty(), "{extension}, without line {}: {differing:?}", lost + 1);
        }
    }
}

#[test]
fn each_regular_expression_compiles_with_and_without_unicode() {
    for (extension, ..) in SAMPLES {
        let grammar = parse::prepared(Language::or_unknown(&format!("a.{extension}")), b"").unwrap().1[0];
        for predicate in grammar.query().as_ref().unwrap().patterns.iter().flat_map(|pattern| &*pattern.predicates) {
            if let super::pattern::Test::Matches(regex) = &predicate.test {
                assert!(regex.compiled(true).is_some() && regex.compiled(false).is_some(), "{extension}");
            }
        }
    }
}

#[test]
fn a_faulty_query_is_an_error_that_quotes_it() {
    let error = |source| format!("{:#}", Query::new(&tree_sitter_c::LANGUAGE.into(), &[source]).err().unwrap());
    assert_eq!(error("(if_statment) @a"), "in `(if_statment) @a`: no node is of the kind `if_statment`");
    assert!(error("(if_statement test: (_))").ends_with("there is no field `test`"));
    assert!(error("((identifier) @a (#is? @a))").ends_with("#is? is no known predicate"));
    assert!(error("(identifier)+ @a").ends_with("a string is missing"));
    assert!(error("(if_statement").ends_with("a string is missing"));
}
