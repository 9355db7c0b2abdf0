//! Where one report's pieces lie in the text.

use std::cmp::Reverse;

use super::arms;
use super::source::Source;
use crate::coverage::{FileCoverage, PieceKind};
use crate::support::span::{self, Position, Span};

/// A piece of a report, or an arm that `arms` has located, with its span in the text.
#[derive(Debug, Clone, Copy)]
pub struct PlacedPiece {
    pub span: Span,
    pub kind: PieceKind,
    pub is_hit: bool,
}

impl PlacedPiece {
    fn is_code(&self) -> bool {
        matches!(self.kind, PieceKind::Code | PieceKind::Block)
    }
}

pub struct Places {
    /// Sorted by start, with each piece before the pieces within it.
    all: Vec<PlacedPiece>,
    /// The code that never ran. Sorted and apart from each other.
    pub unrun: Vec<Span>,
}

impl Places {
    pub fn of(source: &Source<'_>, coverage: &FileCoverage) -> Self {
        let mut all = Vec::new();
        for piece in &coverage.pieces {
            let span = Span { start: source.position(piece.start), end: source.position(piece.end) };
            all.push(PlacedPiece { span, kind: piece.kind, is_hit: piece.is_hit });
        }
        if all.is_empty() && source.language.numbers_branches_in_order {
            all.extend(arms::missed(source, coverage).into_iter().map(|(span, kind)| PlacedPiece {
                span,
                kind,
                is_hit: false,
            }));
        }
        // If two pieces have the same span, the one that ran comes last, and so wins.
        all.sort_by_key(|piece| (piece.span.start, Reverse(piece.span.end), piece.is_hit));
        Self { unrun: unrun(all.iter().filter(|piece| piece.is_code())), all }
    }

    pub fn add_unrun(&mut self, spans: impl Iterator<Item = Span>) {
        self.unrun.extend(spans);
        span::join(&mut self.unrun);
    }

    pub fn starting_in(&self, span: Span) -> &[PlacedPiece] {
        let rest = &self.all[self.all.partition_point(|piece| piece.span.start < span.start)..];
        &rest[..rest.partition_point(|piece| piece.span.start < span.end)]
    }

    pub fn starting_on(&self, line: u32) -> &[PlacedPiece] {
        self.starting_in(Span { start: Position::new(line, 0), end: Position::new(line + 1, 0) })
    }

    pub fn has_hit_within(&self, span: Span) -> bool {
        self.starting_in(span).iter().any(|piece| piece.is_code() && piece.is_hit)
    }
}

/// The spans that never ran. Where pieces overlap, the one that started last decides.
fn unrun<'a>(pieces: impl Iterator<Item = &'a PlacedPiece>) -> Vec<Span> {
    let mut sweep = Sweep::default();
    for piece in pieces {
        sweep.advance(piece.span.start);
        if piece.is_hit {
            // A missed piece that reaches to the end of this line lost its real end in a source map. It more likely
            // lies beside this piece than around it, so it is closed here.
            let line_end = Position::new(piece.span.start.line, Position::END_OF_LINE);
            sweep.open.pop_if(|open| !open.is_hit && open.span.end == line_end);
        }
        sweep.open.push(*piece);
    }
    sweep.advance(Position::new(u32::MAX, 0));
    span::join(&mut sweep.unrun);
    sweep.unrun
}

#[derive(Default)]
struct Sweep {
    at: Position,
    /// The pieces that hold the position `at`, the innermost last.
    open: Vec<PlacedPiece>,
    unrun: Vec<Span>,
}

impl Sweep {
    fn advance(&mut self, to: Position) {
        while let Some(piece) = self.open.last() {
            let end = piece.span.end.min(to);
            if !piece.is_hit && self.at < end {
                self.unrun.push(Span { start: self.at, end });
            }
            self.at = self.at.max(end);
            if piece.span.end > to {
                break;
            }
            self.open.pop();
        }
        self.at = to;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unrun_columns(pieces: &[(u32, u32, bool)]) -> Vec<(u32, u32)> {
        let placed = |&(start, end, is_hit)| {
            let span = Span { start: Position::new(1, start), end: Position::new(1, end) };
            PlacedPiece { span, kind: PieceKind::Code, is_hit }
        };
        let pieces: Vec<PlacedPiece> = pieces.iter().map(placed).collect();
        unrun(pieces.iter()).iter().map(|span| (span.start.column, span.end.column)).collect()
    }

    #[test]
    fn a_piece_within_another_has_its_own_count() {
        assert_eq!(unrun_columns(&[(0, 50, true), (10, 40, false), (20, 30, true)]), [(10, 20), (30, 40)]);
        assert_eq!(unrun_columns(&[(0, 50, false), (10, 20, false), (50, 60, false)]), [(0, 60)]);
    }

    #[test]
    fn a_piece_that_lost_its_end_stops_at_the_next_that_ran() {
        assert_eq!(unrun_columns(&[(5, Position::END_OF_LINE, false), (9, 12, true)]), [(5, 9)]);
    }
}
