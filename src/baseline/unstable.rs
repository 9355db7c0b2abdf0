//! Finds unstable lines: those that are covered in some runs and missed in others with no edit. Losing such a line is
//! not blamed on the change.

use anyhow::Result;

use super::{BaselineFile, Lookup};
use crate::coverage::RepoPath;
use crate::repo::{BlobId, FileChange, Repo, lines_between};
use crate::support::problem::{Problem, recoverable};
use crate::support::{Map, Set};

const BASELINES_SEARCHED: usize = 20;

/// The unstable lines of each file, with the paths and numbers that they had at the commit passed to `find`.
pub type UnstableLines = Map<RepoPath, Set<u32>>;

/// A file's text at some commit, and the state of its lines there.
struct FileVersion {
    blob: BlobId,
    file: BaselineFile,
}

/// The unstable lines of `files`, according to the baselines of `commit` and its ancestors. Also returns the reason if
/// some baselines could not be loaded.
pub fn find(lookup: &Lookup<'_>, commit: &str, files: &Set<RepoPath>) -> Result<(UnstableLines, Option<Problem>)> {
    let (stored, mut problem) = lookup.ancestors(commit, BASELINES_SEARCHED)?;
    let mut versions: Map<RepoPath, Vec<FileVersion>> = Map::default();
    for (stored, _) in stored.iter().rev() {
        let baseline = match recoverable(lookup.store.load(stored))? {
            Ok(Some(baseline)) => baseline,
            Ok(None) => continue,
            Err(error) => {
                problem.get_or_insert(Problem::of(&error));
                continue;
            }
        };
        for (path, blob) in lookup.repo.blob_ids(&stored.commit, |path| files.contains(path))? {
            if let Some(file) = baseline.file(&path) {
                versions.entry(path).or_default().push(FileVersion { blob, file: file.clone() });
            }
        }
    }
    let mut unstable = UnstableLines::default();
    for (path, blob) in lookup.repo.blob_ids(commit, |path| versions.contains_key(path))? {
        for unchanged in versions[&path].chunk_by(|a, b| a.blob == b.blob) {
            let lines = follow(lookup.repo, covered_again(unchanged), unchanged[0].blob, blob)?;
            if !lines.is_empty() {
                unstable.entry(path.clone()).or_default().extend(lines);
            }
        }
    }
    Ok((unstable, problem))
}

/// The lines that were covered, then missed, then covered again. `versions` must have the oldest first.
fn covered_again(versions: &[FileVersion]) -> Vec<u32> {
    let mut covered = Set::default();
    let mut gone = Set::default();
    let mut back = Vec::new();
    for line in versions.iter().flat_map(|version| &version.file.lines) {
        let number = line.number();
        if line.covered() {
            covered.insert(number);
            if gone.remove(&number) {
                back.push(number);
            }
        } else if covered.contains(&number) {
            gone.insert(number);
        }
    }
    back
}

/// Maps line numbers from the text `from` to the text `to`, dropping the lines that were edited.
fn follow(repo: &Repo, lines: Vec<u32>, from: BlobId, to: BlobId) -> Result<Vec<u32>> {
    if lines.is_empty() || from == to {
        return Ok(lines);
    }
    let texts = repo.texts(&[from, to])?;
    let change = lines_between(&texts[0], &texts[1], FileChange::default())?;
    Ok(lines.into_iter().filter_map(|line| change.line_after(line)).collect())
}
