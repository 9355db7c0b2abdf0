//! Decides what each changed line of code counts as, from the source and from all its reports.

use std::ops::Range;

use anyhow::Result;

use super::blind_spots;
use super::exclusions::PragmaSpans;
use super::functions::ChangedFunctions;
use super::records::Records;
use super::report::{Answer, Report};
use super::source::Source;
use super::status::{Basis, BlindSpot, Count, Exclusion, LineStatus};
use crate::coverage::FileCoverage;
use crate::linemap::FileMap;
use crate::support::span::{self, Span};
use crate::support::{Set, ranges};
use crate::syntax::Statement;

/// One changed file, and what the reports have on it.
#[derive(Clone, Copy)]
pub struct FileInputs<'a> {
    pub path: &'a str,
    pub source: &'a [u8],
    pub map: &'a FileMap,
    /// The lines that markers exclude.
    pub marked: &'a [Range<u32>],
    /// The coverage of all reports, merged.
    pub sum: &'a FileCoverage,
    /// Each report's own coverage of the file. Empty for a file that is not measured.
    pub reports: &'a [&'a FileCoverage],
}

pub struct Judge<'a> {
    source: &'a Source<'a>,
    inputs: FileInputs<'a>,
    functions: &'a ChangedFunctions,
    pragma_spans: PragmaSpans,
    /// The code that no test could run. Sorted and apart from each other.
    pub untestable: Vec<Span>,
    records: Records<'a>,
    pub reports: Vec<Report<'a>>,
}

impl<'a> Judge<'a> {
    pub fn new(source: &'a Source<'a>, functions: &'a ChangedFunctions, inputs: FileInputs<'a>) -> Result<Self> {
        let outline = source.outline;
        let pragma_spans = PragmaSpans::find(inputs.path, inputs.source, outline)?;
        let mut untestable = [outline.untestable.as_slice(), &pragma_spans.unreachable].concat();
        untestable.extend(functions.stubs(outline).map(|index| outline.function(index).definition));
        span::join(&mut untestable);
        let mut excluded: Vec<Range<u32>> = pragma_spans.excluded.iter().map(|span| span.lines()).collect();
        excluded.extend_from_slice(inputs.marked);
        ranges::join(&mut excluded);
        let reports =
            inputs.reports.iter().map(|coverage| Report::new(source, coverage, functions, &excluded)).collect();
        let records = Records::new(outline, inputs.sum);
        Ok(Self { source, inputs, functions, pragma_spans, untestable, records, reports })
    }

    /// What a changed line of code counts as, and why.
    pub fn status(&self, number: u32) -> LineStatus {
        let line = self.source.outline.line(number);
        let (answer, blind_spot) = self.best_answer(number);
        let has_run = matches!(answer, Some(Answer::Ran(_)));
        if self.source.around_line(number, &self.untestable).is_some() || (!has_run && self.labels_untestable(number)) {
            return LineStatus::NothingToTest;
        }
        if line.is_heading && !line.is_unparsed {
            return LineStatus::Heading;
        }
        if let Some(exclusion) = self.exclusion(number) {
            return LineStatus::Excluded(exclusion);
        }
        match answer {
            Some(Answer::Ran(basis)) => {
                LineStatus::Counts(Count { with: self.counted_with(number, basis), ran: true, basis })
            }
            Some(Answer::Missed(basis)) => {
                LineStatus::Counts(Count { with: self.counted_with(number, basis), ran: false, basis })
            }
            Some(Answer::Defined) => LineStatus::Defined,
            None => blind_spot
                .or_else(|| blind_spots::explaining_no_answer(self.source, self.inputs.sum, number))
                .map_or(LineStatus::Unrecorded, LineStatus::Unmeasured),
        }
    }

    /// The best of the reports' reliable answers, and the blind spot that ruled out any other answer.
    fn best_answer(&self, number: u32) -> (Option<Answer>, Option<BlindSpot>) {
        let mut believed = Vec::new();
        let mut blind_spot = None;
        for report in &self.reports {
            let Some(answer) = report.answer(number) else { continue };
            match blind_spots::overruling(report, number, answer) {
                Some(spot) => blind_spot = Some(spot),
                None => believed.push(answer),
            }
        }
        let best = believed.into_iter().min();
        if matches!(best, Some(Answer::Defined | Answer::Missed(_)))
            && let Some(basis) = self.reports.iter().filter_map(|report| report.shows_by_what_follows(number)).min()
        {
            return (Some(Answer::Ran(basis)), blind_spot);
        }
        (best, blind_spot)
    }

    /// Whether a line is part of a label that leads only to code which cannot run, as in `default: unreachable();`.
    fn labels_untestable(&self, number: u32) -> bool {
        let outline = self.source.outline;
        let Some(label) = outline.line(number).statement.filter(|&index| outline.statement(index).is_label) else {
            return false;
        };
        let is_untestable = |statement: &Statement| {
            let first_line = statement.lines.first().and_then(|&line| self.source.around_line(line, &self.untestable));
            statement.is_untestable || first_line.is_some()
        };
        outline.first_within(label).is_some_and(|first| is_untestable(outline.statement(first)))
    }

    fn exclusion(&self, number: u32) -> Option<Exclusion> {
        let is_within = |spans: &[Span]| self.source.around_line(number, spans).is_some();
        let is_unrecorded = || self.records.record_for(number).is_none();
        if ranges::holds(self.inputs.marked, number) {
            Some(Exclusion::Marker)
        } else if is_within(&self.pragma_spans.excluded)
            || (is_within(&self.pragma_spans.excluded_if_unrecorded) && is_unrecorded())
        {
            Some(Exclusion::Pragma)
        } else {
            (self.is_always_recorded(number) && is_unrecorded()).then_some(Exclusion::Settings)
        }
    }

    /// Whether this file's tool would have recorded a line's statement, had nothing excluded it.
    fn is_always_recorded(&self, number: u32) -> bool {
        let outline = self.source.outline;
        let line = outline.line(number);
        if !self.source.language.has_exact_records || self.reports.is_empty() {
            return false;
        }
        if line.is_unparsed || line.only_opens || outline.is_disabled(number) {
            return false;
        }
        let is_recorded = |statement: &Statement| statement.is_continued && !statement.is_skipped;
        match self.functions.headed_by(number) {
            Some(index) => {
                let has_no_record = self.inputs.sum.line(outline.function(index).line).is_none();
                has_no_record && outline.statements_within(index).iter().any(is_recorded)
            }
            None => line.statement.is_some_and(|index| is_recorded(outline.statement(index))),
        }
    }

    /// The line that a line counts with. Lines with no record of their own count once for their statement, or once for
    /// each arm of it that never ran.
    fn counted_with(&self, number: u32, basis: Basis) -> u32 {
        let recorded = self.records.counting_for(number);
        let statement = recorded.unwrap_or(self.source.outline.statement_start(number));
        let is_missed = self.inputs.sum.line(statement).is_some_and(|line| !line.is_hit());
        match basis {
            Basis::Unrun(start) if !is_missed => statement.max(start),
            _ => statement,
        }
    }

    pub fn uncalled(&self) -> Set<u32> {
        let stubs: Set<u32> = self.functions.stubs(self.source.outline).collect();
        let never_ran =
            |&index: &u32| self.reports.iter().filter_map(|report| report.function_ran(index)).max() == Some(false);
        self.functions.changed.iter().copied().filter(|index| never_ran(index) && !stubs.contains(index)).collect()
    }
}
