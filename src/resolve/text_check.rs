//! Checks inferred matches against the text on disk. For example, a dependency's `src/lib.rs` has the same name as the
//! project's, but different text.

use std::sync::Arc;

use rayon::prelude::*;

use super::{Resolution, Target};
use crate::coverage::RepoPath;
use crate::support::{Map, path};

impl Resolution<'_, '_> {
    /// Rejects matches whose text differs, and uses the text to break ties. `inferred` holds the indexes of the paths
    /// that were left to prefix inference.
    pub(super) fn check_text(&mut self, inferred: &[usize]) {
        let same: Vec<(usize, Vec<RepoPath>)> =
            inferred.par_iter().filter_map(|&index| Some((index, self.with_same_text(index)?))).collect();
        // For each prefix, how many more of its files agree than differ.
        let mut balance: Map<Arc<str>, isize> = Map::default();
        for (index, files) in &same {
            if let Some(Target::Tracked(_, how)) = &self.targets[*index] {
                *balance.entry(how.clone()).or_default() += if files.is_empty() { -1 } else { 1 };
            }
        }
        for (index, files) in same {
            self.targets[index] = match (self.targets[index].take(), &files[..]) {
                (Some(Target::Tracked(than, how)), _) if files.is_empty() || balance[&how] < 0 => {
                    Some(Target::Other { than, is_in_copy: balance[&how] >= 0 })
                }
                (Some(Target::Ambiguous(tied)), []) => Some(Target::Other { than: tied[0].clone(), is_in_copy: false }),
                (Some(Target::Ambiguous(_)), [only]) => Some(Target::Tracked(only.clone(), "by its text".into())),
                (target, _) => target,
            };
        }
    }

    /// The path's candidates that have the same text as the reported file. None if there is nothing to compare, as when
    /// the reported file is not on this machine.
    fn with_same_text(&self, index: usize) -> Option<Vec<RepoPath>> {
        let candidates = self.targets[index].as_ref()?.candidates();
        if candidates.is_empty() {
            return None;
        }
        let reported = &self.paths[index].text;
        if !path::is_absolute(reported) && !reported.starts_with("../") {
            return None;
        }
        let text = self.index.text_on_disk(reported, &self.context.anchors())?;
        Some(candidates.iter().filter(|file| self.index.has_text(file, &text)).cloned().collect())
    }
}
