//! Which record stands for a line that has none.

use crate::coverage::FileCoverage;
use crate::support::Map;
use crate::syntax::Outline;

/// The lines on which each statement is recorded, found once however many of its lines were edited.
pub struct Records<'a> {
    outline: &'a Outline,
    coverage: &'a FileCoverage,
    of_statement: Map<u32, Vec<u32>>,
}

impl<'a> Records<'a> {
    pub fn new(outline: &'a Outline, coverage: &'a FileCoverage) -> Self {
        Self { outline, coverage, of_statement: Map::default() }
    }

    /// The nearest recorded line above this one within its statement, else the statement's first.
    pub fn standing_for(&mut self, number: u32) -> Option<u32> {
        let index = self.outline.line(number).statement?;
        let recorded =
            self.of_statement.entry(index).or_insert_with(|| recorded_lines(self.outline, self.coverage, index));
        let above = recorded.partition_point(|&line| line < number);
        recorded.get(above.saturating_sub(1)).copied()
    }
}

/// A record on a line that a callback shares may be the callback's, and say nothing of the statement around it.
fn recorded_lines(outline: &Outline, coverage: &FileCoverage, index: u32) -> Vec<u32> {
    let statement = outline.statement(index);
    let mut recorded = statement.lines.clone();
    recorded.retain(|&number| coverage.line(number).is_some());
    let is_own = |number: &u32| {
        let line = outline.line(*number);
        let is_alone = !line.is_shared && (!line.is_code() || line.statement == Some(index));
        is_alone || statement.lines.first() == Some(number)
    };
    if recorded.iter().any(is_own) {
        recorded.retain(is_own);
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

    fn standing_for(source: &str, recorded: &[u32], number: u32) -> Option<u32> {
        let outline = crate::syntax::outline("a.js", source.as_bytes());
        let lines = recorded.iter().map(|&number| Line { number, hits: 1 }).collect();
        Records::new(&outline, &FileCoverage { lines, ..FileCoverage::default() }).standing_for(number)
    }

    #[test]
    fn the_record_is_the_nearest_above_or_else_the_first() {
        let source = "x =\n  f(1,\n    g(2,\n      3));\n";
        assert_eq!(standing_for(source, &[2, 3], 4), Some(3));
        assert_eq!(standing_for(source, &[2, 3], 1), Some(2));
        assert_eq!(standing_for(source, &[], 4), None);
    }

    #[test]
    fn a_record_that_may_be_a_callbacks_does_not_stand_for_its_statement() {
        assert_eq!(standing_for("run(\n  () => f(),\n  2,\n);\n", &[1, 2], 3), Some(1));
    }
}
