//! Where a statement, a function or an arm is.

use std::fmt;

use serde::Deserialize;
use serde::de::{Deserializer, Error, Visitor};

use crate::coverage::{Column, Piece, PieceKind, Point};
use crate::formats::Section;
use crate::formats::scan::number::Count;

/// `Line` is the type of the start line. Records are placed on that line, so it must be a valid number or null. Only an
/// arm's location uses `Lenient` for it.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Location<Line: Default = Option<u64>> {
    pub start: Position<Line>,
    end: Option<Position<Lenient>>,
    /// The original Istanbul lists the code that it was told to ignore, with this flag set.
    pub skip: bool,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Position<Line: Default> {
    pub line: Line,
    column: Lenient,
}

impl<Line: Default + Copy + Into<Option<u64>>> Position<Line> {
    fn point(&self) -> Option<Point> {
        Some(Point::new(self.line.into()?, self.column.0.map_or(Column::Unknown, Column::utf16)))
    }
}

impl<Line: Default + Copy + Into<Option<u64>>> Location<Line> {
    pub fn end_line(&self) -> Option<u64> {
        self.end.as_ref()?.line.0
    }

    pub fn record(&self, kind: PieceKind, count: Count, section: &mut Section) {
        if let (Some(start), Some(end)) = (self.start.point(), self.end.as_ref().and_then(Position::point)) {
            section.piece(Piece { start, end, kind, is_hit: count.hits > 0 });
        }
    }
}

/// A number that only refines a record. After a source map it may be null, negative or a word, and is then unknown.
#[derive(Clone, Copy, Default)]
pub struct Lenient(Option<u64>);

impl From<Lenient> for Option<u64> {
    fn from(number: Lenient) -> Self {
        number.0
    }
}

impl<'de> Deserialize<'de> for Lenient {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self(None))
    }
}

impl Visitor<'_> for Lenient {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a line or a column")
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<Self, E> {
        Ok(Self(Some(number)))
    }

    fn visit_i64<E: Error>(self, _: i64) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_f64<E: Error>(self, _: f64) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_str<E: Error>(self, _: &str) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_unit<E: Error>(self) -> Result<Self, E> {
        Ok(self)
    }
}
