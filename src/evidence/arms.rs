//! Finds the columns of JavaScript's branch arms, for which lcov gives only the line. If a line's records do not fit
//! its syntax, none of its arms is placed.

use super::source::Source;
use crate::coverage::{Arm, FileCoverage, FormatId, PieceKind};
use crate::support::span::Span;
use crate::syntax::Choice;

/// An arm that never ran, or a value that a condition never had.
type Missed = (Span, PieceKind);

pub fn missed(source: &Source<'_>, coverage: &FileCoverage) -> Vec<Missed> {
    let mut placed = Vec::new();
    for of_line in coverage.arms.chunk_by(|a, b| (a.line, a.origin) == (b.line, b.origin)) {
        if of_line.iter().all(|arm| arm.hits > 0) {
            continue;
        }
        if of_line[0].origin == FormatId::V8 {
            placed.extend(of_v8(source, of_line));
        } else {
            placed.extend(of_istanbul(source, of_line));
        }
    }
    // A hit on one of an arm's inner lines shows that the arm ran, so the records were about something else.
    placed.retain(|&(arm, kind)| {
        let mut inner = arm.start.line + 1..arm.end.line;
        kind != PieceKind::Code || !inner.any(|number| coverage.line(number).is_some_and(|line| line.is_hit()))
    });
    placed
}

/// Istanbul has a block for each choice that starts on a line, and one of a single arm for each default value.
fn of_istanbul(source: &Source<'_>, of_line: &[Arm]) -> Vec<Missed> {
    let line = of_line[0].line;
    let blocks: Vec<&[Arm]> = of_line.chunk_by(|a, b| a.block == b.block).filter(|block| block.len() > 1).collect();
    let choices = source.outline.choices_in(line..line + 1);
    let arm_count = |choice: &Choice| if choice.condition.is_some() { 2 } else { choice.arms.len() };
    if !choices.iter().map(arm_count).eq(blocks.iter().map(|block| block.len())) {
        return Vec::new();
    }
    let mut placed = Vec::new();
    for (choice, block) in choices.iter().zip(blocks) {
        for (index, _) in block.iter().enumerate().filter(|(_, arm)| arm.hits == 0) {
            placed.extend(choice.arms.get(index).map(|&arm| (arm, PieceKind::Code)));
            placed.extend(choice.condition.map(|condition| (condition, PieceKind::Condition(index == 0))));
        }
    }
    placed
}

/// Places V8's only range on a line that starts with `?`, `:`, `&&` or `||`. The range is the arm after that operator,
/// unless something else on the line could start a range too.
fn of_v8(source: &Source<'_>, of_line: &[Arm]) -> Option<Missed> {
    let [Arm { line, .. }] = *of_line else { return None };
    let code = source.line(line).trim_start();
    if !code.starts_with(['?', ':', '&', '|']) || code.contains("?.") || code.contains("await") {
        return None;
    }
    let choices = source.outline.choices_in(source.outline.statement_start(line)..line + 1);
    let mut arms = choices.iter().flat_map(|choice| &choice.arms).filter(|arm| arm.start.line == line);
    let only = arms.next()?;
    arms.next().is_none().then_some((*only, PieceKind::Code))
}
