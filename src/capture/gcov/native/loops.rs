//! Counts the turns of the loops that lie within one line.
//!
//! A ring of arcs has turned as often as its least taken arc. That much is taken off all of them, and the search
//! goes on. Where rings share arcs the order decides the sum, so each compiler's own gcov is followed.

use super::fault::{Effort, Fault};
use super::flow::Flow;
use crate::capture::gcov::writer::Compiler;

/// An arc between two of the line's blocks, which go by their place among those.
struct Link {
    to: usize,
    /// What no ring has used up yet.
    left: i64,
}

/// A step of a path: a block, and which of its links is being tried.
#[derive(Clone, Copy)]
struct Step {
    block: usize,
    link: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Unseen,
    OnPath,
    Done,
}

struct Rings {
    /// For each block.
    links: Vec<Vec<Link>>,
    compiler: Compiler,
}

/// `blocks` is sorted, and has each block once.
pub fn turns(flow: &Flow, blocks: &[u32], compiler: Compiler, effort: &mut Effort) -> Result<i64, Fault> {
    let place = |arc: usize| blocks.binary_search(&flow.arcs[arc].to).ok().filter(|_| flow.counts[arc] > 0);
    // A ring must step back somewhere, and it does so at its lowest block.
    let mut starts = Vec::new();
    for (from, &block) in blocks.iter().enumerate() {
        starts.extend(flow.leaving(block).filter_map(place).filter(|&to| to <= from));
    }
    if starts.is_empty() {
        return Ok(0);
    }
    starts.sort_unstable();
    starts.dedup();

    let link = |arc: usize| Some(Link { to: place(arc)?, left: flow.counts[arc] });
    let links = blocks.iter().map(|&block| flow.leaving(block).filter_map(link).collect()).collect();
    let mut rings = Rings { links, compiler };
    if compiler == Compiler::Clang {
        starts = (0..blocks.len()).collect();
    }
    let mut turns: i64 = 0;
    let mut marks = vec![Mark::Unseen; blocks.len()];
    for start in starts {
        if compiler == Compiler::Gcc {
            effort.spend(blocks.len())?;
            marks.fill(Mark::Unseen);
        }
        while let Some(ring) = rings.find(start, &mut marks, effort)? {
            turns = turns.wrapping_add(rings.use_up(&ring));
            effort.spend(blocks.len())?;
            marks.fill(Mark::Unseen);
        }
    }
    Ok(turns)
}

impl Rings {
    /// The first ring that a search from `start` finds, depth first.
    /// gcov takes only one whose lowest block is `start`. llvm-cov takes any, but not a block's arc to itself.
    fn find(&self, start: usize, marks: &mut [Mark], effort: &mut Effort) -> Result<Option<Vec<Step>>, Fault> {
        if marks[start] == Mark::Done {
            return Ok(None);
        }
        let mut path = vec![Step { block: start, link: 0 }];
        marks[start] = Mark::OnPath;
        while let Some(step) = path.last_mut() {
            effort.spend(1)?;
            let Some(link) = self.links[step.block].get(step.link) else {
                marks[step.block] = Mark::Done;
                path.pop();
                continue;
            };
            let (is_open, closes_ring) = match self.compiler {
                Compiler::Gcc => (link.to >= start, link.to == start),
                Compiler::Clang => (link.to != step.block, marks[link.to] == Mark::OnPath),
            };
            let is_open = is_open && link.left > 0;
            if is_open && closes_ring {
                let first = path.iter().position(|step| step.block == link.to).unwrap_or(0);
                return Ok(Some(path.split_off(first)));
            } else if is_open && marks[link.to] == Mark::Unseen {
                marks[link.to] = Mark::OnPath;
                path.push(Step { block: link.to, link: 0 });
            } else {
                step.link += 1;
            }
        }
        Ok(None)
    }

    fn use_up(&mut self, ring: &[Step]) -> i64 {
        let least = ring.iter().map(|step| self.links[step.block][step.link].left).min().unwrap_or(0);
        for step in ring {
            self.links[step.block][step.link].left -= least;
        }
        least
    }
}
