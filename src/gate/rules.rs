//! Each rule: its status, and a message that says how far there is to go.

use super::figures::Figures;
use super::{Rule, Status, changed, hints, losses};
use crate::coverage::{Code, Metric, Percent, Ratio};
use crate::measure::{Finding, MeasuredFile, Measurement};
use crate::policy::{Group, Minimum, Policy, Reaction, Severity};
use crate::support::text::{self, plural};

pub(super) const MOST_DETAILS: usize = 200;

pub(super) enum Outcome {
    Skipped(String),
    Met(String),
    Unmet(String, Vec<String>),
}

pub fn of_part(figures: &Figures<'_>, policy: &Policy, measured: &Measurement) -> Vec<Rule> {
    let part = figures.part;
    // There is no outcome where a baseline is needed and missing.
    let mut outcomes: Vec<(String, Option<Outcome>)> = Vec::new();
    for (group, metric, minimum) in part.minimums() {
        let outcome = match (group, minimum) {
            (Group::Total, Minimum::Fixed(minimum)) => Some(total(figures, metric, minimum)),
            (Group::PerFile, Minimum::Fixed(minimum)) => Some(per_file(figures, metric, minimum)),
            _ => changed::judge(figures, metric, minimum, measured),
        };
        outcomes.push((format!("{group}.{}", metric.plural()), outcome));
    }
    let of_loss = |outcome| match outcome {
        Outcome::Unmet(message, details) => Outcome::Unmet(message + &hints::older_baseline(measured), details),
        other => other,
    };
    if let Some(limit) = part.max_drop {
        outcomes.push(("baseline.max_drop".into(), losses::max_drop(figures, limit).map(of_loss)));
    }
    if let Some(limit) = part.max_lost_lines {
        outcomes.push(("baseline.max_lost_lines".into(), losses::max_lost(figures, limit).map(of_loss)));
    }
    let to_rule = |(id, outcome)| match outcome {
        Some(outcome) => rule(id, part.name.clone(), outcome, part.severity),
        None => rule(id, part.name.clone(), no_baseline(measured), part.severity.min(policy.baseline_missing)),
    };
    outcomes.into_iter().map(to_rule).collect()
}

fn no_baseline(measured: &Measurement) -> Outcome {
    let message = match &measured.baseline {
        Some(_) => "the baseline has none of these to compare with",
        None if measured.remote_unreachable => "the remote is unreachable, so there is no baseline to compare with",
        None => "there is no baseline to compare with",
    };
    Outcome::Unmet(message.into(), Vec::new())
}

fn rule(id: String, component: Option<String>, outcome: Outcome, severity: Severity) -> Rule {
    let (status, message, mut details) = match outcome {
        Outcome::Skipped(message) => (Status::Skip, message, Vec::new()),
        Outcome::Met(message) => (Status::Pass, message, Vec::new()),
        Outcome::Unmet(message, details) => {
            (if severity == Severity::Fail { Status::Fail } else { Status::Warn }, message, details)
        }
    };
    if details.len() > MOST_DETAILS {
        let more = details.drain(MOST_DETAILS..).count();
        details.push(format!("and {more} more"));
    }
    Rule { id, component, status, message, details, waived: false }
}

/// "src/a.c:3-5, 9".
pub(super) fn lines_of(path: &str, lines: &[u32]) -> Option<String> {
    (!lines.is_empty()).then(|| format!("{path}:{}", text::some_of(text::runs(lines).map(text::run_label), 40)))
}

/// The files that `is_short` picks, those with most to cover first.
fn weakest(figures: &Figures<'_>, metric: Metric, to_cover: impl Fn(Ratio) -> u64) -> Vec<String> {
    let mut files: Vec<_> =
        figures.files.iter().map(|file| (to_cover(file.totals[metric]), file)).filter(|(more, _)| *more > 0).collect();
    files.sort_by_key(|(more, _)| std::cmp::Reverse(*more));
    let describe = |(index, (more, file)): (usize, &(u64, &&MeasuredFile))| {
        let missed =
            file.coverage.lines.iter().filter(|line| metric == Metric::Lines && index < MOST_DETAILS && !line.is_hit());
        let missed: Vec<u32> = missed.map(|line| line.number).collect();
        let lines = lines_of("; missed lines", &missed).unwrap_or_default().replacen(':', " ", 1);
        format!("{}: {}, {more} to cover{lines}", file.path, file.totals[metric])
    };
    files.iter().enumerate().map(describe).collect()
}

