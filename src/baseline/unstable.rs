//! Lines that come and go from one run to the next, and whose loss is no one's doing.

use anyhow::Result;

use super::{BaselineFile, Lookup};
use crate::coverage::RepoPath;
use crate::repo::{BlobId, FileChange, Repo, lines_between};
use crate::support::problem::{Problem, recoverable};
use crate::support::{Map, Set};

/// How many stored baselines are looked at.
const BASELINES_SEARCHED: usize = 20;

/// Under the paths, and with the numbers, that they had at the commit that was asked about.
pub type UnstableLines = Map<RepoPath, Set<u32>>;

/// A file's text at some commit, and the state of its lines there.
struct FileVersion {
    blob: BlobId,
    file: BaselineFile,
}

/// Those of `files` in the baselines from `commit` back; and why some of the baselines could not be had.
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

/// The lines that were covered, then missed, then covered. The oldest sighting comes first.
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

/// Where those of the lines that were not edited stand in a later text.
fn follow(repo: &Repo, lines: Vec<u32>, from: BlobId, to: BlobId) -> Result<Vec<u32>> {
    if lines.is_empty() || from == to {
        return Ok(lines);
    }
    let texts = repo.texts(&[from, to])?;
    let change = lines_between(&texts[0], &texts[1], FileChange::default())?;
    Ok(lines.into_iter().filter_map(|line| change.line_after(line)).collect())
}
