//! Looks at the changed files of the measured languages, whether or not a report names them.

use anyhow::Result;
use rayon::prelude::*;

use super::markers::Markers;
use super::{Finding, MeasuredFile, Tree, unmeasured};
use crate::coverage::{Code, Notice, RepoPath};
use crate::repo::FileChange;
use crate::support::{Set, text};
use crate::syntax::language::Language;

pub struct Guarded {
    pub unmeasured: Vec<Finding>,
    pub notices: Vec<Notice>,
}

pub fn check(tree: Tree<'_>, languages: &Set<String>, files: &[MeasuredFile]) -> Result<Guarded> {
    let is_guarded = |path: &str| tree.counts(path) && languages.contains(Language::name_of(path));
    let edited: Vec<_> = tree.change.edited().filter(|(path, _)| is_guarded(path)).collect();
    let findings = edited.par_iter().map(|(path, change)| {
        let coverage = MeasuredFile::find(files, path).map(|file| &file.coverage);
        Ok(unmeasured::check(path, change, &tree.tracked.text(path)?, coverage))
    });
    let findings: Vec<Option<Finding>> = findings.collect::<Result<_>>()?;
    Ok(Guarded {
        unmeasured: findings.into_iter().flatten().collect(),
        notices: edited.iter().filter_map(|(path, change)| added_markers(path, change)).collect(),
    })
}

fn added_markers(path: &RepoPath, change: &FileChange) -> Option<Notice> {
    if Markers::count_in(&change.added) <= Markers::count_in(&change.removed) {
        return None;
    }
    let marked = change.added_lines().filter(|(_, line)| Markers::count_in(line) > 0);
    let lines = text::some_of(marked.map(|(number, _)| number.to_string()), 10);
    Some(Notice::about(Code::MarkerAdded, path, format!("the change adds an exclusion marker at {path}:{lines}")))
}
