//! Where readers put what they find. The rules common to all formats live here.

use std::collections::BTreeMap;

use anyhow::Result;
use compact_str::CompactString;

use super::exceptions::Exceptions;
use super::flaws::{Flaw, Flaws, Unusable};
use super::scan::malformed;
use super::scan::number::Count;
use crate::coverage::{
    Arm, Compiled, FileCoverage, FormatId, Function, Line, LineChecksum, Notice, Piece, Ratio, ReportedPath, Tally,
};
use crate::support::Set;
use crate::support::limits::{MAX_LINE, line_too_high};
use crate::support::problem::Problem;

const MAX_SPAN: u64 = 1_000_000;
/// The most lines that all of a report's blocks may span. Blocks are the only way for a small report to fill memory.
const MAX_SPANNED: u64 = 50_000_000;
const MAX_BUFFERED: usize = 20_000_000;
/// The most pieces kept for one file. Even the largest source that gatecov parses has fewer.
const MAX_PIECES: usize = 2_000_000;
const MAX_BRANCHES: u64 = 100_000;

/// What a report says beside its files' coverage.
#[derive(Debug, Clone, Default)]
pub struct ReportMetadata {
    pub format: &'static str,
    /// Folders that the report's relative paths start from.
    pub roots: Vec<String>,
    pub flaws: Flaws,
    /// Notices about how the report was read.
    pub notices: Vec<Notice>,
    /// The names of the template instances that were merged into a function of another name.
    pub instances: Vec<CompactString>,
    /// Whether the report says how many of a file's branches belong to constant conditions, but not which.
    pub has_hidden_constants: bool,
    pub exceptions: Exceptions,
    /// Whether the report has MC/DC records, which are not read.
    pub has_mcdc: bool,
    pub has_lines: bool,
    /// Whether the report has totals for lines that it does not list.
    pub summary_only: bool,
    /// For raw build output, when the last of its programs was built.
    pub built: Option<std::time::SystemTime>,
    /// For raw build output, how its sources were compiled, by their reported paths.
    pub compiled: BTreeMap<String, Compiled>,
}

impl ReportMetadata {
    /// Takes in what another part of the same capture found.
    pub fn absorb(&mut self, other: Self) {
        self.has_lines |= other.has_lines;
        self.exceptions = self.exceptions.max(other.exceptions);
        self.has_mcdc |= other.has_mcdc;
        self.flaws.absorb(other.flaws);
    }

    pub fn all_notices(&self, report: &str) -> Vec<Notice> {
        [self.flaws.notices(report), self.notices.clone()].concat()
    }
}

pub type Emit<'a> = &'a mut dyn FnMut(&ReportMetadata, ReportedPath, FileCoverage);

pub struct Sink<'a> {
    pub facts: ReportMetadata,
    /// The number of the line at which the data starts.
    pub first_line: u64,
    pub(super) is_from_gcov: bool,
    origin: FormatId,
    spanned: u64,
    emit: Emit<'a>,
}

impl<'a> Sink<'a> {
    pub(super) fn new(format: &'static str, origin: FormatId, emit: Emit<'a>) -> Self {
        Self {
            facts: ReportMetadata { format, ..ReportMetadata::default() },
            first_line: 1,
            is_from_gcov: false,
            origin,
            spanned: 0,
            emit,
        }
    }

    pub fn root(&mut self, root: &str) {
        let root = root.trim();
        if !root.is_empty() && !self.facts.roots.iter().any(|known| known == root) {
            self.facts.roots.push(root.into());
        }
    }

    pub fn start(&self, path: impl Into<String>) -> Section {
        // Most files fit, and `finish` gives back what they do not use.
        let file =
            FileCoverage { lines: Vec::with_capacity(128), arms: Vec::with_capacity(32), ..FileCoverage::default() };
        self.start_with(path, file)
    }

    pub fn start_with(&self, path: impl Into<String>, file: FileCoverage) -> Section {
        Section {
            path: path.into().into(),
            file,
            origin: self.origin,
            sums: BTreeMap::new(),
            flaws: BTreeMap::new(),
            until_compaction: Section::FIRST_COMPACTION,
            is_v8: false,
            has_mcdc: false,
        }
    }

    /// Counts a flaw that is in no source file's records.
    pub fn note(&mut self, flaw: impl Into<Flaw>) {
        self.facts.flaws.add(flaw.into(), 1, None);
    }

    /// Checks a block of lines against the limits, before the reader records each of its lines.
    pub fn span(&mut self, first: u64, last: u64) -> Result<()> {
        let length = check_span(first, last)?;
        self.spanned += length;
        if self.spanned > MAX_SPANNED {
            return Err(Problem::limit("the sum of its blocks", "50,000,000 lines").into());
        }
        Ok(())
    }

