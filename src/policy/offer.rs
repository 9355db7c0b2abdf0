//! Advice to add patterns to one of the policy's lists. YAML allows a key only once, so the wording depends on whether
//! and how the list is already written.

use std::sync::OnceLock;

use super::Policy;
use super::yaml::ListStyle;
use crate::support::escape;

/// How a list is written, or None if the policy lacks its key. Finding out parses the policy again, so that waits until
/// the first offer.
pub(super) type LazyStyle = OnceLock<Option<ListStyle>>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PolicyOrigin {
    WorkingTree,
    /// The policy was read with `--policy-from-base`, so editing it in this change has no effect.
    Base,
    /// The repository has no policy.
    Nowhere,
}

impl Policy {
    /// The end of a message, such as `add to the policy:  exclude: ["src/a.c"]`.
    pub fn offer_for_exclude<T: AsRef<str>>(&self, patterns: impl IntoIterator<Item = T>) -> String {
        self.offer("exclude", &self.exclude_style, patterns)
    }

    pub fn offer_for_tests(&self, pattern: &str) -> String {
        self.offer("tests", &self.tests_style, [pattern])
    }

    fn offer<T: AsRef<str>>(&self, key: &str, style: &LazyStyle, patterns: impl IntoIterator<Item = T>) -> String {
        let quoted: Vec<String> = patterns.into_iter().map(|pattern| escape::yaml(pattern.as_ref())).collect();
        let policy = match self.origin {
            PolicyOrigin::WorkingTree => "the policy",
            PolicyOrigin::Base => "the target branch's policy",
            PolicyOrigin::Nowhere => "a new .gatecov.yml",
        };
        match style.get_or_init(|| self.yaml.list_style(key)) {
            None => format!("add to {policy}:  {key}: [{}]", quoted.join(", ")),
            Some(ListStyle::Brackets) => format!("add in the brackets of `{key}` in {policy}:  {}", quoted.join(", ")),
            Some(ListStyle::Dashes) => {
                let layout = if quoted.len() > 1 { ", each on its own line" } else { "" };
                format!("add under `{key}` in {policy}{layout}:  - {}", quoted.join("  - "))
            }
        }
    }
}
