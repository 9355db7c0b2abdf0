//! Whether a verdict tells a reviewer anything.

use super::{Status, Verdict};
use crate::coverage::Code;

/// The notices that are about the change. Other notices are about the set-up, and would appear on every run.
const FOR_A_REVIEWER: [Code; 10] = [
    Code::MutantsUnjudged,
    Code::PolicyWeakened,
    Code::WaiverUnused,
    Code::VanishedFile,
    Code::UnmeasuredLanguage,
    Code::TestNeverRan,
    Code::TestSetAside,
    Code::UnparsedFile,
    Code::MarkerAdded,
    Code::MarkerUnclosed,
];

pub fn is_relevant(verdict: &Verdict) -> bool {
    // With no base, what changed is not known.
    let has_changed_code =
        verdict.changed.is_none_or(|changed| changed.lines.total > 0) || verdict.excluded_lines() > 0;
    let has_moved = verdict.baseline.as_ref().is_some_and(|baseline| {
        let delta = &baseline.delta;
        delta.lost_lines + delta.gained_lines > 0 || delta.total.lines != verdict.total.lines
    });
    let has_notice = verdict.notices.iter().any(|notice| FOR_A_REVIEWER.iter().any(|code| notice.is(*code)));
    verdict.status != Status::Pass || has_changed_code || has_moved || has_notice
}
