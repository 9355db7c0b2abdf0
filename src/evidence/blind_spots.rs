//! Finds the code for which a compiler recorded nothing, and the records that it is known to get wrong.

use std::ops::Range;

use super::report::{Answer, Report};
use super::source::Source;
use super::status::BlindSpot;
use crate::coverage::{FileCoverage, FormatId};
use crate::support::{Set, text};
use crate::syntax::{Block, Handler, Kind, Statement};

/// The blind spot, if any, that makes a report's answer for a line unreliable.
pub fn overruling(report: &Report<'_>, number: u32, answer: Answer) -> Option<BlindSpot> {
    let is_missed = matches!(answer, Answer::Missed(_));
    if follows_from_a_handler(report, number, is_missed) {
        Some(BlindSpot::Handler)
    } else if is_missed {
        is_in_uncalled_constexpr(report, number).then_some(BlindSpot::CompileTime)
    } else if report.source.outline.is_in_macro_argument(number) {
        // The hit really belongs to the line that uses the macro.
        Some(BlindSpot::MacroArgument)
    } else {
        is_conditional_part(report, number).then_some(BlindSpot::ConditionalPart)
    }
}

/// The blind spot, if any, that explains why no report has an answer for a line of executable code.
pub fn explaining_no_answer(source: &Source<'_>, sum: &FileCoverage, number: u32) -> Option<BlindSpot> {
    let outline = source.outline;
    let line = outline.line(number);
    if outline.is_disabled(number) {
        return None;
    }
    if outline.is_in_macro_body(number) {
        return Some(BlindSpot::MacroBody);
    }
    if outline.is_in_macro_argument(number) {
        return Some(BlindSpot::MacroArgument);
    }
    if !source.language.folds_constants || line.only_opens || sum.lines.is_empty() {
        return None;
    }
    let function = line.runs_in?;
    let own_lines = || outline.body_lines(function).filter(|&other| outline.line(other).starts_in == Some(function));
    if !own_lines().any(|other| sum.line(other).is_some())
        && own_lines().any(|other| has_word(source, other, is_of_coroutine))
    {
        return Some(BlindSpot::Coroutine);
    }
    is_in_dropped_arm(source, sum, line.statement?).then_some(BlindSpot::DroppedArm)
}

/// Where a coroutine suspends, GCC adds branches of its own, some of which no test can take.
pub fn drop_branches_of_suspensions(coverage: &mut FileCoverage, source: &[u8]) {
    let Some(extra) = &mut coverage.extra else { return };
    let mut suspending = Set::default();
    for (number, line) in (1..).zip(text::lines(source)) {
        if text::words(line).any(|word| is_of_coroutine(word) && word != b"co_return") {
            suspending.insert(number);
        }
    }
    extra.arms.retain(|arm| arm.origin != FormatId::COROUTINE || !suspending.contains(&arm.line));
}

fn has_word(source: &Source<'_>, number: u32, is_wanted: impl Fn(&[u8]) -> bool) -> bool {
    text::words(source.code(number, 0..u32::MAX)).any(is_wanted)
}

fn is_of_coroutine(word: &[u8]) -> bool {
    matches!(word, b"co_await" | b"co_yield" | b"co_return")
}

/// Libraries spell the keyword as a macro, such as `FMT_CONSTEXPR20`.
fn is_constexpr(word: &[u8]) -> bool {
    matches!(word, b"constexpr" | b"consteval")
        || text::contains(word, "CONSTEXPR")
        || text::contains(word, "CONSTEVAL")
}

fn is_in_uncalled_constexpr(report: &Report<'_>, number: u32) -> bool {
    let source = report.source;
    if !source.language.folds_constants {
        return false;
    }
    report.uncalled_around(number).any(|function| {
        let before_body = |line: u32| {
            let end = if line == function.body.start.line { function.body.start.column } else { u32::MAX };
            text::words(source.code(line, 0..end)).any(is_constexpr)
        };
        (function.definition.start.line..=function.body.start.line).any(before_body)
    })
}

/// Whether a line under an `#if` has no record of its own, and got its answer from a part of the same statement outside
/// that `#if`.
fn is_conditional_part(report: &Report<'_>, number: u32) -> bool {
    let outline = report.source.outline;
    let line = outline.line(number);
    if line.is_data || report.coverage.line(number).is_some() {
        return false;
    }
    let Some(statement) = line.statement.map(|index| outline.statement(index)) else { return false };
    let is_part = |arm: &Range<u32>| statement.lines.iter().any(|other| !arm.contains(other));
    let arms = if statement.lines.len() > 1 { outline.conditions_holding(&[number]) } else { Vec::new() };
    arms.iter().any(|arm| is_part(arm) && !report.coverage.has_line_in(arm))
}

