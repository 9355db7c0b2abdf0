//! What one report says about a line. Each report is asked separately, so that adding a report never turns covered code
//! into missed code.

use std::ops::Range;

use super::calls::{self, Calls};
use super::functions::ChangedFunctions;
use super::places::Places;
use super::records::Records;
use super::source::Source;
use super::status::Basis;
use crate::coverage::{FileCoverage, Ratio};
use crate::support::Map;
use crate::syntax::{Block, Function};

/// The variants are ordered best first. Among several reports' answers, the best one wins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Answer {
    Ran(Basis),
    /// A function's header was hit, and nothing shows that the function ran.
    Defined,
    Missed(Basis),
}

pub struct Report<'a> {
    pub source: &'a Source<'a>,
    pub coverage: &'a FileCoverage,
    pub places: Places,
    functions: &'a ChangedFunctions,
    records: Records<'a>,
    /// Whether each changed function ran, where this report can tell.
    calls: Map<u32, bool>,
}

impl<'a> Report<'a> {
    pub fn new(
        source: &'a Source<'a>,
        coverage: &'a FileCoverage,
        functions: &'a ChangedFunctions,
        excluded: &[Range<u32>],
    ) -> Self {
        let mut places = Places::of(source, coverage);
        let asked = Calls { source, coverage, places: &places, excluded };
        let calls: Map<u32, bool> =
            functions.changed.iter().filter_map(|&index| Some((index, asked.ran(index)?))).collect();
        let uncalled = calls.iter().filter(|(_, ran)| !**ran);
        places.add_unrun(uncalled.map(|(&index, _)| source.outline.function(index).body));
        Self { source, coverage, places, functions, records: Records::new(source.outline, coverage), calls }
    }

    pub fn function_ran(&self, index: u32) -> Option<bool> {
        self.calls.get(&index).copied()
    }

    /// The changed functions that hold a line and never ran.
    pub fn uncalled_around(&self, number: u32) -> impl Iterator<Item = &Function> {
        let outline = self.source.outline;
        let line = outline.line(number);
        let signed = line.owner.and_then(|owner| self.functions.with_signature(owner));
        let innermost = self.functions.headed_by(number).or(signed).max(line.starts_in).max(line.runs_in);
        let around = outline.functions_outwards(innermost);
        around.filter(|&index| self.function_ran(index) == Some(false)).map(|index| outline.function(index))
    }

    pub fn answer(&self, number: u32) -> Option<Answer> {
        let line = self.source.outline.line(number);
        let recorded = self.records.record_for(number);
        let is_hit = recorded.map(|recorded| self.is_hit(recorded));
        if line.is_unparsed || line.is_markup {
            return Some(if is_hit? { Answer::Ran(Basis::Record) } else { Answer::Missed(Basis::Record) });
        }
        if let Some(unrun) = self.source.around_line(number, &self.places.unrun) {
            return match is_hit {
                Some(false) => Some(Answer::Missed(Basis::Record)),
                None if self.does_nothing(number) => None,
                _ => Some(Answer::Missed(Basis::Unrun(unrun.start.line))),
            };
        }
        if let Some(index) = self.functions.headed_by(number)
            && is_hit == Some(true)
        {
            return Some(self.of_hit_header(index, number));
        }
        // On a line that holds a callback too, the record may be the callback's.
        let runs_with_statement = !line.is_conditional && !line.is_shared;
        match is_hit {
            Some(true) if self.labels_missed_arm(number) => Some(Answer::Missed(Basis::Unrun(number))),
            Some(true) => Some(Answer::Ran(Basis::Record)),
            Some(false) if runs_with_statement && self.statement_ran(number) => Some(Answer::Ran(Basis::Statement)),
            Some(false) if !line.is_conditional && self.arm_was_entered(number) => Some(Answer::Ran(Basis::Branch)),
            Some(false) => Some(Answer::Missed(Basis::Record)),
            None => self.of_expression_body(number),
        }
    }

    /// Evidence that a line ran because the code that it leads to ran, as for an `else` or a function's header. Few
    /// tools record such lines, so when one report calls the line missed, another may have no direct answer.
    pub fn shows_by_what_follows(&self, number: u32) -> Option<Basis> {
        let outline = self.source.outline;
        let line = outline.line(number);
        if let Some(index) = self.functions.headed_by(number).or_else(|| self.functions.with_signature(line.owner?)) {
            return (self.function_ran(index) == Some(true)).then_some(Basis::Function);
        }
        let index = line.statement?;
        let statement = outline.statement(index);
        let has_no_answer = self.answer(number).is_none();
        // A `default` with a record of 0 was not chosen, even if the label above it falls through to its statement.
        let next = if line.only_opens && (statement.opens != Block::Case || has_no_answer) {
            outline.first_within(index)?
        } else if statement.is_inert && !statement.is_label && has_no_answer {
            index
        } else {
            return None;
        };
        let first_line = *outline.statement(outline.first_active_from(next)?).lines.first()?;
        matches!(self.answer(first_line), Some(Answer::Ran(_))).then_some(Basis::Next)
    }

