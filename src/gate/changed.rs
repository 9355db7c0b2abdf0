//! The rules on changed code.

use super::figures::Figures;
use super::hints;
use super::outcome::{MAX_DETAILS, Outcome, lines_of};
use crate::coverage::{Metric, Percent, Ratio};
use crate::evidence::ChangedCode;
use crate::measure::Measurement;
use crate::policy::{Minimum, Policy};
use crate::support::symbol;
use crate::support::text::plural;

/// The text that follows a changed-lines figure: ", 3 excluded", or nothing.
pub fn excluded_suffix(excluded: usize) -> String {
    if excluded == 0 { String::new() } else { format!(", {excluded} excluded") }
}

/// Returns None if the minimum is `auto` and there is no baseline figure to take it from.
pub fn judge(
    figures: &Figures<'_>,
    metric: Metric,
    minimum: Minimum,
    policy: &Policy,
    measured: &Measurement,
) -> Option<Outcome> {
    let ratio = figures.changed.unwrap_or_default()[metric];
    let excluded = if metric == Metric::Lines { excluded_suffix(figures.excluded_lines()) } else { String::new() };
    if ratio.total == 0 {
        return Some(Outcome::Skipped(why_none(figures, metric, measured) + &excluded));
    }
    let (shortfall, needed) = against_minimum(figures, metric, minimum, ratio, measured)?;
    let figure = format!("{ratio}{excluded}, needs {needed}");
    let allowed = if metric == Metric::Lines { figures.rule_set.counting.allow_uncovered } else { 0 };
    if shortfall == 0 {
        return Some(Outcome::Met(figure));
    }
    if ratio.missed() <= allowed {
        return Some(Outcome::Met(format!("{figure}, but up to {} may be missed", plural(allowed, "line"))));
    }
    let more = shortfall.min(ratio.missed() - allowed);
    let hints = [
        hints::refactoring(figures),
        hints::outside_the_diff(figures),
        hints::generated(figures, policy),
        hints::other_platforms(figures),
        hints::carried_suites(figures, measured),
    ];
    let mut message = format!("{figure}: cover {more} more{}", hints.concat());
    if metric != Metric::Lines {
        return Some(Outcome::Unmet(message, details(figures, metric)));
    }
    let passes_without = |lines: u64| {
        let rest = Ratio::new(ratio.covered, ratio.total - lines);
        rest.missed() <= allowed || matches!(against_minimum(figures, metric, minimum, rest, measured), Some((0, _)))
    };
    let missed = || figures.edits.iter().flat_map(ChangedCode::missed);
    let already_missed = missed().filter(|line| line.is_already_missed()).count() as u64;
    let edits = missed().filter(|line| line.is_edit).count() as u64;
    let warns = figures.rule_set.counting.warns_if_already_missed;
    if passes_without(already_missed) {
        message += &format!(
            "; it would pass but for edits of {} that the baseline had as missed",
            plural(already_missed, "line")
        );
        if warns {
            return Some(Outcome::Warning(message, details(figures, metric)));
        }
        message += ", which `changed.already_missed: warn` makes a warning";
    } else if warns && measured.baseline.is_none() && passes_without(edits) {
        message +=
            "; with no baseline, `changed.already_missed` cannot tell whether the edited lines were missed before";
    }
    Some(Outcome::Unmet(message, details(figures, metric)))
}

/// How many more of `ratio` must be covered, and the minimum in words.
fn against_minimum(
    figures: &Figures<'_>,
    metric: Metric,
    minimum: Minimum,
    ratio: Ratio,
    measured: &Measurement,
) -> Option<(u64, String)> {
    Some(match minimum {
        Minimum::Fixed(percent) => (ratio.shortfall(percent), format!("{percent}%")),
        Minimum::Auto { less } => {
            let (before, whose) = baseline_total(figures, metric, measured)?;
            let less_points = if less == Percent::ZERO { String::new() } else { format!(" less {less}") };
            (ratio.shortfall_from(before, less)?, format!("{whose} {}{less_points}", before.percent()))
        }
    })
}

/// The baseline total that an `auto` minimum refers to, with its name for messages. A new component has no total of its
/// own in the baseline, so it uses the project's.
fn baseline_total(figures: &Figures<'_>, metric: Metric, measured: &Measurement) -> Option<(Ratio, &'static str)> {
    let own: Ratio = figures.compared_files().map(|file| file.before[metric]).sum();
    if own.total > 0 {
        return Some((own, "the baseline's"));
    }
    let files = measured.baseline.as_ref()?.files.values();
    Some((files.map(|file| file.before[metric]).sum(), "the whole baseline's"))
}

fn why_none(figures: &Figures<'_>, metric: Metric, measured: &Measurement) -> String {
    let has_tests = figures.edits.iter().any(|edit| edit.has_uncounted_tests);
    match measured.changed_files {
        Some(0) | None => "the change is empty".into(),
        Some(_) if has_tests => format!("no measured {} changed, tests aside", metric.singular()),
        Some(_) => format!("no measured {} changed", metric.singular()),
    }
}

fn details(figures: &Figures<'_>, metric: Metric) -> Vec<String> {
    let mut details = if metric == Metric::Lines { never_ran(figures) } else { Vec::new() };
    for edit in &figures.edits {
        let path = edit.path;
        match metric {
            Metric::Lines => {
                let already_missed = edit.already_missed_lines();
                let mut others = edit.missed_lines();
                others.retain(|line| already_missed.binary_search(line).is_err());
                details.extend(lines_of(path, &others));
                details.extend(lines_of(path, &already_missed).map(|lines| lines + " (already missed)"));
                if figures.rule_set.counting.partial_is_missed {
                    for &line in edit.partial.keys() {
                        details.extend(edit.not_run_at(line).map(|what| format!("{path}:{line}: {what}")));
                    }
                }
            }
            Metric::Branches => {
                for &(line, _) in edit.missed_branches() {
                    details.extend(edit.not_run_at(line).map(|what| format!("{path}:{line}: {what}")));
                }
            }
            Metric::Functions => {
                for function in edit.functions.iter().filter(|function| function.hits == 0) {
                    let name = symbol::demangled(&function.name);
                    details.push(format!("{path}:{}: {name} is never called", function.start));
                }
            }
        }
    }
    details
}

/// A detail for each changed function that never ran. These take at most half of `MAX_DETAILS`, to leave room for the
/// missed lines.
fn never_ran(figures: &Figures<'_>) -> Vec<String> {
    let mut details = Vec::new();
    for edit in &figures.edits {
        for function in edit.never_ran.iter().filter(|function| function.missed_lines > 0) {
            details.push(format!("{}:{}: {}", edit.path, function.line, function.headline()));
        }
    }
    details.truncate(MAX_DETAILS / 2);
    details
}
