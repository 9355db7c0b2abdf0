//! Finds the choices and handlers, what may be skipped within a statement, and what no test could run.

use super::state::Walk;
use crate::syntax::marks::{Mark, MarkSet};
use crate::syntax::tree::Node;
use crate::syntax::{Choice, Handler};

impl Walk<'_> {
    pub(super) fn note_skips(&mut self, marks: MarkSet) {
        if marks.has(Mark::Lazy) || marks.has(Mark::Shortcut) {
            self.frame.context.is_conditional = true;
        }
        if marks.has(Mark::Shortcut) {
            let statement = self.frame.context.statement;
            for frame in self.outer_frames.iter_mut().rev().take_while(|frame| frame.context.statement == statement) {
                frame.context.is_conditional = true;
            }
        }
    }

    /// Adds a node to the choice around it. Returns the choice that its children belong to, and whether that choice is
    /// a chain.
    pub(super) fn note_choice(&mut self, node: Node<'_>, marks: MarkSet) -> (Option<usize>, bool) {
        let is_operand = self.frame.is_chain && node.is_named();
        if is_operand && (marks.has(Mark::Chain) || marks.has(Mark::Group)) {
            return (self.frame.choice, true);
        }
        if let Some(index) = self.frame.choice {
            let choice = &mut self.outline.choices[index];
            if marks.has(Mark::Condition) {
                choice.condition = Some(node.span());
            } else if is_operand || marks.has(Mark::Outcome) {
                choice.arms.push(node.span());
            }
        }
        if !marks.has(Mark::Choice) && !marks.has(Mark::Chain) {
            return (None, false);
        }
        self.outline.choices.push(Choice { start: node.span().start, ..Choice::default() });
        (Some(self.outline.choices.len() - 1), marks.has(Mark::Chain))
    }

    pub(super) fn note_handler(&mut self, node: Node<'_>, marks: MarkSet) {
        if marks.has(Mark::Handler) {
            self.outline.handlers.push(Handler { try_line: self.frame.start.line, lines: node.lines() });
        }
    }

    pub(super) fn note_unrunnable(&mut self, node: Node<'_>, marks: MarkSet, statement: Option<u32>) {
        if marks.has(Mark::Script) {
            self.outline.scripts.push(node.lines());
        }
        if marks.has(Mark::Untestable) && self.has_sure_end(node) {
            self.outline.untestable.push(node.span());
            if let Some(index) = statement {
                let statement = &mut self.outline.statements[index as usize];
                statement.is_untestable |= statement.lines.is_empty();
            }
        }
    }
}
