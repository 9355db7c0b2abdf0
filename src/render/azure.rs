//! Azure Pipelines' logging commands.

use super::annotation::{Annotation, AtHead};
use super::commands::{self, Issue};
use super::wording;
use crate::gate::Verdict;
use crate::support::escape::terminal;
use crate::support::problem::Problem;
use crate::support::text;

fn data(text: &str) -> String {
    text::shorten(&terminal(text), 2000).replace('%', "%AZP25")
}

fn property(text: &str) -> String {
    data(text).replace(';', "%3B").replace(']', "%5D")
}

pub fn message(level: &str, problem: &Problem) -> String {
    format!("##vso[task.logissue type={level};]gatecov: {}\n", data(&problem.in_brief()))
}

pub fn issues(verdict: &Verdict, at_head: AtHead<'_>) -> String {
    let (mut text, left_out) = commands::write(verdict, at_head, None, command);
    if left_out > 0 {
        text += &format!("{} could not be listed; see the run's summary\n", text::plural(left_out, "more range"));
    }
    text
}

fn command(level: &str, issue: &Issue<'_>) -> String {
    let (place, message) = match issue {
        Issue::Rule(rule) => (String::new(), format!("{}: {}", wording::rule_name(rule), rule.message)),
        Issue::Lines(Annotation { path, first, message, .. }) => {
            (format!("sourcepath={};linenumber={first};", property(path)), message.clone())
        }
    };
    format!("##vso[task.logissue type={level};{place}]{}\n", data(&message))
}

/// Adds a Markdown file to the run's page.
pub fn summary(path: &str) -> String {
    format!("##vso[task.uploadsummary]{}\n", data(path))
}
