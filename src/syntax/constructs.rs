//! The statements, functions and choices that a file's lines make up.

use std::ops::Range;

use smallvec::SmallVec;

use crate::support::span::{Position, Span};

/// A simple statement, a signature, or the header of a compound statement.
#[derive(Debug, Default)]
pub struct Statement {
    /// The lines with its own tokens, not those of the statements within it. Sorted.
    pub lines: SmallVec<[u32; 4]>,
    /// The last of those that starts before it has opened a bracket.
    pub lead_end: u32,
    /// Of its own tokens, and blind to formatting.
    pub fingerprint: u64,
    /// The same, but blind to names, to annotations and to the fixed text of messages too.
    pub shape: u64,
    /// Of the type annotations that the language erases.
    pub annotations: u64,
    pub messages: u64,
    /// While it is read, for the place of each annotation.
    pub(super) names_so_far: u64,
    /// It is nothing but an annotation, as Python's `total: int` is.
    pub is_annotation: bool,
    /// False for signatures, imports, and what does not parse.
    pub is_continued: bool,
    /// A tool may leave it unrecorded, though it was built.
    pub is_inert: bool,
    /// No tool records it, as none does Python's `global`.
    pub is_skipped: bool,
    /// It heads one arm of the statement around it, as `else` and `case` do.
    pub is_label: bool,
    /// It has the keyword of a condition or a loop.
    pub decides: bool,
    /// It starts with code that no test could run.
    pub is_untestable: bool,
    pub parent: Option<u32>,
    /// The header of the block that it runs in. A class or a namespace is no such block.
    pub(super) block: Option<u32>,
    /// What the statements within it are in.
    pub opens: Block,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Block {
    /// That of a condition, a loop, a `try` or the like.
    #[default]
    Plain,
    /// That of a label in a switch, which other labels may share.
    Case,
    Function,
}

#[derive(Debug, Default)]
pub struct Function {
    pub name: Option<String>,
    pub lines: Range<u32>,
    /// The line of its name, below any annotations.
    pub line: u32,
    /// With its name, where that stands before it, as in `half = n => n / 2`.
    pub definition: Span,
    pub body: Span,
    /// Its body is one expression, with no block around it.
    pub is_expression: bool,
    /// It is a value within some statement, as a closure is.
    pub is_value: bool,
    /// It is there to be overridden.
    pub is_abstract: bool,
    pub signature: Option<u32>,
    /// The function around it.
    pub outer: Option<u32>,
    /// Where its statements end, as they start at its signature.
    pub(super) statements_end: u32,
}

/// An `if`, a `?:`, or a chain of `&&` and `||`.
#[derive(Debug, Default)]
pub struct Choice {
    pub start: Position,
    /// A chain has none.
    pub condition: Option<Span>,
    /// The operands of a chain. Otherwise what runs if the condition holds, and any `else`.
    pub arms: Vec<Span>,
}

/// An Objective-C `@catch`.
#[derive(Debug)]
pub struct Handler {
    /// The line of its `@try`.
    pub try_line: u32,
    pub lines: Range<u32>,
}
