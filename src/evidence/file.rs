//! One file of the reports, with what is known of its text and its change.

use std::ops::Range;
use std::sync::Arc;

use crate::coverage::{FileCoverage, Ratio, RepoPath, Totals};
use crate::linemap::FileMap;
use crate::support::ranges;

#[derive(Debug)]
pub struct MeasuredFile {
    pub path: RepoPath,
    pub coverage: FileCoverage,
    pub totals: Totals,
    /// The lines that markers exclude.
    pub excluded: Vec<Range<u32>>,
    /// Every changed line, whether or not it counts.
    pub edited: Vec<Range<u32>>,
    /// None for a file that did not change.
    pub map: Option<Arc<FileMap>>,
    pub is_test: bool,
    /// For a changed file that a tool wrote, the pattern that would exclude it.
    pub generated: Option<String>,
    /// Its lines that hold no new code, and that the baseline did not measure.
    pub entered: Ratio,
    /// For a changed file, the lines that the baseline had as missed, edited or not. Sorted.
    pub missed_before: Vec<u32>,
    /// Its data is the baseline's.
    pub carried: bool,
}

impl MeasuredFile {
    /// As the reports have it, with nothing yet known of its text or its change.
    pub fn new(path: RepoPath, coverage: FileCoverage) -> Self {
        let totals = Totals::default();
        Self {
            path,
            coverage,
            totals,
            excluded: Vec::new(),
            edited: Vec::new(),
            map: None,
            is_test: false,
            generated: None,
            entered: Ratio::default(),
            missed_before: Vec::new(),
            carried: false,
        }
    }

    /// `files` are sorted by path.
    pub fn find<'a>(files: &'a [Self], path: &str) -> Option<&'a Self> {
        let index = files.binary_search_by(|file| (*file.path).cmp(path)).ok()?;
        Some(&files[index])
    }

    pub fn has_excluded_edits(&self) -> bool {
        self.edited.iter().any(|edit| ranges::overlaps(&self.excluded, edit))
    }
}
