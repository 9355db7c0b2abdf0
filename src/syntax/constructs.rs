//! The statements, functions and choices that a file's lines make up.

use std::ops::Range;

use smallvec::SmallVec;

use crate::support::span::{Position, Span};

/// A simple statement, a signature, or the header of a compound statement.
#[derive(Debug, Default)]
pub struct Statement {
    /// The lines that hold the statement's own tokens, leaving out those of nested statements. Sorted.
    pub lines: SmallVec<[u32; 4]>,
    /// The line on which the statement first opens a bracket, or `u32::MAX` if it opens none.
    pub lead_end: u32,
    /// A hash of the statement's own tokens that ignores formatting.
    pub fingerprint: u64,
    /// Like `fingerprint`, but it also ignores names, type annotations and the fixed text of messages.
    pub shape: u64,
    /// A hash of the type annotations that the language erases.
    pub annotations: u64,
    /// A hash of the fixed text of log and error messages.
    pub messages: u64,
    /// How many names the walk has read in this statement so far. It tells where among the names each annotation
    /// stands.
    pub(super) names_so_far: u64,
    /// The statement is nothing but an annotation, as Python's `total: int` is.
    pub is_annotation: bool,
    /// The statement's lines count as one unit, so a record on one of them can stand for the others. False for
    /// signatures, imports, and code that does not parse.
    pub is_continued: bool,
    /// A coverage tool may have no record of the statement even though it was built, as with `break` or `int n;`.
    pub is_inert: bool,
    /// No coverage tool records the statement, as with Python's `global`.
    pub is_skipped: bool,
    /// The statement heads one arm of the statement around it, as `else` and `case` do.
    pub is_label: bool,
    /// The statement has the keyword of a condition or a loop, such as `if` or `while`.
    pub decides: bool,
    /// The statement starts with code that no test could run, such as `unreachable!()`.
    pub is_untestable: bool,
    pub parent: Option<u32>,
    /// The header of the block that the statement runs in. A class or a namespace does not count as a block.
    pub(super) block: Option<u32>,
    /// The kind of block that this statement is the header of.
    pub opens: Block,
}

impl Statement {
    pub(super) fn starts_within(&self, lines: &Range<u32>) -> bool {
        self.lines.first().is_some_and(|line| lines.contains(line))
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Block {
    /// The block of a condition, a loop, a `try` or the like.
    #[default]
    Plain,
    /// The block below a label in a switch. Several labels may share it.
    Case,
    Function,
}

#[derive(Debug, Default)]
pub struct Function {
    pub name: Option<String>,
    pub lines: Range<u32>,
    /// The line of the function's name, below any annotations.
    pub line: u32,
    /// The whole function. It includes a name that stands before the function, as in `half = n => n / 2`.
    pub definition: Span,
    pub body: Span,
    /// The body is one expression, with no block around it.
    pub is_expression: bool,
    /// The function is a value within some statement, as a closure is.
    pub is_value: bool,
    /// The function exists to be overridden.
    pub is_abstract: bool,
    pub signature: Option<u32>,
    /// The function around it.
    pub outer: Option<u32>,
    /// The index after the function's last statement. Its statements start at `signature`.
    pub(super) statements_end: u32,
}

/// An `if`, a `?:`, or a chain of `&&` and `||`.
#[derive(Debug, Default)]
pub struct Choice {
    pub start: Position,
    /// None for a chain of `&&` and `||`.
    pub condition: Option<Span>,
    /// For a chain, its operands. Otherwise the code that runs if the condition holds, and then any `else`.
    pub arms: Vec<Span>,
}

/// An Objective-C `@catch`.
#[derive(Debug)]
pub struct Handler {
    /// The line of its `@try`.
    pub try_line: u32,
    pub lines: Range<u32>,
}
