//! A change: the lines that each file lost and gained, and where its unchanged lines moved to.

use std::ops::Range;

use crate::coverage::RepoPath;
use crate::support::{Map, text};

/// Lines `old` became lines `new`. An empty range such as `5..5` is the position just before line 5.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Hunk {
    pub old: Range<u32>,
    pub new: Range<u32>,
}

#[derive(Debug, Clone, Default)]
pub struct FileChange {
    /// None for a new file.
    pub old_path: Option<RepoPath>,
    /// None for a deleted file.
    pub new_path: Option<RepoPath>,
    pub hunks: Vec<Hunk>,
    /// The text of the removed lines, in order.
    pub removed: Vec<u8>,
    pub added: Vec<u8>,
    /// The sorted numbers of the added lines that the tip of the target branch already has.
    pub on_target: Vec<u32>,
}

impl FileChange {
    /// The old path and the new path, leaving out either one that is absent.
    pub fn paths(&self) -> impl Iterator<Item = &RepoPath> {
        self.old_path.iter().chain(&self.new_path)
    }

    pub fn added_lines(&self) -> impl Iterator<Item = (u32, &[u8])> {
        self.hunks.iter().flat_map(|hunk| hunk.new.clone()).zip(text::lines(&self.added))
    }

    pub fn is_on_target(&self, line: u32) -> bool {
        self.on_target.binary_search(&line).is_ok()
    }

    pub fn removed_lines(&self) -> impl Iterator<Item = (u32, &[u8])> {
        self.hunks.iter().flat_map(|hunk| hunk.old.clone()).zip(text::lines(&self.removed))
    }

    /// The new number of an old line, or None if the line was changed or removed.
    pub fn follow(&self, old: u32) -> Option<u32> {
        self.new_path.as_ref()?;
        self.line_after(old)
    }

    /// As `follow`, for two texts that have no paths.
    pub fn line_after(&self, old: u32) -> Option<u32> {
        self.map_line(old, |hunk| (&hunk.old, &hunk.new))
    }

    /// The old number of a new line, or None if the line was changed or added.
    pub fn trace_back(&self, new: u32) -> Option<u32> {
        self.old_path.as_ref()?;
        self.line_before(new)
    }

    /// As `trace_back`, for two texts that have no paths.
    pub fn line_before(&self, new: u32) -> Option<u32> {
        self.map_line(new, |hunk| (&hunk.new, &hunk.old))
    }

    /// The old range of these lines, or None if a line within the range was changed, added or removed.
    pub fn lines_before(&self, new: &Range<u32>) -> Option<Range<u32>> {
        let next = self.hunks.partition_point(|hunk| hunk.new.end <= new.start);
        if self.hunks.get(next).is_some_and(|hunk| hunk.new.start < new.end) {
            return None;
        }
        let start = self.trace_back(new.start)?;
        Some(start..start + (new.end - new.start))
    }

    fn map_line(&self, line: u32, sides: fn(&Hunk) -> (&Range<u32>, &Range<u32>)) -> Option<u32> {
        let passed = self.hunks.partition_point(|hunk| {
            let (from, _) = sides(hunk);
            from.start <= line
        });
        let Some(last) = self.hunks[..passed].last() else { return Some(line) };
        let (from, to) = sides(last);
        // A line within the hunk has no place on the other side.
        let below_hunk = line.checked_sub(from.end)?;
        to.end.checked_add(below_hunk)
    }

    /// Rebuilds the file's old text by undoing the hunks in its new text.
    pub fn old_text(&self, new_text: &[u8]) -> Vec<u8> {
        let mut current = text::lines(new_text);
        let mut removed = text::lines(&self.removed);
        let mut old = Vec::new();
        let mut next = 1;
        for hunk in &self.hunks {
            let unchanged = hunk.new.start.saturating_sub(next) as usize;
            old.extend(current.by_ref().take(unchanged));
            for _added in hunk.new.clone() {
                current.next();
            }
            old.extend(removed.by_ref().take(hunk.old.len()));
            next = hunk.new.end;
        }
        text::join(old.into_iter().chain(current))
    }
}

#[derive(Debug, Clone, Default)]
pub struct Change {
    files: Vec<FileChange>,
    by_old: Map<RepoPath, usize>,
    by_new: Map<RepoPath, usize>,
}

impl Change {
    pub fn new(mut files: Vec<FileChange>) -> Self {
        files.sort_by(|a, b| (&a.new_path, &a.old_path).cmp(&(&b.new_path, &b.old_path)));
        let index = |side: fn(&FileChange) -> Option<RepoPath>| {
            files.iter().enumerate().filter_map(|(index, file)| Some((side(file)?, index))).collect()
        };
        Self { by_old: index(|file| file.old_path.clone()), by_new: index(|file| file.new_path.clone()), files }
    }

    pub fn files(&self) -> &[FileChange] {
        &self.files
    }

    pub(super) fn files_mut(&mut self) -> &mut [FileChange] {
        &mut self.files
    }

    /// The change that led to the file now at `path`.
    pub fn to(&self, path: &str) -> Option<&FileChange> {
        self.by_new.get(path).map(|&index| &self.files[index])
    }

    /// Whether the change creates the file now at `path`.
    pub fn creates(&self, path: &str) -> bool {
        self.to(path).is_some_and(|file| file.old_path.is_none())
    }

    /// What became of the file that was at `path`.
    pub fn from(&self, path: &str) -> Option<&FileChange> {
        self.index_from(path).map(|index| &self.files[index])
    }

    /// The new path of the file that was at `path`, or None if the file was deleted.
    pub fn path_after<'a>(&'a self, path: &'a RepoPath) -> Option<&'a RepoPath> {
        self.from(path).map_or(Some(path), |file| file.new_path.as_ref())
    }

    /// The index in `files` of the change to the file that was at `path`.
    pub fn index_from(&self, path: &str) -> Option<usize> {
        self.by_old.get(path).copied()
    }

    /// The files that are new, or whose lines changed.
    pub fn edited(&self) -> impl Iterator<Item = (&RepoPath, &FileChange)> {
        self.files.iter().filter(|file| !file.hunks.is_empty()).filter_map(|file| Some((file.new_path.as_ref()?, file)))
    }
}
