//! Sets of lines, as sorted runs that lie apart.

use std::ops::Range;

/// Adds a line that is below all the others.
pub fn push(runs: &mut Vec<Range<u32>>, line: u32) {
    match runs.last_mut() {
        Some(last) if last.end == line => last.end += 1,
        _ => runs.push(line..line + 1),
    }
}

pub fn holds(runs: &[Range<u32>], line: u32) -> bool {
    runs.get(runs.partition_point(|run| run.end <= line)).is_some_and(|run| run.start <= line)
}

pub fn unite(ours: &mut Vec<Range<u32>>, theirs: Vec<Range<u32>>) {
    if theirs.is_empty() {
        return;
    }
    let mut all = std::mem::take(ours);
    all.extend(theirs);
    all.sort_by_key(|run| run.start);
    for run in all {
        match ours.last_mut() {
            Some(last) if run.start <= last.end => last.end = last.end.max(run.end),
            _ => ours.push(run),
        }
    }
}
