//! Go's `-coverprofile`.

use std::collections::BTreeMap;
use std::io::BufRead;

use anyhow::Result;

use super::scan::number::{Count, count};
use super::scan::{cut_short, malformed};
use super::sink::check_span;
use super::{Format, Sink};
use crate::support::lines::{digits, each_line, rsplit_once, split_once};
use crate::support::{Map, text};

pub const FORMAT: Format = Format {
    name: "Go profile",
    recognises: |head| head.line_starts_with(&["mode: set", "mode: count", "mode: atomic"]),
    read,
    for_lines: "run go test with -coverprofile, and -coverpkg=./... if the tests are in other packages",
};

/// The first line and column, and the last.
type Span = ((u64, u64), (u64, u64));

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    // With -coverpkg, each package's run repeats every block.
    let mut files: Map<Vec<u8>, BTreeMap<Span, Count>> = Map::default();
    each_line(input, sink.first_line, |line, ended| {
        let line = line.trim_ascii();
        if line.is_empty() || line.starts_with(b"mode: ") {
            return Ok(());
        }
        let Some((path, span, statements, hits)) = block(line) else {
            let broken = malformed(format!("{} is not a block of a Go profile", text::quoted(line)));
            return Err(if ended { broken } else { cut_short("inside a line") }.into());
        };
        check_span(span.0.0, span.1.0)?;
        let hits = count(hits)?;
        if !files.contains_key(path) {
            files.insert(path.to_vec(), BTreeMap::new());
        }
        if let (Some(blocks), 1..) = (files.get_mut(path), statements) {
            let sum = blocks.entry(span).or_default();
            *sum = Count { hits: sum.hits.saturating_add(hits.hits), negative: sum.negative || hits.negative };
        }
        Ok(())
    })?;
    for span in files.values().flat_map(BTreeMap::keys) {
        sink.span(span.0.0, span.1.0)?;
    }
    for (path, blocks) in files {
        let mut section = sink.start(text::decode(&path));
        for (((first, _), (last, _)), hits) in blocks {
            (first..=last).try_for_each(|line| section.line(line, hits))?;
        }
        sink.finish(section)?;
    }
    Ok(())
}

/// Splits `path:1.2,3.4 statements count`.
fn block(line: &[u8]) -> Option<(&[u8], Span, u64, &[u8])> {
    let position = |text| split_once(text, b'.').and_then(|(line, column)| Some((digits(line)?, digits(column)?)));
    let (rest, hits) = rsplit_once(line, b' ')?;
    let (rest, statements) = rsplit_once(rest, b' ')?;
    let (path, span) = rsplit_once(rest, b':')?;
    let (start, end) = split_once(span, b',')?;
    let (start, end) = (position(start)?, position(end)?);
    (start.0 <= end.0).then_some((path, (start, end), digits(statements)?, hits))
}
