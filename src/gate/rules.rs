//! Judges each rule of a rule set, giving its status and a message that says how much more must be covered.

use std::cmp::Reverse;

use super::figures::Figures;
use super::outcome::{MAX_DETAILS, Outcome, none_to_measure, ranges, rule};
use super::{Rule, changed, doubts, excluded, hints, losses};
use crate::coverage::{Metric, Percent, Ratio};
use crate::measure::Measurement;
use crate::policy::{Group, Minimum, Policy};
use crate::support::text::plural;

pub fn of_rule_set(figures: &Figures<'_>, policy: &Policy, measured: &Measurement) -> Vec<Rule> {
    let rule_set = figures.rule_set;
    // The outcome is None for a rule that needs a baseline when there is none.
    let mut outcomes: Vec<(String, Option<Outcome>)> = Vec::new();
    for (group, metric, minimum) in rule_set.minimums() {
        let outcome = match (group, minimum) {
            (Group::Total, Minimum::Fixed(minimum)) => Some(total(figures, metric, minimum)),
            (Group::PerFile, Minimum::Fixed(minimum)) => Some(per_file(figures, metric, minimum)),
            _ => changed::judge(figures, metric, minimum, policy, measured),
        };
        let outcome = outcome.map(|outcome| doubts::of_minimum(outcome, group, figures, measured));
        outcomes.push((format!("{group}.{}", metric.plural()), outcome));
    }
    if let Some(limit) = rule_set.max_excluded {
        outcomes.push(("changed.max_excluded".into(), Some(excluded::judge(figures, limit))));
    }
    let of_loss = |outcome| match doubts::of_loss(outcome, figures, measured) {
        Outcome::Unmet(message, details) => Outcome::Unmet(message + &hints::older_baseline(measured), details),
        other => other,
    };
    if let Some(limit) = rule_set.max_drop {
        outcomes.push(("baseline.max_drop".into(), losses::max_drop(figures, limit).map(of_loss)));
    }
    if let Some(limit) = rule_set.max_lost_lines {
        outcomes.push(("baseline.max_lost_lines".into(), losses::max_lost(figures, limit).map(of_loss)));
    }
    let mut rules = Vec::new();
    for (id, outcome) in outcomes {
        rules.push(match outcome {
            Some(outcome) => rule(id, rule_set.name.clone(), outcome, rule_set.severity),
            None => rule(
                id,
                rule_set.name.clone(),
                no_baseline(figures, measured),
                rule_set.severity.min(policy.baseline_missing),
            ),
        });
    }
    rules
}

fn no_baseline(figures: &Figures<'_>, measured: &Measurement) -> Outcome {
    if let Some(why) = doubts::missing_suites(figures, measured).filter(|_| !measured.remote_unreachable) {
        return Outcome::Unmet(format!("there is nothing to compare with: {why}"), Vec::new());
    }
    let message = match &measured.baseline {
        Some(_) if figures.compared.is_none() => "its suites have no baseline of their own yet to compare with",
        Some(_) => "the baseline has none of these to compare with",
        None if measured.remote_unreachable => "the remote is unreachable, so there is no baseline to compare with",
        None => "there is no baseline to compare with",
    };
    Outcome::Unmet(message.into(), Vec::new())
}

/// A detail for each file that has something to cover, starting with the file that has most.
fn weakest(figures: &Figures<'_>, metric: Metric, to_cover: impl Fn(Ratio) -> u64) -> Vec<String> {
    let mut files: Vec<_> =
        figures.files.iter().map(|file| (to_cover(file.totals[metric]), file)).filter(|(more, _)| *more > 0).collect();
    files.sort_by_key(|(more, _)| Reverse(*more));
    let mut details = Vec::new();
    for (more, file) in files {
        let mut detail = format!("{}: {}, {more} to cover", file.path, file.totals[metric]);
        // Details past the limit are only counted.
        if metric == Metric::Lines && details.len() < MAX_DETAILS {
            let missed: Vec<u32> =
                file.coverage.lines.iter().filter(|line| !line.is_hit()).map(|line| line.number).collect();
            if !missed.is_empty() {
                detail += &format!("; missed lines {}", ranges(&missed));
            }
        }
        details.push(detail);
    }
    details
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
    let Some((lowest, path)) = ratios.clone().min_by(|(a, _), (b, _)| a.rank(*b)) else {
        return none_to_measure(metric);
    };
    let all = plural(ratios.count(), "file");
    let short = weakest(figures, metric, |ratio| ratio.shortfall(minimum));
    match short.len() {
        0 => Outcome::Met(format!("the lowest of {all} is {lowest}, needs {minimum}%")),
        count => Outcome::Unmet(format!("{count} of {all} below {minimum}%; the lowest is {path} at {lowest}"), short),
    }
}
