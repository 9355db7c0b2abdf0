//! Turns one function's solved graph into what it adds to each of its lines.

use smallvec::SmallVec;

use super::fault::{Budget, Fault};
use super::flow::{ENTRY, Flow};
use super::loops;
use super::notes::Function;
use crate::capture::gcov::toolchain::Compiler;

/// What one function adds to one line.
pub struct LineContribution {
    pub source: usize,
    pub line: u32,
    pub count: LineCount,
    pub branches: Vec<Branch>,
}

#[derive(Clone, Copy)]
pub enum LineCount {
    /// How often control entered the blocks that are attached to the line, plus the iterations of loops among them.
    Entered(i64),
    /// No block is attached to the line, so this is the sum of the counts of the blocks that list it. It is ignored if
    /// another function gives the line an `Entered` count.
    Listed(i64),
}

pub struct Branch {
    pub count: i64,
    pub is_throw: bool,
}

/// One mention of a line by a block in the notes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Mention {
    source: usize,
    line: u32,
    block: u32,
    role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    /// The block lists the line, and matters to its count only if no block is attached to it.
    Lists,
    /// The line runs each time that control enters the block from one that is not attached to the line.
    Attached,
    /// The block is attached, and its branches are shown on this line.
    Ends,
}

pub fn contributions(
    function: &Function<'_>,
    flow: &Flow,
    compiler: Compiler,
    budget: &mut Budget,
) -> Result<Vec<LineContribution>, Fault> {
    let mut mentions = match compiler {
        Compiler::Gcc => mentions_for_gcov(function),
        Compiler::Clang => mentions_for_llvm_cov(function),
    };
    mentions.sort_unstable();
    let mut contributions = Vec::with_capacity(mentions.len());
    for of_line in mentions.chunk_by(|a, b| (a.source, a.line) == (b.source, b.line)) {
        let mut branches = Vec::new();
        for mention in of_line {
            budget.spend_steps(1 + flow.leaving(mention.block).len() + flow.entering(mention.block).count())?;
            if mention.role == Role::Ends {
                let of_block = branches_of(flow, mention.block);
                budget.spend_records(of_block.len())?;
                branches.extend(of_block);
            }
        }
        let count = count(flow, of_line, compiler, budget)?;
        contributions.push(LineContribution { source: of_line[0].source, line: of_line[0].line, count, branches });
    }
    Ok(contributions)
}

/// gcov attaches a block to the highest line of each of its locations. It does not attach the entry block, nor the
/// block with the highest number, which was the exit in old versions of GCC.
fn mentions_for_gcov(function: &Function<'_>) -> Vec<Mention> {
    let mut mentions = Vec::with_capacity(function.records());
    for locations in function.locations.chunk_by(|a, b| a.block == b.block) {
        let block = locations[0].block;
        let is_attached = block != ENTRY && block != function.blocks - 1;
        let mut highest = None;
        for location in locations {
            for &line in &location.lines {
                mentions.push(Mention { source: location.source, line, block, role: Role::Lists });
            }
            // A location with no lines attaches the block again to the same line as the location before it.
            if let Some(&line) = location.lines.iter().max() {
                highest = Some(Mention { source: location.source, line, block, role: Role::Ends });
            }
            if is_attached {
                mentions.extend(highest);
            }
        }
    }
    mentions
}

/// llvm-cov attaches a block to every line that it lists, and shows its branches on the last.
fn mentions_for_llvm_cov(function: &Function<'_>) -> Vec<Mention> {
    let mut mentions = Vec::with_capacity(function.records());
    for locations in function.locations.chunk_by(|a, b| a.block == b.block) {
        let last_line = locations.iter().flat_map(|location| &location.lines).last();
        for location in locations {
            for line in &location.lines {
                let role = if Some(line) == last_line { Role::Ends } else { Role::Attached };
                mentions.push(Mention { source: location.source, line: *line, block: location.block, role });
            }
        }
    }
    mentions
}

/// A block that is attached twice counts twice, as it does in gcov.
fn count(flow: &Flow, of_line: &[Mention], compiler: Compiler, budget: &mut Budget) -> Result<LineCount, Fault> {
    let attached = || of_line.iter().filter(|mention| mention.role != Role::Lists).map(|mention| mention.block);
    let mut blocks: SmallVec<[u32; 8]> = attached().collect();
    blocks.dedup();
    if blocks.is_empty() {
        let times_run = of_line.iter().map(|mention| flow.times_run(mention.block));
        return Ok(LineCount::Listed(times_run.fold(0, i64::wrapping_add)));
    }
    let comes_from_outside = |arc: &usize| blocks.binary_search(&flow.arcs[*arc].from).is_err();
    let mut count = loops::iterations(flow, &blocks, compiler, budget)?;
    for block in attached() {
        let entered = match block {
            ENTRY => flow.times_run(ENTRY),
            _ => flow.sum(flow.entering(block).filter(comes_from_outside)),
        };
        count = count.wrapping_add(entered);
    }
    Ok(LineCount::Entered(count))
}

fn branches_of(flow: &Flow, block: u32) -> SmallVec<[Branch; 2]> {
    let real = || flow.leaving(block).filter(|&arc| !flow.arcs[arc].is_fake());
    if real().count() < 2 {
        return SmallVec::new();
    }
    let ends_in_call = flow.leaving(block).any(|arc| flow.arcs[arc].is_fake());
    let branch =
        |arc: usize| Branch { count: flow.counts[arc], is_throw: ends_in_call && !flow.arcs[arc].falls_through() };
    real().map(branch).collect()
}
