//! Sets of lines, as sorted ranges that do not touch or overlap.

use std::ops::Range;

/// Adds a line, whose number must be higher than all those in the set.
pub fn push(ranges: &mut Vec<Range<u32>>, line: u32) {
    match ranges.last_mut() {
        Some(last) if last.end == line => last.end += 1,
        _ => ranges.push(line..line + 1),
    }
}

pub fn contains(ranges: &[Range<u32>], line: u32) -> bool {
    ranges.get(ranges.partition_point(|range| range.end <= line)).is_some_and(|range| range.start <= line)
}

pub fn merge(ours: &mut Vec<Range<u32>>, theirs: Vec<Range<u32>>) {
    if theirs.is_empty() {
        return;
    }
    let mut all = std::mem::take(ours);
    all.extend(theirs);
    all.sort_by_key(|range| range.start);
    for range in all {
        match ours.last_mut() {
            Some(last) if range.start <= last.end => last.end = last.end.max(range.end),
            _ => ours.push(range),
        }
    }
}
