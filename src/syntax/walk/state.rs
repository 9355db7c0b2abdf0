//! Where a walk through a syntax tree stands.

use std::collections::VecDeque;

use crate::support::span::Position;
use crate::syntax::fingerprint::Shape;
use crate::syntax::marks::{MarkSet, Marks};
use crate::syntax::{Line, Outline};

/// What a node inherits from those around it.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub statement: Option<u32>,
    pub block: Option<u32>,
    /// How many statements are around it.
    pub depth: u64,
    /// The innermost function around it, and the innermost whose body it is in.
    pub function: Option<u32>,
    pub body_of: Option<u32>,
    pub is_type: bool,
    pub is_annotation: bool,
    pub keeps_annotations: bool,
    /// It is the fixed text of a message, and no expression within that.
    pub is_message: bool,
    pub is_redeclared: bool,
    pub is_inert: bool,
    /// Its statement is an import, a decorator, or the header of a class or a module.
    pub is_heading: bool,
    /// It may be skipped though its statement runs.
    pub is_conditional: bool,
    /// The line that opens the outermost table of values around it, within its statement.
    pub table_line: Option<u32>,
    pub is_unparsed: bool,
    /// Even its tokens may be wrong.
    pub is_error: bool,
}

/// A node that has been entered and not yet left.
#[derive(Default)]
pub struct Frame {
    pub marks: MarkSet,
    pub place: Place,
    pub start: Position,
    /// Its tokens go into the fingerprint of `place.statement`, and not into its parent's.
    pub is_statement: bool,
    pub is_empty_value: bool,
    pub shape: Shape,
    /// After an `else` or a label among its children, the block of those that follow.
    pub arm: Option<Option<u32>>,
    /// The choice whose parts its children are.
    pub choice: Option<usize>,
    /// That choice is a chain, so each named child is an operand.
    pub is_chain: bool,
    /// The lines of the attributes that wait for their item.
    pub test_attribute: Option<u32>,
    pub condition_attribute: Option<u32>,
    pub disabling_attribute: Option<u32>,
}

pub struct Walk<'a> {
    pub text: &'a [u8],
    /// Of the tree that is being walked.
    pub marks: Marks,
    pub indentation_matters: bool,
    /// They join the outline at the end.
    pub lines: Vec<Line>,
    pub outline: Outline,
    /// The innermost is `frame`.
    pub outer_frames: Vec<Frame>,
    pub frame: Frame,
    /// The first byte that no token has taken, and its line.
    pub offset: usize,
    pub line: u32,
    /// The offset at which that line starts.
    pub line_start: usize,
    /// The one before the last, and the last.
    pub last_tokens: [&'a [u8]; 2],
    /// The next statement is the `if` of an `else if`, which is not the same as an `if` alone.
    pub is_after_else: bool,
    pub last_word_line: u32,
    pub last_word_statement: Option<u32>,
    pub directive_line: u32,
    /// The last line with a token that did not parse.
    pub error_line: u32,
    /// The fixed text of the message that is being read.
    pub message: Shape,
    pub heredoc_owners: VecDeque<Place>,
    pub broken_statements: Vec<u32>,
}
