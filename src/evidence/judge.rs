//! Decides what each changed line of code counts as, from the source and from all its reports.

use std::collections::BTreeMap;
use std::ops::Range;

use super::exclusions::LeftOut;
use super::functions::Functions;
use super::records::Records;
use super::report::{Answer, Report};
use super::source::Source;
use super::status::{Basis, Count, Exclusion, LineStatus, branch_lines};
use super::{partial, platform};
use crate::coverage::{FileCoverage, Function, Origin, Ratio};
use crate::linemap::FileMap;
use crate::policy::ChangeCounting;
use crate::support::span::{self, Span};
use crate::support::{Map, Set, ranges, text};
use crate::syntax::Statement;

/// All that is known of one changed file, whatever the policy.
#[derive(Debug, Default)]
pub struct Evidence {
    statuses: Map<u32, LineStatus>,
    /// The lines that ran in part, each with what did not run, in words, where a report places that.
    pub(super) partial: Map<u32, Vec<String>>,
    /// The lines whose branches one of V8's reports missed, and another report took.
    pub(super) taken_elsewhere: Set<u32>,
    /// The changed functions that never ran, by their indexes in the outline.
    pub(super) uncalled: Set<u32>,
    /// The reports' functions, with each that several tools name counted once.
    pub(super) functions: Vec<Function>,
    /// The missed lines that stand under a test of the platform or the version.
    pub(super) for_other_platforms: Set<u32>,
}

/// One changed file, and what the reports have on it.
#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub path: &'a str,
    pub source: &'a [u8],
    pub map: &'a FileMap,
    /// The lines that markers exclude.
    pub marked: &'a [Range<u32>],
    pub sum: &'a FileCoverage,
    /// Each report by itself. None has a file that is not measured.
    pub reports: &'a [&'a FileCoverage],
}

struct Judge<'a> {
    source: &'a Source<'a>,
    inputs: Inputs<'a>,
    functions: &'a Functions,
    left_out: LeftOut,
    /// Joined.
    untestable: Vec<Span>,
    records: Records<'a>,
    reports: Vec<Report<'a>>,
}

impl Evidence {
    pub fn of(inputs: Inputs<'_>) -> Self {
        let Inputs { path, map, .. } = inputs;
        let outline = &map.outline;
        let mut lines: Vec<u32> = map.changed(ChangeCounting::default()).map(|line| line.number).collect();
        lines.retain(|&number| outline.line(number).is_code());
        let mut touched = [lines.as_slice(), &map.shortened_functions].concat();
        touched.sort_unstable();

        let decoded = text::decode(inputs.source);
        let source = Source::new(path, outline, &decoded);
        let functions = Functions::holding(&source, &touched);
        let judge = Judge::new(&source, &functions, inputs);
        let statuses: Map<u32, LineStatus> = lines.iter().map(|&number| (number, judge.status(number))).collect();

        let mut evidence = Self { uncalled: judge.uncalled(), functions: counted_functions(inputs), ..Self::default() };
        let mut with_branches = Set::default();
        let mut tests = platform::Tests::new(&source);
        for (&number, &status) in statuses.iter().filter(|(_, status)| status.is_changed_code()) {
            with_branches.extend(branch_lines(outline, number, status));
            if matches!(status, LineStatus::Counts(Count { ran: false, .. })) && tests.stand_over(number) {
                evidence.for_other_platforms.insert(number);
            }
        }
        for number in with_branches {
            match partial::find(&judge.reports, inputs.sum, &judge.untestable, number) {
                partial::Ran::InPart(pieces) => {
                    evidence.partial.insert(number, pieces);
                }
                partial::Ran::Wholly if judge.only_v8_disagrees(number) => {
                    evidence.taken_elsewhere.insert(number);
                }
                _ => {}
            }
        }
        Self { statuses, ..evidence }
    }

    /// Of a changed line of code.
    pub fn status(&self, number: u32) -> LineStatus {
        self.statuses.get(&number).copied().unwrap_or(LineStatus::Unrecorded)
    }
}

