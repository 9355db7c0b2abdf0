//! Turns a marked syntax tree into an outline, in one pass and with no recursion.

mod attributes;
mod errors;
mod flow;
mod functions;
mod lines;
mod names;
mod state;
mod tokens;

use std::collections::VecDeque;

use super::fingerprint::{self, NodeHasher, mix};
use super::language::Language;
use super::marks::{DEEPEST, Mark, MarkSet, Marks};
use super::packed_lines::PackedLines;
use super::prepared::Prepared;
use super::tree::{Node, Tree};
use super::{Block, Outline, Statement, messages};
use crate::support::ranges;
use crate::support::span::{self, Position};
pub use state::Walk;
use state::{Context, Frame};

/// None for a tree that is nested too deeply.
pub fn outline(tree: &Tree, marks: Marks, mut prepared: Prepared, language: &Language) -> Option<Outline> {
    let text = std::mem::take(&mut prepared.text);
    let mut walk = Walk::new(&text, prepared, language);
    walk.take_tree(tree, marks).then(|| walk.finish())
}

impl<'a> Walk<'a> {
    pub fn new(text: &'a [u8], prepared: Prepared, language: &Language) -> Self {
        Self {
            text,
            marks: Marks::default(),
            indentation_matters: language.indentation_matters,
            lines: prepared.lines,
            outline: Outline {
                macro_count: prepared.macros.len() as u32,
                statements: prepared.macros,
                macro_bodies: prepared.macro_bodies,
                macro_arguments: prepared.macro_arguments,
                ..Outline::default()
            },
            outer_frames: Vec::new(),
            frame: Frame::default(),
            offset: 0,
            line: 1,
            line_start: 0,
            last_tokens: Default::default(),
            is_after_else: false,
            last_word_line: 0,
            last_word_statement: None,
            directive_line: 0,
            error_line: 0,
            message: NodeHasher::default(),
            heredoc_owners: VecDeque::new(),
            broken_statements: Vec::new(),
        }
    }

    /// Walks the tree of the text, or of its next piece. Returns false if the tree is nested too deeply.
    pub fn take_tree(&mut self, tree: &Tree, marks: Marks) -> bool {
        self.marks = marks;
        let mut node = tree.root();
        loop {
            if self.outer_frames.len() >= DEEPEST {
                return false;
            }
            if self.enter(node) {
                if let Some(child) = node.first_child() {
                    node = child;
                    continue;
                }
                self.leave(node);
            }
            node = loop {
                if let Some(sibling) = node.next_sibling() {
                    break sibling;
                }
                let Some(parent) = node.parent() else { return true };
                self.leave(parent);
                node = parent;
            };
        }
    }

    /// Starts on a node. Returns true if it opened a frame, which `leave` must close, and false if it has dealt with
    /// the whole node.
    fn enter(&mut self, node: Node<'_>) -> bool {
        let marks = self.marks.of(node);
        self.take_uncovered(node.start_byte());
        if self.comment(node, marks) {
            return false;
        }
        if marks.has(Mark::Directive) {
            self.directive_line = node.first_line();
        }
        if self.breaks_statement(node)
            && !self.frame.marks.has(Mark::Block)
            && let Some(index) = self.frame.context.statement
        {
            self.broken_statements.push(index);
        }
        self.note_attributes(node, marks);
        self.note_skips(marks);
        self.note_handler(node, marks);
        if marks.has(Mark::Selector) {
            self.add_to_selector(node);
        }
        let (choice, is_chain) = self.note_choice(node, marks);

        let (context, is_statement) = self.context_of(node, marks);
        self.note_unrunnable(node, marks, context.statement);
        if marks.has(Mark::HeredocStart) {
            self.heredoc_owners.push_back(context);
        }
        // A function or a class may be an argument, and then the comma before it is not a trailing one.
        if (marks.has(Mark::Function) || marks.has(Mark::Signature)) && !self.frame.marks.has(Mark::Block) {
            self.frame.hasher.part(0);
        }
        let is_token = node.first_child().is_none()
            || [Mark::Text, Mark::Prose, Mark::Identifier].iter().any(|&mark| marks.has(mark));
        let is_set_apart = context.is_annotation != self.frame.context.is_annotation || marks.has(Mark::Message);
        if is_token && !is_statement && !is_set_apart {
            self.token(node, marks);
            return false;
        }
        let frame = Frame {
            marks,
            context,
            // The root has no start position, so a file that is parsed in pieces gets the same outline as a whole one.
            start: if node.parent().is_some() { node.span().start } else { Position::default() },
            choice,
            is_chain,
            is_statement,
            is_empty_value: marks.has(Mark::Value) && node.named_children().all(|child| child.is_extra()),
            hasher: NodeHasher::new(marks.has(Mark::Tuple)),
            ..Frame::default()
        };
        self.outer_frames.push(std::mem::replace(&mut self.frame, frame));
        if is_token {
            self.token(node, marks);
            self.leave(node);
        }
        !is_token
    }

