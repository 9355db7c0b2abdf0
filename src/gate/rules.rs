//! Each rule: its status, and a message that says how far there is to go.

use super::figures::Figures;
use super::{Rule, Status, hints, losses};
use crate::coverage::{Code, Metric, Percent, Ratio};
use crate::measure::{ChangedCode, Finding, MeasuredFile, Measurement};
use crate::policy::{Policy, Reaction, Severity};
use crate::support::text::{self, plural};

const MOST_DETAILS: usize = 200;

pub(super) enum Outcome {
    Skipped(String),
    Met(String),
    Unmet(String, Vec<String>),
}

pub fn of_part(figures: &Figures<'_>, policy: &Policy, measured: &Measurement) -> Vec<Rule> {
    let part = figures.part;
    let minimums = part.minimums().map(|(group, metric, minimum)| {
        let outcome = match group {
            "total" => total(figures, metric, minimum),
            "per_file" => per_file(figures, metric, minimum),
            _ => changed(figures, metric, minimum, measured),
        };
        (format!("{group}.{}", metric.plural()), outcome, part.severity)
    });
    let limits = [
        ("max_drop", part.max_drop.map(|limit| losses::max_drop(figures, limit))),
        ("max_lost_lines", part.max_lost_lines.map(|limit| losses::max_lost(figures, limit))),
    ];
    let limits = limits.into_iter().filter_map(|(name, outcome)| {
        let why = if measured.remote_unreachable {
            "the remote is unreachable, so there is no baseline"
        } else {
            "there is no baseline"
        };
        let missing =
            (Outcome::Unmet(format!("{why} to compare with"), Vec::new()), part.severity.min(policy.baseline_missing));
        let (outcome, severity) = match outcome? {
            Some(Outcome::Unmet(message, details)) => {
                (Outcome::Unmet(message + &hints::older_baseline(measured), details), part.severity)
            }
            Some(outcome) => (outcome, part.severity),
            None => missing,
        };
        Some((format!("baseline.{name}"), outcome, severity))
    });
    minimums.chain(limits).map(|(id, outcome, severity)| rule(id, part.name.clone(), outcome, severity)).collect()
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

fn at_least(ratio: Ratio, minimum: Percent, details: impl FnOnce() -> Vec<String>) -> Outcome {
    match ratio.shortfall(minimum) {
        0 => Outcome::Met(format!("{ratio}, needs {minimum}%")),
        more => Outcome::Unmet(format!("{ratio}, needs {minimum}%: cover {more} more"), details()),
    }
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
    match figures.total[metric] {
        Ratio { total: 0, .. } => none_to_measure(metric),
        ratio => at_least(ratio, minimum, || weakest(figures, metric, Ratio::missed)),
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

fn changed(figures: &Figures<'_>, metric: Metric, minimum: Percent, measured: &Measurement) -> Outcome {
    let (ratio, counting) = (figures.changed.unwrap_or_default()[metric], figures.part.counting);
    if ratio.total == 0 {
        let has_tests = figures.edits.iter().any(|edit| edit.has_tests_aside);
        return Outcome::Skipped(match measured.changed_files {
            Some(0) | None => "the change is empty".into(),
            Some(_) if has_tests => format!("no measured {} changed, tests aside", metric.singular()),
            Some(_) => format!("no measured {} changed", metric.singular()),
        });
    }
    let details = |edit: &ChangedCode<'_>| -> Vec<String> {
        let branch = |(line, taken): &(u32, Ratio)| {
            format!("{}:{line}: {} of {} taken", edit.path, taken.covered, plural(taken.total, "branch"))
        };
        match metric {
            Metric::Lines => lines_of(edit.path, &edit.missed_lines()).into_iter().collect(),
            Metric::Branches => edit.missed_branches().map(branch).collect(),
            Metric::Functions => edit
                .functions
                .iter()
                .filter(|function| function.hits == 0)
                .map(|function| format!("{}:{}: {} is never called", edit.path, function.start, function.name))
                .collect(),
        }
    };
    let allowed = if metric == Metric::Lines { counting.allow_uncovered } else { 0 };
    let uncalled = || if metric == Metric::Lines { never_ran(figures) } else { Vec::new() };
    match at_least(ratio, minimum, || uncalled().into_iter().chain(figures.edits.iter().flat_map(details)).collect()) {
        Outcome::Unmet(..) if ratio.missed() <= allowed => {
            Outcome::Met(format!("{ratio}, needs {minimum}%, but up to {} may be missed", plural(allowed, "line")))
        }
        Outcome::Unmet(_, details) => {
            let more = ratio.shortfall(minimum).min(ratio.missed() - allowed);
            let hints = hints::refactoring(figures) + &hints::generated(figures);
            Outcome::Unmet(format!("{ratio}, needs {minimum}%: cover {more} more{hints}"), details)
        }
        other => other,
    }
}

/// They leave at least half of the details to the lines.
fn never_ran(figures: &Figures<'_>) -> Vec<String> {
    let mut details = Vec::new();
    for edit in &figures.edits {
        for function in edit.never_ran.iter().filter(|function| function.missed_lines > 0) {
            details.push(format!("{}:{}: {}", edit.path, function.line, function.headline()));
        }
    }
    details.truncate(MOST_DETAILS / 2);
    details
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
