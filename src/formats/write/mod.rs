//! The formats that `merge` writes.

mod cobertura;
mod gutter;
mod lcov;

use std::io::{self, Write};

use crate::coverage::{FileCoverage, ReportedPath};

type Files = [(ReportedPath, FileCoverage)];

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
pub enum Target {
    Lcov,
    Cobertura,
    Gutter,
}

impl Target {
    pub fn write(self, files: &Files, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Lcov => in_parallel(files, out, lcov::section),
            Self::Cobertura => cobertura::write(files, out),
            Self::Gutter => gutter::write(files, out),
        }
    }
}

/// Whether a report that starts so is laid out as ours are.
pub fn is_own(start: &str) -> bool {
    [lcov::is_own, cobertura::is_own, gutter::is_own].iter().any(|is_own| is_own(start))
}

/// Formats a few files at a time on every core, and writes them in order.
fn in_parallel(
    files: &Files,
    out: &mut dyn Write,
    format: fn(&str, &FileCoverage, &mut Vec<u8>) -> io::Result<()>,
) -> io::Result<()> {
    use rayon::prelude::*;
    for batch in files.chunks(1024) {
        let formatted = batch.par_chunks(32).map(|files| {
            let mut text = Vec::new();
            files.iter().try_for_each(|(path, file)| format(&path.text, file, &mut text)).map(|()| text)
        });
        formatted.collect::<io::Result<Vec<_>>>()?.iter().try_for_each(|text| out.write_all(text))?;
    }
    Ok(())
}
