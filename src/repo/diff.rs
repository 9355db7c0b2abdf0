//! The change from a commit to the working tree. It compares the texts, so no diff setting can alter it.

use std::io::Read;

use anyhow::Result;
use rayon::prelude::*;

use super::filters::Filters;
use super::renames::{self, UnpairedFile};
use super::{BlobId, Change, Entry, FileChange, Hunk, Reader, Repo, Tracked};
use crate::coverage::RepoPath;
use crate::support::text;

/// Files are compared this many at a time, which bounds memory when every file must be read.
pub(super) const BATCH: usize = 512;

/// Git calls a file binary if it has a NUL within this many bytes of its start.
const BINARY_CHECK_BYTES: usize = 8000;

/// Whether a path names a source file. A source file is treated as text whatever bytes it contains.
pub type IsSource = fn(&str) -> bool;

/// The tracked files compared with a commit's files, without reading any content. Each blob id is from the commit.
struct ClassifiedFiles<'a> {
    /// The files that are both tracked and in the commit, and are not known to be unchanged.
    maybe_modified: Vec<(&'a Entry, BlobId)>,
    new: Vec<&'a Entry>,
    gone: Vec<(RepoPath, BlobId)>,
}

impl Repo {
    /// The change from `commit` to the working tree. If `commit` is None, every file is new.
    pub fn change_since(&self, commit: Option<&str>, tracked: &Tracked, is_source: IsSource) -> Result<Change> {
        let ClassifiedFiles { mut maybe_modified, new, gone } =
            self.read(|reader| classify(reader, commit, tracked))?;
        let paths = maybe_modified.iter().map(|(entry, _)| &entry.path);
        let filters = Filters::of(self, paths.clone().chain(gone.iter().map(|(path, _)| path)))?;
        let on_disk = filters.ids_on_disk(paths)?;
        maybe_modified.retain(|(entry, blob)| on_disk.get(&entry.path) != Some(blob));
        let mut files = Vec::new();
        for batch in maybe_modified.chunks(BATCH) {
            files.extend(diff_modified(batch, &filters, tracked, is_source)?);
        }
        let added = read_added(&new, tracked, is_source)?;
        let deleted = read_deleted(&gone, &filters, is_source)?;
        // The pages of git's packs that were read would otherwise stay in memory.
        self.reopen();
        let pairs = renames::pair(deleted, added).into_par_iter();
        files.extend(pairs.map(|(old, new)| diff_pair(old.as_ref(), new.as_ref())).collect::<Result<Vec<_>>>()?);
        Ok(Change::new(files))
    }

    pub(super) fn blobs(&self, ids: impl Iterator<Item = BlobId>) -> Result<Vec<Vec<u8>>> {
        let ids: Vec<BlobId> = ids.collect();
        self.read(|reader| reader.blobs(&ids))
    }
}

fn classify<'a>(reader: &dyn Reader, commit: Option<&str>, tracked: &'a Tracked) -> Result<ClassifiedFiles<'a>> {
    let mut before = vec![None; tracked.entries().len()];
    let mut gone = Vec::new();
    if let Some(commit) = commit {
        reader.tree(commit, &mut |name, blob| match tracked.position(&text::decode(name)) {
            Some(index) => before[index] = Some(blob),
            None => gone.push((RepoPath::new(&text::decode(name)), blob)),
        })?;
    }
    let mut maybe_modified = Vec::new();
    let mut new = Vec::new();
    for (entry, blob) in tracked.entries().iter().zip(before) {
        match blob {
            Some(blob) if entry.as_staged && entry.blob == Some(blob) => {}
            Some(blob) => maybe_modified.push((entry, blob)),
            None => new.push(entry),
        }
    }
    Ok(ClassifiedFiles { maybe_modified, new, gone })
}

fn read_added(new: &[&Entry], tracked: &Tracked, is_source: IsSource) -> Result<Vec<UnpairedFile>> {
    let read = |entry: &&Entry| {
        let text = text_of(entry, tracked, is_source)?.unwrap_or_default();
        Ok(UnpairedFile { path: entry.path.clone(), text })
    };
    new.par_iter().map(read).collect()
}

fn read_deleted(gone: &[(RepoPath, BlobId)], filters: &Filters<'_>, is_source: IsSource) -> Result<Vec<UnpairedFile>> {
    let mut deleted = Vec::with_capacity(gone.len());
    for batch in gone.chunks(BATCH) {
        let blobs = filters.checked_out(batch.iter().map(|(path, blob)| (path, *blob)))?;
        for ((path, _), bytes) in batch.iter().zip(blobs) {
            let text = if !is_source(path) && is_binary(&bytes) { Vec::new() } else { text::normalize(bytes) };
            deleted.push(UnpairedFile { path: path.clone(), text });
        }
    }
    Ok(deleted)
}

