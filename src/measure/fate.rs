//! Why each changed line does or does not count.

use super::edits::Seen;
use super::{Added, Edit, Kept, MeasuredFile};
use crate::coverage::FileCoverage;
use crate::policy::ChangeCounting;
use crate::support::{Map, ranges};
use crate::syntax::{Kind, Outline};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    NotCode(Kind),
    Excluded,
    Test,
    Ignored(Kept),
    /// Code that has no record, and continues no statement that has one.
    Unrecorded,
    Recorded,
    /// It has no record, and its statement has one on this line.
    Continues(u32),
}

impl Fate {
    pub fn is_changed_code(self) -> bool {
        matches!(self, Self::Unrecorded | Self::Recorded | Self::Continues(_))
    }
}

impl MeasuredFile {
    pub fn fates(&self, counting: ChangeCounting) -> Vec<(Added, Fate)> {
        let Some(edit) = self.edit.as_deref() else { return Vec::new() };
        let mut records = Records::new(&edit.outline, &self.coverage);
        let mut fates = Vec::new();
        for added in edit.added(counting) {
            let fate = match self.set_aside(edit, added, counting) {
                Some(fate) => fate,
                None if self.coverage.line(added.line).is_some() => Fate::Recorded,
                None if counting.as_reported => Fate::Unrecorded,
                None => records.standing_for(added.line).map_or(Fate::Unrecorded, Fate::Continues),
            };
            fates.push((added, fate));
        }
        fates
    }

    fn set_aside(&self, edit: &Edit, added: Added, counting: ChangeCounting) -> Option<Fate> {
        let kind = edit.outline.line(added.line).kind;
        let is_code = if counting.as_reported { added.seen == Seen::AsCode } else { kind == Kind::Code };
        let is_test = self.is_test || (!counting.as_reported && ranges::holds(&edit.outline.tests, added.line));
        if !is_code {
            // As reported, a line that looks like a comment is taken for one.
            Some(Fate::NotCode(if kind == Kind::Code { Kind::Comment } else { kind }))
        } else if ranges::holds(&self.excluded, added.line) {
            Some(Fate::Excluded)
        } else if is_test && !counting.count_tests {
            Some(Fate::Test)
        } else {
            added.ignored_as(counting).map(Fate::Ignored)
        }
    }
}

/// The lines on which each statement is recorded, found once however many of its lines were edited.
pub(super) struct Records<'a> {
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
    let statement = &outline.statements[index as usize];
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
