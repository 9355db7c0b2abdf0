//! Finds the code that a source file asks to have excluded. Markers and pragmas are read from comments and attributes,
//! by `syntax::remarks`.

mod markers;
mod pragma_spans;
mod pragmas;
mod simplecov;

pub use markers::Markers;
pub use pragma_spans::PragmaSpans;

use anyhow::Result;

use crate::coverage::{Code, Notice, RepoPath};
use crate::repo::{FileChange, Tracked};
use crate::support::{Set, text};
use pragmas::{OF_COVERAGE, OF_MUTATION, Pragma};

/// Whether a change's added lines have the words of a marker or a pragma, so that it is worth calling `added`.
pub fn may_be_added(path: &str, change: &FileChange) -> bool {
    Markers::may_be_in(path, &change.added) || OF_COVERAGE.may_be_in(path, &change.added)
}

/// A notice if the change adds more markers and pragmas than it removes. Pragmas in a test are ignored, since they hide
/// no product code.
pub fn added(path: &RepoPath, source: &[u8], change: &FileChange, is_test: bool) -> Result<Option<Notice>> {
    let lines = net_added(source, change, |source| {
        let mut written = Markers::find(path, source)?.written;
        if !is_test {
            written.extend(OF_COVERAGE.find(path, source)?.iter().filter_map(Pragma::opening_line));
        }
        Ok(written)
    })?;
    Ok(marker_added(path, &lines, "an exclusion marker"))
}

/// Like `added`, for the pragmas that tell a mutation tool to skip code.
pub fn added_against_mutants(path: &RepoPath, tracked: &Tracked, change: &FileChange) -> Result<Option<Notice>> {
    if !OF_MUTATION.may_be_in(path, &change.added) {
        return Ok(None);
    }
    let written_in = |source: &[u8]| Ok(OF_MUTATION.find(path, source)?.iter().map(|pragma| pragma.line).collect());
    let lines = net_added(&tracked.text(path)?, change, written_in)?;
    Ok(marker_added(path, &lines, "a marker that turns mutants off"))
}

/// The added lines that `written_in` finds, unless the change removes as many.
fn net_added(source: &[u8], change: &FileChange, written_in: impl Fn(&[u8]) -> Result<Vec<u32>>) -> Result<Vec<u32>> {
    let written_on = |source: &[u8], lines: Set<u32>| {
        let mut written = written_in(source)?;
        written.retain(|number| lines.contains(number));
        written.sort_unstable();
        anyhow::Ok(written)
    };
    let mut added = written_on(source, change.added_lines().map(|(number, _)| number).collect())?;
    if added.is_empty() {
        return Ok(added);
    }
    let removed = written_on(&change.old_text(source), change.removed_lines().map(|(number, _)| number).collect())?;
    if added.len() <= removed.len() {
        return Ok(Vec::new());
    }
    added.retain(|&number| !change.is_on_target(number));
    added.dedup();
    Ok(added)
}

fn marker_added(path: &RepoPath, lines: &[u32], what: &str) -> Option<Notice> {
    if lines.is_empty() {
        return None;
    }
    let lines = text::some_of(lines.iter().map(u32::to_string), 10);
    Some(Notice::about(Code::MarkerAdded, path, format!("the change adds {what} at {path}:{lines}")))
}

#[cfg(test)]
mod tests;
