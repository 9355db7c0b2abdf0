//! Advice to add patterns to one of the policy's lists. YAML allows a key only once, so the wording depends on whether
//! and how the list is already written.

use super::yaml::{ListStyle, Yaml};
use crate::support::escape;

/// How `exclude` or `tests` is written in the policy's text.
#[derive(Debug)]
pub struct WrittenList {
    key: &'static str,
    /// None if the policy lacks the key.
    style: Option<ListStyle>,
    origin: PolicyOrigin,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PolicyOrigin {
    WorkingTree,
    /// The policy was read with `--policy-from-base`, so editing it in this change has no effect.
    Base,
    /// The repository has no policy.
    Nowhere,
}

impl WrittenList {
    pub(super) fn of(yaml: &Yaml, key: &'static str, origin: PolicyOrigin) -> Self {
        Self { key, style: yaml.list_style(key), origin }
    }

    /// The end of a message, such as `add to the policy:  exclude: ["src/a.c"]`.
    pub fn offer<T: AsRef<str>>(&self, patterns: impl IntoIterator<Item = T>) -> String {
        let key = self.key;
        let quoted: Vec<String> = patterns.into_iter().map(|pattern| escape::yaml(pattern.as_ref())).collect();
        let policy = match self.origin {
            PolicyOrigin::WorkingTree => "the policy",
            PolicyOrigin::Base => "the target branch's policy",
            PolicyOrigin::Nowhere => "a new .gatecov.yml",
        };
        match self.style {
            None => format!("add to {policy}:  {key}: [{}]", quoted.join(", ")),
            Some(ListStyle::Brackets) => format!("add in the brackets of `{key}` in {policy}:  {}", quoted.join(", ")),
            Some(ListStyle::Dashes) => {
                let layout = if quoted.len() > 1 { ", each on its own line" } else { "" };
                format!("add under `{key}` in {policy}{layout}:  - {}", quoted.join("  - "))
            }
        }
    }
}
