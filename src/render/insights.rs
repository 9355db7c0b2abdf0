//! The content of a Code Insights report, for Bitbucket Cloud and Data Center. All of it is plain text.

use super::annotation::{self, Annotation, AtHead};
use super::{Outcome, wording};
use crate::coverage::Ratio;
use crate::gate::{Status, Verdict};
use crate::support::escape::visible;
use crate::support::text::{plural, shorten};

/// Both hosts accept this many annotations. Data Center rejects them all if there are more.
const MOST: usize = 1000;
/// Both hosts accept 2,000 characters of details. This leaves room to count the annotations that were left out.
const DETAILS: usize = 1900;

pub struct Report {
    pub title: String,
    pub details: String,
    pub passes: bool,
    /// Data Center accepts at most six figures.
    pub figures: Vec<(&'static str, Figure)>,
    /// Each annotation, and whether it fails the gate.
    pub annotations: Vec<(Annotation, bool)>,
}

pub enum Figure {
    Percentage(f64),
    Number(f64),
}

pub fn render(outcome: Outcome<'_>, at_head: AtHead<'_>, key: Option<&str>) -> Report {
    let title = key.map_or("Coverage".into(), |key| format!("Coverage ({})", visible(key)));
    let verdict = match outcome {
        Ok(verdict) => verdict,
        Err(problem) => {
            let details = shorten(&wording::not_judged(problem), DETAILS).into();
            return Report { title, details, passes: false, figures: Vec::new(), annotations: Vec::new() };
        }
    };
    let all = annotation::all(verdict, at_head);
    let mut details = shorten(&details(verdict), DETAILS).into_owned();
    if all.len() > MOST {
        details += &format!(" {} left out.", plural(all.len() - MOST, "more annotation"));
    }
    let with_failure_flag = |annotation: Annotation| {
        let fails = annotation.kind.fails(verdict);
        (annotation, fails)
    };
    let annotations = all.into_iter().take(MOST).map(with_failure_flag).collect();
    Report { title, details, passes: verdict.status != Status::Fail, figures: figures(verdict), annotations }
}

fn details(verdict: &Verdict) -> String {
    let mut details = format!("Coverage {}.", wording::status_phrase(verdict));
    for rule in wording::shown_rules(verdict).into_iter().filter(|rule| rule.status >= Status::Warn) {
        details += &format!(" {}: {}.", wording::rule_name(rule), rule.message);
    }
    if let Some(carried) = wording::carried(verdict) {
        details += &format!(" {carried}");
    }
    visible(&details)
}

fn figures(verdict: &Verdict) -> Vec<(&'static str, Figure)> {
    let percentage = |ratio: Ratio| Some(Figure::Percentage(f64::from(ratio.hundredths()?) / 100.0));
    let changed = verdict.changed.map(|changed| changed.lines);
    let delta = verdict.baseline.as_ref().map(|baseline| baseline.delta);
    let figures = [
        ("Changed lines", changed.and_then(percentage)),
        ("Changed lines missed", changed.map(|lines| Figure::Number(lines.missed() as f64))),
        ("Total lines", percentage(verdict.total.lines)),
        ("Total branches", percentage(verdict.total.branches)),
        ("Points since the baseline", delta.and_then(|delta| delta.points).map(Figure::Number)),
        ("Lines lost", delta.map(|delta| Figure::Number(delta.lost_lines as f64))),
    ];
    figures.into_iter().filter_map(|(title, figure)| Some((title, figure?))).collect()
}
