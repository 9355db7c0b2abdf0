//! Why each changed line does or does not count.

use super::MeasuredFile;
use super::records::Records;
use crate::linemap::{Added, FileMap, Refactoring, Seen};
use crate::policy::ChangeCounting;
use crate::support::ranges;
use crate::syntax::Kind;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LineStatus {
    NotCode(Kind),
    Excluded,
    Test,
    Ignored(Refactoring),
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
    pub fn statuses(&self, counting: ChangeCounting) -> Vec<(Added, LineStatus)> {
        let Some(map) = self.map.as_deref() else { return Vec::new() };
        let mut records = Records::new(&map.outline, &self.coverage);
        let mut statuses = Vec::new();
        for added in map.added(counting) {
            let status = match self.set_aside(map, added, counting) {
                Some(status) => status,
                None if self.coverage.line(added.line).is_some() => LineStatus::Recorded,
                None if counting.as_reported => LineStatus::Unrecorded,
                None => records.standing_for(added.line).map_or(LineStatus::Unrecorded, LineStatus::Continues),
            };
            statuses.push((added, status));
        }
        statuses
    }

    fn set_aside(&self, map: &FileMap, added: Added, counting: ChangeCounting) -> Option<LineStatus> {
        let kind = map.outline.line(added.line).kind;
        let is_code = if counting.as_reported { added.seen == Seen::AsCode } else { kind == Kind::Code };
        let is_test = self.is_test || (!counting.as_reported && map.outline.is_test(added.line));
        if !is_code {
            // As reported, a line that looks like a comment is taken for one.
            Some(LineStatus::NotCode(if kind == Kind::Code { Kind::Comment } else { kind }))
        } else if ranges::holds(&self.excluded, added.line) {
            Some(LineStatus::Excluded)
        } else if is_test && !counting.count_tests {
            Some(LineStatus::Test)
        } else {
            added.ignored_as(counting).map(LineStatus::Ignored)
        }
    }
}
