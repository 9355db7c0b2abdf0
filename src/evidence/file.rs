//! One file of the reports, with what is known of its text and its change.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, LazyLock};

use anyhow::Result;

use super::exclusions::Markers;
use super::findings::Evidence;
use super::judge::FileInputs;
use super::status::{Basis, Count, LineStatus};
use super::{blind_spots, gaps};
use crate::coverage::{FileCoverage, Line, Ratio, RepoPath, Totals};
use crate::linemap::{Diff, FileMap, MappedLine};
use crate::policy::{ChangeCounting, Policy};
use crate::support::ranges;
use crate::syntax::Kind;
use crate::syntax::modules::ModuleCondition;
use crate::syntax::role::{Role, generated};

#[derive(Debug)]
pub struct MeasuredFile {
    pub path: RepoPath,
    pub coverage: FileCoverage,
    /// For a changed file that has extra records, `coverage` with them.
    with_extra: Option<Box<FileCoverage>>,
    pub totals: Totals,
    /// The lines that markers exclude.
    pub excluded: Vec<Range<u32>>,
    /// Every changed line, whether or not it counts.
    pub edited: Vec<Range<u32>>,
    /// None for a file that did not change. This map's outline may describe more lines than the `LineMap`'s does.
    pub map: Option<Arc<FileMap>>,
    /// Boxed, since most files did not change and have none.
    evidence: Option<Box<Evidence>>,
    pub is_test: bool,
    /// For a changed file that is generated, the pattern that would exclude it.
    pub generated: Option<String>,
    /// The coverage of the lines that are newly measured: they hold no new code, and the baseline did not measure them.
    pub entered: Ratio,
    /// For a changed file, the lines that the baseline had as missed, edited or not. Sorted.
    pub missed_before: Vec<u32>,
    /// No report has the file, so its data comes from the baseline.
    pub carried: bool,
}

impl MeasuredFile {
    /// The file as the reports have it, with nothing yet known about its text or its change.
    pub fn new(path: RepoPath, coverage: FileCoverage) -> Self {
        let totals = Totals::default();
        Self {
            path,
            coverage,
            with_extra: None,
            totals,
            excluded: Vec::new(),
            edited: Vec::new(),
            map: None,
            evidence: None,
            is_test: false,
            generated: None,
            entered: Ratio::default(),
            missed_before: Vec::new(),
            carried: false,
        }
    }

    /// A changed file that no report has.
    pub fn unreported(path: &RepoPath, policy: &Policy, map: &Arc<FileMap>, source: &[u8]) -> Result<Self> {
        let mut file = Self::new(path.clone(), FileCoverage::default());
        file.excluded = Markers::find(path, source)?.lines;
        file.add_change(policy, map, source, Reports::None)?;
        Ok(file)
    }

    /// A changed file that the tests in question never loaded, though other tests measure it. Its lines are the `known`
    /// ones, which have no hits, and a missed line for each changed statement.
    pub fn not_run(
        path: &RepoPath,
        known: FileCoverage,
        policy: &Policy,
        map: &Arc<FileMap>,
        source: &[u8],
    ) -> Result<Self> {
        let outline = &map.outline;
        let mut coverage = known;
        for MappedLine { number, .. } in map.changed(ChangeCounting::default()) {
            let line = outline.line(number);
            let runs = match line.statement.map(|index| outline.statement(index)) {
                Some(statement) => !statement.is_inert && !statement.is_skipped && !line.only_opens,
                None => outline.unparsed.is_some() || line.is_unparsed,
            };
            if line.is_code() && runs && !outline.is_test(number) {
                coverage.lines.push(Line { number: outline.statement_start(number), hits: 0 });
            }
        }
        coverage.normalize();
        let markers = Markers::find(path, source)?;
        markers.apply(&mut coverage);
        let mut file = Self { excluded: markers.lines, ..Self::new(path.clone(), coverage) };
        file.add_change(policy, map, source, Reports::Parts(&[]))?;
        Ok(file)
    }

