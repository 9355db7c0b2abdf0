//! Spans of text, with a line and a column at each end.

use std::ops::Range;

/// Lines count from 1, and columns in bytes from 0.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

impl Position {
    pub const END_OF_LINE: u32 = u32::MAX;

    pub fn new(line: u32, column: u32) -> Self {
        Self { line, column }
    }
}

/// `end` is exclusive.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub start: Position,
    pub end: Position,
}

impl Span {
    pub fn holds(self, position: Position) -> bool {
        self.start <= position && position < self.end
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.start < other.end && other.start < self.end
    }

    /// The smallest span that holds both spans.
    pub fn union(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn lines(self) -> Range<u32> {
        self.start.line..self.end.line + 1
    }

    /// The columns that the span covers on one of its lines.
    pub fn columns_on(self, line: u32) -> Range<u32> {
        let start = if self.start.line < line { 0 } else { self.start.column };
        let end = if self.end.line > line { Position::END_OF_LINE } else { self.end.column };
        start..end
    }
}

/// Sorts spans, and joins those that touch.
pub fn join(spans: &mut Vec<Span>) {
    spans.sort_unstable();
    spans.dedup_by(|later, kept| {
        let touches = later.start <= kept.end;
        if touches {
            kept.end = kept.end.max(later.end);
        }
        touches
    });
}

/// The spans that overlap these columns of a line. `spans` must have been through `join`.
pub fn on_line<'a>(spans: &'a [Span], line: u32, columns: &Range<u32>) -> &'a [Span] {
    let rest = &spans[spans.partition_point(|span| span.end <= Position::new(line, columns.start))..];
    &rest[..rest.partition_point(|span| span.start < Position::new(line, columns.end))]
}
