//! Finds the tokens that the HTML report colours.
//!
//! The grammars name their nodes so much alike that a few rules serve them all. Their own highlight queries would need
//! tree-sitter's query engine, which takes up to a third of a second to compile each language's.

use std::borrow::Cow;
use std::ops::Range;

use super::language::Language;
use super::line_text::indent_of;
use super::tree::Node;
use super::{directives, grammar, parse};
use crate::support::text;

/// In bytes. The tree of a larger file can take more memory than colours are worth.
const LARGEST: usize = 512 << 10;
const CONSTANTS: &[&str] = &["true", "false", "null", "nullptr", "nil", "none", "undefined"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Token {
    Plain,
    Comment,
    Keyword,
    String,
    /// A number, or a word such as `true` or `nil`.
    Constant,
    Type,
    Function,
}

/// The token that each byte of a text belongs to. It is empty for a text that gets no colours.
#[derive(Default)]
pub struct Highlights(Vec<Token>);

impl Highlights {
    /// Colours are not worth failing a run for, so a text that cannot be parsed, for any reason, just has none.
    pub fn of(path: &str, source: &[u8]) -> Self {
        if source.len() > LARGEST { Self::default() } else { Self(tokens(path, source).unwrap_or_default()) }
    }

    /// Cuts some bytes of the text into runs of one token each.
    pub fn runs(&self, bytes: Range<usize>) -> Vec<(Token, Range<usize>)> {
        let Some(tokens) = self.0.get(bytes.clone()) else { return vec![(Token::Plain, bytes)] };
        let mut runs = Vec::new();
        let mut start = bytes.start;
        for run in tokens.chunk_by(|a, b| a == b) {
            runs.push((run[0], start..start + run.len()));
            start += run.len();
        }
        runs
    }
}

fn tokens(path: &str, source: &[u8]) -> Option<Vec<Token>> {
    let source = with_offsets_kept(source);
    let (prepared, grammars) = parse::prepared(Language::or_unknown(path), &source).ok()?;
    let tree = grammar::tree(grammars, &prepared.text).ok()??;

    // Preparing a text can empty a line, so a node is placed by its line and column.
    let line_starts: Vec<usize> = text::line_starts(&source).collect();
    let offset = |line: u32, column: u32| match line_starts.get(line as usize - 1) {
        Some(start) => source.len().min(start + column as usize),
        None => source.len(),
    };
    let mut tokens = vec![Token::Plain; source.len()];
    // A node comes before its children, so that code within a string gets its own colours.
    for node in tree.nodes() {
        if let Some(token) = token_of(node) {
            let span = node.span();
            tokens
                .get_mut(offset(span.start.line, span.start.column)..offset(span.end.line, span.end.column))?
                .fill(token);
        }
    }
    // The grammar never saw the preprocessor's lines, or the comments that were blanked for it.
    for ((line, parsed), &start) in text::lines(&source).zip(text::lines(&prepared.text)).zip(&line_starts) {
        if parsed.is_empty()
            && let Some((_, after_name)) = directives::split(line)
        {
            tokens[start + indent_of(line)..start + line.len() - after_name.len()].fill(Token::Keyword);
        }
    }
    for comment in prepared.comments {
        tokens.get_mut(comment)?.fill(Token::Comment);
    }
    Some(tokens)
}

/// Decoding a text that is not UTF-8 would move its offsets, so each byte outside ASCII is taken for a letter.
fn with_offsets_kept(source: &[u8]) -> Cow<'_, [u8]> {
    match std::str::from_utf8(source) {
        Ok(_) => source.into(),
        Err(_) => source.iter().map(|&byte| if byte.is_ascii() { byte } else { b'x' }).collect(),
    }
}

/// None for a node that keeps the colour of the node around it.
fn token_of(node: Node<'_>) -> Option<Token> {
    let kind = node.kind();
    if !node.is_named() {
        let word = kind.trim_start_matches(['#', '@']);
        let is_word = word.len() > 1 && word.bytes().all(|byte| byte.is_ascii_alphabetic() || byte == b'_');
        let is_coloured_by_parent = || node.parent().is_some_and(|parent| token_of(parent).is_some());
        return (is_word && !is_coloured_by_parent())
            .then(|| if CONSTANTS.contains(&word) { Token::Constant } else { Token::Keyword });
    }
    match kind {
        _ if kind.ends_with("comment") => Some(Token::Comment),
        "interpolation" | "template_substitution" | "interpolated_expression" => Some(Token::Plain),
        "string"
        | "template_string"
        | "encapsed_string"
        | "heredoc"
        | "heredoc_body"
        | "nowdoc"
        | "regex"
        | "char_literal"
        | "character_literal"
        | "rune_literal"
        | "simple_symbol"
        | "interpolated_string_expression" => Some(Token::String),
        _ if kind.ends_with("string_literal") => Some(Token::String),
        _ if is_constant(kind) => Some(Token::Constant),
        "this" | "self" | "super" | "crate" | "mutable_specifier" | "throw_keyword" | "default_keyword" => {
            Some(Token::Keyword)
        }
        "else" if node.first_child().is_none() => Some(Token::Keyword),
        "type_identifier"
        | "primitive_type"
        | "predefined_type"
        | "sized_type_specifier"
        | "integral_type"
        | "floating_point_type"
        | "boolean_type"
        | "void_type"
        | "constant" => Some(Token::Type),
        _ if node.first_child().is_none() && names_a_function(node) => Some(Token::Function),
        _ => None,
    }
}

