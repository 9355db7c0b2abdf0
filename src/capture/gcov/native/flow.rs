//! Works out how often each arc of a function was taken, from the arcs that have counters.

use std::ops::Range;

use super::notes::{Arc, Function};
use crate::capture::gcov::toolchain::{Compiler, Toolchain, Version};

pub const ENTRY: u32 = 0;

/// A function's graph with its counts. Arcs are identified by their index. A count can be negative if threads raced.
pub struct Flow {
    pub arcs: Vec<Arc>,
    pub counts: Vec<i64>,
    /// The index in `arcs` of each block's first outgoing arc, with one more entry for the end.
    first_leaving: Vec<usize>,
    /// The arcs' indexes, sorted by the block that they enter.
    by_destination: Vec<usize>,
    /// The index in `by_destination` of each block's first incoming arc, with one more entry for the end.
    first_entering: Vec<usize>,
}

/// A block in the spanning tree that the arcs with no counter form, and the arc that joins it to its parent.
struct TreeNode {
    block: u32,
    parent_arc: usize,
}

impl Flow {
    /// None if a graph of GCC's is invalid: an arc enters the entry or leaves the exit, or the arcs with no counter
    /// form a cycle, so that their counts cannot be worked out.
    pub fn solve(function: &Function<'_>, counters: &[i64], toolchain: Toolchain) -> Option<Self> {
        let mut flow = Self::unsolved(function, counters, toolchain.compiler);
        let exit = if toolchain.version >= Version::new(4, 8) { 1 } else { function.blocks - 1 };
        let tree = flow.spanning_tree(function.blocks, exit);
        let has_cycle = tree.len() + counters.len() < flow.arcs.len();
        let runs_backwards = flow.entering(ENTRY).next().is_some() || !flow.leaving(exit).is_empty();
        // clang leaves such cycles where it cannot put a counter, and llvm-cov counts the arc that closes one as zero.
        if toolchain.compiler == Compiler::Gcc && (has_cycle || runs_backwards) {
            return None;
        }
        // A block is left as often as it is entered. Going from the leaves to the root, the arc to a block's parent is
        // the only one of its arcs whose count is still unknown.
        for TreeNode { block, parent_arc } in tree.into_iter().rev() {
            let surplus = flow.sum(flow.entering(block)).wrapping_sub(flow.sum(flow.leaving(block)));
            flow.counts[parent_arc] = match toolchain.compiler {
                // clang has no arc for a call that does not return, so its graphs need not balance.
                Compiler::Clang => surplus.wrapping_abs(),
                Compiler::Gcc if flow.arcs[parent_arc].from == block => surplus,
                Compiler::Gcc => surplus.wrapping_neg(),
            };
        }
        Some(flow)
    }

    fn unsolved(function: &Function<'_>, counters: &[i64], compiler: Compiler) -> Self {
        let mut counters = counters.iter().copied();
        let mut counted: Vec<(Arc, i64)> = Vec::with_capacity(function.arcs.len());
        for &arc in &function.arcs {
            let count = if arc.has_counter() { counters.next().unwrap_or(0) } else { 0 };
            counted.push((arc, count));
        }
        if compiler == Compiler::Gcc {
            // The order in which gcov lists branches.
            counted.sort_by_key(|(arc, _)| (arc.from, arc.to));
        }
        let (arcs, counts): (Vec<Arc>, Vec<i64>) = counted.into_iter().unzip();
        let mut by_destination: Vec<usize> = (0..arcs.len()).collect();
        by_destination.sort_by_key(|&arc| arcs[arc].to);
        let first_leaving = starts(function.blocks, arcs.iter().map(|arc| arc.from));
        let first_entering = starts(function.blocks, arcs.iter().map(|arc| arc.to));
        Self { arcs, counts, first_leaving, by_destination, first_entering }
    }

    /// Walks the arcs with no counter, depth first, so that each block comes before its descendants. The entry and the
    /// exit are roots, since their incoming and outgoing counts do not balance.
    fn spanning_tree(&self, blocks: u32, exit: u32) -> Vec<TreeNode> {
        let mut is_seen = vec![false; blocks as usize];
        let mut tree = Vec::with_capacity(blocks as usize);
        let mut waiting = Vec::new();
        is_seen[ENTRY as usize] = true;
        for root in [exit, ENTRY].into_iter().chain(1..blocks) {
            if is_seen[root as usize] && root != ENTRY {
                continue;
            }
            is_seen[root as usize] = true;
            self.push_neighbours(root, &mut waiting);
            while let Some(node) = waiting.pop() {
                if !is_seen[node.block as usize] {
                    is_seen[node.block as usize] = true;
                    self.push_neighbours(node.block, &mut waiting);
                    tree.push(node);
                }
            }
        }
        tree
    }

    fn push_neighbours(&self, block: u32, waiting: &mut Vec<TreeNode>) {
        for parent_arc in self.entering(block).chain(self.leaving(block)).rev() {
            let arc = self.arcs[parent_arc];
            if !arc.has_counter() {
                waiting.push(TreeNode { block: if arc.from == block { arc.to } else { arc.from }, parent_arc });
            }
        }
    }

    pub fn leaving(&self, block: u32) -> Range<usize> {
        self.first_leaving[block as usize]..self.first_leaving[block as usize + 1]
    }

    pub fn entering(&self, block: u32) -> impl DoubleEndedIterator<Item = usize> {
        let range = self.first_entering[block as usize]..self.first_entering[block as usize + 1];
        self.by_destination[range].iter().copied()
    }

    pub fn sum(&self, arcs: impl Iterator<Item = usize>) -> i64 {
        arcs.map(|arc| self.counts[arc]).fold(0, i64::wrapping_add)
    }

    pub fn times_run(&self, block: u32) -> i64 {
        self.sum(self.leaving(block))
    }
}

/// Where each block's arcs would start if the arcs were sorted by `ends`, which has one block for each arc.
fn starts(blocks: u32, ends: impl Iterator<Item = u32>) -> Vec<usize> {
    let mut starts = vec![0; blocks as usize + 1];
    for block in ends {
        starts[block as usize + 1] += 1;
    }
    for block in 1..starts.len() {
        starts[block] += starts[block - 1];
    }
    starts
}
