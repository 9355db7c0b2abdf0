//! What was found out about one changed file. It is computed once, and every component of the policy reads it.

use anyhow::Result;

use super::functions::ChangedFunctions;
use super::judge::{FileInputs, Judge};
use super::report::Report;
use super::source::Source;
use super::status::{Count, LineStatus, branch_lines};
use super::{partial, platform, reported_functions};
use crate::coverage::{FileCoverage, FormatId, Function};
use crate::policy::ChangeCounting;
use crate::support::{Map, Set, text};

/// All that is known of one changed file, whatever the policy.
#[derive(Debug, Default)]
pub struct Evidence {
    statuses: Map<u32, LineStatus>,
    /// The lines that ran in part. Each has descriptions of what did not run, if a report gives the columns.
    pub(super) partial: Map<u32, Vec<String>>,
    /// The lines whose branches one of V8's reports missed, and another report took.
    pub(super) taken_elsewhere: Set<u32>,
    /// The changed functions that never ran, by their indexes in the outline.
    pub(super) uncalled: Set<u32>,
    /// The reports' functions around the change, each counted once and named as in the source.
    pub(super) functions: Vec<Function>,
    /// The missed lines that are under a check of the platform or the version.
    pub(super) for_other_platforms: Set<u32>,
}

impl Evidence {
    pub fn of(inputs: FileInputs<'_>) -> Result<Self> {
        let FileInputs { path, map, .. } = inputs;
        let outline = &map.outline;
        let mut lines: Vec<u32> = map.changed(ChangeCounting::default()).map(|line| line.number).collect();
        lines.retain(|&number| outline.line(number).is_code());
        let mut touched = [lines.as_slice(), &map.shortened_functions].concat();
        touched.sort_unstable();

        let decoded = text::decode(inputs.source);
        let source = Source::new(path, outline, &decoded);
        let functions = ChangedFunctions::holding(&source, &touched);
        let judge = Judge::new(&source, &functions, inputs)?;
        let statuses: Map<u32, LineStatus> = lines.iter().map(|&number| (number, judge.status(number))).collect();

        let reported = reported_functions::around(&touched, &source, inputs);
        let mut evidence = Self { uncalled: judge.uncalled(), functions: reported, ..Self::default() };
        let mut with_branches = Set::default();
        let mut platform_checks = platform::PlatformChecks::new(&source);
        for (&number, &status) in statuses.iter().filter(|(_, status)| status.is_changed_code()) {
            with_branches.extend(branch_lines(outline, number, status));
            if matches!(status, LineStatus::Counts(Count { ran: false, .. })) && platform_checks.guard_line(number) {
                evidence.for_other_platforms.insert(number);
            }
        }
        for number in with_branches {
            match partial::find(&judge.reports, inputs.sum, &judge.untestable, number) {
                partial::Ran::InPart(pieces) => {
                    evidence.partial.insert(number, pieces);
                }
                partial::Ran::Wholly if only_v8_disagrees(inputs.sum, &judge.reports, number) => {
                    evidence.taken_elsewhere.insert(number);
                }
                _ => {}
            }
        }
        Ok(Self { statuses, ..evidence })
    }

    /// The status of a changed line of code.
    pub fn status(&self, number: u32) -> LineStatus {
        self.statuses.get(&number).copied().unwrap_or(LineStatus::Unrecorded)
    }
}

/// Whether all of a line's branch records are V8's, though every report has branches. Another tool records the same
/// branch on another line, so merging the reports could not cancel V8's miss.
fn only_v8_disagrees(sum: &FileCoverage, reports: &[Report<'_>], number: u32) -> bool {
    let has_branches = |report: &Report<'_>| !report.coverage.arms.is_empty() || !report.coverage.tallies.is_empty();
    let arms = sum.arms_on(number);
    !arms.is_empty() && arms.iter().all(|arm| arm.origin == FormatId::V8) && reports.iter().all(has_branches)
}
