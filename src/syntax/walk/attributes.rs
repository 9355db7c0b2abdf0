//! Finds the tests, the modules, and the code that is built only under a condition or never.

use tree_sitter::Node;

use super::state::Walk;
use crate::support::text;
use crate::syntax::marks::{Mark, MarkSet, first_line, lines_of};

impl Walk<'_> {
    /// An attribute is about the next item beside it.
    pub(super) fn follow_attributes(&mut self, node: Node<'_>, marks: MarkSet) {
        if marks.has(Mark::Test) && self.has_sure_end(node) {
            self.outline.tests.push(lines_of(node));
        }
        if marks.has(Mark::Module) {
            self.outline.modules.push((first_line(node), text::decode(&self.text[node.byte_range()]).into()));
        }
        if marks.has(Mark::Conditional) {
            self.outline.conditional.push(lines_of(node));
        }
        if marks.has(Mark::Disabled) {
            self.outline.disabled.push(lines_of(node));
        }
        if marks.has(Mark::DisablingAttribute) {
            self.frame.disabling_attribute.get_or_insert(first_line(node));
        }
        if marks.has(Mark::TestAttribute) {
            self.frame.test_attribute.get_or_insert(first_line(node));
        }
        if marks.has(Mark::ConditionAttribute) {
            self.frame.condition_attribute.get_or_insert(first_line(node));
        }
        // A disabling attribute is a condition too.
        let is_waiting = self.frame.test_attribute.is_some() || self.frame.condition_attribute.is_some();
        if !is_waiting || marks.has(Mark::Attribute) || !node.is_named() {
            return;
        }
        let end = lines_of(node).end;
        if let Some(start) = self.frame.condition_attribute.take() {
            self.outline.conditional.push(start..end);
        }
        if let Some(start) = self.frame.disabling_attribute.take() {
            self.outline.disabled.push(start..end);
        }
        if let Some(start) = self.frame.test_attribute.take()
            && self.has_sure_end(node)
        {
            self.outline.tests.push(start..end);
        }
    }
}
