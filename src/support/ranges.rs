//! Sets of lines, held as sorted ranges that neither overlap nor touch.

use std::ops::Range;

/// Turns any ranges into such a set, by sorting them and merging those that overlap or touch.
pub fn join(ranges: &mut Vec<Range<u32>>) {
    ranges.retain(|range| !range.is_empty());
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|later, kept| {
        let touches = later.start <= kept.end;
        if touches {
            kept.end = kept.end.max(later.end);
        }
        touches
    });
}

pub fn overlaps(ranges: &[Range<u32>], lines: &Range<u32>) -> bool {
    let first_not_before = ranges.partition_point(|range| range.end <= lines.start);
    ranges.get(first_not_before).is_some_and(|range| range.start < lines.end)
}

pub fn holds(ranges: &[Range<u32>], line: u32) -> bool {
    overlaps(ranges, &(line..line.saturating_add(1)))
}

/// The numbers of a sorted list that lie in a range.
pub fn within<'a>(sorted: &'a [u32], lines: &Range<u32>) -> &'a [u32] {
    let rest = &sorted[sorted.partition_point(|&line| line < lines.start)..];
    &rest[..rest.partition_point(|&line| line < lines.end)]
}
