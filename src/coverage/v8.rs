//! Merges V8's branches. V8 lists a range only where its count differs from that of the code around it. So two runs
//! number one branch differently, and a branch that was always taken is not listed at all.

use std::ops::Range;

use super::records::{Arm, FormatId, arms_on};

/// One run over a file, or several that have been merged.
pub struct Run<'a> {
    /// Sorted by line.
    pub arms: &'a [Arm],
    /// The lines that the run hit, as sorted ranges that do not overlap.
    pub reached: &'a [Range<u32>],
}

impl Run<'_> {
    fn has_reached(&self, line: u32) -> bool {
        super::line_ranges::contains(self.reached, line)
    }

    /// How many branches this run missed on a line where it or `other` lists some. None if this run lists none there
    /// and never reached that code.
    fn missed(&self, line: u32, other: &Self) -> Option<usize> {
        let own = arms_on(self.arms, line);
        if !own.is_empty() {
            return Some(own.iter().filter(|arm| arm.hits == 0).count());
        }
        // If `other` hit this line but not the next, its missed range continues onto the next line. That line lies
        // wholly within the range, so it shows whether this run entered the range.
        let runs_on = other.has_reached(line) && !other.has_reached(line + 1);
        self.has_reached(if runs_on { line + 1 } else { line }).then_some(0)
    }
}

/// Each line gets the larger of the two runs' numbers of branches, and the smaller of their numbers of misses.
pub fn merge(ours: &Run<'_>, theirs: &Run<'_>) -> Vec<Arm> {
    let mut lines: Vec<u32> = ours.arms.iter().chain(theirs.arms).map(|arm| arm.line).collect();
    lines.sort_unstable();
    lines.dedup();
    let mut arms = Vec::new();
    for line in lines {
        let total = arms_on(ours.arms, line).len().max(arms_on(theirs.arms, line).len());
        let missed = [ours.missed(line, theirs), theirs.missed(line, ours)].into_iter().flatten().min().unwrap_or(0);
        for rank in 0..total {
            let block = arms.len() as u32;
            let hits = (rank >= missed).into();
            arms.push(Arm {
                line,
                origin: FormatId::V8,
                block,
                index: 0,
                exception: false,
                is_discounted: false,
                hits,
            });
        }
    }
    arms
}
