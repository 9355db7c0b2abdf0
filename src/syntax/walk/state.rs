//! The state of a walk through a syntax tree.

use std::collections::VecDeque;

use crate::support::span::Position;
use crate::syntax::fingerprint::NodeHasher;
use crate::syntax::marks::{MarkSet, Marks};
use crate::syntax::{Line, Outline};

/// What a node inherits from the nodes around it.
#[derive(Clone, Copy, Default)]
pub struct Context {
    pub statement: Option<u32>,
    pub block: Option<u32>,
    /// How many statements are around the node.
    pub depth: u64,
    /// The innermost function around the node.
    pub function: Option<u32>,
    /// The innermost function whose body holds the node.
    pub body_of: Option<u32>,
    pub is_type: bool,
    pub is_annotation: bool,
    pub keeps_annotations: bool,
    /// The node is fixed text of a message, and not an expression that is interpolated in it.
    pub is_message: bool,
    pub is_redeclared: bool,
    pub is_inert: bool,
    /// The node's statement is an import, a decorator, or the header of a class or a module.
    pub is_heading: bool,
    /// The node may be skipped even though its statement runs.
    pub is_conditional: bool,
    /// The line that opens the outermost table of values around the node, within its statement.
    pub table_line: Option<u32>,
    pub is_unparsed: bool,
    /// The node lies in a syntax error, so even its tokens may be wrong.
    pub is_error: bool,
}

/// A node that has been entered and not yet left.
#[derive(Default)]
pub struct Frame {
    pub marks: MarkSet,
    pub context: Context,
    pub start: Position,
    /// The node's tokens go into the fingerprint of its own statement, and not into its parent's.
    pub is_statement: bool,
    pub is_empty_value: bool,
    pub hasher: NodeHasher,
    /// Set after a child that is an `else` or a label: the block that the following children are in.
    pub arm: Option<Option<u32>>,
    /// The choice that the node's children are parts of.
    pub choice: Option<usize>,
    /// That choice is a chain, so each named child is an operand.
    pub is_chain: bool,
    /// The first line of each kind of attribute among the children that still waits for its item.
    pub test_attribute: Option<u32>,
    pub condition_attribute: Option<u32>,
    pub disabling_attribute: Option<u32>,
}

pub struct Walk<'a> {
    pub text: &'a [u8],
    /// The marks of the tree that is being walked.
    pub marks: Marks,
    pub indentation_matters: bool,
    /// The lines, which are packed into the outline when the walk ends.
    pub lines: Vec<Line>,
    pub outline: Outline,
    /// The frames around `frame`, the outermost first.
    pub outer_frames: Vec<Frame>,
    pub frame: Frame,
    /// The first byte that no token has taken yet. `line` is the number of its line.
    pub offset: usize,
    pub line: u32,
    /// The offset at which that line starts.
    pub line_start: usize,
    /// The last two tokens, the latest last.
    pub last_tokens: [&'a [u8]; 2],
    /// The next statement is the `if` of an `else if`, which is not the same as an `if` alone.
    pub is_after_else: bool,
    pub last_word_line: u32,
    pub last_word_statement: Option<u32>,
    pub directive_line: u32,
    /// The last line with a token that did not parse.
    pub error_line: u32,
    /// The fixed text of the message that is being read.
    pub message: NodeHasher,
    pub heredoc_owners: VecDeque<Context>,
    pub broken_statements: Vec<u32>,
}
