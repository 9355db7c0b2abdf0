//! How much work a text may take. It is counted in steps and never in time, so a busy machine gets the same answer.

use std::cell::Cell;
use std::ops::ControlFlow;

use tree_sitter::Tree;

/// A step is a hundred of tree-sitter's operations.
const STEPS_FOR_ANY_TEXT: usize = 2000;
/// Real code takes a step for some 170 bytes, and the densest for 33.
const BYTES_FOR_A_STEP: usize = 10;

pub fn is_spent(steps: usize, bytes: usize) -> bool {
    steps >= STEPS_FOR_ANY_TEXT + bytes / BYTES_FOR_A_STEP
}

/// Counts a step, and breaks once so many bytes may take no more.
pub fn take_step(steps: &Cell<usize>, bytes: usize) -> ControlFlow<()> {
    steps.update(|steps| steps + 1);
    if is_spent(steps.get(), bytes) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

/// In a stretch that does not parse, a query looks along the rest from each token, and counts no steps for that.
pub fn has_too_wide_errors(tree: &Tree) -> bool {
    const MOST_PAIRS: u64 = 20_000 * 20_000;
    let mut cursor = tree.walk();
    let mut waiting = vec![tree.root_node()];
    let mut pairs = 0;
    while let Some(node) = waiting.pop() {
        if node.is_error() {
            pairs += (node.child_count() as u64).pow(2);
        }
        waiting.extend(node.children(&mut cursor).filter(|child| child.has_error() || child.is_error()));
    }
    pairs > MOST_PAIRS
}
