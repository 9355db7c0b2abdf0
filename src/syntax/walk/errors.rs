//! Decides how much code a syntax error makes unreliable.

use super::state::Walk;
use crate::syntax::marks::Mark;
use crate::syntax::tree::Node;

impl Walk<'_> {
    /// Whether a node is a syntax error that leaves the end of its statement in doubt. A small error deep within one
    /// line does not, such as the one that the macro call `cast(Node *, p)` causes.
    pub(super) fn breaks_statement(&self, node: Node<'_>) -> bool {
        if !node.is_error() && !node.is_missing() {
            return false;
        }
        let is_deep = !self.frame.is_statement && !self.frame.marks.has(Mark::Block) && !self.outer_frames.is_empty();
        !is_deep || !self.is_slight(node)
    }

    fn is_slight(&self, error: Node<'_>) -> bool {
        let written = if error.is_missing() { error.kind().as_bytes() } else { &self.text[error.byte_range()] };
        !written.iter().any(|byte| b"(){};\n".contains(byte))
    }

    /// Whether a node's end can be trusted. A type or a test with more than a slight error in it may have swallowed the
    /// code that follows.
    pub(super) fn has_sure_end(&self, node: Node<'_>) -> bool {
        !node.has_error() || node.errors().into_iter().all(|error| !error.is_missing() && self.is_slight(error))
    }
}
