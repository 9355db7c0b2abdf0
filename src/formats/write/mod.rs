//! The formats that `merge` writes.

mod cobertura;
mod gutter;
mod lcov;

use std::borrow::Borrow;
use std::io::{self, Write};

use crate::coverage::{FileCoverage, ReportedPath};

type File = (ReportedPath, FileCoverage);
type Files = [File];

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
pub enum Target {
    Lcov,
    Cobertura,
    Gutter,
}

/// The mark that `merge` puts near the start of its output. The layout alone is not enough to recognise that output,
/// since lcov's own files can have the same layout.
const SUM: &str = "gatecov_sum";
/// The mark for an output that the same `merge`, run again, would find among its inputs and must not add in.
const SUM_AMONG_ITS_REPORTS: &str = "gatecov_sum_among_its_reports";

impl Target {
    pub fn write(self, files: &Files, is_among_its_reports: bool, out: &mut dyn Write) -> io::Result<()> {
        let mark = if is_among_its_reports { SUM_AMONG_ITS_REPORTS } else { SUM };
        match self {
            Self::Lcov => {
                // Every lcov reader ignores what follows a comma in a test's name.
                writeln!(out, "TN:,{mark}")?;
                in_parallel(files, out, lcov::section)
            }
            Self::Cobertura => cobertura::write(files, mark, out),
            Self::Gutter => gutter::write(files, mark, out),
        }
    }
}

/// Whether `merge` wrote the report that begins with `start`. An older release's output has no mark, and is recognised
/// by its layout.
pub fn is_own(start: &str) -> bool {
    has_mark(start, SUM) || lcov::is_own(start) || cobertura::is_own(start) || gutter::is_own(start)
}

/// Whether `merge` wrote this report to a path that its own input globs or folders match.
pub fn is_sum_among_its_reports(start: &str) -> bool {
    has_mark(start, SUM_AMONG_ITS_REPORTS)
}

fn has_mark(start: &str, mark: &str) -> bool {
    start.lines().take(2).any(|line| line.contains(mark) && !line.starts_with("SF:"))
}

/// Formats a few files at a time on every core, and writes them in order.
fn in_parallel<F: Borrow<File> + Sync>(
    files: &[F],
    out: &mut dyn Write,
    format: fn(&str, &FileCoverage, &mut Vec<u8>) -> io::Result<()>,
) -> io::Result<()> {
    use rayon::prelude::*;
    const FILES_IN_MEMORY: usize = 1024;
    const FILES_OF_A_TASK: usize = 32;
    let text_of = |files: &[F]| -> io::Result<Vec<u8>> {
        let mut text = Vec::new();
        for (path, file) in files.iter().map(F::borrow) {
            format(&path.text, file, &mut text)?;
        }
        Ok(text)
    };
    for batch in files.chunks(FILES_IN_MEMORY) {
        let texts: Vec<Vec<u8>> = batch.par_chunks(FILES_OF_A_TASK).map(text_of).collect::<io::Result<_>>()?;
        for text in texts {
            out.write_all(&text)?;
        }
    }
    Ok(())
}
