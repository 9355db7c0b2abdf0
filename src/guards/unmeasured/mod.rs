//! Looks at the changed files, whether or not a report names them.

mod doubt;
mod inputs;
mod new_code;
mod platform;
mod unrecorded;
mod unreported;

use anyhow::Result;
use rayon::prelude::*;

use super::languages::looks_at;
use super::{Finding, set_aside};
use crate::coverage::{Code, Noted, Notice, RepoPath};
use crate::evidence::{MeasuredFile, markers};
use crate::linemap::{FileMap, LineMap, WorkingTree};
use crate::policy::Reaction;
use crate::support::patterns::{self, Patterns};
use crate::syntax::language::Language;
use crate::syntax::modules::Declared;
use crate::syntax::role::{Role, generated};
use doubt::Doubts;
pub use inputs::GuardInputs;
use new_code::NewCode;

pub fn check(tree: WorkingTree<'_>, line_map: &LineMap, inputs: GuardInputs<'_>) -> Result<Noted<Vec<Finding>>> {
    let guard = Guard { tree, inputs, doubts: Doubts::new(tree, inputs) };
    let changed = tree.change.files().par_iter().filter_map(|file| file.new_path.as_ref());
    let of_files = changed.map(|path| match line_map.of(path) {
        Some(map) if looks_at(tree.policy, inputs.languages, path) => guard.check(path, map),
        _ => Ok(Noted::default()),
    });
    let (findings, notices): (Vec<_>, Vec<_>) = of_files.collect::<Result<Vec<_>>>()?.into_iter().unzip();
    let mut notices = notices.concat();
    for (path, change) in tree.change.edited() {
        if tree.counts(path) && inputs.languages.contains(Language::name_of(path)) {
            notices.extend(markers::added(path, change));
        }
    }
    Ok((findings.concat(), notices))
}

struct Guard<'a> {
    tree: WorkingTree<'a>,
    inputs: GuardInputs<'a>,
    doubts: Doubts<'a>,
}

impl Guard<'_> {
    fn check(&self, path: &RepoPath, map: &FileMap) -> Result<Noted<Vec<Finding>>> {
        let Self { tree, inputs, .. } = *self;
        let is_product = tree.policy.role(path) == Role::Product;
        let measured = MeasuredFile::find(inputs.files, path);
        if map.declared == Declared::ForTests || (measured.is_some() && !is_product) {
            return Ok(Noted::default());
        }
        let source = tree.tracked.text(path)?;
        if generated::by_header(&source) {
            return Ok(Noted::default());
        }
        let countings: Vec<_> = tree.policy.judging_change_of(path).map(|part| part.counting).collect();
        let code = NewCode::find(path, map, &source, &countings);
        Ok(if let Some(file) = measured {
            (unrecorded::check(&code, &file.coverage), Vec::new())
        } else if is_product && inputs.languages.contains(Language::name_of(path)) {
            (Vec::from_iter(unreported::check(&code, &self.doubts)), Vec::new())
        } else {
            (Vec::new(), Vec::from_iter(self.about_unjudged(&code, is_product)))
        })
    }

    /// New code that no rule holds: in a language that no report measures, or in a file with a test's name.
    fn about_unjudged(&self, code: &NewCode<'_>, is_product: bool) -> Option<Notice> {
        let WorkingTree { policy, tracked, .. } = self.tree;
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
