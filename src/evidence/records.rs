//! Finds the record that stands for a line, since many lines have no record of their own.

use std::cell::RefCell;

use crate::coverage::FileCoverage;
use crate::support::Map;
use crate::syntax::Outline;

/// The lines on which each statement is recorded, found once however many of its lines were edited.
pub struct Records<'a> {
    outline: &'a Outline,
    coverage: &'a FileCoverage,
    recorded: RefCell<Map<u32, Vec<u32>>>,
}

impl<'a> Records<'a> {
    pub fn new(outline: &'a Outline, coverage: &'a FileCoverage) -> Self {
        Self { outline, coverage, recorded: RefCell::default() }
    }

    /// The line whose record applies to this line. That is the line itself, another line of its statement, or for a
    /// label, the first statement below it.
    pub fn record_for(&self, number: u32) -> Option<u32> {
        if self.coverage.line(number).is_some() {
            return Some(number);
        }
        self.of_statement(number).or_else(|| self.of_label(number))
    }

    /// The line that this line counts with. A row of data counts with its statement, even if it has a record of its
    /// own.
    pub fn counting_for(&self, number: u32) -> Option<u32> {
        let statement = self.outline.line(number).statement;
        let is_row = statement.is_some_and(|index| is_row(self.outline, index, number));
        if is_row { self.of_statement(number).or(self.record_for(number)) } else { self.record_for(number) }
    }

    /// Tools do not agree on whether a label is a line, so one with no record goes with the first statement below it.
    fn of_label(&self, number: u32) -> Option<u32> {
        let line = self.outline.line(number);
        let label = line.statement.filter(|&index| self.outline.statement(index).is_label && !line.only_opens)?;
        let first = self.outline.first_within(label)?;
        self.nearest(first, 0)
    }

    fn of_statement(&self, number: u32) -> Option<u32> {
        self.nearest(self.outline.line(number).statement?, number)
    }

    /// The nearest recorded line above this one within a statement, else the statement's first.
    fn nearest(&self, index: u32, number: u32) -> Option<u32> {
        let mut known = self.recorded.borrow_mut();
        let recorded = known.entry(index).or_insert_with(|| recorded_lines(self.outline, self.coverage, index));
        let above = recorded.partition_point(|&line| line < number);
        recorded.get(above.saturating_sub(1)).copied()
    }
}

fn is_row(outline: &Outline, statement: u32, number: u32) -> bool {
    let line = outline.line(number);
    let is_continuation = outline.statement(statement).lines.first().is_some_and(|&first| first < number);
    is_continuation && !line.is_shared && (line.is_data || outline.line(number - 1).ends_in_string)
}

/// The lines whose records stand for a statement. A record on a line shared with a callback may be the callback's, and
/// then says nothing about the statement around it.
fn recorded_lines(outline: &Outline, coverage: &FileCoverage, index: u32) -> Vec<u32> {
    let statement = outline.statement(index);
    let mut recorded = statement.lines.to_vec();
    recorded.retain(|&number| coverage.line(number).is_some());
    let is_own = |number: &u32| {
        let line = outline.line(*number);
        let is_alone = !line.is_shared && (!line.is_code() || line.statement == Some(index));
        is_alone || statement.lines.first() == Some(number)
    };
    if recorded.iter().any(is_own) {
        recorded.retain(is_own);
        let first = recorded[0];
        recorded.retain(|&number| number == first || !is_row(outline, index, number));
    } else {
        // Istanbul records an assignment where its value starts, which may be below its first line.
        recorded.retain(|&number| number <= statement.lead_end);
        recorded.truncate(1);
    }
    recorded
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::coverage::Line;

    fn counting_for(source: &str, recorded: &[u32], number: u32) -> Option<u32> {
        let outline = crate::syntax::outline("a.js", source.as_bytes()).unwrap();
        let lines = recorded.iter().map(|&number| Line { number, hits: 1 }).collect();
        Records::new(&outline, &FileCoverage { lines, ..FileCoverage::default() }).counting_for(number)
    }

    #[test]
    fn the_record_is_the_nearest_above_or_else_the_first() {
        let source = "x =\n  f(1,\n    g(2,\n      3));\n";
        assert_eq!(counting_for(source, &[2, 3], 4), Some(3));
        assert_eq!(counting_for(source, &[2, 3], 1), Some(2));
        assert_eq!(counting_for(source, &[], 4), None);
    }

    #[test]
    fn a_row_of_data_counts_with_its_statement_and_a_call_by_itself() {
        let source = "run([\n  one(),\n  2,\n],\n  'three',\n  four());\n";
        let counted: Vec<_> = [2, 3, 5, 6].map(|number| counting_for(source, &[1, 2, 3, 4, 5, 6], number)).into();
        assert_eq!(counted, [Some(1), Some(1), Some(1), Some(6)]);
    }

    #[test]
    fn a_label_with_no_record_counts_with_the_first_statement_below_it() {
        let source = "switch (k) {\ncase 1:\ncase 2:\n  f();\ncase 3:\n}\ng();\n";
        assert_eq!([2, 3, 5].map(|number| counting_for(source, &[1, 4, 7], number)), [Some(4), Some(4), None]);
    }

    #[test]
    fn a_record_that_may_be_a_callbacks_does_not_stand_for_its_statement() {
        assert_eq!(counting_for("run(\n  () => f(),\n  2,\n);\n", &[1, 2], 3), Some(1));
    }
}
