//! Finds the added lines that the target branch has also gained, as when a parent branch was squashed into the target.

use anyhow::Result;
use rayon::prelude::*;

use super::diff::BATCH;
use super::filters::{Filters, StoredFile};
use super::{Change, FileChange, Repo, Tracked, lines_between};
use crate::support::{Map, text};

/// Shared lines with at least this many letters and digits are not a coincidence.
const CONCLUSIVE_WEIGHT: usize = 100;

impl Repo {
    /// Fills in `on_target` for each file. `change` starts at `base`, the commit where HEAD forked from the target
    /// branch, and `tip` is where that branch is now.
    pub fn mark_on_target(&self, change: &mut Change, base: &str, tip: &str, tracked: &Tracked) -> Result<()> {
        let is_changed = |path: &str| change.to(path).is_some() || change.from(path).is_some();
        let at_base = self.blob_ids(base, is_changed)?;
        let at_tip = self.blob_ids(tip, is_changed)?;
        let mut on_both: Vec<(&mut FileChange, StoredFile<'_>)> = Vec::new();
        for file in change.files_mut().iter_mut().filter(|file| !file.added.is_empty()) {
            let before = file.old_path.as_ref().and_then(|path| at_base.get(path));
            let theirs = file.new_path.iter().chain(&file.old_path).find_map(|path| at_tip.get_key_value(path));
            if let Some((path, blob)) = theirs.filter(|(_, blob)| Some(*blob) != before) {
                on_both.push((file, (path, *blob)));
            }
        }
        let filters = Filters::of(self, on_both.iter().map(|(_, (path, _))| *path))?;
        for batch in on_both.chunks_mut(BATCH) {
            let blobs = filters.checked_out(batch.iter().map(|(_, theirs)| *theirs))?;
            batch.par_iter_mut().zip(blobs).try_for_each(|((file, _), theirs)| -> Result<()> {
                if let Some(path) = &file.new_path {
                    file.on_target = shared_lines(file, &tracked.text(path)?, &text::normalize(theirs))?;
                }
                Ok(())
            })?;
        }
        Ok(())
    }
}

/// The numbers of the added lines that the target has also added. Two branches that add different code in the same
/// place may share a line by chance, so the shared lines must make up most of the target's hunk or reach
/// `CONCLUSIVE_WEIGHT`.
fn shared_lines(file: &FileChange, ours: &[u8], theirs: &[u8]) -> Result<Vec<u32>> {
    let their_change = lines_between(&file.old_text(ours), theirs, FileChange::default())?;
    let between = lines_between(theirs, ours, FileChange::default())?;
    let their_weights: Vec<usize> = text::lines(theirs).map(|line| text::letters(line).count()).collect();

    let mut by_hunk: Map<usize, (Vec<u32>, usize)> = Map::default();
    for (number, line) in file.added_lines() {
        if let Some(at_tip) = between.line_before(number)
            && their_change.line_before(at_tip).is_none()
        {
            let hunk = their_change.hunks.partition_point(|hunk| hunk.new.end <= at_tip);
            let (lines, shared_weight) = by_hunk.entry(hunk).or_default();
            lines.push(number);
            *shared_weight += text::letters(line).count();
        }
    }
    let mut shared = Vec::new();
    for (hunk, (lines, shared_weight)) in by_hunk {
        let whole: usize = their_change.hunks[hunk].new.clone().map(|number| their_weights[number as usize - 1]).sum();
        if 2 * shared_weight > whole || shared_weight >= CONCLUSIVE_WEIGHT {
            shared.extend(lines);
        }
    }
    shared.sort_unstable();
    Ok(shared)
}
