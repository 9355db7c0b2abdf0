//! Limits how much work parsing a text may take. The work is counted in steps and never in time, so a busy machine gets
//! the same answer as an idle one.

use std::cell::Cell;
use std::ops::ControlFlow;

use super::tree::Tree;

/// A step is a hundred of tree-sitter's operations.
const STEPS_FOR_ANY_TEXT: usize = 2000;
/// Real code takes about one step for every 170 bytes, and the densest code one for every 33.
const BYTES_FOR_A_STEP: usize = 10;

fn is_spent(steps: usize, bytes: usize) -> bool {
    steps >= STEPS_FOR_ANY_TEXT + bytes / BYTES_FOR_A_STEP
}

/// Counts one step, and breaks if that uses up the budget for a text of `bytes` bytes.
pub fn take_step(steps: &Cell<usize>, bytes: usize) -> ControlFlow<()> {
    steps.update(|steps| steps + 1);
    if is_spent(steps.get(), bytes) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

/// How many nodes a query may try. Real code needs one or two tries for each byte.
pub fn tries_for(text: &[u8]) -> usize {
    const FOR_ANY_TEXT: usize = 1 << 20;
    const FOR_A_BYTE: usize = 100;
    FOR_ANY_TEXT + FOR_A_BYTE * text.len()
}

/// Whether the tree has very long runs of tokens that fit no rule, which show that the text is not in the grammar's
/// language.
pub fn has_too_wide_errors(tree: &Tree) -> bool {
    const MOST_PAIRS: u64 = 20_000 * 20_000;
    let errors = tree.nodes().filter(|node| node.is_error());
    errors.map(|error| (error.children().count() as u64).pow(2)).sum::<u64>() > MOST_PAIRS
}
