//! Finds the unchanged code that was left out of the parse, but is needed after all to judge the changed code.

use std::ops::Range;

use super::blind_spots;
use super::judge::FileInputs;
use super::source::Source;
use crate::coverage::FileCoverage;
use crate::policy::ChangeCounting;
use crate::support::{ranges, text};
use crate::syntax::Outline;

/// The lines to parse as well, sorted and apart from each other. There are nearly always none, since one line with a
/// hit is enough to show that a function ran.
pub fn needed(inputs: FileInputs<'_>) -> Vec<Range<u32>> {
    let outline = &inputs.map.outline;
    if outline.gaps.is_empty() {
        return Vec::new();
    }
    let mut touched: Vec<u32> = inputs.map.changed(ChangeCounting::default()).map(|line| line.number).collect();
    touched.extend(&inputs.map.shortened_functions);
    touched.sort_unstable();
    let decoded = text::decode(inputs.source);
    let source = Source::new(inputs.path, outline, &decoded);

    let mut needed = Vec::new();
    for index in outline.definitions_holding(&touched) {
        let lines = &outline.function(index).lines;
        if !outline.gaps_in(lines).is_empty() && must_be_whole(&source, inputs, index, ranges::within(&touched, lines))
        {
            needed.push(lines.clone());
        }
    }
    // A function's record is named after the function that starts where it does.
    for record in inputs.reports.iter().flat_map(|report| &report.functions) {
        if outline.is_in_gap(record.start) && !ranges::within(&touched, &(record.start..record.end + 1)).is_empty() {
            needed.push(record.start..record.start + 1);
        }
    }
    ranges::join(&mut needed);
    needed
}

/// Whether the whole of a function must be parsed. `touched` are the function's changed lines.
fn must_be_whole(source: &Source<'_>, inputs: FileInputs<'_>, index: u32, touched: &[u32]) -> bool {
    let outline = source.outline;
    let function = outline.function(index);
    let looks_further = |&number: &u32| {
        let Some(statement) = outline.line(number).statement else { return false };
        // With several reports, one of them may judge an inert statement by the statement that follows it.
        let is_inert = outline.statement(statement).is_inert && inputs.reports.len() > 1;
        is_inert || blind_spots::may_be_in_dropped_arm(source, inputs.sum, number)
    };
    function.is_abstract
        || !inputs.reports.iter().all(|report| shows_whether_it_ran(outline, report, index))
        || touched.iter().any(looks_further)
        || function.lines.clone().any(|number| source.line(number).contains("@catch"))
}

/// Whether the parsed lines of a function are enough to tell if it ran. They must have a record, and must have a hit if
/// any skipped line has one.
fn shows_whether_it_ran(outline: &Outline, report: &FileCoverage, index: u32) -> bool {
    let lines = &outline.function(index).lines;
    // A record on the function's first or last line may belong to the code around it.
    let is_own = |&number: &u32| outline.line(number).is_code() && outline.line(number).starts_in == Some(index);
    let own: Vec<_> =
        (lines.start + 1..lines.end - 1).filter(is_own).filter_map(|number| report.line(number)).collect();
    let has_unread_hit =
        |number: u32| outline.is_in_gap(number) && report.line(number).is_some_and(|line| line.is_hit());
    own.iter().any(|line| line.is_hit()) || (!own.is_empty() && !lines.clone().any(has_unread_hit))
}