fn diff_modified(
    maybe_modified: &[(&Entry, BlobId)],
    filters: &Filters<'_>,
    tracked: &Tracked,
    is_source: IsSource,
) -> Result<Vec<FileChange>> {
    let blobs = filters.checked_out(maybe_modified.iter().map(|(entry, blob)| (&entry.path, *blob)))?;
    let compared = maybe_modified.par_iter().zip(blobs).map(|((entry, blob), old)| {
        let path = Some(entry.path.clone());
        let whole_file = FileChange { old_path: path.clone(), new_path: path, ..FileChange::default() };
        let Some(new) = text_of(entry, tracked, is_source)? else {
            return Ok((entry.blob != Some(*blob)).then_some(whole_file));
        };
        let old = text::normalize(old);
        if old == new { Ok(None) } else { lines_between(&old, &new, whole_file).map(Some) }
    });
    compared.filter_map(Result::transpose).collect()
}

/// Uses git's test for a binary file, except that UTF-16 counts as text.
fn is_binary(start: &[u8]) -> bool {
    start[..start.len().min(BINARY_CHECK_BYTES)].contains(&0) && encoding_rs::Encoding::for_bom(start).is_none()
}

/// The file's text, or None for a binary file. A binary file may be large, so only its start is read.
fn text_of(entry: &Entry, tracked: &Tracked, is_source: IsSource) -> Result<Option<Vec<u8>>> {
    let mut start = Vec::new();
    if !is_source(&entry.path)
        && let Ok(file) = std::fs::File::open(tracked.location(entry))
    {
        file.take(BINARY_CHECK_BYTES as u64).read_to_end(&mut start)?;
    }
    if is_binary(&start) { Ok(None) } else { tracked.text(&entry.path).map(Some) }
}

fn diff_pair(old: Option<&UnpairedFile>, new: Option<&UnpairedFile>) -> Result<FileChange> {
    let path = |side: Option<&UnpairedFile>| side.map(|side| side.path.clone());
    let paths = FileChange { old_path: path(old), new_path: path(new), ..FileChange::default() };
    lines_between(old.map_or(&[], |old| &old.text), new.map_or(&[], |new| &new.text), paths)
}

/// Fills in the hunks between two normalized texts, with git's own algorithm.
pub fn lines_between(old: &[u8], new: &[u8], mut file: FileChange) -> Result<FileChange> {
    if old == new {
        return Ok(file);
    }
    if old.is_empty() || new.is_empty() {
        let hunks = vec![Hunk { old: 1..text::line_count(old) + 1, new: 1..text::line_count(new) + 1 }];
        return Ok(FileChange { hunks, removed: old.into(), added: new.into(), ..file });
    }
    let mut options = git2::DiffOptions::new();
    // libgit2 leaves the indent heuristic off; git has it on. One line of context is requested because, with none,
    // libgit2 would cut off the common tail of the texts before comparing them.
    options.force_text(true).indent_heuristic(true).context_lines(1);
    let patch = git2::Patch::from_buffers(old, None, new, None, Some(&mut options))?;
    for hunk in 0..patch.num_hunks() {
        let (header, length) = patch.hunk(hunk)?;
        let mut lines = HunkBuilder::at(header.old_start(), header.new_start(), &mut file);
        for index in 0..length {
            let line = patch.line_in_hunk(hunk, index)?;
            lines.push(line.origin() as u8, line.content().strip_suffix(b"\n").unwrap_or(line.content()));
        }
    }
    Ok(file)
}

/// Gathers the lines of a unified diff's hunk into hunks with no context.
pub struct HunkBuilder<'a> {
    old: u32,
    new: u32,
    file: &'a mut FileChange,
}

impl<'a> HunkBuilder<'a> {
    pub fn at(old: u32, new: u32, file: &'a mut FileChange) -> Self {
        Self { old, new, file }
    }

    /// Takes a line marked `+`, `-` or with a space.
    pub fn push(&mut self, mark: u8, line: &[u8]) {
        let old = self.old;
        let new = self.new;
        self.old += u32::from(mark != b'+');
        self.new += u32::from(mark != b'-');
        let side = match mark {
            b'+' => &mut self.file.added,
            b'-' => &mut self.file.removed,
            _ => return,
        };
        side.extend_from_slice(line);
        side.push(b'\n');
        match self.file.hunks.last_mut() {
            Some(last) if last.old.end == old && last.new.end == new => {
                last.old.end = self.old;
                last.new.end = self.new;
            }
            _ => self.file.hunks.push(Hunk { old: old..self.old, new: new..self.new }),
        }
    }
}
