//! The names in a file: where each stands, how it is reached, and what it declares.

use compact_str::CompactString;

use crate::support::Set;

#[derive(Debug, Clone)]
pub struct Name {
    pub text: CompactString,
    pub statement: u32,
    /// The innermost function whose scope holds the name. A function's own name is outside that function.
    pub function: Option<u32>,
    pub usage: Usage,
    pub declares: Option<Declaration>,
    /// The word before the dot, as `math` in `math.floor`. Empty if there is none.
    pub receiver: CompactString,
    pub is_in_annotation: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    /// The name is looked up in the enclosing scopes.
    Plain,
    /// The name is looked up in an object, a type or a module.
    Member,
    /// The name labels an argument, or is the key of an object's entry.
    Label,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Declaration {
    /// A variable, a parameter, a function or a type, which is reached by its plain name.
    Item,
    /// A field or a method, which is reached as a member.
    Field,
    /// A member that its own class can also reach by its plain name, as in Java.
    Property,
}

impl Name {
    /// Whether the name is reached through the code's own object, class or module, as in `self.total`.
    pub fn has_own_receiver(&self) -> bool {
        const OWN: [&str; 9] = ["self", "this", "$this", "cls", "Self", "super", "crate", "static", "exports"];
        OWN.contains(&self.receiver.as_str())
    }

    /// Whether the name declares a local variable or a parameter.
    pub fn declares_local(&self) -> bool {
        self.declares == Some(Declaration::Item) && self.function.is_some()
    }
}

/// The locals and parameters among some names, each with its function.
pub fn locals<'a>(names: impl IntoIterator<Item = &'a Name>) -> Set<(u32, &'a str)> {
    let declared = names.into_iter().filter(|name| name.declares_local());
    declared.filter_map(|name| Some((name.function?, name.text.as_str()))).collect()
}
