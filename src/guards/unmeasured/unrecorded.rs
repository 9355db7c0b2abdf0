//! Finds changed code that has no record although its file is in a report: whole functions, code that a condition left
//! out of this build, and code that compilers do not count.

use std::collections::BTreeMap;
use std::ops::Range;

use super::new_code::NewCode;
use crate::coverage::FileCoverage;
use crate::evidence::{BlindSpot, LineStatus};
use crate::guards::Finding;
use crate::support::{ranges, text};
use crate::syntax::language::Language;
use crate::syntax::{Outline, Unparsed, numbering};

pub fn check(code: &NewCode<'_>, coverage: &FileCoverage) -> Vec<Finding> {
    if let Some(why) = code.outline.unparsed.filter(|why| *why != Unparsed::NoGrammar) {
        return Vec::from_iter(about_unparsed(code, why));
    }
    // Each function's first line is included, because a condition may enclose only that line and still apply to it.
    let mut lines = code.lines.clone();
    lines.extend(code.outline.functions_holding(&code.lines).map(|(_, function)| function.line));
    lines.sort_unstable();
    let mut switched_off = code.outline.conditions_holding(&lines);
    switched_off.retain(|arm| !coverage.has_line_in(arm));
    ranges::join(&mut switched_off);

    let (mut findings, unrecorded) = about_functions(code, coverage, &switched_off);
    findings.extend(about_statements(code, &switched_off, &unrecorded));
    findings.extend(about_blind_spots(code, |number| !ranges::holds(&unrecorded, number)));
    findings
}

fn is_unrecorded(code: &NewCode<'_>, number: u32) -> bool {
    code.file.evidence().status(number) == LineStatus::Unrecorded
}

/// If the file was not parsed, a line with no record may be the continuation of a statement that never ran.
fn about_unparsed(code: &NewCode<'_>, why: Unparsed) -> Option<Finding> {
    let path = code.path;
    let number = code.lines.iter().find(|&&number| is_unrecorded(code, number))?;
    let message = format!(
        "{path}:{number} is changed and has no record, and the file was not parsed, since {}; split it, or {}",
        why.reason(),
        code.exclude_offer()
    );
    Some(Finding { path: path.clone(), certain: false, message })
}

/// The findings, and the lines of all the changed functions that have no record.
fn about_functions(
    code: &NewCode<'_>,
    coverage: &FileCoverage,
    switched_off: &[Range<u32>],
) -> (Vec<Finding>, Vec<Range<u32>>) {
    let NewCode { path, outline, .. } = *code;
    let mut findings = Vec::new();
    let mut unrecorded: Vec<Range<u32>> = Vec::new();
    for (index, function) in outline.functions_holding(&code.lines) {
        let is_inside_last = unrecorded.last().is_some_and(|last| function.lines.end <= last.end);
        let mut new_lines =
            code.within(&function.lines).iter().filter(|&&number| outline.line(number).starts_in >= Some(index));
        let has_evidence = new_lines.any(|&number| !is_unrecorded(code, number) && code.blind_spot(number).is_none());
        if is_inside_last || has_evidence || coverage.has_line_in(&own_lines(outline, index)) {
            continue;
        }
        unrecorded.push(function.lines.clone());
        if outline.runs_anything(index) && !code.is_wholly_left_out(index) {
            let what = function.name.as_ref().map_or("a function".into(), |name| format!("`{name}`, a function"));
            let why = if ranges::holds(switched_off, function.line) {
                "it is under a condition that is off in this build"
            } else if numbering::has_line_directive(code.source) {
                "a line directive gives its code other numbers; if a tool wrote the file, exclude it"
            } else {
                Language::or_unknown(path).why_unrecorded
            };
            let message = format!("{path}:{} changes {what} that no report has a record for; {why}", function.line);
            findings.push(Finding { path: path.clone(), certain: false, message });
        }
    }
    ranges::join(&mut unrecorded);
    (findings, unrecorded)
}

/// New statements in the arms that are `switched_off`, other than those of the `unrecorded` functions.
fn about_statements(code: &NewCode<'_>, switched_off: &[Range<u32>], unrecorded: &[Range<u32>]) -> Vec<Finding> {
    let path = code.path;
    let mut findings = Vec::new();
    for arm in switched_off {
        let is_unseen =
            |number: u32| code.is_in_body(number) && !ranges::holds(unrecorded, number) && is_unrecorded(code, number);
        if let Some(&number) = code.within(arm).iter().find(|&&number| is_unseen(number)) {
            let message = format!(
                "{path}:{number} changes statements that no report has a record for; \
                 they are under a condition that is off in this build"
            );
            findings.push(Finding { path: path.clone(), certain: false, message });
        }
    }
    findings
}

/// One finding for each kind of blind spot among the new lines that are `wanted`.
pub fn about_blind_spots(code: &NewCode<'_>, is_wanted: impl Fn(u32) -> bool) -> Vec<Finding> {
    let mut by_spot: BTreeMap<BlindSpot, Vec<u32>> = BTreeMap::new();
    for &number in code.lines.iter().filter(|&&number| is_wanted(number)) {
        if let Some(spot) = code.blind_spot(number) {
            by_spot.entry(spot).or_default().push(number);
        }
    }
    let path = code.path;
    let mut findings = Vec::new();
    for (spot, numbers) in by_spot {
        let lines = text::some_runs(&numbers, 20);
        let message = format!("{path}:{lines} is changed and is not measured: {}; {}", spot.cause(), spot.remedy());
        findings.push(Finding { path: path.clone(), certain: false, message });
    }
    findings
}

/// A function's lines, without its first and last line if a record there would belong to the enclosing statement.
fn own_lines(outline: &Outline, index: u32) -> Range<u32> {
    let Range { start, end } = outline.function(index).lines;
    let first = outline.line(start);
    let Some(in_body) = outline.body_lines(index).next() else { return start..end };
    let body_is_below = first.runs_in < Some(index) && outline.statement_start(in_body) > start;
    if first.statement.is_none() || !body_is_below {
        return start..end;
    }
    let ends_below_body = outline.function(index).is_value && outline.body_lines(index).all(|number| number + 1 < end);
    start + 1..if ends_below_body { end - 1 } else { end }
}
