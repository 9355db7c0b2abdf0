//! The languages that the reports measure, and so the changed files that the guards look at.

use crate::policy::Policy;
use crate::support::Set;
use crate::syntax::language::Language;
use crate::syntax::role::{Role, testing};

/// The languages of the measured files. An unknown extension counts as a language only in product code that is in
/// scope, so a template among the tests does not add one.
pub fn measured<'a>(policy: &Policy, measured: impl Iterator<Item = &'a str>) -> Set<String> {
    Language::names_of(measured.filter(|path| {
        Language::of(path).is_some() || (policy.scope.holds(path) && policy.role(path) == Role::Product)
    }))
}

/// Whether the guards need a changed file to be parsed, even if no report names it.
pub fn needs_parsing(policy: &Policy, languages: &Set<String>, path: &str) -> bool {
    let is_measured_language = languages.contains(Language::name_of(path));
    match policy.role(path) {
        Role::Product => is_measured_language || Language::of(path).is_some_and(|known| !known.is_for_scripts),
        Role::Test => is_measured_language && !testing::is_certain(path),
        Role::Support | Role::Generated => false,
    }
}
