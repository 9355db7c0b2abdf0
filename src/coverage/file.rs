//! One file's coverage, as sorted vectors.

use std::borrow::Cow;
use std::ops::Range;

use super::piece::{self, Piece};
use super::records::{Arm, FormatId, Function, Line, LineChecksum, Tally, arms_on, merge, normalize};
use super::v8::{self, Run};
use super::{Ratio, Totals, line_ranges};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct FileCoverage {
    pub lines: Vec<Line>,
    pub arms: Vec<Arm>,
    pub tallies: Vec<Tally>,
    pub functions: Vec<Function>,
    pub checksums: Vec<LineChecksum>,
    /// These are not sorted, and are kept only for changed files.
    pub pieces: Vec<Piece>,
    /// The lines that ran according to V8. Merging V8's branches needs them; see `v8.rs`.
    pub reached_by_v8: Vec<Range<u32>>,
    /// The lines that SimpleCov says are not code. A suite that never loaded the file has to guess which lines are
    /// code, and reports some of these as missed.
    pub not_code: Vec<Range<u32>>,
    /// Whether all the records come from gcov, which counts the compiler's basic blocks and not regions of the text.
    pub is_from_gcov: bool,
    /// Lines and branches that the tool's own figures leave out. They count for changed code but not in any total, and
    /// are kept only for changed files.
    pub extra: Option<Box<FileCoverage>>,
}

fn cut_while<R>(records: &mut Vec<R>, is_cut: impl Fn(&R) -> bool) {
    while records.last().is_some_and(&is_cut) {
        records.pop();
    }
}

fn arm_ratio(arms: &[Arm]) -> Ratio {
    Ratio::count(arms.iter().map(|arm| arm.hits > 0))
}

/// Takes one list of functions for each format, and returns the list with the best ratio.
fn best_of<'a>(formats: impl Iterator<Item = &'a [Function]>) -> &'a [Function] {
    let ratio = |functions: &[Function]| Ratio::count(functions.iter().map(|function| function.hits > 0));
    formats.max_by(|a, b| ratio(a).rank(ratio(b))).unwrap_or_default()
}

fn by_format(functions: &[Function]) -> impl Iterator<Item = &[Function]> {
    functions.chunk_by(|a, b| a.origin == b.origin)
}

impl FileCoverage {
    /// Sorts the records and combines repeats. Every other method expects this done.
    pub fn normalize(&mut self) {
        normalize(&mut self.lines);
        normalize(&mut self.arms);
        normalize(&mut self.tallies);
        normalize(&mut self.functions);
        normalize(&mut self.checksums);
        if let Some(extra) = &mut self.extra {
            extra.normalize();
        }
    }

    pub fn merge(&mut self, mut other: Self) {
        self.merge_pieces(&mut other);
        self.merge_v8(&mut other);
        merge(&mut self.lines, other.lines);
        line_ranges::merge(&mut self.not_code, other.not_code);
        if !self.not_code.is_empty() {
            self.lines.retain(|line| line.is_hit() || !line_ranges::contains(&self.not_code, line.number));
        }
        merge(&mut self.arms, other.arms);
        merge(&mut self.tallies, other.tallies);
        merge(&mut self.functions, other.functions);
        merge(&mut self.checksums, other.checksums);
        self.is_from_gcov &= other.is_from_gcov;
        if let Some(theirs) = other.extra {
            self.extra.get_or_insert_default().merge(*theirs);
        }
    }

    /// Whether the file has pieces or extra records, which only the check of changed code uses.
    pub fn has_details(&self) -> bool {
        !self.pieces.is_empty() || self.extra.is_some()
    }

    pub fn forget_details(&mut self) {
        self.pieces = Vec::new();
        self.extra = None;
    }

