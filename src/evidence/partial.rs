//! Finds the lines that ran in part, and describes the parts that did not run.

use super::report::{Answer, Report};
use super::source::Source;
use crate::coverage::{FileCoverage, PieceKind};
use crate::support::span::{self, Position, Span};
use crate::support::text;

/// How many pieces of one line are examined. Only minified code has more.
const MOST: usize = 100;
const MOST_SHOWN: usize = 3;

pub enum Ran {
    Never,
    /// Holds a description of each piece that did not run. There are none if the reports only count the line's
    /// branches.
    InPart(Vec<String>),
    Wholly,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Miss {
    /// A condition, and the value that it never had.
    Value(Span, bool),
    Code(Span),
    /// A jump that never happened: to this line, or out of the function if None.
    Jump(Option<u32>),
}

impl Miss {
    fn is_like(self, other: Self) -> bool {
        match (self, other) {
            (Self::Code(ours), Self::Code(theirs)) => ours.overlaps(theirs),
            (Self::Value(ours, value), Self::Value(theirs, same)) => ours.overlaps(theirs) && value == same,
            _ => self == other,
        }
    }
}

/// How much of a line ran. A piece counts as missed only if no report says that it ran.
pub fn find(reports: &[Report<'_>], sum: &FileCoverage, untestable: &[Span], number: u32) -> Ran {
    let running: Vec<_> =
        reports.iter().filter(|report| matches!(report.answer(number), Some(Answer::Ran(_)))).collect();
    let misses_branch = |coverage: &FileCoverage| coverage.branches_on(number).missed() > 0;
    let Some(first) = running.first() else { return Ran::Never };
    let mut shared: Option<Vec<Miss>> = None;
    for report in &running {
        let misses = misses(report, untestable, number);
        if misses.is_empty() {
            if !misses_branch(report.coverage) || !misses_branch(sum) {
                return Ran::Wholly;
            }
        } else if let Some(shared) = &mut shared {
            shared.retain(|miss| misses.iter().any(|other| miss.is_like(*other)));
        } else {
            shared = Some(misses);
        }
    }
    match shared {
        Some(misses) if misses.is_empty() => Ran::Wholly,
        misses => Ran::InPart(
            misses.iter().flatten().take(MOST_SHOWN).map(|miss| in_words(first.source, *miss, number)).collect(),
        ),
    }
}

fn misses(report: &Report<'_>, untestable: &[Span], number: u32) -> Vec<Miss> {
    let source = report.source;
    let mut misses = Vec::new();
    for &unrun in span::on_line(&report.places.unrun, number, &(0..Position::END_OF_LINE)).iter().take(MOST) {
        let start = unrun.start.max(Position::new(number, 0));
        let on_line = Span { start, end: unrun.end.min(Position::new(number, Position::END_OF_LINE)) };
        if source.has_code(number, on_line.columns_on(number)) && !source.starts_within(on_line, untestable) {
            misses.push(Miss::Code(as_arm(source, on_line).unwrap_or(on_line)));
        }
    }
    // A marker may have taken the line's branches out.
    if report.coverage.branches_on(number).missed() > 0 {
        let missed = report.places.starting_on(number).iter().filter(|piece| !piece.is_hit).take(MOST);
        misses.extend(missed.filter_map(|piece| of_branch(source, piece.span, piece.kind)));
        misses.extend(by_unrun_arms(report, number));
    }
    // A condition that was never evaluated is described as code that never ran, and not by its missing values.
    misses.retain(
        |miss| !matches!(miss, Miss::Value(condition, _) if source.starts_within(*condition, &report.places.unrun)),
    );
    misses.sort_unstable();
    misses.dedup();
    misses
}

/// The arm that a span on one line stands for. V8's spans include the operator before the arm, and after a source map
/// some brackets too.
fn as_arm(source: &Source<'_>, span: Span) -> Option<Span> {
    let number = span.start.line;
    let has_words =
        |from: Position, to: Position| text::words(source.code(number, from.column..to.column)).next().is_some();
    let mut arms = source.outline.choices_in(number..number + 1).iter().flat_map(|choice| &choice.arms).copied();
    arms.find(|arm| {
        arm.end.line == number
            && span.holds(arm.start)
            && !has_words(span.start, arm.start)
            && !has_words(arm.end, span.end)
    })
}

fn of_branch(source: &Source<'_>, span: Span, kind: PieceKind) -> Option<Miss> {
    let number = span.start.line;
    let choices = source.outline.choices_in(number..number + 1).iter().filter(|choice| choice.condition.is_some());
    // A source map may have shifted the span a little, so the nearest choice is taken.
    let nearest = choices.min_by_key(|choice| choice.start.column.abs_diff(span.start.column));
    match kind {
        PieceKind::Code | PieceKind::Block => None,
        PieceKind::Condition(_) if is_of_switch(source, number) => None,
        PieceKind::Condition(value) => Some(Miss::Value(span, value)),
        PieceKind::If(value) => Some(Miss::Value(nearest?.condition?, value)),
        PieceKind::Jump(to) => match nearest.and_then(|choice| choice.condition.zip(choice.arms.first())) {
            Some((condition, arm)) if arm.start.line > condition.end.line => {
                Some(Miss::Value(condition, to.is_some_and(|line| arm.lines().contains(&line))))
            }
            _ => Some(Miss::Jump(to)),
        },
    }
}

/// Whether a line starts a `switch` or one of its labels. llvm-cov reports each label as a condition, and also the
/// value of a switch that has no `default`.
fn is_of_switch(source: &Source<'_>, number: u32) -> bool {
    let first_word = text::words(source.line(number).as_bytes()).next();
    matches!(first_word, Some(b"switch" | b"case" | b"default"))
}

/// The values that a condition never had, deduced from the arms that never ran. For a `?:`, and in V8's reports for an
/// `if` too, a report says only that an arm never ran.
fn by_unrun_arms(report: &Report<'_>, number: u32) -> Vec<Miss> {
    let mut misses = Vec::new();
    for choice in report.source.outline.choices_in(number..number + 1).iter().take(MOST) {
        let Some(condition) = choice.condition else { continue };
        for (arm, value) in choice.arms.iter().zip([true, false]) {
            if report.source.starts_within(*arm, &report.places.unrun) || starts_with_miss(report, *arm) {
                misses.push(Miss::Value(condition, value));
            }
        }
    }
    misses
}

/// Whether an arm's first statement starts a line, whose record is a miss.
fn starts_with_miss(report: &Report<'_>, arm: Span) -> bool {
    let source = report.source;
    let Some(first) = source.first_line_of_code(arm) else { return false };
    let is_statement = first > arm.start.line && source.outline.line(first).statement.is_some();
    is_statement && report.coverage.line(first).is_some_and(|line| !line.is_hit())
}

fn in_words(source: &Source<'_>, miss: Miss, number: u32) -> String {
    match miss {
        Miss::Code(span) => {
            let quoted = source.quote(span);
            format!("`{}` never ran", quoted.trim_start_matches(['?', ':', '&', '|', ' ']).trim_end_matches([';', ',']))
        }
        Miss::Value(condition, value) => {
            format!("`{}` was never {value}", without_parentheses(&source.quote(condition)))
        }
        Miss::Jump(Some(to)) => format!("line {number} never led to line {to}"),
        Miss::Jump(None) => format!("line {number} never led out of its function"),
    }
}

/// Strips the parentheses around a whole condition, as in `(a && b)`, but not those in `(a) && (b)`.
fn without_parentheses(condition: &str) -> &str {
    let Some(inside) = condition.strip_prefix('(') else { return condition };
    let mut depth = 1;
    for (offset, byte) in inside.bytes().enumerate() {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        if depth == 0 {
            return if offset + 1 == inside.len() { inside[..offset].trim() } else { condition };
        }
    }
    // The quote was shortened, and lost its closing parenthesis.
    inside.trim_start()
}
