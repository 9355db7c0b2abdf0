//! Why each changed line does or does not count.

use super::MeasuredFile;
use super::records::Records;
use crate::linemap::{Diff, FileMap, MappedLine};
use crate::policy::ChangeCounting;
use crate::support::ranges;
use crate::syntax::Kind;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LineStatus {
    NotCode(Kind),
    Excluded,
    Test,
    /// The policy takes it for old code, by its origin.
    Old,
    /// Code that has no record, and continues no statement that has one.
    Unrecorded,
    Recorded,
    /// It has no record, and its statement has one on this line.
    Continues(u32),
}

impl LineStatus {
    pub fn is_changed_code(self) -> bool {
        matches!(self, Self::Unrecorded | Self::Recorded | Self::Continues(_))
    }
}

impl MeasuredFile {
    pub fn statuses(&self, counting: ChangeCounting) -> Vec<(MappedLine, LineStatus)> {
        let Some(map) = self.map.as_deref() else { return Vec::new() };
        let mut records = Records::new(&map.outline, &self.coverage);
        let mut statuses = Vec::new();
        for line in map.changed(counting) {
            let status = match self.set_aside(map, line, counting) {
                Some(status) => status,
                None if self.coverage.line(line.number).is_some() => LineStatus::Recorded,
                None if counting.as_reported => LineStatus::Unrecorded,
                None => records.standing_for(line.number).map_or(LineStatus::Unrecorded, LineStatus::Continues),
            };
            statuses.push((line, status));
        }
        statuses
    }

    fn set_aside(&self, map: &FileMap, line: MappedLine, counting: ChangeCounting) -> Option<LineStatus> {
        let kind = map.outline.line(line.number).kind;
        let is_code = if counting.as_reported { line.diff == Diff::AddsCode } else { kind == Kind::Code };
        if !is_code {
            // As reported, a line that looks like a comment is taken for one.
            return Some(LineStatus::NotCode(if kind == Kind::Code { Kind::Comment } else { kind }));
        }
        self.left_out(map, line.number, counting).or(line.is_old(counting).then_some(LineStatus::Old))
    }

    /// Why no change to this line would count.
    pub(super) fn left_out(&self, map: &FileMap, number: u32, counting: ChangeCounting) -> Option<LineStatus> {
        let is_test = self.is_test || (!counting.as_reported && map.outline.is_test(number));
        if ranges::holds(&self.excluded, number) {
            Some(LineStatus::Excluded)
        } else {
            (is_test && !counting.count_tests).then_some(LineStatus::Test)
        }
    }
}
