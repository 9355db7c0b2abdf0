//! Turns a waived change's failures into warnings, each of which shows the reason for the waiver.

use std::collections::BTreeSet;

use super::{Rule, Status, guards};
use crate::coverage::{Code, Notice};
use crate::measure::Waiver;
use crate::policy::Policy;
use crate::support::text::{short_commit, some_of};

/// Returns a notice that says whether the waiver was applied, or None if no rule needed it.
pub fn apply(waiver: &Waiver, policy: &Policy, all: &mut [Rule]) -> Option<Notice> {
    // `stale` cannot be waived: a stale report does not describe the change, so no real result exists to waive.
    let mut failed: Vec<&mut Rule> =
        all.iter_mut().filter(|rule| rule.status == Status::Fail && rule.id != guards::STALE.id).collect();
    if failed.is_empty() {
        return None;
    }
    let commit = short_commit(&waiver.commit);
    let unused =
        |why: &str| Some(Notice::new(Code::WaiverUnused, format!("{commit} has a {}, but {why}", Waiver::TRAILER)));
    if !policy.allows_waivers {
        return unused("the policy does not have `waivers: allow`");
    }
    if waiver.reason.is_empty() {
        return unused("it gives no reason");
    }
    for rule in &mut failed {
        rule.status = Status::Warn;
        rule.waived = true;
        rule.message = format!("waived ({}): {}", waiver.reason, rule.message);
    }
    let ids: BTreeSet<&String> = failed.iter().map(|rule| &rule.id).collect();
    let names = some_of(ids, 5);
    Some(Notice::new(Code::Waived, format!("{commit} waives {names}: {}", waiver.reason)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gate::outcome::{Outcome, rule};
    use crate::policy::Severity;

    fn statuses(policy: &str, reason: &str) -> [Status; 2] {
        let failed = |id: &str| rule(id.into(), None, Outcome::Unmet(String::new(), Vec::new()), Severity::Fail);
        let mut rules = [failed("changed.lines"), failed("stale")];
        let waiver = Waiver { commit: "abc".into(), reason: reason.into() };
        apply(&waiver, &Policy::from_text("it", policy).unwrap(), &mut rules);
        rules.map(|rule| rule.status)
    }

    #[test]
    fn a_waiver_needs_leave_and_a_reason_and_never_covers_a_stale_report() {
        assert_eq!(statuses("waivers: allow", "hotfix"), [Status::Warn, Status::Fail]);
        assert_eq!(statuses("waivers: allow", ""), [Status::Fail; 2]);
        assert_eq!(statuses("", "hotfix"), [Status::Fail; 2]);
    }
}