fn is_constant(kind: &str) -> bool {
    const NUMBERS: &[&str] = &["number", "integer", "int", "float", "real", "floating_point"];
    match kind.strip_suffix("_literal") {
        Some(name) => {
            name == "boolean" || CONSTANTS.contains(&name) || NUMBERS.iter().any(|number| name.ends_with(number))
        }
        None => CONSTANTS.contains(&kind) || ["number", "integer", "float", "boolean"].contains(&kind),
    }
}

/// Whether a name is that of a function where it is declared or called, as `total` is in `cart.total()`.
fn names_a_function(name: Node<'_>) -> bool {
    let Some(parent) = name.parent() else { return false };
    let is_of_a_function = ["function", "method", "call"].iter().any(|word| parent.kind().contains(word));
    match name.field_name() {
        Some("name" | "declarator" | "method") if is_of_a_function => true,
        Some("function" | "macro") => true,
        Some("name" | "field" | "property" | "attribute") => parent.field_name() == Some("function"),
        // Swift's and Kotlin's calls have no fields.
        None => parent.kind() == "call_expression" && parent.first_child() == Some(name),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each run that is not plain, after the first letter of its token.
    fn coloured(path: &str, source: &[u8]) -> String {
        let mut shown = Vec::new();
        for (token, bytes) in Highlights::of(path, source).runs(0..source.len()) {
            let sign = match token {
                Token::Plain => continue,
                Token::Constant => "N".into(),
                other => format!("{other:?}")[..1].to_owned(),
            };
            shown.push(format!("{sign}:{}", text::decode(&source[bytes])));
        }
        shown.join(" ")
    }

    #[test]
    fn each_language_has_its_comments_keywords_strings_numbers_and_functions() {
        let mut wrong = Vec::new();
        for (path, source, wanted) in [
            (
                "a.c",
                "#  include <a.h> // c\nint f(void) { return g(\"s\", 1); }\n",
                "K:#  include C:// c T:int F:f T:void K:return F:g S:\"s\" N:1",
            ),
            (
                "a.cpp",
                "bool A::f() { return a.g('s', nullptr); } /* c */\n",
                "T:bool K:return F:g S:'s' N:nullptr C:/* c */",
            ),
            (
                "a.m",
                "@implementation A\n- (int)f { return g(@\"s\", 1); }\n@end\n",
                "K:@implementation T:int K:return F:g S:@\"s\" N:1 K:@end",
            ),
            ("a.rs", "fn f() -> u8 { a.g(\"s\", 1, true) } // c\n", "K:fn F:f T:u8 F:g S:\"s\" N:1 N:true C:// c"),
            (
                "a.go",
                "package a\nfunc f() int { return a.g(\"s\", 1, nil) } // c\n",
                "K:package K:func F:f T:int K:return F:g S:\"s\" N:1 N:nil C:// c",
            ),
            (
                "a.py",
                "def f():\n    return a.g(f's{b}', 1, None)  # c\n",
                "K:def F:f K:return F:g S:f's S:' N:1 N:None C:# c",
            ),
            (
                "a.js",
                "function f() { return a.g(`s${b}`, 1); } // c\n",
                "K:function F:f K:return F:g S:`s S:` N:1 C:// c",
            ),
            (
                "a.ts",
                "function f(a: string): number { return g('s', 1); }\n",
                "K:function F:f T:string T:number K:return F:g S:'s' N:1",
            ),
            ("a.vue", "<p>if</p><!-- c -->\n<script>\nlet a = 1;\n</script>\n", "C:<!-- c --> K:let N:1"),
            (
                "A.java",
                "class A { float f() { return a.g(\"s\", 1); } } // c\n",
                "K:class T:float F:f K:return F:g S:\"s\" N:1 C:// c",
            ),
            ("a.kt", "fun f() { return g(\"s\", 1) } // c\n", "K:fun F:f K:return F:g S:\"s\" N:1 C:// c"),
            (
                "a.cs",
                "class A { int F() { return a.G(\"s\", 1); } } // c\n",
                "K:class T:int F:F K:return F:G S:\"s\" N:1 C:// c",
            ),
            (
                "a.swift",
                "func f() -> Int { return g(\"s\", 1) } // c\n",
                "K:func F:f T:Int K:return F:g S:\"s\" N:1 C:// c",
            ),
            (
                "a.rb",
                "def f\n  if a then a.g('s', 1) else b end # c\nend\n",
                "K:def F:f K:if K:then F:g S:'s' N:1 K:else K:end C:# c K:end",
            ),
            (
                "a.php",
                "<?php\nfunction f() { return g('s', 1); } // c\n",
                "K:function F:f K:return F:g S:'s' N:1 C:// c",
            ),
        ] {
            let found = coloured(path, source.as_bytes());
            if found != wanted {
                wrong.push(format!("{path}: {found}"));
            }
        }
        assert!(wrong.is_empty(), "{wrong:#?}");
    }

    #[test]
    fn bytes_outside_ascii_move_no_colour() {
        assert_eq!(coloured("a.c", b"/* gr\xf6\xdfe */ int a = 1;\n"), "C:/* größe */ T:int N:1");
        assert_eq!(coloured("a.c", "/* größe */ int a = 1;\n".as_bytes()), "C:/* größe */ T:int N:1");
    }

    #[test]
    fn a_text_with_no_grammar_or_too_large_is_plain() {
        assert_eq!(coloured("a.lua", b"return 1\n"), "");
        assert_eq!(coloured("a.c", &b"int a;\n".repeat(LARGEST / 6)), "");
    }
}