    /// The file's records, with the extra lines and branches merged in.
    pub fn with_extra(&self) -> Cow<'_, Self> {
        let Some(extra) = &self.extra else { return Cow::Borrowed(self) };
        let mut all = Self { extra: None, ..self.clone() };
        merge(&mut all.lines, extra.lines.clone());
        merge(&mut all.arms, extra.arms.clone());
        Cow::Owned(all)
    }

    /// If only one of the two runs hit a line of the file, that run's pieces are kept as they are.
    fn merge_pieces(&mut self, other: &mut Self) {
        if self.pieces.is_empty() && other.pieces.is_empty() {
            return;
        }
        let theirs = std::mem::take(&mut other.pieces);
        let has_hit = |file: &Self| file.lines.iter().any(|line| line.is_hit());
        match (has_hit(self), has_hit(other)) {
            (true, true) => piece::merge(&mut self.pieces, theirs),
            (false, true) => self.pieces = theirs,
            (false, false) if self.pieces.is_empty() => self.pieces = theirs,
            (_, false) => {}
        }
    }

    /// If both sides have V8 branches, takes them out of both and puts their sum in `other`, for the caller to merge
    /// with the remaining branches.
    fn merge_v8(&mut self, other: &mut Self) {
        let is_v8 = |arm: &mut Arm| arm.origin == FormatId::V8;
        let has_v8 = |file: &Self| file.arms.iter().any(|arm| arm.origin == FormatId::V8);
        if has_v8(self) && has_v8(other) {
            let ours: Vec<Arm> = self.arms.extract_if(.., is_v8).collect();
            let theirs: Vec<Arm> = other.arms.extract_if(.., is_v8).collect();
            let ours = Run { arms: &ours, reached: &self.reached_by_v8 };
            let sum = v8::merge(&ours, &Run { arms: &theirs, reached: &other.reached_by_v8 });
            merge(&mut other.arms, sum);
        }
        line_ranges::merge(&mut self.reached_by_v8, std::mem::take(&mut other.reached_by_v8));
    }

    /// Marks all the file's branches as V8's, and notes which lines ran. The records must be normalized.
    pub fn mark_as_v8(&mut self) {
        for arm in &mut self.arms {
            arm.origin = FormatId::V8;
        }
        for line in self.lines.iter().filter(|line| line.is_hit()) {
            line_ranges::push(&mut self.reached_by_v8, line.number);
        }
    }

    /// Lines must be marked in ascending order.
    pub fn mark_as_not_code(&mut self, line: u32) {
        line_ranges::push(&mut self.not_code, line);
    }

    pub fn record_count(&self) -> usize {
        self.lines.len() + self.arms.len() + self.tallies.len() + self.functions.len() + self.checksums.len()
    }

    pub fn line(&self, number: u32) -> Option<Line> {
        self.lines.binary_search_by_key(&number, |line| line.number).ok().map(|index| self.lines[index])
    }

    pub fn has_line_in(&self, lines: &Range<u32>) -> bool {
        let next = self.lines.get(self.lines.partition_point(|line| line.number < lines.start));
        next.is_some_and(|line| line.number < lines.end)
    }

    /// A line's branches, from the format with the best ratio there.
    pub fn branches_on(&self, line: u32) -> Ratio {
        let by_format = self.arms_on(line).chunk_by(|a, b| a.origin == b.origin).map(arm_ratio);
        let tally =
            self.tallies.binary_search_by_key(&line, |tally| tally.line).map(|index| self.tallies[index].ratio());
        by_format.chain(tally).max_by(|a, b| a.rank(*b)).unwrap_or_default()
    }

    pub fn arms_on(&self, line: u32) -> &[Arm] {
        arms_on(&self.arms, line)
    }

    /// Drops the lines, branches and functions that come after line `last`.
    pub fn cut_after(&mut self, last: u32) {
        cut_while(&mut self.lines, |line| line.number > last);
        cut_while(&mut self.arms, |arm| arm.line > last);
        cut_while(&mut self.tallies, |tally| tally.line > last);
        cut_while(&mut self.functions, |function| function.start > last);
    }

    pub fn retain_branches(&mut self, keep: impl Fn(u32) -> bool) {
        self.retain_arms(|arm| keep(arm.line));
        self.tallies.retain(|tally| keep(tally.line));
    }

    pub fn drop_exception_branches(&mut self) {
        self.retain_arms(|arm| !arm.exception);
    }

    fn retain_arms(&mut self, keep: impl Fn(&Arm) -> bool) {
        self.arms.retain(&keep);
        if let Some(extra) = &mut self.extra {
            extra.arms.retain(keep);
        }
    }

    /// Each line that has branches, with the ratio and the arms of the format that has the best ratio there. The arms
    /// are empty where the best is a tally.
    pub fn branches(&self) -> impl Iterator<Item = (u32, Ratio, &[Arm])> {
        let mut arms = self.arms.chunk_by(|a, b| a.line == b.line).peekable();
        let mut tallies = self.tallies.iter().peekable();
        std::iter::from_fn(move || {
            let line = match (arms.peek(), tallies.peek()) {
                (Some(arms), Some(tally)) => arms[0].line.min(tally.line),
                (Some(arms), None) => arms[0].line,
                (None, Some(tally)) => tally.line,
                (None, None) => return None,
            };
            let tally = tallies.next_if(|tally| tally.line == line).map(|tally| (line, tally.ratio(), &[][..]));
            let of_line = arms.next_if(|arms| arms[0].line == line).unwrap_or_default();
            let by_format = of_line.chunk_by(|a, b| a.origin == b.origin).map(|arms| (line, arm_ratio(arms), arms));
            tally.into_iter().chain(by_format).max_by(|(_, a, _), (_, b, _)| a.rank(*b))
        })
    }

    /// The functions that start on each line, from the format with the best ratio there.
    pub fn counted_functions(&self) -> impl Iterator<Item = &Function> {
        let first_placed = self.functions.partition_point(|function| function.start == 0);
        let (unplaced, placed) = self.functions.split_at(first_placed);
        // Functions with no line cannot be matched with another format's functions, which are most likely the same
        // ones. So they count only if no other format has functions with lines.
        let is_alone = |of_format: &&[Function]| placed.iter().all(|function| function.origin == of_format[0].origin);
        let best_unplaced = best_of(by_format(unplaced).filter(is_alone));
        let by_line = placed.chunk_by(|a, b| a.start == b.start);
        best_unplaced.iter().chain(by_line.flat_map(|of_line| best_of(by_format(of_line))))
    }

    pub fn totals(&self) -> Totals {
        let discounted = |arms: &[Arm]| arms.iter().filter(|arm| arm.is_discounted).count() as u64;
        Totals {
            lines: Ratio::count(self.lines.iter().map(|line| line.is_hit())),
            branches: self
                .branches()
                .map(|(_, ratio, arms)| Ratio::new(ratio.covered, ratio.total - discounted(arms)))
                .sum(),
            functions: Ratio::count(self.counted_functions().map(|function| function.hits > 0)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn arms(origin: u8, hits: &[u64]) -> FileCoverage {
        let arm = |(index, &hits)| Arm {
            line: 1,
            origin: FormatId(origin),
            block: 0,
            index,
            exception: false,
            is_discounted: false,
            hits,
        };
        FileCoverage { arms: (0..).zip(hits).map(arm).collect(), ..Default::default() }
    }

    #[test]
    fn one_formats_branches_join_and_two_formats_compete() {
        let mut file = arms(0, &[1, 0, 0, 0]);
        file.merge(arms(0, &[0, 1, 0, 0]));
        assert_eq!(file.totals().branches, Ratio::new(2, 4));
        file.merge(arms(1, &[0, 0, 1]));
        assert_eq!(file.totals().branches, Ratio::new(2, 4));
        file.merge(FileCoverage { tallies: vec![Tally { line: 1, covered: 2, total: 3 }], ..Default::default() });
        assert_eq!(file.totals().branches, Ratio::new(2, 3));
    }

    #[test]
    fn functions_with_no_line_give_way_to_another_formats() {
        let of = |origin, start, hits| FileCoverage {
            functions: vec![Function { start, end: start, origin: FormatId(origin), name: "f".into(), hits }],
            ..Default::default()
        };
        let mut file = of(0, 0, 1);
        file.merge(of(0, 3, 0));
        assert_eq!(file.totals().functions, Ratio::new(1, 2));
        file.merge(of(1, 3, 0));
        assert_eq!(file.totals().functions, Ratio::new(0, 1));
    }

    #[test]
    fn counts_saturate() {
        let mut file = FileCoverage { lines: vec![Line { number: 1, hits: u64::MAX }], ..Default::default() };
        file.merge(file.clone());
        assert_eq!(file.lines, [Line { number: 1, hits: u64::MAX }]);
    }
}
