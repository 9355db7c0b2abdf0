//! What one line of a file is.

use std::ops::Range;

use crate::support::span::Position;

/// What a line holds. A line that holds several kinds has the one that is listed last: code with a comment is `Code`.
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
    /// The line lies in a stretch that does not parse.
    pub is_unparsed: bool,
    /// The line is part of the markup around the script of a Vue or Svelte component.
    pub is_markup: bool,
    /// The line's line feed is part of a string.
    pub ends_in_string: bool,
    /// More than one statement has words on the line.
    pub is_shared: bool,
    /// All the line's words belong to imports, decorators, or headers of classes and modules, outside any function.
    pub is_heading: bool,
    /// The line's words only open a block, as `else` and `try` do.
    pub only_opens: bool,
    /// The line's first word may be skipped even though its statement runs, as after `&&`.
    pub is_conditional: bool,
    /// The line starts within a table of values, or has no names.
    pub is_data: bool,
    /// The columns from the start of the first token to the end of the last. They saturate at `u16::MAX`.
    pub(super) columns: (u16, u16),
    /// A hash of the line's tokens, which ignores comments and the space between tokens.
    pub fingerprint: u64,
    /// The statement that the line's first token belongs to, even if that token is only a brace.
    pub owner: Option<u32>,
    /// The first statement that has words on the line and for which `is_continued` holds.
    pub statement: Option<u32>,
    /// The innermost function whose body holds the line's first word.
    pub starts_in: Option<u32>,
    /// The innermost function that has a statement on this line which every tool would record.
    pub runs_in: Option<u32>,
    /// The earlier line that opens the innermost construct still open at this line's start, or 0 if there is none.
    pub opened_at: u32,
}

impl Line {
    pub fn is_code(self) -> bool {
        self.kind == Kind::Code
    }

    /// Whether the line may hold names that the outline lacks, as a macro or a component's markup does.
    pub fn hides_names(self) -> bool {
        self.has_tokens() && (self.owner.is_none() || self.is_markup || self.is_unparsed)
    }

    /// The columns of the line's tokens, in bytes.
    pub fn columns(self) -> Range<u32> {
        let (start, end) = self.columns;
        start.into()..if end == u16::MAX { Position::END_OF_LINE } else { end.into() }
    }

    /// Whether the line holds anything besides comments and docstrings.
    pub fn has_tokens(self) -> bool {
        self.kind > Kind::Docstring
    }
}
