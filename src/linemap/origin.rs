//! Where a line comes from.

use crate::policy::{ChangeCounting, Ignore};

/// A way in which an added line is old code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Refactoring {
    Reindented,
    Moved,
    Commented,
    CommentedAndReindented,
    Reformatted,
    /// The target's tip has it.
    OnTarget,
}

impl Refactoring {
    pub fn is_ignored(self, counting: ChangeCounting) -> bool {
        match self {
            Self::Reindented => counting.ignore.has(Ignore::Whitespace),
            Self::Moved => counting.ignore.has(Ignore::Moved),
            Self::Commented => counting.ignore.has(Ignore::Formatting) || !counting.as_reported,
            Self::CommentedAndReindented => {
                counting.ignore.has(Ignore::Formatting)
                    || (counting.ignore.has(Ignore::Whitespace) && !counting.as_reported)
            }
            Self::Reformatted => counting.ignore.has(Ignore::Formatting),
            Self::OnTarget => true,
        }
    }
}

/// How a line came to be taken for an added one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Seen {
    /// Git's diff adds it, and it is neither blank nor starts like a comment. Only these count as reported.
    AsCode,
    AsComment,
    /// Git's diff leaves it alone, and without the comments it would not.
    Hidden,
    /// It is new only where formatting is ignored, since its old self is then another line's.
    Borrowed,
}

#[derive(Debug, Clone, Copy)]
pub struct Added {
    pub line: u32,
    pub seen: Seen,
    pub by_text: Option<Refactoring>,
    pub by_syntax: Option<Refactoring>,
}

impl Added {
    pub fn ignored_as(self, counting: ChangeCounting) -> Option<Refactoring> {
        self.by_syntax.into_iter().chain(self.by_text).find(|kept| kept.is_ignored(counting))
    }
}
