//! The text of the first policy.

use std::collections::BTreeSet;

use super::codecov::Codecov;
use crate::coverage::RepoPath;
use crate::support::escape::yaml;
use crate::support::patterns::Patterns;

#[derive(Default)]
pub struct StarterPolicy {
    /// The entries of `reports`, as YAML.
    pub reports: Vec<String>,
    pub non_product: BTreeSet<String>,
    pub unmeasured: Vec<RepoPath>,
    /// If present, Codecov's rules and exclusions replace the default ones.
    pub codecov: Option<Codecov>,
}

const RULES: &str = "
changed:
  lines: 80 # of the lines that a change adds or edits
  ignore: [formatting, moved, renamed, types, messages] # refactorings that need no new test
  already_missed: warn # an edit of a line that the baseline had as missed does not fail

baseline: # against the last `gatecov baseline save`; a warning until there is one
  max_drop: 0.5 # percentage points of total line coverage
";

impl StarterPolicy {
    pub fn text(&self, schema: &str) -> String {
        let reports = list("Each must be there when gatecov runs.", self.reports.iter().cloned());
        let beside = list(
            "Not the product: tests, examples, and generated and others' code.",
            self.non_product.iter().map(|pattern| yaml(pattern)),
        );
        let unmeasured = list(
            "In no report when this was written. Take each off the list once a test loads it.",
            self.unmeasured.iter().map(|path| yaml(&Patterns::literal(path))),
        );
        let ignored = self.codecov.as_ref().map_or(String::new(), |codecov| {
            list(&format!("From `ignore` in {}.", codecov.file), codecov.exclude.iter().map(|pattern| yaml(pattern)))
        });
        let mut text = format!("# yaml-language-server: $schema={schema}\nversion: 1\n");
        for (key, items) in [("reports", reports), ("exclude", ignored + &beside + &unmeasured)] {
            if !items.is_empty() {
                text += &format!("\n{key}:\n{items}");
            }
        }
        text + self.codecov.as_ref().map_or(RULES, |codecov| &codecov.rules)
    }
}

fn list(comment: &str, items: impl Iterator<Item = String>) -> String {
    let items: String = items.map(|item| format!("  - {item}\n")).collect();
    if items.is_empty() { items } else { format!("  # {comment}\n{items}") }
}