pub(super) fn none_to_measure(metric: Metric) -> Outcome {
    Outcome::Skipped(format!("no {} to measure", metric.plural()))
}

fn total(figures: &Figures<'_>, metric: Metric, minimum: Percent) -> Outcome {
    let ratio = figures.total[metric];
    let figure = format!("{ratio}, needs {minimum}%");
    match ratio.shortfall(minimum) {
        _ if ratio.total == 0 => none_to_measure(metric),
        0 => Outcome::Met(figure),
        more => Outcome::Unmet(format!("{figure}: cover {more} more"), weakest(figures, metric, Ratio::missed)),
    }
}

fn per_file(figures: &Figures<'_>, metric: Metric, minimum: Percent) -> Outcome {
    let ratios =
        figures.files.iter().map(|file| (file.totals[metric], &file.path)).filter(|(ratio, _)| ratio.total > 0);
    let Some((lowest, path)) = ratios.clone().min_by(|a, b| a.0.rank(b.0)) else { return none_to_measure(metric) };
    let (short, all) = (weakest(figures, metric, |ratio| ratio.shortfall(minimum)), plural(ratios.count(), "file"));
    match short.len() {
        0 => Outcome::Met(format!("the lowest of {all} is {lowest}, needs {minimum}%")),
        count => Outcome::Unmet(format!("{count} of {all} below {minimum}%; the lowest is {path} at {lowest}"), short),
    }
}

/// The findings under some `changed` rule, each with whether it can fail the gate.
pub fn unmeasured<'a>(policy: &Policy, measured: &'a Measurement) -> Vec<(&'a Finding, bool)> {
    let severity = |finding: &Finding| policy.judging_change_of(&finding.path).map(|part| part.severity).max();
    measured
        .unmeasured
        .iter()
        .filter_map(|finding| Some((finding, severity(finding)? == Severity::Fail && finding.certain)))
        .collect()
}

/// The findings, each with whether it can fail the gate. One cannot where all of its file's rules only warn.
pub fn stale<'a>(policy: &Policy, measured: &'a Measurement) -> Vec<(&'a Finding, bool)> {
    let is_enforced = |path: &str| policy.parts.iter().any(|part| part.severity == Severity::Fail && part.holds(path));
    measured.stale.iter().map(|finding| (finding, finding.certain && is_enforced(&finding.path))).collect()
}

/// A rule that holds when nothing was found.
pub struct Guard {
    pub id: &'static str,
    pub code: Code,
    clear: &'static str,
    found: &'static str,
}

pub const UNMEASURED: Guard = Guard {
    id: "unmeasured",
    code: Code::UnmeasuredFile,
    clear: "no changed code is missing from the reports",
    found: "no report covers new code in",
};
pub const STALE: Guard = Guard {
    id: "stale",
    code: Code::StaleReport,
    clear: "the reports match the sources",
    found: "the reports are out of date for",
};

impl Guard {
    pub fn rule(&self, reaction: Reaction, findings: &[(&Finding, bool)]) -> Rule {
        let fails = reaction == Reaction::Fail && findings.iter().any(|(_, can_fail)| *can_fail);
        let named = findings.iter().filter(|(_, can_fail)| *can_fail || !fails).map(|(finding, _)| &*finding.path);
        let message = format!("{} {}", self.found, text::some_of(named.collect::<std::collections::BTreeSet<_>>(), 3));
        let outcome = match findings {
            [] => Outcome::Met(self.clear.into()),
            _ => Outcome::Unmet(message, findings.iter().map(|(finding, _)| finding.message.clone()).collect()),
        };
        rule(self.id.into(), None, outcome, if fails { Severity::Fail } else { Severity::Warn })
    }
}
