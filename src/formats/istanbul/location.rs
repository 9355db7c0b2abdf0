//! Where a statement, a function or an arm is.

use serde::Deserialize;

use crate::coverage::{Column, Piece, PieceKind, Point};
use crate::formats::Section;
use crate::formats::scan::number::Count;

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Location {
    pub start: Position,
    pub end: Position,
    /// The first Istanbul lists what it was told to ignore.
    pub skip: bool,
}

#[derive(Default, Deserialize)]
pub struct Position {
    pub line: Option<u64>,
    /// After a source map it may be null, or negative.
    column: Option<f64>,
}

impl Position {
    fn point(&self) -> Option<Point> {
        let column = self.column.filter(|column| *column >= 0.0);
        Some(Point::new(self.line?, column.map_or(Column::Unknown, |column| Column::utf16(column as u64))))
    }
}

impl Location {
    pub fn record(&self, kind: PieceKind, count: Count, section: &mut Section) {
        if let (Some(start), Some(end)) = (self.start.point(), self.end.point()) {
            section.piece(Piece { start, end, kind, is_hit: count.hits > 0 });
        }
    }
}
