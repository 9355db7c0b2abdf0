//! Finds tests, modules, and code that is built only under a condition or is never built.

use super::state::Walk;
use crate::support::text;
use crate::syntax::marks::{Mark, MarkSet};
use crate::syntax::tree::Node;

impl Walk<'_> {
    /// Notes what a node's marks say about tests, modules and conditions. An attribute applies to the next sibling that
    /// is an item.
    pub(super) fn note_attributes(&mut self, node: Node<'_>, marks: MarkSet) {
        if marks.has(Mark::Test) && self.has_sure_end(node) {
            self.outline.tests.push(node.lines());
        }
        if marks.has(Mark::Module) {
            self.outline.modules.push((node.first_line(), text::decode(&self.text[node.byte_range()]).into()));
        }
        if marks.has(Mark::Conditional) {
            self.outline.conditional.push(node.lines());
        }
        if marks.has(Mark::Disabled) {
            self.outline.disabled.push(node.lines());
        }
        if marks.has(Mark::DisablingAttribute) {
            self.frame.disabling_attribute.get_or_insert(node.first_line());
        }
        if marks.has(Mark::TestAttribute) {
            self.frame.test_attribute.get_or_insert(node.first_line());
        }
        if marks.has(Mark::ConditionAttribute) {
            self.frame.condition_attribute.get_or_insert(node.first_line());
        }
        // A disabling attribute is a condition too.
        let is_waiting = self.frame.test_attribute.is_some() || self.frame.condition_attribute.is_some();
        if !is_waiting || marks.has(Mark::Attribute) || !node.is_named() {
            return;
        }
        let end = node.lines().end;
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