    fn leave(&mut self, node: Node<'_>) {
        self.take_uncovered(node.end_byte());
        let outer = self.outer_frames.pop().unwrap_or_default();
        let Frame { marks, context, is_statement, mut hasher, .. } = std::mem::replace(&mut self.frame, outer);
        if marks.has(Mark::Function)
            && let Some(index) = context.function
        {
            self.outline.functions[index as usize].statements_end = self.outline.statements.len() as u32;
        }
        let statement = context.statement.map(|index| &mut self.outline.statements[index as usize]);
        let Some(statement) = statement else { return };
        if marks.has(Mark::Message) {
            hasher.part(fingerprint::of(b"message"));
            statement.messages = mix(statement.messages, std::mem::take(&mut self.message).finish().unwrap_or(0));
        } else if self.frame.context.is_message && !context.is_message {
            // Marks where an interpolated expression stood, so that moving text across it changes the message.
            self.message.part(0);
        }
        let Some(hash) = hasher.finish() else { return };
        if context.is_annotation && !self.frame.context.is_annotation {
            statement.annotations = mix(mix(statement.annotations, statement.names_so_far), hash);
        } else if is_statement {
            statement.shape = mix(statement.shape, hash);
        } else if !(marks.has(Mark::Block) && self.frame.arm.is_some()) {
            // The braces of an `else` are no part of the `if`.
            self.frame.hasher.part(hash);
        }
    }