/// Whether clang's profiles give a line a wrong count because of a `@catch`. They give a `@catch` the count of the code
/// before it. After a `@catch` that may jump away, they count all that follows as 0.
fn follows_from_a_handler(report: &Report<'_>, number: u32, is_missed: bool) -> bool {
    let outline = report.source.outline;
    let Some(function) = outline.line(number).starts_in.map(|index| outline.function(index)) else { return false };
    let is_cut_off = |handler: &Handler| {
        let mut after = (handler.lines.end..=number).filter_map(|line| report.coverage.line(line));
        after.next().is_some_and(|first| !first.is_hit())
    };
    outline.handlers_in(function.lines.start..number + 1).iter().any(|handler| {
        let was_reached = report.is_hit(handler.try_line);
        let is_affected = handler.lines.contains(&number) || (is_missed && is_cut_off(handler));
        was_reached && is_affected && is_counted_by_regions(report, handler.try_line..handler.lines.end)
    })
}

/// Whether these lines were counted by clang's regions. lcov does not say which tool wrote it, but only regions give
/// every closing brace a record.
fn is_counted_by_regions(report: &Report<'_>, mut lines: Range<u32>) -> bool {
    let is_brace = |number: u32| report.source.outline.line(number).kind == Kind::Punctuation;
    !report.coverage.is_from_gcov && lines.all(|number| !is_brace(number) || report.coverage.line(number).is_some())
}

/// Whether a line lies under a constant condition, so that its status may depend on the whole arm around it.
pub fn may_be_in_dropped_arm(source: &Source<'_>, sum: &FileCoverage, number: u32) -> bool {
    let Some(statement) = source.outline.line(number).statement else { return false };
    source.language.folds_constants && !constant_arms(source, sum, statement).is_empty()
}

/// Whether a statement is, or lies in, an arm that has real work and no record, under a condition that is constant.
fn is_in_dropped_arm(source: &Source<'_>, sum: &FileCoverage, statement: u32) -> bool {
    let outline = source.outline;
    constant_arms(source, sum, statement).into_iter().any(|index| {
        let header = outline.statement(index);
        let runs = |number: &u32| outline.line(*number).runs_in.is_some() && !outline.line(*number).only_opens;
        let lines = || outline.clause_lines(index).filter(runs);
        let is_recorded = |number: u32| !header.lines.contains(&number) && sum.line(number).is_some();
        !lines().any(is_recorded) && lines().any(|number| does_work(source, number))
    })
}

/// Among a statement and the headers around it, those whose arm is chosen by a constant condition.
fn constant_arms(source: &Source<'_>, sum: &FileCoverage, statement: u32) -> Vec<u32> {
    let is_constant = |condition: &Statement| {
        condition.lines.iter().all(|&line| sum.line(line).is_none())
            || condition.lines.first().is_some_and(|&line| has_word(source, line, is_constexpr))
    };
    let headers = std::iter::once(statement).chain(source.outline.blocks_around(statement));
    headers.filter(|&index| deciding(source, index).is_some_and(is_constant)).collect()
}

/// The condition that chooses a header's arm. That is the header itself, or for a label such as `else`, the statement
/// around it.
fn deciding<'a>(source: &Source<'a>, header: u32) -> Option<&'a Statement> {
    let condition = source.outline.statements_outwards(Some(header)).find(|statement| !statement.is_label)?;
    (condition.decides && condition.opens != Block::Function).then_some(condition)
}

/// Whether a line has a statement that would leave a record if it were built. Assertions and macros do not count, since
/// they may expand to nothing.
fn does_work(source: &Source<'_>, number: u32) -> bool {
    let outline = source.outline;
    let is_work = |&index: &u32| {
        let statement = outline.statement(index);
        let first_word = text::words(source.code(outline.statement_start(number), 0..u32::MAX)).next();
        let may_be_empty = first_word.is_some_and(|word| {
            !word.iter().any(u8::is_ascii_lowercase) || matches!(word, b"assert" | b"static_assert" | b"constexpr")
        });
        !statement.decides && !statement.is_inert && !may_be_empty
    };
    outline.statements_on(number).iter().any(is_work)
}
