//! A file's segments, turned into the lines that llvm-cov's lcov export gives, and the stretches that never ran.

use anyhow::Result;
use serde::Deserialize;

use super::branches::Position;
use crate::coverage::{Piece, PieceKind};
use crate::formats::scan::malformed;
use crate::formats::scan::number::Count;
use crate::formats::{Section, Sink};

/// A place where the count changes.
#[derive(Deserialize)]
#[serde(from = "written::Segment")]
pub struct Segment {
    line: u64,
    column: u64,
    count: Count,
    has_count: bool,
    enters_region: bool,
    is_gap: bool,
}

/// Serde's errors show a type's name, so this one is called `Segment` too.
mod written {
    use super::{Count, Deserialize, Flag};

    /// As the export lists it.
    #[derive(Deserialize)]
    pub struct Segment(pub u64, pub Count, pub Count, pub Flag, pub Flag, #[serde(default)] pub Flag);
}

impl From<written::Segment> for Segment {
    fn from(segment: written::Segment) -> Self {
        let written::Segment(line, column, count, Flag(has_count), Flag(enters_region), Flag(is_gap)) = segment;
        Self { line, column: column.hits, count, has_count, enters_region, is_gap }
    }
}

/// Old exports write 0 and 1.
#[derive(Default, Deserialize)]
#[serde(from = "serde_json::Value")]
pub struct Flag(bool);

impl From<serde_json::Value> for Flag {
    fn from(value: serde_json::Value) -> Self {
        Self(value == true || value == 1)
    }
}

pub fn record(segments: &[Segment], section: &mut Section, sink: &mut Sink<'_>) -> Result<()> {
    if !segments.is_sorted_by_key(|segment| segment.line) {
        return Err(malformed("its segments are out of order").into());
    }
    record_unrun(segments, section);
    // The segment that runs on from an earlier line.
    let mut wrapped: Option<&Segment> = None;
    for on_line in segments.chunk_by(|a, b| a.line == b.line) {
        let first = &on_line[0];
        let line = first.line;
        let running = wrapped.filter(|segment| segment.has_count);
        if let Some(running) = running {
            sink.span(running.line, line)?;
            for between in running.line + 1..line {
                section.line(between, running.count)?;
            }
        }
        let entries = on_line.iter().filter(|segment| segment.has_count && segment.enters_region);
        let starts = entries.clone().filter(|segment| !segment.is_gap);
        let opens_skipped = !first.has_count && first.enters_region;
        if entries.count() > 0 || (running.is_some() && !opens_skipped) {
            let counts = wrapped.into_iter().chain(starts).map(|segment| segment.count);
            section.line(line, counts.max_by_key(|count| count.hits).unwrap_or_default())?;
        }
        wrapped = on_line.last();
    }
    Ok(())
}

/// Records the segments that never ran. Segments do not nest, and their counts are summed over a template's instances,
/// so those that ran need not be kept.
fn record_unrun(segments: &[Segment], section: &mut Section) {
    let point = |segment: &Segment| Position { line: segment.line, column: segment.column }.point();
    for (segment, next) in segments.iter().zip(segments.iter().skip(1)) {
        if segment.has_count && !segment.is_gap && segment.count.hits == 0 {
            section.piece(Piece { start: point(segment), end: point(next), kind: PieceKind::Code, is_hit: false });
        }
    }
}
