//! The limit on the mutants that survive on changed code.

use super::outcome::{self, Outcome};
use super::verdict::{MutantsResult, MutationReportResult, ReportResult, Rule};
use crate::coverage::{Code, Notice};
use crate::evidence::Survivor;
use crate::measure::mutants::Mutants;
use crate::policy::Severity;
use crate::support::text::plural;

pub const MAX_SURVIVORS: &str = "mutants.max_survivors";

pub fn result(mutants: &Mutants) -> MutantsResult {
    let reports = mutants.reports.iter().zip(&mutants.counts);
    MutantsResult {
        detected: mutants.files.values().map(|file| file.detected).sum(),
        survivors: mutants.files.values().map(|file| file.survivors.len()).sum(),
        reports: reports
            .map(|(report, &counts)| MutationReportResult { report: ReportResult::of(report), counts })
            .collect(),
    }
}

impl MutantsResult {
    /// "2 of 7 mutants on changed code survived".
    pub fn in_words(&self) -> String {
        match self.detected + self.survivors {
            0 => "no mutant is on changed, covered code".into(),
            all => format!("{} of {} on changed code survived", self.survivors, plural(all, "mutant")),
        }
    }
}

pub fn rule(mutants: &Mutants, limit: u64, severity: Severity) -> Rule {
    let result = result(mutants);
    let figure = result.in_words();
    let mut outcome = if result.detected + result.survivors == 0 {
        Outcome::Skipped(figure + &on_missed_lines(mutants))
    } else if result.survivors as u64 <= limit {
        Outcome::Met(format!("{figure}, and the limit is {limit}{}", on_missed_lines(mutants)))
    } else {
        let message = format!("{figure}, and the limit is {limit}: make the tests check what these lines do");
        Outcome::Unmet(message, details(mutants))
    };
    let stale = (!mutants.stale.is_empty()).then_some("a mutation report is out of date");
    let doubts: Vec<&str> = stale.into_iter().chain(mutants.doubts.iter().map(String::as_str)).collect();
    if !doubts.is_empty() {
        outcome = match outcome {
            Outcome::Skipped(_) => Outcome::Warning(doubts.join("; "), Vec::new()),
            judged => judged.with_doubt(&doubts.join("; ")),
        };
    }
    outcome::rule(MAX_SURVIVORS.into(), None, outcome, severity)
}

/// The doubts as notices, for when the policy sets no limit and so has no rule whose message could show them.
pub fn notices(mutants: &Mutants) -> Vec<Notice> {
    mutants.doubts.iter().map(|doubt| Notice::new(Code::MutantsUnjudged, doubt)).collect()
}

fn on_missed_lines(mutants: &Mutants) -> String {
    match mutants.files.values().map(|file| file.on_missed.len()).sum() {
        0_usize => String::new(),
        count => format!("; missed lines have {}", plural(count, "undetected mutant")),
    }
}

fn details(mutants: &Mutants) -> Vec<String> {
    let mut details = Vec::new();
    for (path, file) in &mutants.files {
        for Survivor { line, description, .. } in Survivor::one_for_each_line(&file.survivors) {
            details.push(format!("{path}:{line}: {description}"));
        }
    }
    details
}
