//! The rules of a first policy, taken over from codecov.yml.

mod node;
mod paths;
mod reader;
mod rule_sets;
mod statuses;

use std::collections::BTreeSet;

use anyhow::Result;

use crate::formats::input;
use crate::policy::Yaml;
use crate::repo::Tracked;
use crate::support::problem::Problem;
use crate::support::text::some_of;
use node::Node;
use paths::Files;
use reader::Reader;
use rule_sets::{DraftRuleSet, Rule, Status, WrittenRule};

/// Where Codecov looks, in its order.
const FOLDERS: [&str; 3] = ["", ".github/", "dev/"];
const NAMES: [&str; 4] = ["codecov.yml", ".codecov.yml", "codecov.yaml", ".codecov.yaml"];

/// Advice for keys that are not carried over, by the last part of the key's path.
const INSTEAD: [(&str, &str); 5] = [
    ("after_n_builds", "judge all the reports in a last job, with `count` in `reports`"),
    ("fixes", "paths are inferred; if that fails, the error gives a `path_map`"),
    ("token", "none is needed"),
    ("branches", "run gatecov only on those branches"),
    ("removed_code_behavior", "deleting tested code is never a drop"),
];

pub struct Codecov {
    pub file: String,
    /// The patterns of `ignore`, in gitignore syntax.
    pub exclude: Vec<String>,
    /// The policy's rules, as YAML.
    pub rules: String,
    /// Lines that tell the user what was and was not carried over.
    pub summary_lines: Vec<String>,
}

impl Codecov {
    pub fn find(tracked: &Tracked) -> Result<Option<Self>> {
        let mut places = FOLDERS.iter().flat_map(|folder| NAMES.map(|name| format!("{folder}{name}")));
        let Some(file) = places.find(|place| tracked.root().join(place).is_file()) else { return Ok(None) };
        let remedy = |problem: Problem| problem.help("correct it, or move it away to start from gatecov's own rules");
        let yaml = Yaml::read(file.clone(), input::open(&tracked.root().join(&file)))?;
        let root = Node::root(yaml.value().map_err(remedy)?);
        let files = Files::new(tracked.paths().map(|path| &**path));
        let mut read =
            Reader::read(root, files).map_err(|problem| remedy(Problem::new(format!("{file}: {problem}"))))?;

        let rule_sets = rule_sets::arrange(std::mem::take(&mut read.statuses), std::mem::take(&mut read.groups));
        let mut summary_lines = vec![format!("Carried over from {file}:")];
        summary_lines.extend(carried(&rule_sets, &read).iter().map(|line| format!("  {line}")));
        summary_lines.extend(not_carried(&read));
        let is_of_changes = |status: &Status| matches!(status.rule, Rule::Changed(_)) && !status.is_informational;
        if rule_sets.iter().flat_map(|rule_set| &rule_set.statuses).any(is_of_changes) {
            summary_lines.push(
                "Unlike Codecov, gatecov fails new code that is in no report; `unmeasured: warn` allows it.".into(),
            );
        }
        Ok(Some(Self { rules: rules(&rule_sets, &read), exclude: read.exclude, summary_lines, file }))
    }
}

fn rules(rule_sets: &[DraftRuleSet], read: &Reader<'_>) -> String {
    let mut of_baseline = Vec::new();
    if read.needs_a_baseline {
        of_baseline.push("missing: fail");
    }
    if read.carries_forward {
        of_baseline.push("carry_forward: true");
    }
    let mut text = String::new();
    for line in rule_sets[0].lines(&of_baseline) {
        let gap = if line.starts_with(' ') { "" } else { "\n" };
        text += &format!("{gap}{line}\n");
    }
    if read.comments_when_relevant {
        text += "\ncomment: when_relevant\n";
    }
    if rule_sets.len() > 1 {
        text += "\ncomponents:\n";
        text.extend(rule_sets[1..].iter().map(DraftRuleSet::as_component));
    }
    text
}

fn carried(rule_sets: &[DraftRuleSet], read: &Reader<'_>) -> Vec<String> {
    let mut lines = Vec::new();
    for (index, rule_set) in rule_sets.iter().enumerate() {
        let place = if index == 0 { String::new() } else { format!("{}: ", rule_set.name) };
        let severity = if rule_set.warns { ", as a warning" } else { "" };
        for status in &rule_set.statuses {
            let WrittenRule { section, key, value } = status.rule.written();
            lines.push(format!("{place}{section}.{key}: {value}{severity} (from {})", status.origin));
        }
        if rule_set.statuses.is_empty() && index > 0 {
            lines.push(format!("{place}a component with no rule"));
        }
    }
    if rule_sets.iter().all(|rule_set| rule_set.statuses.is_empty()) {
        lines.push("no status is on, so the default rule only warns".into());
    }
    if !read.exclude.is_empty() {
        lines.push(format!("exclude: {}", some_of(&read.exclude, 6)));
    }
    if read.carries_forward {
        lines.push("baseline.carry_forward".into());
    }
    if read.needs_a_baseline {
        lines.push("baseline.missing: fail".into());
    }
    if read.comments_when_relevant {
        lines.push("comment: when_relevant".into());
    }
    lines
}

/// Lists what was changed or dropped. Dropped settings are shown by key only, because a value may be a token.
fn not_carried(read: &Reader<'_>) -> Vec<String> {
    let mut lines = Vec::new();
    let differences: BTreeSet<String> = read.differences.iter().map(|(key, how)| format!("  {key}: {how}")).collect();
    if !differences.is_empty() {
        lines.push("Carried over with a difference:".into());
        lines.extend(differences);
    }
    if !read.unsupported.is_empty() || !read.suites.is_empty() {
        lines.push("Not carried over:".into());
    }
    for flag in &read.suites {
        let (whose, suite) = if flag.is_empty() { ("each flag", "FLAG") } else { (flag.as_str(), flag.as_str()) };
        lines.push(format!(
            "  carryforward of {whose}: other flags may cover the same files, so list its report in `reports` as  \
             {{path: REPORT, suite: {suite}, carry_forward: true}}"
        ));
    }
    for key in BTreeSet::from_iter(&read.unsupported) {
        let last_name = key.rsplit('.').next().unwrap_or_default();
        match INSTEAD.iter().find(|(name, _)| *name == last_name) {
            Some((_, instead)) => lines.push(format!("  {key}: {instead}")),
            None => lines.push(format!("  {key}")),
        }
    }
    lines
}
