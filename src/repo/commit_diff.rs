//! The diff from a commit to a later commit or the index, and whether one such diff is contained in another. This is
//! how a pull request is recognised after a squash or a rebase.

use std::collections::BTreeMap;

use anyhow::Result;
use git2::MergeFileInput;

use super::executable::regular_blob;
use super::{BlobId, Repo};
use crate::support::{Set, text};

const RAW: [&str; 5] = ["--raw", "-z", "--no-abbrev", "--no-renames", "--ignore-submodules=all"];

/// A file's blob before and after. A side is None if the path is not a regular file on that side.
#[derive(Clone, Copy)]
struct Sides {
    old: Option<BlobId>,
    new: Option<BlobId>,
}

pub struct CommitDiff<'a> {
    repo: &'a Repo,
    files: BTreeMap<String, Sides>,
}

impl Repo {
    pub(super) fn diff_commits(&self, from: &str, to: &str) -> Result<CommitDiff<'_>> {
        self.read_diff(&["diff-tree", "-r"], &[from, to])
    }

    /// From a commit to what is staged.
    pub(super) fn diff_index(&self, from: &str) -> Result<CommitDiff<'_>> {
        self.read_diff(&["diff-index", "--cached"], &[from])
    }

    fn read_diff(&self, command: &[&str], commits: &[&str]) -> Result<CommitDiff<'_>> {
        let listing = self.git().reading(command).args(RAW).args(commits).arg("--").run()?.succeeded()?.stdout;
        let fields: Vec<&[u8]> = listing.split(|&byte| byte == 0).collect();
        let (records, _) = fields.as_chunks();
        let mut files = BTreeMap::new();
        for &[states, path] in records {
            let words: Vec<&[u8]> = states.split(|byte| b": ".contains(byte)).collect();
            if let [_, old_mode, new_mode, old, new, _status] = words[..] {
                let sides = Sides { old: regular_blob(old_mode, old), new: regular_blob(new_mode, new) };
                files.insert(text::decode(path).into_owned(), sides);
            }
        }
        Ok(CommitDiff { repo: self, files })
    }
}

impl CommitDiff<'_> {
    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.files.keys().map(String::as_str)
    }

    /// Whether merging this diff into `other` would change nothing. Both diffs must start at the same commit. The
    /// answer is false for an empty diff.
    pub fn is_within(&self, other: &Self) -> Result<bool> {
        if self.is_empty() || !self.paths().all(|path| other.files.contains_key(path)) {
            return Ok(false);
        }
        for (ours, theirs) in self.common_files(other).filter(|(ours, theirs)| ours.new != *theirs) {
            let [old, ours, theirs] = self.texts([ours.old, ours.new, theirs])?;
            if merged(&old, &theirs, &ours)?.as_ref() != Some(&theirs) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether both diffs add the same line to the same file.
    pub fn shares_a_line(&self, other: &Self) -> Result<bool> {
        for (ours, theirs) in self.common_files(other) {
            let [old, ours, theirs] = self.texts([ours.old, ours.new, theirs])?;
            let [old, ours]: [Set<&[u8]>; 2] = [text::lines(&old).collect(), text::lines(&ours).collect()];
            if text::lines(&theirs).any(|line| ours.contains(line) && !old.contains(line)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The files that both diffs change, each with its new blob in `other`.
    fn common_files(&self, other: &Self) -> impl Iterator<Item = (Sides, Option<BlobId>)> {
        self.files.iter().filter_map(|(path, ours)| Some((*ours, other.files.get(path)?.new)))
    }

    /// The content of each blob. A missing file is read as empty.
    fn texts(&self, ids: [Option<BlobId>; 3]) -> Result<[Vec<u8>; 3]> {
        let mut blobs = self.repo.blobs(ids.into_iter().flatten())?.into_iter();
        Ok(ids.map(|id| id.and_then(|_| blobs.next()).unwrap_or_default()))
    }
}

/// The result of a three-way merge, or None if there is a conflict.
fn merged(ancestor: &[u8], ours: &[u8], theirs: &[u8]) -> Result<Option<Vec<u8>>> {
    let [ancestor, ours, theirs] = [ancestor, ours, theirs].map(|content| {
        let mut input = MergeFileInput::new();
        input.content(content);
        input
    });
    let result = git2::merge_file(&ancestor, &ours, &theirs, None)?;
    Ok(result.is_automergeable().then(|| result.content().to_vec()))
}