    pub fn is_hit(&self, number: u32) -> bool {
        self.coverage.line(number).is_some_and(|line| line.is_hit())
    }

    /// Whether a line is of a kind that tools do not record even when it runs, as `else` and `int n;` are.
    fn does_nothing(&self, number: u32) -> bool {
        let outline = self.source.outline;
        let line = outline.line(number);
        let Some(statement) = line.statement.map(|index| outline.statement(index)) else { return true };
        line.only_opens
            || statement.is_skipped
            || (statement.is_inert && !statement.is_label)
            || outline.is_disabled(number)
    }

    fn of_hit_header(&self, index: u32, number: u32) -> Answer {
        let function = self.source.outline.function(index);
        let holds_body =
            function.body.start.line == number && self.source.has_code(number, function.body.columns_on(number));
        match self.function_ran(index) {
            Some(true) => Answer::Ran(Basis::Record),
            Some(false) if holds_body => Answer::Missed(Basis::Function),
            None if calls::header_shows_call(self.source, function) => Answer::Ran(Basis::Record),
            _ => Answer::Defined,
        }
    }

    /// The answer for an unrecorded line in an arrow function's expression body. After a source map, the only record of
    /// `f = () =>` and the expression below it may be on the first line.
    fn of_expression_body(&self, number: u32) -> Option<Answer> {
        let index = self.source.outline.line(number).starts_in?;
        let function = self.source.outline.function(index);
        if !function.is_expression || !function.is_value || self.source.language.moves_lambdas {
            return None;
        }
        match self.function_ran(index) {
            Some(true) => Some(Answer::Ran(Basis::Function)),
            _ => self.is_hit(function.lines.start).then_some(Answer::Defined),
        }
    }

    /// Whether a line's statement has a hit that cannot belong to any other statement.
    fn statement_ran(&self, number: u32) -> bool {
        /// Tools record a statement on its first or last lines, and it may have thousands of rows between them.
        const AT_EACH_END: usize = 20;
        let outline = self.source.outline;
        let Some(index) = outline.line(number).statement else { return false };
        let lines = &outline.statement(index).lines;
        let is_own = |other: u32| {
            let line = outline.line(other);
            let is_alone = !line.has_comment && outline.statements_on(other) == [index];
            line.owner == Some(index) && (lines.first() == Some(&other) || is_alone)
        };
        let mut ends = lines.iter().take(AT_EACH_END).chain(lines.iter().rev().take(AT_EACH_END));
        outline.line(number).owner == Some(index) && ends.any(|&other| self.is_hit(other) && is_own(other))
    }

    /// Whether a line is a label whose hit only repeats its switch's count, as shown by a miss on the first statement
    /// below it.
    fn labels_missed_arm(&self, number: u32) -> bool {
        let outline = self.source.outline;
        let line = outline.line(number);
        if !self.source.language.counts_labels_with_their_switch || line.is_shared {
            return false;
        }
        let label = line.statement.filter(|&index| outline.statement(index).is_label);
        let first = label.and_then(|label| outline.statement(outline.first_within(label)?).lines.first());
        first.and_then(|&first| self.coverage.line(first)).is_some_and(|record| !record.is_hit())
    }

    /// Whether a line is the first of an arm, and all the branches of that arm's condition were taken.
    fn arm_was_entered(&self, number: u32) -> bool {
        let outline = self.source.outline;
        let line = outline.line(number);
        let Some(index) = line.statement.filter(|_| self.source.language.misses_calls_that_throw) else { return false };
        let header = if outline.statement(index).is_label {
            Some(index)
        } else {
            let header = outline.blocks_around(index).first().copied();
            header.filter(|&header| !line.is_shared && outline.first_within(header) == Some(index))
        };
        let condition =
            outline.statements_outwards(header).find(|statement| !statement.is_label && !statement.lines.is_empty());
        let Some(condition) = condition.filter(|statement| statement.decides) else { return false };
        let taken: Ratio = condition.lines.iter().map(|&line| self.coverage.branches_on(line)).sum();
        taken.total > 0 && taken.missed() == 0
    }
}
