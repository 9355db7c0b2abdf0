//! How each language lays out its items.

use super::openings::{self, Lexicon};

pub struct Layout {
    /// None where `Prepared` has the masked text already, as it has for C.
    pub(super) lexicon: Option<Lexicon>,
    pub(super) ending: Ending,
    /// The keywords of the items that hold other declarations, such as `class`. Functions do not count.
    pub(super) containers: &'static [&'static str],
    /// An item with one of these in its header is not a container. An example is Swift's `class func`.
    pub(super) not_containers: &'static [&'static str],
    /// An item with a line that starts with one of these affects the items around it, so it is always parsed.
    pub(super) pinned: &'static [&'static str],
    /// Braces that follow one of these texts do not hold statements.
    pub(super) opaque: &'static [&'static str],
    /// Braces that follow this word hold a list of arms, as after Rust's `match`.
    pub(super) list_keyword: Option<&'static str>,
    /// Any name may be a macro that expands to any text.
    pub(super) has_macros: bool,
    /// A block ends with `end`, however it is indented.
    pub(super) has_ends: bool,
    /// The text after a semicolon at the top level parses as if a file started there.
    pub can_be_cut: bool,
}

/// What shows that an item has ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// A semicolon or a closing brace.
    Semicolon,
    /// A semicolon, a closing brace, or just the end of a line that looks complete.
    Newline,
    /// The next line that is not indented further.
    Indentation,
}

const PLAIN: Layout = Layout {
    lexicon: None,
    ending: Ending::Semicolon,
    containers: &[],
    not_containers: &[],
    pinned: &[],
    opaque: &[],
    list_keyword: None,
    has_macros: false,
    has_ends: false,
    can_be_cut: false,
};

pub const C_FAMILY: Layout = Layout {
    containers: &["namespace", "class", "struct", "extern"],
    not_containers: &["enum", "(", "="],
    pinned: &["@implementation", "@interface", "@protocol", "@end"],
    has_macros: true,
    ..PLAIN
};
pub const RUST: Layout = Layout {
    lexicon: Some(openings::RUST),
    containers: &["impl", "mod", "trait", "extern"],
    not_containers: &["fn", "struct", "enum", "static", "const", "!"],
    pinned: &["#!"],
    opaque: &["!(", "![", "!{", "! {", "macro_rules"],
    list_keyword: Some("match"),
    ..PLAIN
};
pub const JAVA: Layout = Layout {
    lexicon: Some(openings::JAVA),
    containers: &["class", "interface", "record"],
    not_containers: &["="],
    ..PLAIN
};
pub const C_SHARP: Layout = Layout {
    lexicon: Some(openings::C_SHARP),
    containers: &["namespace", "class", "struct", "interface", "record"],
    not_containers: &["="],
    pinned: &["#if", "#el", "#endif", "namespace "],
    ..PLAIN
};
pub const PHP: Layout = Layout {
    lexicon: Some(openings::PHP),
    containers: &["namespace", "class", "trait", "interface"],
    not_containers: &["("],
    pinned: &["<?"],
    ..PLAIN
};
pub const GO: Layout =
    Layout { lexicon: Some(openings::GO), ending: Ending::Newline, opaque: &["struct {", "interface {"], ..PLAIN };
pub const ECMASCRIPT: Layout = Layout {
    lexicon: Some(openings::ECMASCRIPT),
    ending: Ending::Newline,
    containers: &["class", "namespace", "module"],
    not_containers: &["function", "const", "let", "var", "exports", "if"],
    opaque: &["interface ", "type ", "declare ", ": {", "<{"],
    can_be_cut: true,
    ..PLAIN
};
pub const KOTLIN: Layout = Layout {
    lexicon: Some(openings::KOTLIN),
    ending: Ending::Newline,
    containers: &["class", "object", "interface"],
    not_containers: &["fun", "enum"],
    ..PLAIN
};
pub const SWIFT: Layout = Layout {
    lexicon: Some(openings::SWIFT),
    ending: Ending::Newline,
    containers: &["class", "struct", "enum", "extension", "actor"],
    not_containers: &["func", "var", "let"],
    pinned: &["#if", "#el", "#endif"],
    ..PLAIN
};
pub const PYTHON: Layout = Layout {
    lexicon: Some(openings::PYTHON),
    ending: Ending::Indentation,
    containers: &["class"],
    pinned: &["return", "raise"],
    ..PLAIN
};
pub const RUBY: Layout = Layout {
    lexicon: Some(openings::RUBY),
    ending: Ending::Indentation,
    containers: &["class", "module"],
    has_ends: true,
    ..PLAIN
};
