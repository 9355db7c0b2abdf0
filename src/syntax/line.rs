//! What one line of a file is.

use std::ops::Range;

use crate::support::span::Position;

/// A line that holds several of these is the last of them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    #[default]
    Blank,
    Comment,
    Docstring,
    Punctuation,
    Directive,
    Type,
    Code,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Line {
    pub kind: Kind,
    pub has_comment: bool,
    /// It lies in a stretch that does not parse.
    pub is_unparsed: bool,
    /// It is the markup around a component's script.
    pub is_markup: bool,
    /// Its line feed is part of a string.
    pub ends_in_string: bool,
    /// More than one statement has words on it.
    pub is_shared: bool,
    /// All its words belong to imports, decorators, and the headers of classes and modules, outside any function.
    pub is_heading: bool,
    /// All its words only open a block, as `else` and `try` do.
    pub only_opens: bool,
    /// Its first word may be skipped though its statement runs, as after `&&`.
    pub is_conditional: bool,
    /// It starts within a table of values, or has no names.
    pub is_data: bool,
    /// The columns from its first token to the end of its last. They stop at `u16::MAX`.
    pub(super) columns: (u16, u16),
    /// Of its tokens, and so blind to comments and to the space between them.
    pub fingerprint: u64,
    /// The statement that its first token belongs to, though that be only a brace.
    pub owner: Option<u32>,
    /// The first statement with words on it that can be continued.
    pub statement: Option<u32>,
    /// The innermost function whose body holds its first word.
    pub starts_in: Option<u32>,
    /// The innermost function for which it holds a statement that every tool would record.
    pub runs_in: Option<u32>,
    /// The earlier line that opens the innermost construct that is still open at its start; 0 for none.
    pub opened_at: u32,
}

impl Line {
    pub fn is_code(self) -> bool {
        self.kind == Kind::Code
    }

    /// Whether it may hold names that the outline lacks, as a macro or a component's markup does.
    pub fn hides_names(self) -> bool {
        self.has_tokens() && (self.owner.is_none() || self.is_markup || self.is_unparsed)
    }

    /// Where its tokens lie, in bytes.
    pub fn columns(self) -> Range<u32> {
        let (start, end) = self.columns;
        start.into()..if end == u16::MAX { Position::END_OF_LINE } else { end.into() }
    }

    /// Whether anything is left of it without its comments.
    pub fn has_tokens(self) -> bool {
        self.kind > Kind::Docstring
    }
}
