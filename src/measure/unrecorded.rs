//! Changed code in a measured file that has no record at all: whole functions, and what this build left out.

use std::ops::Range;

use super::Finding;
use super::fate::Records;
use super::new_code::NewCode;
use crate::coverage::FileCoverage;
use crate::support::ranges;
use crate::syntax::language::Language;
use crate::syntax::{Outline, numbering};

pub fn check(code: &NewCode<'_>, coverage: &FileCoverage) -> Vec<Finding> {
    let NewCode { path, outline, .. } = *code;
    let has_record = |lines: &Range<u32>| {
        let next = coverage.lines.get(coverage.lines.partition_point(|line| line.number < lines.start));
        next.is_some_and(|line| line.number < lines.end)
    };
    let mut switched_off: Vec<Range<u32>> =
        outline.conditional.iter().filter(|arm| !has_record(arm)).cloned().collect();
    ranges::join(&mut switched_off);

    let mut messages = Vec::new();
    let mut unrecorded: Vec<Range<u32>> = Vec::new();
    for (index, function) in outline.functions.iter().enumerate() {
        if unrecorded.last().is_some_and(|last| function.lines.end <= last.end)
            || code.within(&function.lines).is_empty()
        {
            continue;
        }
        if has_record(&own_lines(outline, index)) {
            continue;
        }
        unrecorded.push(function.lines.clone());
        if outline.runs_anything(index) && !code.is_left_out(function.line, function.signature) {
            let what = function.name.as_ref().map_or("a function".into(), |name| format!("`{name}`, a function"));
            let why = if ranges::holds(&switched_off, function.line) {
                "it is under a condition that is off in this build"
            } else if numbering::has_line_directive(code.source) {
                "a line directive gives its code other numbers; if a tool wrote the file, exclude it"
            } else {
                Language::or_unknown(path).why_unrecorded
            };
            messages.push(format!("{path}:{} changes {what} that no report has a record for; {why}", function.line));
        }
    }
    ranges::join(&mut unrecorded);

    let mut records = Records::new(outline, coverage);
    for arm in &switched_off {
        let mut is_unseen = |number: u32| {
            code.is_in_body(number) && !ranges::holds(&unrecorded, number) && records.standing_for(number).is_none()
        };
        if let Some(&number) = code.within(arm).iter().find(|&&number| is_unseen(number))
            && !code.is_left_out(number, outline.line(number).statement)
        {
            messages.push(format!(
                "{path}:{number} changes statements that no report has a record for; \
                 they are under a condition that is off in this build"
            ));
        }
    }
    messages.into_iter().map(|message| Finding { path: path.clone(), certain: false, message }).collect()
}

/// A function's lines, less a first one on which a record would be that of the statement around it.
fn own_lines(outline: &Outline, index: usize) -> Range<u32> {
    let Range { start, end } = outline.functions[index].lines;
    let first = outline.line(start);
    let Some(in_body) = outline.body_lines(index).next() else { return start..end };
    let body_is_below = first.runs_in < Some(index as u32) && outline.statement_start(in_body) > start;
    if first.statement.is_some() && body_is_below { start + 1..end } else { start..end }
}
