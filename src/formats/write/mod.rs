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
    lcov::is_own(start) || cobertura::is_own(start) || gutter::is_own(start)
}

/// Formats a few files at a time on every core, and writes them in order.
fn in_parallel(
    files: &Files,
    out: &mut dyn Write,
    format: fn(&str, &FileCoverage, &mut Vec<u8>) -> io::Result<()>,
) -> io::Result<()> {
    use rayon::prelude::*;
    const FILES_IN_MEMORY: usize = 1024;
    const FILES_OF_A_TASK: usize = 32;
    let text_of = |files: &Files| -> io::Result<Vec<u8>> {
        let mut text = Vec::new();
        for (path, file) in files {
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
