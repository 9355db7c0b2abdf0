//! What a source asks to have left out. It is all read from comments and attributes, by `syntax::remarks`.

mod markers;
mod pragmas;
mod reach;
mod simplecov;

pub use markers::Markers;
pub use reach::LeftOut;

use anyhow::Result;

use crate::coverage::{Code, Notice, RepoPath};
use crate::repo::FileChange;
use crate::support::{Set, text};

/// Whether a change's added lines have the words of a marker or a pragma, so that `added` is worth asking.
pub fn may_be_added(path: &str, change: &FileChange) -> bool {
    Markers::may_be_in(path, &change.added) || pragmas::may_be_in(path, &change.added)
}

/// The notice of a change that adds more markers and pragmas than it removes. A test's pragmas hide nothing.
pub fn added(path: &RepoPath, source: &[u8], change: &FileChange, is_test: bool) -> Result<Option<Notice>> {
    let written_on = |source: &[u8], lines: Set<u32>| {
        let mut written = Markers::find(path, source)?.written;
        if !is_test {
            written.extend(pragmas::find(path, source)?.iter().filter_map(pragmas::Pragma::opening_line));
        }
        written.retain(|number| lines.contains(number));
        written.sort_unstable();
        anyhow::Ok(written)
    };
    let mut added = written_on(source, change.added_lines().map(|(number, _)| number).collect())?;
    if added.is_empty() {
        return Ok(None);
    }
    let removed = written_on(&change.old_text(source), change.removed_lines().map(|(number, _)| number).collect())?;
    if added.len() <= removed.len() {
        return Ok(None);
    }
    added.retain(|&number| !change.is_on_target(number));
    added.dedup();
    if added.is_empty() {
        return Ok(None);
    }
    let lines = text::some_of(added.iter().map(u32::to_string), 10);
    Ok(Some(Notice::about(Code::MarkerAdded, path, format!("the change adds an exclusion marker at {path}:{lines}"))))
}

#[cfg(test)]
mod tests;
