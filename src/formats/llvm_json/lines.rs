//! A file's segments, turned into the lines that llvm-cov's lcov export gives.

use anyhow::Result;
use serde::Deserialize;

use crate::formats::scan::malformed;
use crate::formats::scan::number::Count;
use crate::formats::{Section, Sink};

/// Line, column, count, whether it has a count, whether it enters a region, and whether that is a gap.
#[derive(Deserialize)]
pub struct Segment(u64, serde::de::IgnoredAny, Count, Flag, Flag, #[serde(default)] Flag);

/// Old exports write 0 and 1.
#[derive(Default, Deserialize)]
#[serde(from = "serde_json::Value")]
struct Flag(bool);

impl From<serde_json::Value> for Flag {
    fn from(value: serde_json::Value) -> Self {
        Self(value == true || value == 1)
    }
}

pub fn record(segments: &[Segment], section: &mut Section, sink: &mut Sink<'_>) -> Result<()> {
    if !segments.is_sorted_by_key(|segment| segment.0) {
        return Err(malformed("its segments are out of order").into());
    }
    // The segment that runs on from an earlier line.
    let mut wrapped: Option<&Segment> = None;
    for on_line in segments.chunk_by(|a, b| a.0 == b.0) {
        let line = on_line[0].0;
        let running = wrapped.filter(|segment| segment.3.0);
        if let Some(Segment(from, _, hits, ..)) = running {
            sink.span(*from, line)?;
            (from + 1..line).try_for_each(|between| section.line(between, *hits))?;
        }
        let entries = on_line.iter().filter(|segment| segment.3.0 && segment.4.0);
        let starts = entries.clone().filter(|segment| !segment.5.0);
        let opens_skipped = !on_line[0].3.0 && on_line[0].4.0;
        if entries.count() > 0 || (running.is_some() && !opens_skipped) {
            let counts = wrapped.into_iter().chain(starts).map(|segment| segment.2);
            section.line(line, counts.max_by_key(|count| count.hits).unwrap_or_default())?;
        }
        wrapped = on_line.last();
    }
    Ok(())
}
