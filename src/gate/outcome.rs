//! The result of judging one rule, and the details that go with it.

use super::{Rule, Status};
use crate::coverage::Metric;
use crate::policy::Severity;
use crate::support::text;

pub const MAX_DETAILS: usize = 200;

pub enum Outcome {
    Skipped(String),
    Met(String),
    /// The message and the details.
    Unmet(String, Vec<String>),
    /// The rule is not cleanly met, but gives only a warning, whatever its severity.
    Warning(String, Vec<String>),
}

impl Outcome {
    /// Adds a reason that the figure may be wrong. A rule that was met then warns.
    pub fn with_doubt(self, why: &str) -> Self {
        match self {
            Self::Skipped(_) => self,
            Self::Met(message) => Self::Warning(format!("{message}; but {why}"), Vec::new()),
            Self::Unmet(message, details) => Self::Unmet(format!("{message}; {why}"), details),
            Self::Warning(message, details) => Self::Warning(format!("{message}; {why}"), details),
        }
    }
}

pub fn rule(id: String, component: Option<String>, outcome: Outcome, severity: Severity) -> Rule {
    let (status, message, mut details) = match outcome {
        Outcome::Skipped(message) => (Status::Skip, message, Vec::new()),
        Outcome::Met(message) => (Status::Pass, message, Vec::new()),
        Outcome::Unmet(message, details) if severity == Severity::Fail => (Status::Fail, message, details),
        Outcome::Unmet(message, details) | Outcome::Warning(message, details) => (Status::Warn, message, details),
    };
    if details.len() > MAX_DETAILS {
        let more = details.len() - MAX_DETAILS;
        details.truncate(MAX_DETAILS);
        details.push(format!("and {more} more"));
    }
    Rule { id, component, status, message, details, waived: false }
}

/// Formats lines as "src/a.c:3-5, 9". None if there are no lines.
pub fn lines_of(path: &str, lines: &[u32]) -> Option<String> {
    if lines.is_empty() { None } else { Some(format!("{path}:{}", ranges(lines))) }
}

/// Formats lines as "3-5, 9".
pub fn ranges(lines: &[u32]) -> String {
    const MOST: usize = 40;
    text::some_runs(lines, MOST)
}

pub fn none_to_measure(metric: Metric) -> Outcome {
    Outcome::Skipped(format!("no {} to measure", metric.plural()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_unmet_rule_that_is_enforced_fails() {
        let status = |outcome, severity| rule(String::new(), None, outcome, severity).status;
        assert_eq!(status(Outcome::Unmet(String::new(), Vec::new()), Severity::Fail), Status::Fail);
        assert_eq!(status(Outcome::Unmet(String::new(), Vec::new()), Severity::Warn), Status::Warn);
        assert_eq!(status(Outcome::Warning(String::new(), Vec::new()), Severity::Fail), Status::Warn);
    }

    #[test]
    fn details_past_the_limit_are_counted() {
        let outcome = Outcome::Unmet(String::new(), vec![String::new(); MAX_DETAILS + 3]);
        assert_eq!(rule(String::new(), None, outcome, Severity::Fail).details[MAX_DETAILS..], ["and 3 more"]);
    }
}
