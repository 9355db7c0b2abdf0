//! Looks at the changed files of the measured languages, whether or not a report names them.

use anyhow::Result;
use rayon::prelude::*;

use super::markers::Markers;
use super::unmeasured::NewCode;
use super::{Edit, Edits, Finding, MeasuredFile, Tree, unrecorded};
use crate::coverage::{Code, Notice, RepoPath};
use crate::repo::FileChange;
use crate::support::{Set, text};
use crate::syntax::language::Language;
use crate::syntax::role::{self, Role};

pub struct Guarded {
    pub unmeasured: Vec<Finding>,
    pub notices: Vec<Notice>,
}

pub fn check(tree: Tree<'_>, edits: &Edits, languages: &Set<String>, files: &[MeasuredFile]) -> Result<Guarded> {
    let is_guarded = |path: &str| tree.counts(path) && languages.contains(Language::name_of(path));
    let edited: Vec<_> = tree.change.edited().filter(|(path, _)| is_guarded(path)).collect();
    let findings = edited.par_iter().map(|(path, change)| match edits.of(path) {
        Some(edit) if Role::is_product(path) => unmeasured(tree, path, change, edit, MeasuredFile::find(files, path)),
        _ => Ok(Vec::new()),
    });
    let findings: Vec<Vec<Finding>> = findings.collect::<Result<_>>()?;
    Ok(Guarded {
        unmeasured: findings.concat(),
        notices: edited.iter().filter_map(|(path, change)| added_markers(path, change)).collect(),
    })
}

fn unmeasured(
    tree: Tree<'_>,
    path: &RepoPath,
    change: &FileChange,
    edit: &Edit,
    measured: Option<&MeasuredFile>,
) -> Result<Vec<Finding>> {
    let source = tree.tracked.text(path)?;
    if role::says_generated(&source) {
        return Ok(Vec::new());
    }
    let countings: Vec<_> = tree.policy.judging_change_of(path).map(|part| part.counting).collect();
    let code = NewCode::find(path, change, edit, &source, &countings);
    Ok(match measured {
        Some(file) => unrecorded::check(&code, &file.coverage),
        None => code.without_report().into_iter().collect(),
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
