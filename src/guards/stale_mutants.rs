//! Signs that a mutation report was made from other text than a file's.

use anyhow::Result;

use super::Finding;
use crate::coverage::{Column, MutatedFile, Point, RepoPath};
use crate::evidence::inspect::first_difference;
use crate::support::text;
use crate::syntax::numbering;

pub(super) const REMEDY: &str = "run the mutation tool again";

pub fn find(report: &str, path: &RepoPath, source: &[u8], file: &MutatedFile) -> Result<Option<Finding>> {
    let sign = if file.checksums.is_empty() {
        let line = misplaced(path, source, file)?;
        line.map(|line| format!("{report} has a mutant at {path}:{line}, where there is no code"))
    } else {
        let line = first_difference(&file.checksums, source);
        line.map(|line| format!("{path}:{line} is not the text that {report} was made from"))
    };
    Ok(sign.map(|sign| Finding { path: path.clone(), certain: true, message: format!("{sign}; {REMEDY}") }))
}

/// The line of a mutant that starts past the end of the file, or at a column of a blank line.
fn misplaced(path: &str, source: &[u8], file: &MutatedFile) -> Result<Option<u32>> {
    let lines: Vec<&[u8]> = text::lines(source).collect();
    let is_misplaced = |start: &Point| match lines.get(start.line as usize - 1) {
        Some(line) => start.column != Column::Unknown && line.trim_ascii().is_empty(),
        None => true,
    };
    let Some(start) = file.mutants.iter().map(|mutant| mutant.start).find(is_misplaced) else { return Ok(None) };
    Ok((!numbering::may_run_past_the_end(path, source)?).then_some(start.line))
}
