//! Lines that come and go from one run to the next, and whose loss is no one's doing.

use anyhow::Result;

use super::{BaselineFile, Lookup};
use crate::coverage::RepoPath;
use crate::repo::{BlobId, FileChange, Repo, lines_between};
use crate::support::problem::{Problem, recoverable};
use crate::support::{Map, Set};

/// How many stored baselines are looked at.
const HISTORY: usize = 20;

/// Under the paths, and with the numbers, that they had at the commit that was asked about.
pub type UnstableLines = Map<RepoPath, Set<u32>>;

/// A file's text at some commit, and the state of its lines there.
struct Sighting {
    text: BlobId,
    file: BaselineFile,
}

/// Those of `files` in the baselines from `commit` back; and why some of the baselines could not be had.
pub fn find(lookup: &Lookup<'_>, commit: &str, files: &Set<RepoPath>) -> Result<(UnstableLines, Option<Problem>)> {
    let (stored, mut problem) = lookup.ancestors(commit, HISTORY)?;
    let mut sightings: Map<RepoPath, Vec<Sighting>> = Map::default();
    for (stored, _) in stored.iter().rev() {
        let baseline = match recoverable(lookup.store.load(stored))? {
            Ok(Some(baseline)) => baseline,
            Ok(None) => continue,
            Err(error) => {
                problem.get_or_insert(Problem::of(&error));
                continue;
            }
        };
        for (path, text) in lookup.repo.blob_ids(&stored.commit, |path| files.contains(path))? {
            if let Some(file) = baseline.file(&path) {
                sightings.entry(path).or_default().push(Sighting { text, file: file.clone() });
            }
        }
    }
    let mut unstable = UnstableLines::default();
    for (path, text) in lookup.repo.blob_ids(commit, |path| sightings.contains_key(path))? {
        for unchanged in sightings[&path].chunk_by(|a, b| a.text == b.text) {
            let lines = follow(lookup.repo, that_came_back(unchanged), unchanged[0].text, text)?;
            if !lines.is_empty() {
                unstable.entry(path.clone()).or_default().extend(lines);
            }
        }
    }
    Ok((unstable, problem))
}

/// The lines that were covered, then missed, then covered. The oldest sighting comes first.
fn that_came_back(sightings: &[Sighting]) -> Vec<u32> {
    let mut covered = Set::default();
    let mut gone = Set::default();
    let mut back = Vec::new();
    for line in sightings.iter().flat_map(|sighting| &sighting.file.lines) {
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
