//! Finds the code that a file's pragmas apply to.

use std::ops::Range;

use anyhow::Result;

use super::pragmas::{self, Pragma, Scope};
use crate::support::span::{self, Position, Span};
use crate::syntax::Outline;

/// The code that pragmas exclude or call unreachable. Each list is sorted, and its spans are apart from each other.
#[derive(Default)]
pub struct PragmaSpans {
    pub excluded: Vec<Span>,
    /// `ignore next` excludes one line in c8, but the whole next item in Vitest. These are such items, whose lines are
    /// excluded only if they have no record.
    pub excluded_if_unrecorded: Vec<Span>,
    pub unreachable: Vec<Span>,
}

impl PragmaSpans {
    pub fn find(path: &str, source: &[u8], outline: &Outline) -> Result<Self> {
        let mut found = Self::default();
        let mut open_excluded = None;
        let mut open_unreachable = None;
        for pragma in pragmas::OF_COVERAGE.find(path, source)? {
            let is_unreachable = pragma.form.is_unreachable;
            let open = if is_unreachable { &mut open_unreachable } else { &mut open_excluded };
            let spans = if is_unreachable { &mut found.unreachable } else { &mut found.excluded };
            match pragma.form.scope {
                Scope::Start => {
                    open.get_or_insert(pragma.line);
                }
                // The line of a stop pragma is included, except for `LCOV_UNREACHABLE_STOP`, which works like lcov's
                // other markers.
                Scope::Stop => {
                    spans.extend(open.take().map(|start| of_lines(start..pragma.line + u32::from(!is_unreachable))))
                }
                _ => spans.extend(spans_of(&pragma, outline)),
            }
            if pragma.form.scope == Scope::NextLines {
                found.excluded_if_unrecorded.extend(pragma.remark.subject);
            }
        }
        // The tools extend an exclusion that is never stopped to the end of the file.
        found.excluded.extend(open_excluded.map(|start| of_lines(start..outline.span().end)));
        span::join(&mut found.excluded);
        span::join(&mut found.excluded_if_unrecorded);
        span::join(&mut found.unreachable);
        Ok(found)
    }
}

fn of_lines(lines: Range<u32>) -> Span {
    Span { start: Position::new(lines.start, 0), end: Position::new(lines.end.max(lines.start), 0) }
}

fn spans_of(pragma: &Pragma, outline: &Outline) -> Vec<Span> {
    let line = pragma.line;
    let own_line = of_lines(line..line + 1);
    let subject = pragma.remark.subject;
    let is_on_code = if outline.is_in_gap(line) { pragma.remark.precedes_word } else { outline.line(line).is_code() };
    match pragma.form.scope {
        Scope::Line => vec![own_line],
        // If the line was not parsed, the end of its clause is unknown, so only the line is excluded.
        Scope::Clause if outline.line(line).is_unparsed || outline.is_in_gap(line) => vec![own_line],
        Scope::NextLines if pragma.remark.follows_code || is_on_code => vec![own_line],
        Scope::NextLines => vec![of_lines(line..(line + 1).saturating_add(pragma.count).min(outline.span().end))],
        Scope::Clause => {
            statements_at(outline, line).into_iter().map(|index| of_lines(outline.clause_lines(index))).collect()
        }
        Scope::Item => Vec::from_iter(subject),
        Scope::Arm(index) => Vec::from_iter(subject.and_then(|subject| arm_of(outline, subject, index))),
        Scope::File => vec![of_lines(outline.span())],
        Scope::Start | Scope::Stop | Scope::Nothing => Vec::new(),
    }
}

/// The statements that a comment on this line belongs to. A comment on a line of its own belongs to the statement above
/// it, if that statement continues below it.
fn statements_at(outline: &Outline, number: u32) -> Vec<u32> {
    let Some(above) = (1..=number).rev().find(|&line| outline.line(line).has_tokens()) else { return Vec::new() };
    let mut statements = outline.statements_on(above);
    statements.retain(|&index| outline.statement(index).lines.last() >= Some(&number));
    statements
}

fn arm_of(outline: &Outline, subject: Span, index: usize) -> Option<Span> {
    let choice = outline.choices_in(subject.lines()).iter().find(|choice| subject.holds(choice.start))?;
    choice.arms.get(index).copied()
}
