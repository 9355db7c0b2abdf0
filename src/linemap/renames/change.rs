//! One name that differs between two statements of the same shape.

use compact_str::CompactString;

use crate::syntax::names::Name;

pub struct NameChange {
    pub old: Name,
    pub new: Name,
    pub is_rename: bool,
    /// The old or the new name is a local or a parameter, so only a declaration in its own function can explain the
    /// change.
    pub is_local: bool,
    /// The old or the new name also occurs in statements of the same function that were not parsed.
    pub has_unread_uses: bool,
    /// For a declaration, the modules, classes and functions that it belongs to.
    /// For a label, the other names of its statement, one of which it must belong to.
    pub owners: Vec<CompactString>,
    /// The name is a member of something that may well come from a library.
    pub may_be_foreign: bool,
    /// None of the parsed items declares the name's receiver.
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
