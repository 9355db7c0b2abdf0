//! Maps a baseline's paths and line numbers to those of the working tree.

use super::{Baseline, BaselineFile, LineState};
use crate::coverage::{Ratio, RepoPath};
use crate::linemap::{Successors, WorkingTree};
use crate::support::Map;

impl Baseline {
    /// The baseline's unchanged lines, with their current paths and numbers. The change in `tree` must start at the
    /// baseline's commit.
    pub fn followed(&self, tree: WorkingTree<'_>, successors: &Successors<'_>) -> Self {
        let mut files = Vec::new();
        let mut moved: Map<&RepoPath, Vec<LineState>> = Map::default();
        for file in &self.files {
            let Some(change) = tree.change.from(&file.path) else {
                files.push(file.clone());
                continue;
            };
            if let Some(path) = &change.new_path {
                files.push(BaselineFile { path: path.clone(), lines: Vec::new(), ..*file });
            }
            for line in &file.lines {
                if let Some((path, number)) = successors.of(&file.path, line.number()) {
                    moved.entry(path).or_default().push(LineState::new(number, line.covered()));
                }
            }
        }
        for (path, lines) in moved {
            let none = Ratio::default();
            let mut file = BaselineFile { path: path.clone(), lines, branches: none, functions: none };
            file.sort_lines();
            files.push(file);
        }
        files.retain(|file| tree.tracked.get(&file.path).is_some());
        self.with_files(files)
    }
}
