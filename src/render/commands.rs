//! Chooses which errors and warnings to send to a CI runner, which keeps only ten of each.

use super::annotation::{self, Annotation, AtHead, Severity};
use super::wording;
use crate::gate::{Rule, Status, Verdict};

const CAP: usize = 10;
const RULES: usize = 3;

pub enum Issue<'a> {
    Rule(&'a Rule),
    Lines(Annotation),
}

/// Returns the chosen issues, each formatted by `command`, and the number of line ranges that did not fit.
/// `for_remarks` is the level for informational issues, if the runner has a level below a warning.
pub fn write(
    verdict: &Verdict,
    at_head: AtHead<'_>,
    for_remarks: Option<&str>,
    command: fn(&str, &Issue<'_>) -> String,
) -> (String, usize) {
    let rules = |status| {
        let rules = wording::shown_rules(verdict).into_iter().filter(|rule| rule.status == status);
        rules.take(RULES).map(Issue::Rule).collect::<Vec<_>>()
    };
    let mut errors = rules(Status::Fail);
    let mut warnings = rules(Status::Warn);
    let is_remark = |annotation: &Annotation| annotation.kind.severity(verdict) == Severity::Remark;
    let (remarks, ranges): (Vec<_>, Vec<_>) = annotation::of_lines(verdict, at_head).into_iter().partition(is_remark);
    let mut ranges = ranges.into_iter().map(Issue::Lines);
    if verdict.status == Status::Fail {
        errors.extend(ranges.by_ref().take(CAP - errors.len()));
    }
    // One warning is reserved for reporting that the comment could not be posted.
    warnings.extend(ranges.by_ref().take(CAP - 1 - warnings.len()));
    let mut text: String = errors.iter().map(|issue| command("error", issue)).collect();
    text.extend(warnings.iter().map(|issue| command("warning", issue)));
    if let Some(level) = for_remarks {
        // One notice is reserved for the count of what was left out.
        text.extend(remarks.into_iter().take(CAP - 1).map(|remark| command(level, &Issue::Lines(remark))));
    }
    (text, ranges.len())
}