    /// `files` are sorted by path.
    pub fn find<'a>(files: &'a [Self], path: &str) -> Option<&'a Self> {
        let index = files.binary_search_by(|file| (*file.path).cmp(path)).ok()?;
        Some(&files[index])
    }

    /// Judges the file's changed lines. Its markers must have been applied already. `reports` has each report's own
    /// coverage of the file.
    pub fn add_change(
        &mut self,
        policy: &Policy,
        map: &Arc<FileMap>,
        source: &[u8],
        reports: Reports<'_>,
    ) -> Result<()> {
        self.generated = generated::pattern(&self.path, source)?;
        self.is_test = map.declared == ModuleCondition::ForTests || policy.role(&self.path) == Role::Test;
        self.edited.extend(map.changed(ChangeCounting::default()).map(|line| line.number..line.number + 1));
        ranges::join(&mut self.edited);
        blind_spots::drop_branches_of_suspensions(&mut self.coverage, source);
        let sum = self.coverage.with_extra();
        let parts: Vec<Cow<'_, FileCoverage>> = match reports {
            Reports::None => Vec::new(),
            Reports::Parts([] | [_]) => vec![Cow::Borrowed(&*sum)],
            Reports::Parts(parts) => parts.iter().map(FileCoverage::with_extra).collect(),
        };
        let reports: Vec<&FileCoverage> = parts.iter().map(Cow::as_ref).collect();
        let inputs = FileInputs { path: &self.path, source, map, marked: &self.excluded, sum: &sum, reports: &reports };
        let needed = gaps::needed(inputs);
        let map = if needed.is_empty() { map.clone() } else { Arc::new(map.describing(&needed, &self.path, source)?) };
        self.evidence = Some(Box::new(Evidence::of(FileInputs { map: &map, ..inputs })?));
        if let Cow::Owned(mut all) = sum {
            all.forget_details();
            self.with_extra = Some(Box::new(all));
        }
        self.coverage.forget_details();
        self.map = Some(map);
        Ok(())
    }

    /// Every record of the file's changed code, including the extra ones that the tools' own figures leave out.
    pub fn all_records(&self) -> &FileCoverage {
        self.with_extra.as_deref().unwrap_or(&self.coverage)
    }

    /// Empty for a file that did not change.
    pub fn evidence(&self) -> &Evidence {
        static NONE: LazyLock<Evidence> = LazyLock::new(Evidence::default);
        self.evidence.as_deref().unwrap_or(&NONE)
    }

    /// Each changed line, and what it counts as under a policy.
    pub fn statuses(&self, counting: ChangeCounting) -> Vec<(MappedLine, LineStatus)> {
        let Some(map) = self.map.as_deref() else { return Vec::new() };
        map.changed(counting).map(|line| (line, self.status(map, line, counting))).collect()
    }

    fn status(&self, map: &FileMap, line: MappedLine, counting: ChangeCounting) -> LineStatus {
        let kind = map.outline.line(line.number).kind;
        let is_code = if counting.as_reported { line.diff == Diff::AddsCode } else { kind == Kind::Code };
        if !is_code {
            // Under `as_reported`, a line that looks like a comment is treated as one.
            LineStatus::NotCode(if kind == Kind::Code { Kind::Comment } else { kind })
        } else if self.is_uncounted_test(map, line.number, counting) {
            LineStatus::Test
        } else if line.is_old(counting) {
            LineStatus::Old
        } else if counting.as_reported {
            self.as_reported(line.number)
        } else {
            self.evidence().status(line.number)
        }
    }

    fn as_reported(&self, number: u32) -> LineStatus {
        match (self.coverage.line(number), self.evidence().status(number)) {
            (Some(line), _) => LineStatus::Counts(Count { with: number, ran: line.is_hit(), basis: Basis::Record }),
            (None, excluded @ LineStatus::Excluded(_)) => excluded,
            (None, _) => LineStatus::Unrecorded,
        }
    }

    pub(super) fn is_uncounted_test(&self, map: &FileMap, number: u32, counting: ChangeCounting) -> bool {
        !counting.count_tests && (self.is_test || (!counting.as_reported && map.outline.is_test(number)))
    }
}

#[derive(Clone, Copy)]
pub enum Reports<'a> {
    /// No report has the file.
    None,
    /// Each report's own coverage of the file. The list may be empty if there is only one report.
    Parts(&'a [FileCoverage]),
}
