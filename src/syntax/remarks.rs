//! Finds a file's comments and attributes, which is where markers and pragmas for tools are written.

use std::ops::Range;

use anyhow::{Context, Result};

use super::grammar::{self, Grammar};
use super::language::{Language, Subject};
use super::prepared::Prepared;
use super::tree::{Node, Tree};
use super::{excerpt, parse};
use crate::support::span::{Position, Span};
use crate::support::text;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RemarkKind {
    Comment,
    /// A string with which the file opens.
    Docstring,
    Attribute,
}

#[derive(Debug)]
pub struct Remark {
    pub kind: RemarkKind,
    pub start: Position,
    /// The remark's text, with its delimiters.
    pub text: String,
    /// Something stands before the remark on its line.
    pub follows_code: bool,
    /// A word follows the remark on the line where it starts. This is judged from the text, without the tree.
    pub precedes_word: bool,
    /// What the remark applies to, if that was parsed: the item that has the attribute, or the code after the comment.
    pub subject: Option<Span>,
}

impl Remark {
    /// Each of its lines, with its number.
    pub fn lines(&self) -> impl Iterator<Item = (u32, &str)> {
        (self.start.line..).zip(self.text.lines())
    }
}

/// The remarks whose text `is_wanted`, in order. A file that has no such text anywhere is not parsed.
pub fn find(path: &str, source: &[u8], is_wanted: impl Fn(&[u8]) -> bool) -> Result<Vec<Remark>> {
    if !is_wanted(source) {
        return Ok(Vec::new());
    }
    let language = Language::or_unknown(path);
    let decoded = text::decode(source);
    let source = decoded.as_bytes();
    let mut remarks = Vec::new();
    let mut comments = match parse::prepared(language, source) {
        Ok((prepared, _)) if prepared.has_all_comments => prepared.comments,
        Ok((prepared, grammars))
            if let Some((tree, text)) = parsed(language, &prepared, grammars, &is_wanted)
                .with_context(|| format!("cannot parse {path}"))? =>
        {
            remarks = in_tree(&tree, language, &text, &is_wanted);
            prepared.comments
        }
        _ => comments_without_grammar(language, source),
    };
    comments.retain(|comment| is_wanted(&source[comment.clone()]));
    let mut line = 1;
    let mut counted = 0;
    for comment in comments {
        line += text::line_count(&source[counted..comment.start]);
        counted = comment.start;
        remarks.push(remark(RemarkKind::Comment, source, comment, line));
    }
    remarks.sort_by_key(|remark| remark.start);
    Ok(remarks)
}

/// Parses at least the items that have wanted text. Returns the tree and the text that was parsed.
fn parsed(
    language: &Language,
    prepared: &Prepared,
    grammars: &[&Grammar],
    is_wanted: &dyn Fn(&[u8]) -> bool,
) -> Result<Option<(Tree, Vec<u8>)>> {
    let gaps = excerpt::scan(language, prepared).map(|scan| excerpt::unwanted(&scan, is_wanted)).unwrap_or_default();
    if !gaps.is_empty()
        && let Some(excerpt) = excerpt::parse(grammars, &prepared.text, &gaps)?
    {
        return Ok(Some((excerpt.tree, excerpt.text)));
    }
    Ok(grammar::tree(grammars, &prepared.text)?.map(|tree| (tree, prepared.text.clone())))
}

fn remark(kind: RemarkKind, source: &[u8], bytes: Range<usize>, line: u32) -> Remark {
    let line_start = memchr::memrchr(b'\n', &source[..bytes.start]).map_or(0, |feed| feed + 1);
    let before = &source[line_start..bytes.start];
    let after = text::lines(&source[bytes.start..]).next().and_then(|line| line.get(bytes.len()..));
    Remark {
        kind,
        start: Position::new(line, before.len() as u32),
        text: text::decode(&source[bytes]).into(),
        follows_code: !before.trim_ascii().is_empty(),
        precedes_word: after.is_some_and(|after| text::words(after).next().is_some()),
        subject: None,
    }
}

