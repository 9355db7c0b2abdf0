//! Go's `-coverprofile`.

use std::collections::BTreeMap;
use std::io::BufRead;

use anyhow::Result;

use super::flaws::Unusable;
use super::scan::number::{Count, count};
use super::scan::{cut_short, malformed};
use super::sink::check_span;
use super::{Format, Sink};
use crate::coverage::{Column, Piece, PieceKind, Point};
use crate::support::lines::{digits, each_line, rsplit_once, split_once};
use crate::support::{Map, text};

pub const FORMAT: Format = Format {
    name: "Go profile",
    recognises: |head| head.line_starts_with(MODES),
    read,
    no_lines_help: "run go test with -coverprofile, and -coverpkg=./... if the tests are in other packages",
};

const MODES: &[&str] = &["mode: set", "mode: count", "mode: atomic"];

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Position {
    line: u64,
    column: u64,
}

impl Position {
    fn point(&self) -> Point {
        Point::new(self.line, Column::bytes(self.column.saturating_sub(1)))
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Span {
    start: Position,
    end: Position,
}

/// One line of a profile: `path:1.2,3.4 statements hits`.
struct Block<'a> {
    path: &'a [u8],
    span: Span,
    statements: u64,
    hits: &'a [u8],
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    // With -coverpkg, each package's run repeats every block.
    let mut files: Map<Vec<u8>, BTreeMap<Span, Count>> = Map::default();
    each_line(input, sink.first_line, |line, ended| {
        let line = without_heading(line.trim_ascii());
        if line.is_empty() {
            return Ok(());
        }
        let broken = || malformed(format!("{} is not a block of a Go profile", text::quoted(line)));
        let Some(Block { path, span, statements, hits }) = block(line) else {
            return Err(if ended { broken() } else { cut_short("inside a line") }.into());
        };
        let hits = count(hits)?;
        if !files.contains_key(path) {
            if block(path).is_some() {
                return Err(malformed("there are two blocks on one line").into());
            }
            files.insert(path.to_vec(), BTreeMap::new());
        }
        check_span(span.start.line, span.end.line)?;
        if statements > 0
            && let Some(blocks) = files.get_mut(path)
        {
            blocks.entry(span).or_default().absorb(hits);
        }
        Ok(())
    })?;
    for span in files.values().flat_map(BTreeMap::keys) {
        sink.span(span.start.line, span.end.line)?;
    }
    for (path, blocks) in files {
        let mut section = sink.start(text::decode(&path));
        for (Span { start, end }, hits) in blocks {
            // A `//line` directive within the block renumbered its end, so its lines cannot be known.
            if start.line > end.line {
                section.note(Unusable::EndBeforeStart);
            }
            section.piece(Piece {
                start: start.point(),
                end: end.point(),
                kind: PieceKind::Block,
                is_hit: hits.hits > 0,
            });
            for line in start.line..=end.line {
                section.line(line, hits)?;
            }
        }
        sink.finish(section)?;
    }
    Ok(())
}

/// Strips a `mode:` heading. Each of several joined profiles has one, and it is at the end of a block's line if the
/// profile before it had no final newline.
fn without_heading(line: &[u8]) -> &[u8] {
    MODES.iter().find_map(|mode| line.strip_suffix(mode.as_bytes())).unwrap_or(line)
}

fn block(line: &[u8]) -> Option<Block<'_>> {
    let (rest, hits) = rsplit_once(line, b' ')?;
    let (rest, statements) = rsplit_once(rest, b' ')?;
    let (path, span) = rsplit_once(rest, b':')?;
    let (start, end) = split_once(span, b',')?;
    let span = Span { start: position(start)?, end: position(end)? };
    Some(Block { path, span, statements: digits(statements)?, hits })
}

fn position(text: &[u8]) -> Option<Position> {
    let (line, column) = split_once(text, b'.')?;
    Some(Position { line: digits(line)?, column: digits(column)? })
}

#[cfg(test)]
mod tests {
    use crate::formats::tests::{notices, refusal, totals};

    #[test]
    fn a_block_that_a_line_directive_turned_round_is_skipped() {
        let profile = "mode: set\nex/y.go:3.19,4.2 1 1\nex/y.go:90.0,11.0 2 1\nex/y.go:90.0,11.0 2 0\n";
        assert_eq!(totals(profile), "2/2 0/0 0/0");
        assert_eq!(notices(profile), ["it has 1 block with its end above its start, in ex/y.go; it was skipped"]);
    }

    #[test]
    fn profiles_joined_with_no_final_newline_stay_apart() {
        assert_eq!(totals("mode: set\na.go:1.1,2.2 1 0mode: set\nb.go:1.1,2.2 1 1"), "2/4 0/0 0/0");
        assert!(refusal("mode: set\na.go:1.1,2.2 1 0b.go:1.1,2.2 1 1\n").contains("two blocks"));
    }
}
