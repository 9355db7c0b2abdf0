//! The `unmeasured` guard: finds new code that the reports do not measure, whether or not a report names its file.

mod apple;
mod doubt;
mod inputs;
mod new_code;
mod platform;
mod unrecorded;
mod unreported;

use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;

use super::languages::needs_parsing;
use super::{Finding, named_as_test};
use crate::coverage::{Code, Notice, Notices, RepoPath, WithNotices};
use crate::evidence::{MeasuredFile, exclusions};
use crate::linemap::{FileMap, LineMap, WorkingTree};
use crate::policy::Reaction;
use crate::repo::FileChange;
use crate::syntax::language::Language;
use crate::syntax::modules::ModuleCondition;
use crate::syntax::role::{Role, generated, support};
use doubt::Doubts;
pub use doubt::unmeasured_target;
pub use inputs::GuardInputs;
use new_code::NewCode;

#[derive(Default)]
pub struct Unmeasured {
    pub findings: Vec<Finding>,
    /// The changed product files that are in no report, though their language is measured. A pragma may be the cause.
    pub unreported: Vec<MeasuredFile>,
}

pub fn check(tree: WorkingTree<'_>, line_map: &LineMap, inputs: GuardInputs<'_>) -> Result<WithNotices<Unmeasured>> {
    let guard = Guard { tree, inputs, doubts: Doubts::new(tree, inputs) };
    let changed = tree.change.files().par_iter().filter_map(|change| Some((change.new_path.as_ref()?, change)));
    let of_files = changed.filter(|(path, _)| tree.counts(path)).map(|(path, change)| {
        let (found, mut notices) = match line_map.of(path) {
            Some(map) if needs_parsing(tree.policy, inputs.languages, path) => guard.check(path, map)?,
            _ => WithNotices::default(),
        };
        notices.extend(guard.about_markers(path, change)?);
        Ok((found, notices))
    });
    let mut all = Unmeasured::default();
    let mut notices = Notices::default();
    for of_file in of_files.collect::<Result<Vec<_>>>()? {
        let found = notices.keep(of_file);
        all.findings.extend(found.findings);
        all.unreported.extend(found.unreported);
    }
    Ok(notices.with(all))
}

struct Guard<'a> {
    tree: WorkingTree<'a>,
    inputs: GuardInputs<'a>,
    doubts: Doubts<'a>,
}

impl Guard<'_> {
    fn check(&self, path: &RepoPath, map: &Arc<FileMap>) -> Result<WithNotices<Unmeasured>> {
        let Self { tree, inputs, .. } = *self;
        let is_product = tree.policy.role(path) == Role::Product;
        let measured = MeasuredFile::find(inputs.files, path);
        if map.declared == ModuleCondition::ForTests || (measured.is_some() && !is_product) {
            return Ok(WithNotices::default());
        }
        let source = tree.tracked.text(path)?;
        if generated::by_header(path, &source)? {
            return Ok(WithNotices::default());
        }
        if let Some(file) = measured {
            let map = file.map.as_ref().unwrap_or(map);
            let findings = unrecorded::check(&NewCode::find(file, map, &source, tree.policy), file.all_records());
            return Ok((Unmeasured { findings, unreported: Vec::new() }, Vec::new()));
        }
        if support::reads_as_manifest(&source) {
            return Ok(WithNotices::default());
        }
        let file = MeasuredFile::unreported(path, tree.policy, map, &source)?;
        let code = NewCode::find(&file, map, &source, tree.policy);
        Ok(if is_product && inputs.languages.contains(Language::name_of(path)) {
            let findings = match unreported::check(&code, &self.doubts) {
                Some(finding) => vec![finding],
                // gcov does not report a header that has only macros.
                None => unrecorded::about_blind_spots(&code, |number| code.outline.is_in_macro_body(number)),
            };
            (Unmeasured { findings, unreported: vec![file] }, Vec::new())
        } else {
            (Unmeasured::default(), Vec::from_iter(self.about_unjudged(&code, is_product)))
        })
    }

    fn about_markers(&self, path: &RepoPath, change: &FileChange) -> Result<Option<Notice>> {
        if !self.inputs.languages.contains(Language::name_of(path)) || !exclusions::may_be_added(path, change) {
            return Ok(None);
        }
        let is_test = self.tree.policy.role(path) == Role::Test;
        exclusions::added(path, &self.tree.tracked.text(path)?, change, is_test)
    }

    /// A notice about new code that no rule applies to, because no report measures its language or its file has a
    /// test's name.
    fn about_unjudged(&self, code: &NewCode<'_>, is_product: bool) -> Option<Notice> {
        let WorkingTree { policy, tracked, .. } = self.tree;
        if policy.unmeasured == Reaction::Ignore || (code.in_bodies().is_empty() && !code.may_hide_a_function()) {
            None
        } else if is_product {
            in_another_language(code)
        } else if named_as_test::may_be_product(tracked, code.path) {
            named_as_test::notice(policy, code.path, "with new code that no report has")
        } else {
            None
        }
    }
}

fn in_another_language(code: &NewCode<'_>) -> Option<Notice> {
    if doubt::is_tool_or_vendored(code) {
        return None;
    }
    let path = code.path;
    let offer = code.exclude_offer();
    let message = format!("{path} has new code, and no report measures its language; give its report too, or {offer}");
    Some(Notice::about(Code::UnmeasuredLanguage, path, message))
}