fn in_tree(tree: &Tree, language: &Language, source: &[u8], is_wanted: impl Fn(&[u8]) -> bool) -> Vec<Remark> {
    let mut remarks = Vec::new();
    let mut waiting = vec![tree.root()];
    let docstring = first_code(tree.root()).filter(|node| is_docstring(*node));
    while let Some(node) = waiting.pop() {
        let (kind, subject) = if is_comment(node) {
            (RemarkKind::Comment, Subject::Next)
        } else if Some(node) == docstring {
            (RemarkKind::Docstring, Subject::Next)
        } else if let Some((_, subject)) = language.attributes.iter().find(|(kind, _)| *kind == node.kind()) {
            (RemarkKind::Attribute, *subject)
        } else {
            waiting.extend(node.children());
            continue;
        };
        if is_wanted(&source[node.byte_range()]) {
            let subject = match subject {
                Subject::Next => next_item(node),
                Subject::Around => item_around(node),
            };
            remarks.push(Remark { subject, ..remark(kind, source, node.byte_range(), node.span().start.line) });
        }
    }
    remarks
}

fn is_comment(node: Node<'_>) -> bool {
    node.kind().ends_with("comment")
}

fn first_code(root: Node<'_>) -> Option<Node<'_>> {
    root.named_children().find(|node| !is_comment(*node))
}

fn is_docstring(node: Node<'_>) -> bool {
    node.kind() == "expression_statement" && node.named_children().next().is_some_and(|value| value.kind() == "string")
}

/// The item after a node, including the decorators and attributes that some grammars make the item's siblings.
fn next_item(node: Node<'_>) -> Option<Span> {
    let mut siblings = node.later_siblings().filter(|next| next.is_named());
    let item = siblings.find(|next| !is_comment(*next) && !matches!(next.kind(), "decorator" | "attribute_item"))?;
    // An item that does not parse may have swallowed the code after it.
    (!item.is_error()).then(|| Span { start: node.span().end, end: item.span().end })
}

fn item_around(node: Node<'_>) -> Option<Span> {
    node.parent()?
        .ancestors()
        .find(|parent| parent.kind() != "modifiers")
        .filter(|item| !item.is_error())
        .map(Node::span)
}

/// Finds comments without a grammar: a comment starts at a comment mark that is not within double quotes. If the
/// language has no known line comment, every line is treated as a possible comment.
fn comments_without_grammar(language: &Language, source: &[u8]) -> Vec<Range<usize>> {
    let mut comments = Vec::new();
    let mut at = 0;
    let mut is_quoted = false;
    while at < source.len() {
        let rest = &source[at..];
        let is_at = |mark: &str| !is_quoted && rest.starts_with(mark.as_bytes());
        let block = language.block_comment.filter(|(open, _)| is_at(open));
        let length = if let Some((_, close)) = block {
            memchr::memmem::find(rest, close.as_bytes()).map_or(rest.len(), |end| end + close.len())
        } else if language.line_comments.is_empty() || language.line_comments.iter().any(|mark| is_at(mark)) {
            memchr::memchr(b'\n', rest).map_or(rest.len(), |feed| feed + 1)
        } else {
            is_quoted = rest[0] != b'\n' && is_quoted != (rest[0] == b'"');
            at += if is_quoted && rest[0] == b'\\' { 2 } else { 1 };
            continue;
        };
        comments.push(at..at + length);
        at += length;
    }
    comments
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines_with_note(path: &str, source: &str) -> Vec<u32> {
        find(path, source.as_bytes(), |text| text::contains(text, "NOTE"))
            .unwrap()
            .iter()
            .map(|found| found.start.line)
            .collect()
    }

    #[test]
    fn words_in_a_string_or_a_name_are_no_remark() {
        for path in ["a.c", "a.js", "a.rs", "a.go", "a.java", "a.kt", "a.cs", "a.swift", "a.dart"] {
            assert_eq!(lines_with_note(path, "f(\"// NOTE\");\nNOTE();\ng(); // NOTE\n/* NOTE */\n"), [3, 4], "{path}");
        }
        for path in ["a.py", "a.rb", "a.sh"] {
            assert_eq!(lines_with_note(path, "f(\"# NOTE\")\nNOTE()\ng() # NOTE\n"), [3], "{path}");
        }
        assert_eq!(lines_with_note("a.vue", "<!-- NOTE -->\n<p>NOTE</p>\n<script>\n// NOTE\n</script>\n"), [1, 4]);
    }

    #[test]
    fn in_an_unknown_language_any_line_may_be_a_comment() {
        assert_eq!(lines_with_note("a.cob", "a\nb *> NOTE\n"), [2]);
    }
}
