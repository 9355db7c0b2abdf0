//! The result. `--json` is this value, and every other output is drawn from it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::ci::PullRequest;
use crate::coverage::{MutantCounts, Notice, Ratio, Totals};
use crate::evidence::{NeverRan, Survivor};
use crate::measure::{Proof, Waiver};
use crate::resolve::gather::UsedReport;
use crate::support::text;

pub const SCHEMA: u32 = 1;

/// Ordered from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Skip,
    Pass,
    Warn,
    Fail,
}

impl Status {
    pub fn overall(rules: &[Rule]) -> Self {
        rules.iter().map(|rule| rule.status).fold(Self::Pass, Self::max)
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Skip => "skip",
            Self::Pass => "pass",
            Self::Warn => "warn",
            Self::Fail => "fail",
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Verdict {
    pub schema: u32,
    pub status: Status,
    pub key: Option<String>,
    pub base: Option<String>,
    pub base_name: Option<String>,
    pub base_proof: Option<Proof>,
    /// Whether the change has already been merged, so that the base is the target as it was before the merge.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub after_merge: bool,
    pub head: Option<String>,
    pub pull_request: Option<PullRequest>,
    pub total: Totals,
    pub changed: Option<Totals>,
    pub baseline: Option<BaselineResult>,
    /// The suites that did not run, and whose coverage is the baseline's.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub carried_suites: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mutants: Option<MutantsResult>,
    #[serde(default)]
    pub components: Vec<ComponentResult>,
    /// The waiver, if it turned some rule's failure into a warning.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub waiver: Option<Waiver>,
    /// Whether to post no new comment: the policy has `comment: when_relevant`, and this verdict is not relevant.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub quiet: bool,
    pub rules: Vec<Rule>,
    pub files: Vec<FileResult>,
    #[serde(default)]
    pub reports: Vec<ReportResult>,
    pub notices: Vec<Notice>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct BaselineResult {
    pub commit: Option<String>,
    pub distance: Option<usize>,
    #[serde(flatten)]
    pub delta: Delta,
}

/// How the project, a component or a file compares with the baseline.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Delta {
    /// The baseline's totals.
    pub total: Totals,
    /// The change in line coverage since the baseline, in percentage points, rounded down.
    #[serde(rename = "delta")]
    pub points: Option<f64>,
    pub lost_lines: usize,
    pub gained_lines: usize,
}

impl Delta {
    pub fn new(before: Totals, now: Ratio, lost_lines: usize, gained_lines: usize) -> Self {
        let points = now.change_since(before.lines).map(|hundredths| f64::from(hundredths) / 100.0);
        Self { total: before, points, lost_lines, gained_lines }
    }

    /// "-0.30" or "+1.25".
    pub fn signed(&self) -> Option<String> {
        self.points.map(|points| format!("{points:+.2}"))
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ComponentResult {
    pub name: String,
    /// The suites that the component is judged on. Empty means every report.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub suites: Vec<String>,
    pub total: Totals,
    pub changed: Option<Totals>,
    /// How many of its changed lines are excluded.
    #[serde(default)]
    pub excluded_lines: usize,
    pub baseline: Option<Delta>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Rule {
    pub id: String,
    pub component: Option<String>,
    pub status: Status,
    pub message: String,
    /// What to test or fix, one item for each line of output.
    #[serde(default)]
    pub details: Vec<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub waived: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct FileResult {
    pub path: String,
    pub total: Totals,
    pub changed: Option<Totals>,
    /// The changed functions that no test called.
    #[serde(default)]
    pub never_ran: Vec<NeverRan>,
    pub uncovered_changed: Vec<u32>,
    /// Those of `uncovered_changed` that are edits of lines which the baseline had as missed.
    #[serde(default)]
    pub already_missed: Vec<u32>,
    pub lost: Vec<u32>,
    #[serde(default)]
    pub gained: Vec<u32>,
    /// Lines that are missed but were covered in the baseline. They do not count as lost, because their coverage has
    /// varied between earlier runs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unstable: Vec<u32>,
    /// Changed lines that ran in part: a piece never ran, or a branch was not taken.
    #[serde(default)]
    pub partial_changed: Vec<u32>,
    /// What did not run on the `partial_changed` lines. A line is listed if a report locates the part that did not run,
    /// or if the policy counts the line as missed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub not_run: Vec<NotRun>,
    /// Changed lines of code that are neither covered nor missed.
    #[serde(default)]
    pub excluded_changed: Vec<u32>,
    /// The lines of `excluded_changed` that no marker or pragma excludes, but that have no record in the reports.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub excluded_by_settings: Vec<u32>,
    /// The undetected mutants on changed, covered code, by their lines.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub survivors: Vec<Survivor>,
    pub baseline: Option<Delta>,
    #[serde(default)]
    pub carried: bool,
    /// The text of the lines to test, and of those just above them.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub source: BTreeMap<u32, String>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct NotRun {
    pub line: u32,
    /// For example, "`c > 50` was never true".
    pub description: String,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ReportResult {
    pub path: String,
    pub format: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub suite: Option<String>,
    /// How many tracked files the report names.
    pub files: usize,
}

/// What became of the mutants on changed code.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct MutantsResult {
    pub detected: usize,
    pub survivors: usize,
    pub reports: Vec<MutationReportResult>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct MutationReportResult {
    #[serde(flatten)]
    pub report: ReportResult,
    /// The counts of all the report's mutants, on changed code or not.
    #[serde(flatten)]
    pub counts: MutantCounts,
}

impl Verdict {
    pub fn excluded_lines(&self) -> usize {
        self.files.iter().map(|file| file.excluded_changed.len()).sum()
    }
}

impl ReportResult {
    pub fn of(report: &UsedReport) -> Self {
        Self {
            path: report.name.clone(),
            format: report.format.into(),
            suite: report.suite.clone(),
            files: report.files.len(),
        }
    }
}

impl FileResult {
    pub fn has_lines_to_test(&self) -> bool {
        !self.uncovered_changed.is_empty() || !self.lost.is_empty()
    }

    /// The missed changed lines, except for edits of lines that the baseline had as missed.
    pub fn newly_missed(&self) -> Vec<u32> {
        self.uncovered_changed.iter().copied().filter(|&line| !self.is_already_missed(line)).collect()
    }

    pub fn is_already_missed(&self, line: u32) -> bool {
        self.already_missed.binary_search(&line).is_ok()
    }

    /// What did not run of a line that ran in part.
    pub fn not_run_at(&self, line: u32) -> Option<&str> {
        let index = self.not_run.binary_search_by_key(&line, |piece| piece.line).ok()?;
        Some(&self.not_run[index].description)
    }

    /// The changed function that never ran and holds this line.
    pub fn never_ran_at(&self, line: u32) -> Option<&NeverRan> {
        let started = self.never_ran.partition_point(|function| function.line <= line);
        self.never_ran[..started].last().filter(|function| line <= function.end_line)
    }

    /// A sort key. Files with missed changed lines come first, and within each group, files with more lines to test.
    pub fn urgency(&self) -> (bool, Reverse<usize>) {
        (self.uncovered_changed.is_empty(), Reverse(self.uncovered_changed.len() + self.lost.len()))
    }

    /// Keeps the text of the first lines to test, and of the line above each.
    pub fn quote(&mut self, source: &[u8]) {
        const MOST: usize = 100;
        let all: Vec<&[u8]> = text::lines(source).collect();
        let lines: BTreeSet<u32> = self.uncovered_changed.iter().chain(&self.lost).copied().collect();
        for number in lines.into_iter().take(MOST).flat_map(|line| [line - 1, line]) {
            if let Some(line) = (number as usize).checked_sub(1).and_then(|index| all.get(index)) {
                self.source.insert(number, text::shorten(text::decode(line).trim_end(), 200).into_owned());
            }
        }
    }
}