    /// Adds any statement and function that a node starts. Returns the node's context, and whether the node is a
    /// statement.
    fn context_of(&mut self, node: Node<'_>, marks: MarkSet) -> (Context, bool) {
        if marks.has(Mark::HeredocBody)
            && let Some(owner) = self.heredoc_owners.pop_front()
        {
            return (owner, true);
        }
        let mut context = self.frame.context;
        context.block =
            if marks.has(Mark::Arm) { self.block_beside(context) } else { self.frame.arm.unwrap_or(context.block) };
        context.is_type |= marks.has(Mark::Type) && self.has_sure_end(node);
        context.keeps_annotations =
            marks.has(Mark::KeepsAnnotations) || (context.keeps_annotations && !marks.has(Mark::Function));
        context.is_annotation |= marks.has(Mark::Annotation) && !context.keeps_annotations && !node.has_error();
        context.is_redeclared |= marks.has(Mark::Redeclared);
        context.is_message = marks.has(Mark::Message) || (context.is_message && messages::is_string(node));
        if marks.has(Mark::Body)
            && let Some(index) = context.function
        {
            self.add_to_body(index, node, marks);
            context.body_of = context.function;
        }
        context.is_error |= node.is_error();
        let is_unparsed = (node.is_error() && self.breaks_statement(node)) || marks.has(Mark::Unparsed);
        let is_signature = marks.has(Mark::Signature) || marks.has(Mark::Function) || marks.has(Mark::Attribute);
        let is_in_block = marks.has(Mark::Body) || (self.frame.marks.has(Mark::Block) && node.is_named());
        let is_statement =
            is_unparsed || is_signature || marks.has(Mark::Statement) || (is_in_block && !marks.has(Mark::Block));
        if is_statement {
            let parent = context.statement;
            context.depth = context.depth.saturating_sub(marks.has(Mark::Arm).into());
            let depth = if self.indentation_matters { context.depth } else { 0 };
            let opens = if marks.has(Mark::Function) {
                Block::Function
            } else if marks.has(Mark::Case) {
                Block::Case
            } else {
                Block::Plain
            };
            context.statement = Some(self.outline.statements.len() as u32);
            self.outline.statements.push(Statement {
                is_annotation: context.is_annotation,
                shape: mix(depth, std::mem::take(&mut self.is_after_else).into()),
                is_continued: !is_signature && !is_unparsed,
                is_inert: is_signature || marks.has(Mark::Inert),
                is_skipped: marks.has(Mark::Skipped) || context.is_annotation,
                is_label: [Mark::Arm, Mark::Case, Mark::Alternative].iter().any(|&mark| marks.has(mark)),
                lead_end: u32::MAX,
                parent,
                block: context.block,
                opens,
                ..Statement::default()
            });
            if opens == Block::Function || !(is_signature || marks.has(Mark::Transparent)) {
                context.block = context.statement;
            }
            if marks.has(Mark::Arm) {
                self.frame.arm = Some(context.block);
                self.is_after_else = marks.has(Mark::Transparent);
            }
            context.depth += 1;
            context.is_inert = is_signature || marks.has(Mark::Inert);
            context.is_heading =
                is_signature && !is_unparsed && !marks.has(Mark::Function) && !marks.has(Mark::Template);
            context.is_conditional = marks.has(Mark::Lazy);
            context.table_line = None;
            context.is_unparsed = is_unparsed;
            context.is_error = node.is_error();
        }
        if marks.has(Mark::Value) || marks.has(Mark::Table) {
            context.table_line.get_or_insert(node.first_line());
        }
        if marks.has(Mark::Function) {
            self.add_function(node, marks, context);
            context.function = Some(self.outline.functions.len() as u32 - 1);
        }
        (context, is_statement)
    }

    /// The block that holds a later arm such as `else`. It is the block that holds the first arm, so that no arm counts
    /// as nested in the arms before it.
    fn block_beside(&self, context: Context) -> Option<u32> {
        match context.block.map(|index| &self.outline.statements[index as usize]) {
            Some(first_arm) if first_arm.opens != Block::Function && context.block == context.statement => {
                first_arm.block
            }
            _ => context.block,
        }
    }

    pub fn finish(mut self) -> Outline {
        self.take_uncovered(self.text.len());
        let mut outline = self.outline;
        self.broken_statements.sort_unstable();
        self.broken_statements.dedup();
        for index in self.broken_statements {
            let statement = &mut outline.statements[index as usize];
            if statement.is_continued {
                statement.is_continued = false;
                for &number in &statement.lines {
                    self.lines[number as usize - 1].is_unparsed = true;
                }
            }
        }
        for (index, statement) in (0..).zip(&mut outline.statements) {
            let parts = [statement.shape, statement.annotations, statement.messages];
            statement.fingerprint = parts.into_iter().fold(statement.fingerprint, mix);
            outline.statement_lines.extend(statement.lines.iter().map(|&number| (number, index)));
        }
        outline.lines = PackedLines::of(self.lines);
        outline.statement_lines.sort_unstable();
        outline.names.sort_by_key(|name| name.statement);
        outline.statements.shrink_to_fit();
        outline.statement_lines.shrink_to_fit();
        ranges::join(&mut outline.tests);
        ranges::join(&mut outline.scripts);
        span::join(&mut outline.untestable);
        outline
    }
}
