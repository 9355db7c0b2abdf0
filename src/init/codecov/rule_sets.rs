//! Arranges Codecov's statuses as a project and its components, and writes their YAML.

use std::mem::discriminant;

use crate::coverage::Percent;
use crate::policy::Minimum;
use crate::support::escape::{visible, yaml};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    Total(Percent),
    Changed(Minimum),
    MaxDrop(Percent),
    NoLostLines,
}

/// A rule as it is written in a policy: `section.key: value`.
pub struct WrittenRule {
    pub section: &'static str,
    pub key: &'static str,
    pub value: String,
}

impl Rule {
    pub fn written(self) -> WrittenRule {
        match self {
            Self::Total(minimum) => WrittenRule { section: "total", key: "lines", value: minimum.to_string() },
            Self::Changed(minimum) => WrittenRule { section: "changed", key: "lines", value: minimum.to_string() },
            Self::MaxDrop(points) => WrittenRule { section: "baseline", key: "max_drop", value: points.to_string() },
            Self::NoLostLines => WrittenRule { section: "baseline", key: "max_lost_lines", value: "0".into() },
        }
    }
}

pub struct Status {
    pub name: String,
    /// Empty means every file.
    pub paths: Vec<String>,
    pub is_informational: bool,
    pub rule: Rule,
    /// The status's key in codecov.yml, with the target and threshold that the rule was computed from.
    pub origin: String,
}

/// The project, or a component.
#[derive(Default)]
pub struct DraftRuleSet {
    pub name: String,
    pub paths: Vec<String>,
    pub warns: bool,
    pub statuses: Vec<Status>,
}

/// A component or a flag, which is shown even if it has no status.
pub struct Group {
    pub name: String,
    pub paths: Vec<String>,
}

/// Groups the statuses into rule sets, with the project's first. A rule set has one severity and at most one rule of
/// each kind, so a status that fits no existing rule set gets a new component.
pub fn arrange(statuses: Vec<Status>, groups: Vec<Group>) -> Vec<DraftRuleSet> {
    let of_all_files: Vec<&Status> = statuses.iter().filter(|status| status.paths.is_empty()).collect();
    let only_informs = !of_all_files.is_empty() && of_all_files.iter().all(|status| status.is_informational);
    // If there is no rule at all, gatecov's default rule applies. Codecov failed nothing, so that rule must only warn.
    let warns = statuses.is_empty() || only_informs;
    let mut rule_sets = vec![DraftRuleSet { name: "project".into(), warns, ..DraftRuleSet::default() }];
    for status in statuses {
        let has_same_paths_and_severity =
            |rule_set: &DraftRuleSet| rule_set.paths == status.paths && rule_set.warns == status.is_informational;
        let has_same_rule = |rule_set: &DraftRuleSet| rule_set.statuses.iter().any(|other| other.rule == status.rule);
        if rule_sets.iter().any(|rule_set| has_same_paths_and_severity(rule_set) && has_same_rule(rule_set)) {
            continue;
        }
        let has_room = |rule_set: &DraftRuleSet| {
            rule_set.statuses.iter().all(|other| discriminant(&other.rule) != discriminant(&status.rule))
        };
        match rule_sets.iter_mut().find(|rule_set| has_same_paths_and_severity(rule_set) && has_room(rule_set)) {
            Some(rule_set) => rule_set.statuses.push(status),
            None => {
                let is_unnamed = status.name == "default" && status.is_informational;
                let name = unused_name(if is_unnamed { "informational" } else { &status.name }, &rule_sets);
                rule_sets.push(DraftRuleSet {
                    name,
                    paths: status.paths.clone(),
                    warns: status.is_informational,
                    statuses: vec![status],
                });
            }
        }
    }
    for Group { name, paths } in groups {
        let shows_group =
            |rule_set: &DraftRuleSet| rule_set.paths == paths || (rule_set.name == name && !rule_set.paths.is_empty());
        if !rule_sets.iter().any(shows_group) {
            rule_sets.push(DraftRuleSet { name: unused_name(&name, &rule_sets), paths, ..DraftRuleSet::default() });
        }
    }
    rule_sets
}

fn unused_name(name: &str, rule_sets: &[DraftRuleSet]) -> String {
    let name = if name.trim().is_empty() { "component" } else { name };
    let mut candidates = std::iter::once(name.to_owned()).chain((2..).map(|number| format!("{name}-{number}")));
    candidates.find(|candidate| rule_sets.iter().all(|rule_set| rule_set.name != *candidate)).unwrap_or_default()
}

impl DraftRuleSet {
    /// The YAML lines for the severity and the rules. `of_baseline` are extra lines for the `baseline` section.
    pub fn lines(&self, of_baseline: &[&str]) -> Vec<String> {
        let mut lines = Vec::new();
        if self.warns {
            lines.push("severity: warn # these rules never fail the job".to_owned());
        }
        for section in ["total", "changed", "baseline"] {
            let mut keys = Vec::new();
            for status in &self.statuses {
                let rule = status.rule.written();
                if rule.section == section {
                    keys.push(format!("  {}: {} # {}", rule.key, rule.value, visible(&status.origin)));
                }
            }
            if section == "baseline" {
                keys.extend(of_baseline.iter().map(|line| format!("  {line}")));
            }
            if !keys.is_empty() {
                lines.push(format!("{section}:"));
                lines.extend(keys);
            }
        }
        lines
    }

    /// The YAML for this rule set as an item of `components`.
    pub fn as_component(&self) -> String {
        let paths: Vec<String> = self.paths.iter().map(|pattern| yaml(pattern)).collect();
        let paths = if paths.is_empty() { yaml("**") } else { paths.join(", ") };
        let rules: String = self.lines(&[]).iter().map(|line| format!("    {line}\n")).collect();
        format!("  - name: {}\n    paths: [{paths}]\n{rules}", yaml(&self.name))
    }
}
