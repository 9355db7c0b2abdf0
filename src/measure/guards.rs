//! Looks at the changed files, whether or not a report names them.

use anyhow::Result;
use rayon::prelude::*;

use super::doubt::{self, Doubts};
use super::new_code::NewCode;
use super::{Edit, Edits, Finding, MeasuredFile, Tree, markers, set_aside, unmeasured, unrecorded};
use crate::baseline::Baseline;
use crate::coverage::{Code, Notice, RepoPath};
use crate::policy::{Policy, Reaction};
use crate::repo::FileChange;
use crate::resolve::gather::UsedReport;
use crate::support::Set;
use crate::support::patterns::{self, Patterns};
use crate::syntax::language::Language;
use crate::syntax::modules::Declared;
use crate::syntax::role::{Role, generated, testing};

#[derive(Default)]
pub struct Guarded {
    pub unmeasured: Vec<Finding>,
    pub notices: Vec<Notice>,
}

/// What has been measured.
#[derive(Clone, Copy)]
pub struct Known<'a> {
    pub languages: &'a Set<String>,
    pub files: &'a [MeasuredFile],
    pub reports: &'a [UsedReport],
    pub baseline: Option<&'a Baseline>,
}

/// The languages of these measured files. An unknown extension among the tests, such as a template's, is not one.
pub fn languages<'a>(policy: &Policy, measured: impl Iterator<Item = &'a str>) -> Set<String> {
    Language::names_of(measured.filter(|path| {
        Language::of(path).is_some() || (policy.scope.holds(path) && policy.role(path) == Role::Product)
    }))
}

/// Whether a changed file must be parsed, though no report may name it.
pub fn looks_at(policy: &Policy, languages: &Set<String>, path: &str) -> bool {
    let is_measured_language = languages.contains(Language::name_of(path));
    match policy.role(path) {
        Role::Product => is_measured_language || Language::of(path).is_some_and(|known| !known.is_for_scripts),
        Role::Test => is_measured_language && !testing::is_certain(path),
        Role::Support | Role::Generated => false,
    }
}

pub fn check(tree: Tree<'_>, edits: &Edits, known: Known<'_>) -> Result<Guarded> {
    let edited: Vec<_> = tree.change.edited().filter(|(path, _)| tree.counts(path)).collect();
    let guard = Guard { tree, known, doubts: Doubts::new(tree, known) };
    let of_files = edited.par_iter().map(|(path, change)| match edits.of(path) {
        Some(edit) if looks_at(tree.policy, known.languages, path) => guard.check(path, change, edit),
        _ => Ok(Guarded::default()),
    });
    let mut all = Guarded::default();
    for of_file in of_files.collect::<Result<Vec<_>>>()? {
        all.unmeasured.extend(of_file.unmeasured);
        all.notices.extend(of_file.notices);
    }
    for (path, change) in edited {
        if known.languages.contains(Language::name_of(path)) {
            all.notices.extend(markers::added(path, change));
        }
    }
    Ok(all)
}

struct Guard<'a> {
    tree: Tree<'a>,
    known: Known<'a>,
    doubts: Doubts<'a>,
}

impl Guard<'_> {
    fn check(&self, path: &RepoPath, change: &FileChange, edit: &Edit) -> Result<Guarded> {
        let Self { tree, known, .. } = *self;
        let is_product = tree.policy.role(path) == Role::Product;
        let measured = MeasuredFile::find(known.files, path);
        let mut guarded = Guarded::default();
        if edit.declared == Declared::ForTests || (measured.is_some() && !is_product) {
            return Ok(guarded);
        }
        let source = tree.tracked.text(path)?;
        if generated::by_header(&source) {
            return Ok(guarded);
        }
        let countings: Vec<_> = tree.policy.judging_change_of(path).map(|part| part.counting).collect();
        let code = NewCode::find(path, change, edit, &source, &countings);
        if let Some(file) = measured {
            guarded.unmeasured = unrecorded::check(&code, &file.coverage);
        } else if is_product && known.languages.contains(Language::name_of(path)) {
            guarded.unmeasured.extend(unmeasured::check(&code, &self.doubts));
        } else {
            guarded.notices.extend(self.about_unjudged(&code, is_product));
        }
        Ok(guarded)
    }

    /// New code that no rule holds: in a language that no report measures, or in a file with a test's name.
    fn about_unjudged(&self, code: &NewCode<'_>, is_product: bool) -> Option<Notice> {
        let Tree { policy, tracked, .. } = self.tree;
        if policy.unmeasured == Reaction::Ignore || (code.in_bodies().is_empty() && !code.may_hide_a_function()) {
            None
        } else if is_product {
            in_another_language(code)
        } else if set_aside::may_be_product(tracked, code.path) {
            set_aside::notice(policy, code.path, "with new code that no report has")
        } else {
            None
        }
    }
}

fn in_another_language(code: &NewCode<'_>) -> Option<Notice> {
    if doubt::is_beside_the_product(code) {
        return None;
    }
    let path = code.path;
    let offer = patterns::offer("exclude", [Patterns::literal(path)]);
    let message = format!("{path} has new code, and no report measures its language; give its report too, or {offer}");
    Some(Notice::about(Code::UnmeasuredLanguage, path, message))
}