    /// Finishes the section that a reader has open, if it has one.
    pub fn finish_open(&mut self, open: Option<Section>) -> Result<()> {
        match open {
            Some(section) => self.finish(section),
            None => Ok(()),
        }
    }

    pub fn finish(&mut self, mut section: Section) -> Result<()> {
        if is_data_url(&section.path.text) {
            self.note(Unusable::DataUrl);
            return Ok(());
        }
        check_path(&section.path.text)?;
        for (line, sum) in std::mem::take(&mut section.sums) {
            section.tally(line, sum.covered, sum.total)?;
        }
        section.file.normalize();
        section.file.is_from_gcov = self.is_from_gcov;
        if section.is_v8 {
            section.file.mark_as_v8();
        }
        self.facts.has_mcdc |= section.has_mcdc;
        self.facts.has_lines |= !section.file.lines.is_empty();
        self.facts.exceptions = self.facts.exceptions.max(Exceptions::of(&section.path.text, &section.file));
        for (flaw, count) in section.flaws {
            self.facts.flaws.add(flaw, count, Some(&section.path.text));
        }
        (self.emit)(&self.facts, section.path, section.file);
        Ok(())
    }
}

pub fn check_path(path: &str) -> Result<()> {
    const MAX_PATH: usize = 4096;
    if path.trim().is_empty() {
        Err(malformed("a source file has no name").into())
    } else if path.contains('\0') {
        Err(malformed("a source file's name has a NUL in it").into())
    } else if path.len() > MAX_PATH {
        Err(Problem::limit("a path", "4,096 bytes").into())
    } else {
        Ok(())
    }
}

/// Whether a path is a `data:` URL, which Node gives to a module imported from text. Some tools put a folder before it.
pub fn is_data_url(path: &str) -> bool {
    path.split_once(',').is_some_and(|(kind, _)| kind.split(['/', '\\']).any(|part| part.starts_with("data:")))
}

/// Limits how many records a reader may buffer until it knows which file or function they belong to.
#[inline]
pub fn check_buffered(records: usize) -> Result<()> {
    if records > MAX_BUFFERED {
        return Err(Problem::limit("the number of records in one class or module", "20,000,000").into());
    }
    Ok(())
}

/// The number of lines from `first` to `last`.
pub fn check_span(first: u64, last: u64) -> Result<u64> {
    checked_line(first.max(last))?;
    match last.saturating_sub(first) + 1 {
        length if length > MAX_SPAN => Err(Problem::limit(format!("a block of {length} lines"), "1,000,000").into()),
        length => Ok(length),
    }
}

/// Makes a tally, or fails if it is over a limit. The tally's line is 0 if the report gives none.
pub fn checked_tally(line: u64, covered: u64, total: u64) -> Result<Tally> {
    if total > MAX_BRANCHES {
        return Err(Problem::limit(format!("line {line}, with {total} branches,"), "100,000").into());
    }
    Ok(Tally { line: checked_line(line)?.unwrap_or(0), covered: covered.min(total) as u32, total: total as u32 })
}

/// Checks a line number against the limit. None for line 0, which is how tools say "no line".
#[inline(always)]
fn checked_line(line: u64) -> Result<Option<u32>> {
    match line {
        0 => Ok(None),
        1..=MAX_LINE => Ok(Some(line as u32)),
        _ => Err(line_too_high(line)),
    }
}

/// A part of a report that is about one source file. A report may have several for the same file.
pub struct Section {
    pub path: ReportedPath,
    file: FileCoverage,
    origin: FormatId,
    /// The tallies that are still being added to.
    sums: BTreeMap<u64, Ratio>,
    flaws: BTreeMap<Flaw, u64>,
    /// How many more records may be added before repeats are combined.
    until_compaction: usize,
    /// Whether the section's branches are V8's ranges.
    pub is_v8: bool,
    pub has_mcdc: bool,
}

impl Section {
    const FIRST_COMPACTION: usize = 1 << 20;

    #[inline(always)]
    pub fn line(&mut self, line: u64, count: Count) -> Result<()> {
        if let Some(number) = checked_line(line)? {
            let hits = self.hits(count);
            self.file.lines.push(Line { number, hits });
        }
        Ok(())
    }

    /// `block` and `index` tell this arm from the line's other arms. `exception` marks an arm that only a throw takes.
    pub fn arm(&mut self, line: u64, (block, index): (u32, u32), count: Count, exception: bool) -> Result<()> {
        let Some(line) = checked_line(line)? else {
            self.note(Unusable::NoLine);
            return Ok(());
        };
        let hits = self.hits(count);
        self.file.arms.push(Arm { line, origin: self.origin, block, index, exception, is_discounted: false, hits });
        Ok(())
    }

