//! GitHub Actions' annotations and step outputs.

use super::{Outcome, wording};
use crate::coverage::Ratio;
use crate::gate::{Status, Verdict};
use crate::support::escape::terminal;
use crate::support::problem::Problem;
use crate::support::text;

/// GitHub shows this many annotations of each level for a step.
const CAP: usize = 10;

fn data(text: &str) -> String {
    text::shorten(&terminal(text), 2000).replace('%', "%25")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}

pub fn message(level: &str, problem: &Problem) -> String {
    format!("::{level} title=gatecov::{}\n", data(&problem.in_brief()))
}

/// `at_head` gives a line's place in the pull request's head, which is what GitHub shows, if it is there at all.
pub fn annotations(verdict: &Verdict, at_head: impl Fn(&str, u32) -> Option<(String, u32)>) -> String {
    let mut ranges = Vec::new();
    for file in wording::files_to_test(verdict) {
        for miss in wording::misses(file) {
            let placed: Vec<(String, u32)> = miss.lines.iter().filter_map(|&line| at_head(&file.path, line)).collect();
            match miss.function {
                Some(function) => ranges.extend(range(&placed, "Not covered", |_| function.headline())),
                None => ranges.extend(runs(&placed, "Not covered", "changed and not covered by tests")),
            }
        }
        let lost: Vec<(String, u32)> = file.lost.iter().filter_map(|&line| at_head(&file.path, line)).collect();
        ranges.extend(runs(&lost, "Coverage lost", "no longer covered by tests"));
    }
    let of_rules = |status, level| {
        let rules = wording::worst_first(verdict).into_iter().filter(move |rule| rule.status == status);
        rules.take(3).map(move |rule| {
            format!("::{level} title={}::{}\n", property(&wording::rule_name(rule)), data(&rule.message))
        })
    };
    let (mut errors, mut warnings): (Vec<_>, Vec<_>) =
        (of_rules(Status::Fail, "error").collect(), of_rules(Status::Warn, "warning").collect());
    let mut ranges = ranges.into_iter();
    if verdict.status == Status::Fail {
        errors.extend(ranges.by_ref().take(CAP - errors.len()).map(|range| format!("::error {range}\n")));
    }
    // One warning is kept back for a comment that cannot be posted.
    warnings.extend(ranges.by_ref().take(CAP - 1 - warnings.len()).map(|range| format!("::warning {range}\n")));
    let rest = Some(ranges.len()).filter(|&more| more > 0).map(|more| {
        format!(
            "::notice title=gatecov::{} could not be annotated; see the job summary\n",
            text::plural(more, "more range")
        )
    });
    errors.into_iter().chain(warnings).chain(rest).collect()
}

/// One annotation from the first of these lines to the last.
fn range(lines: &[(String, u32)], title: &str, message: impl Fn((u32, u32)) -> String) -> Option<String> {
    let (path, first) = lines.first()?;
    let (_, last) = lines.last()?;
    let message = data(&message((*first, *last)));
    Some(format!("file={},line={first},endLine={last},title={title}::{message}", property(path)))
}

fn runs(lines: &[(String, u32)], title: &str, what: &str) -> Vec<String> {
    let message = |(first, last)| {
        if first == last { format!("Line {first} is {what}") } else { format!("Lines {first}-{last} are {what}") }
    };
    lines.chunk_by(|a, b| a.0 == b.0 && a.1 + 1 == b.1).filter_map(|run| range(run, title, message)).collect()
}

/// Every value is a word or a number, so none needs a delimiter.
pub fn outputs(outcome: Outcome<'_>) -> String {
    let Ok(verdict) = outcome else { return "status=error\n".into() };
    let percent = |ratio: Ratio| ratio.hundredths().map(|_| ratio.percent().replace('%', "")).unwrap_or_default();
    let changed = verdict.changed.map(|changed| percent(changed.lines)).unwrap_or_default();
    let delta = verdict
        .baseline
        .as_ref()
        .and_then(|baseline| baseline.delta.points)
        .map_or(String::new(), |points| format!("{points:.2}"));
    format!(
        "status={}\ntotal={}\nchanged={changed}\ndelta={delta}\n",
        verdict.status.as_str(),
        percent(verdict.total.lines)
    )
}
