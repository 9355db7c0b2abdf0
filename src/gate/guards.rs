//! The rules that check whether the inputs can be trusted: no new code is missing from the reports, no report is out of
//! date, and the base is the right one.

use std::collections::BTreeSet;

use super::Rule;
use super::outcome::{Outcome, rule};
use crate::coverage::{Code, Notice};
use crate::guards::Finding;
use crate::measure::Measurement;
use crate::policy::{Policy, Reaction, Severity};
use crate::support::text;

pub struct Violation<'a> {
    finding: &'a Finding,
    /// Whether the finding is certain, and some rule set that holds its file has the severity `fail`.
    can_fail: bool,
}

/// The `unmeasured` findings in files that some `changed` rule applies to.
pub fn unmeasured<'a>(policy: &Policy, measured: &'a Measurement) -> Vec<Violation<'a>> {
    let mut violations = Vec::new();
    for finding in &measured.unmeasured {
        if let Some(severity) = policy.judging_change_of(&finding.path).map(|rule_set| rule_set.severity).max() {
            violations.push(Violation { finding, can_fail: finding.certain && severity == Severity::Fail });
        }
    }
    violations
}

pub fn stale<'a>(policy: &Policy, measured: &'a Measurement) -> Vec<Violation<'a>> {
    let is_enforced = |path: &str| {
        policy.rule_sets.iter().any(|rule_set| rule_set.severity == Severity::Fail && rule_set.holds(path))
    };
    measured
        .stale
        .iter()
        .map(|finding| Violation { finding, can_fail: finding.certain && is_enforced(&finding.path) })
        .collect()
}

/// The `base` rule. Unlike the other guards, it appears in the verdict only when it is not met.
pub fn base(policy: &Policy, measured: &Measurement) -> Option<Rule> {
    let doubt = measured.unproven_base.clone()?;
    let is_enforced = policy.rule_sets.iter().any(|rule_set| rule_set.severity == Severity::Fail);
    let severity = match policy.unproven_base {
        Reaction::Ignore => return None,
        Reaction::Fail if is_enforced => Severity::Fail,
        Reaction::Fail | Reaction::Warn => Severity::Warn,
    };
    Some(rule("base".into(), None, Outcome::Unmet(doubt, Vec::new()), severity))
}

/// A rule that passes when its guard has no findings.
pub struct Guard {
    pub id: &'static str,
    code: Code,
    pass_message: &'static str,
    failure_prefix: &'static str,
}

pub const UNMEASURED: Guard = Guard {
    id: "unmeasured",
    code: Code::UnmeasuredFile,
    pass_message: "no changed code is missing from the reports",
    failure_prefix: "no report covers new code in",
};
pub const STALE: Guard = Guard {
    id: "stale",
    code: Code::StaleReport,
    pass_message: "the reports match the sources",
    failure_prefix: "the reports are out of date for",
};
pub const STALE_WITH_DIFF: Guard = Guard { failure_prefix: "the diff or the reports do not match", ..STALE };

impl Guard {
    pub fn rule(&self, reaction: Reaction, violations: &[Violation<'_>]) -> Rule {
        let fails = reaction == Reaction::Fail && violations.iter().any(|violation| violation.can_fail);
        let outcome = if violations.is_empty() {
            Outcome::Met(self.pass_message.into())
        } else {
            // A failure names only the files that cause it.
            let named = violations.iter().filter(|violation| violation.can_fail || !fails);
            let paths: BTreeSet<&str> = named.map(|violation| &*violation.finding.path).collect();
            let details = violations.iter().map(|violation| violation.finding.message.clone()).collect();
            Outcome::Unmet(format!("{} {}", self.failure_prefix, text::some_of(paths, 3)), details)
        };
        rule(self.id.into(), None, outcome, if fails { Severity::Fail } else { Severity::Warn })
    }

    pub fn notices(&self, violations: &[Violation<'_>]) -> Vec<Notice> {
        violations
            .iter()
            .map(|violation| Notice::about(self.code, &violation.finding.path, &violation.finding.message))
            .collect()
    }
}
