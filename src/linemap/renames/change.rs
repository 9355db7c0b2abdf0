//! One name that differs between two statements of the same shape.

use compact_str::CompactString;

use crate::syntax::names::Name;

pub struct NameChange {
    pub old: Name,
    pub new: Name,
    pub is_rename: bool,
    /// It is a local or a parameter, before or after, so only its own function can explain it.
    pub is_local: bool,
    /// One of its two names stands in its function, in statements that were left unread.
    pub has_unread_uses: bool,
    /// For a declaration, the modules, classes and functions that it belongs to.
    /// For a label, the other names of its statement, one of which it must belong to.
    pub owners: Vec<CompactString>,
    /// It is a member of something that may well be a library's.
    pub may_be_foreign: bool,
    /// None of the items that were read declares its receiver.
    pub has_unknown_receiver: bool,
}

impl NameChange {
    pub fn texts(&self) -> (&str, &str) {
        (&self.old.text, &self.new.text)
    }

    pub fn is_declaration(&self) -> bool {
        self.old.declares.is_some() && self.old.declares == self.new.declares
    }
}
