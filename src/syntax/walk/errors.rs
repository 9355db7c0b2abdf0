//! How far the doubt about a syntax error reaches.

use super::state::Walk;
use crate::syntax::marks::Mark;
use crate::syntax::tree::Node;

impl Walk<'_> {
    /// An error deep within one line, as a macro makes of `cast(Node *, p)`, leaves no doubt where its statement ends.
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

    /// With more than a slight error in it, a type or a test may have swallowed the code that follows.
    pub(super) fn has_sure_end(&self, node: Node<'_>) -> bool {
        !node.has_error() || node.errors().into_iter().all(|error| !error.is_missing() && self.is_slight(error))
    }
}