    /// Records a branch that was never taken, and that counts on its line but not in the totals.
    pub fn discounted_arm(&mut self, line: u64, (block, index): (u32, u32)) -> Result<()> {
        if let Some(line) = checked_line(line)? {
            let origin = self.origin;
            self.file.arms.push(Arm { line, origin, block, index, exception: false, is_discounted: true, hits: 0 });
        }
        Ok(())
    }

    /// A line that the tool's own figures leave out.
    pub fn extra_line(&mut self, line: u64, count: Count) -> Result<()> {
        if let Some(number) = checked_line(line)? {
            let hits = self.hits(count);
            self.file.extra.get_or_insert_default().lines.push(Line { number, hits });
        }
        Ok(())
    }

    /// A branch that the tool's own figures leave out.
    pub fn extra_arm(
        &mut self,
        line: u64,
        origin: FormatId,
        (block, index): (u32, u32),
        count: Count,
        exception: bool,
    ) -> Result<()> {
        if let Some(line) = checked_line(line)? {
            let arm = Arm { line, origin, block, index, exception, is_discounted: false, hits: self.hits(count) };
            self.file.extra.get_or_insert_default().arms.push(arm);
        }
        Ok(())
    }

    /// Records some of a line's branches. Several calls for one line add up.
    pub fn add_to_tally(&mut self, line: u64, covered: u64, total: u64) -> Result<()> {
        checked_line(line)?;
        *self.sums.entry(line).or_default() += Ratio::new(covered, total);
        Ok(())
    }

    /// Records all of a line's branches. If a line's are given twice, the better ratio is kept.
    pub fn tally(&mut self, line: u64, covered: u64, total: u64) -> Result<()> {
        match checked_tally(line, covered, total)? {
            Tally { total: 0, .. } => {}
            Tally { line: 0, .. } => self.note(Unusable::NoLine),
            tally => {
                self.compact_if_due();
                self.file.tallies.push(tally);
            }
        }
        Ok(())
    }

    /// `start` and `end` are 0 where they are unknown.
    pub fn function(&mut self, name: impl Into<CompactString>, start: u64, end: u64, count: Count) -> Result<()> {
        let (start, end) = match checked_line(start)? {
            Some(start) => (start, checked_line(end)?.unwrap_or(0).max(start)),
            None => (0, 0),
        };
        let hits = self.hits(count);
        self.file.functions.push(Function { start, end, origin: self.origin, name: name.into(), hits });
        Ok(())
    }

    pub fn checksum(&mut self, line: u64, digest: u32) -> Result<()> {
        if let Some(line) = checked_line(line)? {
            self.compact_if_due();
            self.file.checksums.push(LineChecksum { line, digest });
        }
        Ok(())
    }

    /// Pieces only refine the other records, so past the limit they are dropped without an error.
    pub fn piece(&mut self, piece: Piece) {
        if self.file.pieces.len() < MAX_PIECES && piece.start.line > 0 && piece.start.line <= piece.end.line {
            self.file.pieces.push(piece);
        }
    }

    /// Marks a line as not code. It is for a format that lists every line in ascending order.
    pub fn not_code(&mut self, line: u64) -> Result<()> {
        if let Some(line) = checked_line(line)?
            && self.file.not_code.last().is_none_or(|last| last.end <= line)
        {
            self.file.mark_as_not_code(line);
        }
        Ok(())
    }

    /// Whether the section has arms, and each of them is the only arm of its block.
    pub fn has_lone_arms(&self) -> bool {
        let arms = &self.file.arms;
        let mut blocks = Set::default();
        !arms.is_empty() && arms.iter().all(|arm| arm.index == 0 && blocks.insert(arm.block))
    }

    pub fn has_lines(&self) -> bool {
        !self.file.lines.is_empty()
    }

    #[cold]
    pub fn note(&mut self, flaw: impl Into<Flaw>) {
        *self.flaws.entry(flaw.into()).or_default() += 1;
    }

    #[inline]
    fn hits(&mut self, count: Count) -> u64 {
        self.compact_if_due();
        if count.negative {
            self.note(Flaw::NegativeCount);
        }
        count.hits
    }

    /// Combines repeated records now and then, so that they cannot fill memory.
    #[inline]
    fn compact_if_due(&mut self) {
        self.until_compaction -= 1;
        if self.until_compaction == 0 {
            self.compact();
        }
    }

    #[cold]
    fn compact(&mut self) {
        self.file.normalize();
        self.until_compaction = Self::FIRST_COMPACTION.max(self.file.record_count());
    }
}
