//! Counts the iterations of the loops that lie within one line.
//!
//! A cycle of arcs has run as often as its least taken arc. That count is subtracted from all the cycle's arcs, and the
//! search continues. Where cycles share arcs, the sum depends on the order of the search, so this follows the order of
//! each compiler's own gcov.

use super::fault::{Budget, Fault};
use super::flow::Flow;
use crate::capture::gcov::toolchain::Compiler;

/// An arc between two of the line's blocks. A block is identified by its index among the line's blocks.
struct Edge {
    to: usize,
    /// The part of the arc's count that no cycle has accounted for yet.
    remaining: i64,
}

/// A step of a path: a block, and which of its edges is being tried.
#[derive(Clone, Copy)]
struct Step {
    block: usize,
    edge: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Unseen,
    OnPath,
    Done,
}

struct LineGraph {
    /// Each block's outgoing edges.
    edges: Vec<Vec<Edge>>,
    compiler: Compiler,
}

/// `blocks` is sorted, and has each block once.
pub fn iterations(flow: &Flow, blocks: &[u32], compiler: Compiler, budget: &mut Budget) -> Result<i64, Fault> {
    let target_index = |arc: usize| blocks.binary_search(&flow.arcs[arc].to).ok().filter(|_| flow.counts[arc] > 0);
    // Every cycle has an arc back to its lowest block, so the targets of backward arcs are the places to start.
    let mut starts = Vec::new();
    for (from, &block) in blocks.iter().enumerate() {
        starts.extend(flow.leaving(block).filter_map(target_index).filter(|&to| to <= from));
    }
    if starts.is_empty() {
        return Ok(0);
    }
    starts.sort_unstable();
    starts.dedup();

    let edge = |arc: usize| Some(Edge { to: target_index(arc)?, remaining: flow.counts[arc] });
    let edges = blocks.iter().map(|&block| flow.leaving(block).filter_map(edge).collect()).collect();
    let mut graph = LineGraph { edges, compiler };
    if compiler == Compiler::Clang {
        starts = (0..blocks.len()).collect();
    }
    let mut iterations: i64 = 0;
    let mut marks = vec![Mark::Unseen; blocks.len()];
    for start in starts {
        if compiler == Compiler::Gcc {
            budget.spend_steps(blocks.len())?;
            marks.fill(Mark::Unseen);
        }
        while let Some(cycle) = graph.find_cycle(start, &mut marks, budget)? {
            iterations = iterations.wrapping_add(graph.cancel_cycle(&cycle));
            budget.spend_steps(blocks.len())?;
            marks.fill(Mark::Unseen);
        }
    }
    Ok(iterations)
}

impl LineGraph {
    /// The first cycle that a depth-first search from `start` finds. gcov accepts only a cycle whose lowest block is
    /// `start`. llvm-cov accepts any cycle, except a block's arc to itself.
    fn find_cycle(&self, start: usize, marks: &mut [Mark], budget: &mut Budget) -> Result<Option<Vec<Step>>, Fault> {
        if marks[start] == Mark::Done {
            return Ok(None);
        }
        let mut path = vec![Step { block: start, edge: 0 }];
        marks[start] = Mark::OnPath;
        while let Some(step) = path.last_mut() {
            budget.spend_steps(1)?;
            let Some(edge) = self.edges[step.block].get(step.edge) else {
                marks[step.block] = Mark::Done;
                path.pop();
                continue;
            };
            let (can_follow, closes_cycle) = match self.compiler {
                Compiler::Gcc => (edge.to >= start, edge.to == start),
                Compiler::Clang => (edge.to != step.block, marks[edge.to] == Mark::OnPath),
            };
            let can_follow = can_follow && edge.remaining > 0;
            if can_follow && closes_cycle {
                let first = path.iter().position(|step| step.block == edge.to).unwrap_or(0);
                return Ok(Some(path.split_off(first)));
            } else if can_follow && marks[edge.to] == Mark::Unseen {
                marks[edge.to] = Mark::OnPath;
                path.push(Step { block: edge.to, edge: 0 });
            } else {
                step.edge += 1;
            }
        }
        Ok(None)
    }

    /// Subtracts the cycle's smallest remaining count from each of its edges, and returns that count.
    fn cancel_cycle(&mut self, cycle: &[Step]) -> i64 {
        let least = cycle.iter().map(|step| self.edges[step.block][step.edge].remaining).min().unwrap_or(0);
        for step in cycle {
            self.edges[step.block][step.edge].remaining -= least;
        }
        least
    }
}
