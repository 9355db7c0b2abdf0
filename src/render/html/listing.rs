//! A file's source, with the state of each line.

use crate::coverage::Ratio;
use crate::gate::FileResult;
use crate::measure::MeasuredFile;
use crate::render::wording;
use crate::support::escape::visible;
use crate::support::{Map, ranges, text};

const CONTEXT: u32 = 3;

pub struct Listing {
    pub path: String,
    pub page: String,
    pub summary: String,
    pub lines: Vec<Line>,
    /// Lines of the change that there was no room for.
    pub is_cut: bool,
}

pub struct Line {
    pub number: u32,
    /// The class that gives it its colour; empty for a line that is not code.
    pub state: &'static str,
    /// Says the state without colour.
    pub sign: &'static str,
    pub hits: String,
    pub is_added: bool,
    /// The first of a run that the keys step to.
    pub is_stop: bool,
    pub follows_gap: bool,
    pub text: String,
}

impl Listing {
    /// The whole file; or, with `most`, up to that many lines around the change.
    pub fn new(file: &FileResult, measured: Option<&MeasuredFile>, source: &[u8], most: Option<usize>) -> Self {
        let branches: Map<u32, Ratio> =
            measured.iter().flat_map(|file| file.coverage.branches()).map(|(line, ratio, _)| (line, ratio)).collect();
        let (edited, excluded) = measured.map_or((&[][..], &[][..]), |file| (&file.edited, &file.excluded));
        let is_near = |number: u32| {
            let around = number.saturating_sub(CONTEXT)..number + CONTEXT + 1;
            let any_of = |lines: &[u32]| {
                lines.get(lines.partition_point(|&line| line < around.start)).is_some_and(|line| around.contains(line))
            };
            ranges::overlaps(edited, &around) || any_of(&file.lost) || any_of(&file.gained)
        };
        // The sign of a gap would take as much room as one line.
        let is_shown = |number| most.is_none() || is_near(number) || (is_near(number - 1) && is_near(number + 1));
        let has = |lines: &[u32], number: u32| lines.binary_search(&number).is_ok();

        let (mut lines, mut in_run): (Vec<Line>, bool) = (Vec::new(), false);
        let mut shown = (1..).zip(text::lines(source)).filter(|(number, _)| is_shown(*number));
        for (number, source) in shown.by_ref().take(most.unwrap_or(usize::MAX)) {
            let line = measured.and_then(|file| file.coverage.line(number));
            let partly =
                branches.get(&number).filter(|taken| taken.missed() > 0 && line.is_some_and(|line| line.is_hit()));
            let (state, sign) = match line {
                _ if has(&file.lost, number) => ("lost", "▼"),
                _ if has(&file.gained, number) => ("gained", "▲"),
                _ if partly.is_some() => ("partly", "◐"),
                Some(line) if line.is_hit() => ("covered", "✓"),
                Some(_) => ("missed", "✗"),
                None if ranges::holds(excluded, number) => ("excluded", "⊘"),
                None => ("", ""),
            };
            let follows_gap = lines.last().is_some_and(|last| last.number + 1 < number);
            let is_to_test =
                state == "lost" || (state == "missed" && (most.is_none() || has(&file.uncovered_changed, number)));
            let hits = partly
                .map(|taken| format!("{}/{}", taken.covered, taken.total))
                .or(line.filter(|line| line.is_hit()).map(|line| compact(line.hits)));
            lines.push(Line {
                number,
                state,
                sign,
                hits: hits.unwrap_or_default(),
                is_added: ranges::holds(edited, number),
                is_stop: is_to_test && (!in_run || follows_gap),
                follows_gap,
                text: visible(&text::shorten(&text::decode(source), 2000)),
            });
            in_run = is_to_test || (in_run && state.is_empty() && !follows_gap);
        }
        let changed = file
            .changed
            .map(|changed| changed.lines)
            .filter(|lines| lines.total > 0)
            .map(|lines| format!("changed lines {lines}"));
        let summary: Vec<String> = changed
            .into_iter()
            .chain(file.baseline.as_ref().and_then(wording::movement).map(|moved| format!("total {moved}")))
            .collect();
        Self {
            path: visible(&file.path),
            page: super::page_of(&file.path, false),
            summary: summary.join("; "),
            lines,
            is_cut: shown.next().is_some(),
        }
    }
}

/// A count in at most five characters.
fn compact(hits: u64) -> String {
    let thousands = hits.checked_ilog10().unwrap_or(0).saturating_sub(1) / 3;
    format!("{}{}", hits / 1000u64.pow(thousands), ["", "k", "M", "G", "T", "P", "E"][thousands as usize])
}
