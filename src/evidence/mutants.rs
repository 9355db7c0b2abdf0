//! Which of a file's mutants are on its changed code, and which of those survived.

use super::changed::ChangedCode;
use super::file::MeasuredFile;
use super::source::Source;
use super::status::LineStatus;
use super::survivor::Survivor;
use crate::coverage::{Column, Mutant, MutantStatus};
use crate::policy::ChangeCounting;
use crate::support::span::Span;
use crate::support::{Map, text};
use crate::syntax::Kind;

#[derive(Debug, Default)]
pub struct ChangedMutants {
    /// Sorted by line. The first survivor of a line is the one to show.
    pub survivors: Vec<Survivor>,
    pub detected: usize,
    pub unviable: usize,
    /// The line of each undetected mutant in changed code that never ran. Such a line needs a test before its mutants
    /// matter.
    pub on_missed: Vec<u32>,
    /// The line of each undetected mutant in changed code of which no coverage report says whether it ran.
    pub on_unmeasured: Vec<u32>,
    /// The line of each undetected mutant outside the changed code.
    pub elsewhere: Vec<u32>,
}

/// The coverage of the code on which a mutant starts.
#[derive(Clone, Copy, PartialEq, Eq)]
enum CodeCoverage {
    Covered,
    Missed,
    Unknown,
    NotChanged,
}

impl ChangedMutants {
    pub fn of_unchanged(mutants: &[Mutant]) -> Self {
        let undetected = mutants.iter().filter(|mutant| mutant.status.is_undetected());
        Self { elsewhere: undetected.map(|mutant| mutant.start.line).collect(), ..Self::default() }
    }

    pub fn of(file: &MeasuredFile, counting: ChangeCounting, source: &[u8], mutants: &[Mutant]) -> Self {
        let (Some(map), Some(changed)) = (&file.map, ChangedCode::of(file, counting)) else {
            return Self::of_unchanged(mutants);
        };
        let decoded = text::decode(source);
        let source = Source::new(&file.path, &map.outline, &decoded);
        let statuses = file.statuses(counting).into_iter().map(|(line, status)| (line.number, status)).collect();
        let lines = ChangedLines { file, source: &source, changed, statuses };

        let mut found = Self::default();
        let mut survivors = Vec::new();
        for mutant in mutants {
            let span = Span { start: source.position(mutant.start), end: source.position(mutant.end) };
            let line = match mutant.start.column {
                Column::Unknown => lines.edit_recorded_at(span.start.line),
                _ => lines.start_of(span),
            };
            match (mutant.status, lines.coverage(line, span)) {
                (MutantStatus::Ignored, _) => {}
                (MutantStatus::Detected | MutantStatus::Unviable, CodeCoverage::NotChanged) => {}
                (MutantStatus::Detected, _) => found.detected += 1,
                (MutantStatus::Unviable, _) => found.unviable += 1,
                (_, CodeCoverage::Covered) => survivors.push((line, mutant, span)),
                (_, CodeCoverage::Missed) => found.on_missed.push(line),
                (_, CodeCoverage::Unknown) => found.on_unmeasured.push(line),
                (_, CodeCoverage::NotChanged) => found.elsewhere.push(mutant.start.line),
            }
        }
        // Among a line's survivors, the one that ran and changed the least code gives the most precise advice.
        survivors.sort_by_key(|&(line, mutant, span)| (line, mutant.status, span.end.line, span.end.column));
        found.survivors =
            survivors.into_iter().map(|(line, mutant, span)| Survivor::new(&source, line, mutant, span)).collect();
        found
    }
}

struct ChangedLines<'a> {
    file: &'a MeasuredFile,
    source: &'a Source<'a>,
    changed: ChangedCode<'a>,
    /// The statuses of the changed lines.
    statuses: Map<u32, LineStatus>,
}

impl ChangedLines<'_> {
    /// A mutant's first line. If that is a new line with only a bracket, as where C# opens a block, it is the block's
    /// first line of code instead.
    fn start_of(&self, span: Span) -> u32 {
        let outline = self.source.outline;
        if self.statuses.get(&span.start.line) != Some(&LineStatus::NotCode(Kind::Punctuation)) {
            return span.start.line;
        }
        let first = span.lines().find(|&number| outline.is_in_gap(number) || outline.line(number).is_code());
        first.unwrap_or(span.start.line)
    }

    /// The edited line that counts with the record on `line`. A tool with no columns puts a mutant on the line of the
    /// statement's record, which may be above the edited line.
    fn edit_recorded_at(&self, line: u32) -> u32 {
        let counted = [true, false].iter().find_map(|&ran| self.changed.lines.get(&(line, ran)));
        counted.map_or(line, |counted| counted.shown_at)
    }

    fn coverage(&self, line: u32, span: Span) -> CodeCoverage {
        // A block's mutant starts on its header, which may be hit though the block never ran.
        let is_of_block = || !self.source.has_code(line, span.columns_on(line));
        match self.statuses.get(&line) {
            Some(LineStatus::Counts(count)) => {
                let is_hit = self.changed.lines.get(&(count.with, count.ran)).is_some_and(|counted| counted.is_hit);
                let is_missed =
                    !is_hit || (is_of_block() && self.first_record_below(line, span) == CodeCoverage::Missed);
                if is_missed { CodeCoverage::Missed } else { CodeCoverage::Covered }
            }
            Some(LineStatus::Defined | LineStatus::Unrecorded) => self.first_record_below(line, span),
            Some(LineStatus::Unmeasured(_)) => CodeCoverage::Unknown,
            _ => CodeCoverage::NotChanged,
        }
    }

    fn first_record_below(&self, line: u32, span: Span) -> CodeCoverage {
        let records = &self.file.all_records().lines;
        let below = records[records.partition_point(|record| record.number <= line)..].first();
        match below.filter(|record| record.number <= span.end.line) {
            Some(record) if record.is_hit() => CodeCoverage::Covered,
            Some(_) => CodeCoverage::Missed,
            None => CodeCoverage::Unknown,
        }
    }
}