impl<'a> Judge<'a> {
    fn new(source: &'a Source<'a>, functions: &'a Functions, inputs: Inputs<'a>) -> Self {
        let outline = source.outline;
        let left_out = LeftOut::find(inputs.path, inputs.source, outline);
        let mut untestable = [outline.untestable.as_slice(), &left_out.unreachable].concat();
        untestable.extend(functions.stubs(outline).map(|index| outline.function(index).definition));
        span::join(&mut untestable);
        let mut excluded: Vec<Range<u32>> = left_out.excluded.iter().map(|span| span.lines()).collect();
        excluded.extend_from_slice(inputs.marked);
        ranges::join(&mut excluded);
        let reports =
            inputs.reports.iter().map(|coverage| Report::new(source, coverage, functions, &excluded)).collect();
        Self { source, inputs, functions, left_out, untestable, records: Records::new(outline, inputs.sum), reports }
    }

    /// What a changed line of code counts as, and why.
    fn status(&self, number: u32) -> LineStatus {
        let line = self.source.outline.line(number);
        let answer = self.reports.iter().filter_map(|report| report.answer(number)).min();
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
            None => LineStatus::Unrecorded,
        }
    }

    /// Whether a line is of a label that leads only to code which cannot run.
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
        let is_unrecorded = || self.records.speaking_for(number).is_none();
        if ranges::holds(self.inputs.marked, number) {
            Some(Exclusion::Marker)
        } else if is_within(&self.left_out.excluded)
            || (is_within(&self.left_out.excluded_if_unrecorded) && is_unrecorded())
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

    /// Lines with no record of their own count once for their statement, or once for each arm of it that never ran.
    fn counted_with(&self, number: u32, basis: Basis) -> u32 {
        let recorded = self.records.counting_for(number);
        let statement = recorded.unwrap_or(self.source.outline.statement_start(number));
        let is_missed = self.inputs.sum.line(statement).is_some_and(|line| !line.is_hit());
        match basis {
            Basis::Unrun(start) if !is_missed => statement.max(start),
            _ => statement,
        }
    }

    fn uncalled(&self) -> Set<u32> {
        let stubs: Set<u32> = self.functions.stubs(self.source.outline).collect();
        let never_ran =
            |&index: &u32| self.reports.iter().filter_map(|report| report.function_ran(index)).max() == Some(false);
        self.functions.changed.iter().copied().filter(|index| never_ran(index) && !stubs.contains(index)).collect()
    }

    /// Another tool records the same branch on another line, so the sum cannot have set it against V8's.
    fn only_v8_disagrees(&self, number: u32) -> bool {
        let has_branches =
            |report: &Report<'_>| !report.coverage.arms.is_empty() || !report.coverage.tallies.is_empty();
        let arms = self.inputs.sum.arms_on(number);
        !arms.is_empty() && arms.iter().all(|arm| arm.origin == Origin::V8) && self.reports.iter().all(has_branches)
    }
}

/// Two tools name one function differently, and the sum then has both. For each line, the best list that has no such twins.
fn counted_functions(inputs: Inputs<'_>) -> Vec<Function> {
    let ratio = |functions: &[&Function]| Ratio::count(functions.iter().map(|function| function.hits > 0));
    let mut best: BTreeMap<u32, Vec<&Function>> = BTreeMap::new();
    for (coverage, is_sum) in inputs.reports.iter().map(|report| (*report, false)).chain([(inputs.sum, true)]) {
        let functions: Vec<&Function> = coverage.counted_functions().collect();
        for of_line in functions.chunk_by(|a, b| a.start == b.start) {
            let known = best.entry(of_line[0].start).or_default();
            let has_twins = is_sum && of_line.len() > known.len();
            if !has_twins && (known.is_empty() || ratio(of_line).rank(ratio(known)).is_ge()) {
                *known = of_line.to_vec();
            }
        }
    }
    best.into_values().flatten().cloned().collect()
}
