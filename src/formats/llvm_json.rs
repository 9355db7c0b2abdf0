//! `llvm-cov export`, whose segments are turned into the lines that its lcov export gives.

use std::io::BufRead;

use anyhow::Result;
use serde::Deserialize;

use super::scan::json::each_field;
use super::scan::malformed;
use super::scan::number::Count;
use super::{Format, Section, Sink};
use crate::support::Map;

pub const FORMAT: Format = Format {
    name: "llvm-cov JSON",
    recognises: |head| {
        head.after_key("data").is_some_and(|data| data.starts_with(b"["))
            && head.has_key(&["files"])
            && head.has_key(&["segments", "filename", "branches", "totals"])
    },
    read,
    for_lines: "run llvm-cov export without --summary-only",
};

#[derive(Deserialize)]
struct File {
    filename: String,
    segments: Option<Vec<Segment>>,
    #[serde(default)]
    branches: Vec<Region>,
    #[serde(default)]
    expansions: Vec<Expansion>,
}

/// Line, column, count, whether it has a count, whether it enters a region, and whether that is a gap.
#[derive(Deserialize)]
struct Segment(u64, serde::de::IgnoredAny, Count, Flag, Flag, #[serde(default)] Flag);

/// Old exports write 0 and 1.
#[derive(Default, Deserialize)]
#[serde(from = "serde_json::Value")]
struct Flag(bool);

impl From<serde_json::Value> for Flag {
    fn from(value: serde_json::Value) -> Self {
        Self(value == true || value == 1)
    }
}

/// The start's line and column, the end's, then counts and file indexes.
type Region = Vec<Count>;

/// A macro's use, with the branches within it.
#[derive(Deserialize)]
struct Expansion {
    source_region: Region,
    #[serde(default)]
    branches: Vec<Region>,
}

#[derive(Deserialize)]
struct Function {
    name: String,
    count: Count,
    filenames: Vec<String>,
    regions: Vec<Region>,
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    each_field(input, "data", |json| {
        json.array(|json| {
            // Functions are listed apart from files, and include those of files that were filtered out.
            let (mut sections, mut functions): (Map<String, Section>, Vec<_>) = Default::default();
            json.object(|json, key| match key.as_str() {
                "files" => json.array(|json| file(json.value()?, &mut sections, sink)),
                "functions" => json.array(|json| json.value().map(|found| functions.extend(outline(found)))),
                _ => json.skip(),
            })?;
            for (path, name, (start, end), calls) in functions {
                sections.get_mut(&path).map_or(Ok(()), |section| section.function(name, start, end, calls))?;
            }
            sections.into_values().try_for_each(|section| sink.finish(section))
        })
    })
}

/// A function's file, name, span and count. Rust's regions do not nest, so the span is that of all in its own file.
fn outline(function: Function) -> Option<(String, String, (u64, u64), Count)> {
    let own = function.regions.iter().filter(|region| region.len() > 5 && region[5].hits == 0);
    let span = (own.clone().next()?[0].hits, own.map(|region| region[2].hits).max()?);
    Some((function.filenames.into_iter().next()?, function.name, span, function.count))
}

fn file(file: File, sections: &mut Map<String, Section>, sink: &mut Sink<'_>) -> Result<()> {
    sink.facts.summary_only |= file.segments.is_none();
    let section = sections.entry(file.filename).or_insert_with_key(|path| sink.start(path));
    lines(&file.segments.unwrap_or_default(), section, sink)?;

    let at = |region: &Region| Some((region.first()?.hits, region.get(1)?.hits));
    let in_macros = file.expansions.iter().flat_map(|used| used.branches.iter().map(|b| (at(&used.source_region), b)));
    let mut branches: Vec<_> = file.branches.iter().map(|branch| (at(branch), branch)).chain(in_macros).collect();
    branches.sort_by_key(|(place, _)| *place);
    for of_line in branches.chunk_by(|a, b| a.0.map(|at| at.0) == b.0.map(|at| at.0)) {
        for (pair, (place, branch)) in (0..).zip(of_line) {
            let (Some((line, _)), Some(&[taken, not_taken])) = (place, branch.get(4..6)) else {
                return Err(malformed("a branch lacks a field").into());
            };
            section.arm(*line, (pair, 2 * pair), taken, false)?;
            section.arm(*line, (pair, 2 * pair + 1), not_taken, false)?;
        }
    }
    Ok(())
}

fn lines(segments: &[Segment], section: &mut Section, sink: &mut Sink<'_>) -> Result<()> {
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
