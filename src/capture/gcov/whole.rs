//! Checks that a .gcno or .gcda is not truncated. This is done even if gcov will read the file, since gcov reports some
//! truncated files as code that never ran.

use std::path::Path;

use anyhow::Result;

use super::records::{self, BLOCKS, CONDITIONS, End, FUNCTION, File, Header, Identity, SUMMARIES};
use super::toolchain::{Compiler, Toolchain};
use crate::support::files::shown;
use crate::support::problem::Problem;

#[derive(Clone, Copy)]
pub struct Checked {
    pub header: Header,
    /// The number of functions. None if the file's layout is not understood, which leaves it for gcov to judge.
    pub functions: Option<usize>,
    /// The number of records, not counting summaries.
    records: usize,
    pub has_mcdc: bool,
}

impl Checked {
    /// Whether this .gcda has what clang writes for `notes`: for each function, one function record and one record of
    /// counters. A program built by clang writes over an earlier build's .gcda, and leaves old bytes where the two
    /// differ.
    pub fn is_clangs_for(&self, notes: &Self) -> bool {
        let Some(functions) = notes.functions else { return true };
        self.functions == Some(functions) && self.records == 2 * functions
    }
}

/// What a walk over a file's records shows.
struct Survey {
    header: Header,
    functions: usize,
    records: usize,
    first_function: Option<Identity>,
    has_summary: bool,
    has_mcdc: bool,
    last_tag: Option<u32>,
    end: End,
}

impl Survey {
    fn of(mut file: File<'_>) -> Self {
        let header = file.header;
        let mut functions = 0;
        let mut records = 0;
        let mut first_function = None;
        let mut has_summary = false;
        let mut has_mcdc = false;
        let mut last_tag = None;
        let end = loop {
            let mut record = match file.next_record() {
                Ok(record) => record,
                Err(end) => break end,
            };
            if record.tag == FUNCTION && !record.data.is_empty() {
                functions += 1;
                first_function = first_function.or_else(|| Identity::read(&mut record.data, header.version));
            }
            if SUMMARIES.contains(&record.tag) {
                has_summary = true;
            } else {
                records += 1;
            }
            has_mcdc |= record.tag == CONDITIONS;
            last_tag = Some(record.tag);
        };
        Self { header, functions, records, first_function, has_summary, has_mcdc, last_tag, end }
    }

    fn checked(&self) -> Checked {
        let functions = if self.end == End::NotUnderstood { None } else { Some(self.functions) };
        Checked { header: self.header, functions, records: self.records, has_mcdc: self.has_mcdc }
    }

    /// clang ends its notes with a zero, and uses the file's stamp as every graph's checksum. GCC does neither.
    fn compiler(&self) -> Compiler {
        let repeats_stamp = self.first_function.is_some_and(|first| first.graph_checksum == Some(self.header.stamp));
        if self.header.version.may_be_clang() && (self.end == End::Closed || repeats_stamp) {
            Compiler::Clang
        } else {
            Compiler::Gcc
        }
    }
}

/// None where the notes are cut short.
pub fn notes(bytes: &[u8]) -> Option<(Checked, Toolchain)> {
    let survey = Survey::of(File::notes(bytes)?);
    let toolchain = Toolchain { compiler: survey.compiler(), version: survey.header.version };
    let is_whole = match survey.end {
        End::InsideRecord => false,
        End::AfterRecord => toolchain.compiler == Compiler::Gcc && !matches!(survey.last_tag, Some(FUNCTION | BLOCKS)),
        End::Closed | End::NotUnderstood => true,
    };
    is_whole.then_some((survey.checked(), toolchain))
}

/// None where the counts are cut short.
pub fn counts(bytes: &[u8]) -> Option<Checked> {
    let survey = Survey::of(File::counts(bytes)?);
    let is_whole = match survey.end {
        End::InsideRecord => false,
        // The kernel writes neither a summary nor a closing zero, and old GCC no closing zero.
        End::AfterRecord => survey.last_tag.is_some() && (!survey.has_summary || survey.header.version.major < 5),
        End::Closed | End::NotUnderstood => true,
    };
    is_whole.then_some(survey.checked())
}

pub fn check_notes(path: &Path) -> Result<(Checked, Toolchain)> {
    Ok(notes(&records::load(path)?).ok_or_else(|| damaged_notes(path))?)
}

pub fn check_counts(path: &Path) -> Result<Checked> {
    Ok(counts(&records::load(path)?).ok_or_else(|| damaged_counts(path))?)
}

pub fn damaged_notes(path: &Path) -> Problem {
    Problem::new(format!("{} is truncated or damaged", shown(path)))
        .help("clean the build folder, build again, and run the tests")
}

pub fn damaged_counts(path: &Path) -> Problem {
    Problem::new(format!("{} is truncated or damaged", shown(path)))
        .help("the program or the copy was stopped while writing it; delete the .gcda files and run the tests again")
}

pub fn other_build(counts: &Path, notes: &Path) -> Problem {
    Problem::new(format!("profile mismatch: the counts in {} do not fit {}", shown(counts), shown(notes)))
        .help("they are from two builds, or damaged; delete the .gcda files, build again, and run the tests")
}
