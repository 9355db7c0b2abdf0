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

/// What a sum says of itself near its start, since lcov's own files can be laid out just as ours are.
const SUM: &str = "gatecov_sum";
/// The same merge will find this one among its reports, and must not add it in.
const SUM_AMONG_ITS_REPORTS: &str = "gatecov_sum_among_its_reports";

impl Target {
    pub fn write(self, files: &Files, is_among_its_reports: bool, out: &mut dyn Write) -> io::Result<()> {
        let mark = if is_among_its_reports { SUM_AMONG_ITS_REPORTS } else { SUM };
        match self {
            Self::Lcov => {
                // Every reader passes over what follows a comma in a test's name.
                writeln!(out, "TN:,{mark}")?;
                in_parallel(files, out, lcov::section)
            }
            Self::Cobertura => cobertura::write(files, mark, out),
            Self::Gutter => gutter::write(files, mark, out),
        }
    }
}

/// Whether `merge` wrote a report that starts so. An older release's sum has no mark, and is known by its layout.
pub fn is_own(start: &str) -> bool {
    has_mark(start, SUM) || lcov::is_own(start) || cobertura::is_own(start) || gutter::is_own(start)
}

/// Whether `merge` wrote it where the globs or folders that it was given would find it.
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
