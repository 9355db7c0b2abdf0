//! Chooses what a CI runner is told as errors and as warnings, as it keeps only ten of each.

use super::annotation::{self, Annotation, AtHead};
use super::wording;
use crate::gate::{Rule, Status, Verdict};

const CAP: usize = 10;
const RULES: usize = 3;

pub enum Issue<'a> {
    Rule(&'a Rule),
    Lines(Annotation),
}

pub struct Issues<'a> {
    pub errors: Vec<Issue<'a>>,
    pub warnings: Vec<Issue<'a>>,
    /// How many ranges of lines there was no room for.
    pub left_out: usize,
}

pub fn choose<'a>(verdict: &'a Verdict, at_head: AtHead<'_>) -> Issues<'a> {
    let rules = |status| {
        let rules = wording::worst_first(verdict).into_iter().filter(|rule| rule.status == status);
        rules.take(RULES).map(Issue::Rule).collect::<Vec<_>>()
    };
    let mut errors = rules(Status::Fail);
    let mut warnings = rules(Status::Warn);
    let mut ranges = annotation::of_lines(verdict, at_head).into_iter().map(Issue::Lines);
    if verdict.status == Status::Fail {
        errors.extend(ranges.by_ref().take(CAP - errors.len()));
    }
    // One warning is kept back for a comment that cannot be posted.
    warnings.extend(ranges.by_ref().take(CAP - 1 - warnings.len()));
    Issues { errors, warnings, left_out: ranges.len() }
}
