//! GitHub Actions' annotations and step outputs.

use super::annotation::{Annotation, AtHead, Kind};
use super::commands::{self, Issue};
use super::{Outcome, wording};
use crate::coverage::Ratio;
use crate::gate::Verdict;
use crate::support::escape::terminal;
use crate::support::problem::Problem;
use crate::support::text;

fn data(text: &str) -> String {
    text::shorten(&terminal(text), 2000).replace('%', "%25")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}

pub fn message(level: &str, problem: &Problem) -> String {
    format!("::{level} title=gatecov::{}\n", data(&problem.in_brief()))
}

pub fn annotations(verdict: &Verdict, at_head: AtHead<'_>) -> String {
    let (mut text, left_out) = commands::write(verdict, at_head, Some("notice"), command);
    if left_out > 0 {
        let ranges = text::plural(left_out, "more range");
        text += &format!("::notice title=gatecov::{ranges} could not be annotated; see the job summary\n");
    }
    text
}

fn command(level: &str, issue: &Issue<'_>) -> String {
    match issue {
        Issue::Rule(rule) => {
            format!("::{level} title={}::{}\n", property(&wording::rule_name(rule)), data(&rule.message))
        }
        Issue::Lines(Annotation { kind, path, first, last, message }) => {
            let title = match kind {
                Kind::Lost => "Coverage lost",
                Kind::Partial => "Partly covered",
                Kind::Excluded => "Excluded from coverage",
                Kind::Survivor => "Not checked by tests",
                Kind::Uncovered | Kind::Unmeasured | Kind::Stale => "Not covered",
            };
            format!("::{level} file={},line={first},endLine={last},title={title}::{}\n", property(path), data(message))
        }
    }
}

/// Every value is a word or a number, so none needs a delimiter.
pub fn outputs(outcome: Outcome<'_>) -> String {
    let Ok(verdict) = outcome else { return "status=error\n".into() };
    let status = verdict.status.as_str();
    let total = percentage(verdict.total.lines);
    let changed = verdict.changed.map(|changed| percentage(changed.lines)).unwrap_or_default();
    let points = verdict.baseline.as_ref().and_then(|baseline| baseline.delta.points);
    let delta = points.map(|points| format!("{points:.2}")).unwrap_or_default();
    format!("status={status}\ntotal={total}\nchanged={changed}\ndelta={delta}\n")
}

/// "71.42", or nothing for 0 of 0.
fn percentage(ratio: Ratio) -> String {
    if ratio.total == 0 { String::new() } else { ratio.percent().replace('%', "") }
}
