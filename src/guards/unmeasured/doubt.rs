//! The reasons for which a file with new code may rightly be in no report.

use std::sync::OnceLock;

use super::inputs::GuardInputs;
use super::new_code::NewCode;
use super::platform::OtherPlatforms;
use crate::coverage::RepoPath;
use crate::guards::packages::{AllPackages, Packages};
use crate::linemap::WorkingTree;
use crate::support::{path, ranges, text};
use crate::syntax::language::Language;
use crate::syntax::modules::ModuleCondition;
use crate::syntax::role::{Role, support};

pub struct Doubts<'a> {
    tree: WorkingTree<'a>,
    inputs: GuardInputs<'a>,
    packages: AllPackages<'a>,
    other_platforms: OnceLock<OtherPlatforms>,
}

impl<'a> Doubts<'a> {
    pub fn new(tree: WorkingTree<'a>, inputs: GuardInputs<'a>) -> Self {
        Self { tree, inputs, packages: AllPackages::new(tree.tracked), other_platforms: OnceLock::new() }
    }

    pub fn about(&self, code: &NewCode<'_>, in_bodies: &[u32]) -> Option<String> {
        let other_platforms =
            self.other_platforms.get_or_init(|| OtherPlatforms::beside(self.inputs.reports, self.tree.tracked));
        let doubt = if let Some(doubt) = Language::or_unknown(code.path).doubt {
            doubt
        } else if is_tool_or_vendored(code) {
            "it looks like a tool, or like others' code"
        } else if unmeasured_target(code.path, self.inputs.files.iter().map(|file| &*file.path)).is_some() {
            "its folder's name suggests an example or tests"
        } else if other_platforms.are_named_in(code.path) {
            "its name suggests another platform"
        } else if code.declared() == ModuleCondition::Conditionally {
            "its module is declared under a condition"
        } else if is_conditional(code, in_bodies) {
            "it is compiled only under a condition"
        } else {
            let package = self.unmeasured_package(code.path)?;
            let name = if package.is_empty() { "at the root" } else { package };
            return Some(format!("nothing in its package, {name}, is measured"));
        };
        Some(doubt.into())
    }

    /// The file's package, if it existed at the base and neither the reports nor the baseline have any of its files.
    fn unmeasured_package<'f>(&self, file: &'f str) -> Option<&'f str> {
        let packages = self.packages.for_file(file);
        let package = packages.holding(file)?;
        let is_in_it =
            |other: &RepoPath| path::below(package, other).is_some() && packages.holding(other) == Some(package);
        let mut reported = self.inputs.files.iter().map(|file| &file.path);
        let mut in_baseline = self.inputs.baseline.iter().flat_map(|baseline| &baseline.files).map(|file| &file.path);
        let is_measured = reported.any(is_in_it) || in_baseline.any(is_in_it);
        (!is_measured && self.existed_at_base(packages, package, file)).then_some(package)
    }

    fn existed_at_base(&self, packages: &Packages<'_>, package: &str, example: &str) -> bool {
        let is_old = |file: &str| !self.tree.change.creates(file);
        // A manifest at the root may describe only a workspace, so it does not prove that the package existed.
        if !package.is_empty()
            && let Some(manifest) = packages.manifest(package)
        {
            return is_old(manifest);
        }
        self.tree.tracked.below(package).any(|file| {
            Language::name_of(file) == Language::name_of(example)
                && packages.holding(file) == Some(package)
                && self.tree.policy.role(file) == Role::Product
                && is_old(file)
        })
    }
}

/// If the file is in a folder that is named like an Xcode example or test target, returns that folder. Returns None if
/// a `measured` file is in the folder or directly beside it.
pub fn unmeasured_target<'f, 'm>(file: &'f str, mut measured: impl Iterator<Item = &'m str>) -> Option<&'f str> {
    let folder = support::perhaps_other_target(file)?;
    let parent = path::folder(folder);
    let is_near =
        |other: &str| path::below(folder, other).is_some() || (!parent.is_empty() && path::folder(other) == parent);
    (!measured.any(is_near)).then_some(folder)
}

/// Whether the file looks like a standalone script or tool, or like vendored code.
pub fn is_tool_or_vendored(code: &NewCode<'_>) -> bool {
    let is_tool = code.path.split_once('/').is_some_and(|(top, _)| top.eq_ignore_ascii_case("tools"));
    code.source.starts_with(b"#!/") || is_tool || support::perhaps_vendored(code.path).is_some()
}

fn is_conditional(code: &NewCode<'_>, in_bodies: &[u32]) -> bool {
    const OPENING: usize = 2000;
    let opening = &code.source[..code.source.len().min(OPENING)];
    let mut conditional = code.outline.conditions_holding(in_bodies);
    ranges::join(&mut conditional);
    in_bodies.iter().all(|&number| ranges::holds(&conditional, number))
        || Language::or_unknown(code.path).file_conditions.iter().any(|mark| text::contains(opening, mark))
}
