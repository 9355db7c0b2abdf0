//! The rules of a first policy, taken over from codecov.yml.

mod parts;
mod paths;
mod reader;
mod setting;
mod statuses;

use std::collections::BTreeSet;

use anyhow::Result;

use crate::formats::input;
use crate::policy::Yaml;
use crate::repo::Tracked;
use crate::support::problem::Problem;
use crate::support::text::some_of;
use parts::{Part, Rule, Status, Written};
use paths::Files;
use reader::Reader;
use setting::Setting;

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
    pub account: Vec<String>,
}

impl Codecov {
    pub fn find(tracked: &Tracked) -> Result<Option<Self>> {
        let mut places = FOLDERS.iter().flat_map(|folder| NAMES.map(|name| format!("{folder}{name}")));
        let Some(file) = places.find(|place| tracked.root().join(place).is_file()) else { return Ok(None) };
        let remedy = |problem: Problem| problem.help("correct it, or move it away to start from gatecov's own rules");
        let yaml = Yaml::read(file.clone(), input::open(&tracked.root().join(&file)))?;
        let root = Setting::root(yaml.value().map_err(remedy)?);
        let files = Files::new(tracked.paths().map(|path| &**path));
        let mut read =
            Reader::read(root, files).map_err(|problem| remedy(Problem::new(format!("{file}: {problem}"))))?;

        let parts = parts::arrange(std::mem::take(&mut read.statuses), std::mem::take(&mut read.groups));
        let mut account = vec![format!("Carried over from {file}:")];
        account.extend(carried(&parts, &read).iter().map(|line| format!("  {line}")));
        account.extend(not_carried(&read));
        let is_of_changes = |status: &Status| matches!(status.rule, Rule::Changed(_)) && !status.is_informational;
        if parts.iter().flat_map(|part| &part.statuses).any(is_of_changes) {
            account.push(
                "Unlike Codecov, gatecov fails new code that is in no report; `unmeasured: warn` allows it.".into(),
            );
        }
        Ok(Some(Self { rules: rules(&parts, &read), exclude: read.exclude, account, file }))
    }
}

fn rules(parts: &[Part], read: &Reader<'_>) -> String {
    let mut of_baseline = Vec::new();
    if read.needs_a_baseline {
        of_baseline.push("missing: fail");
    }
    if read.carries_forward {
        of_baseline.push("carry_forward: true");
    }
    let mut text = String::new();
    for line in parts[0].lines(&of_baseline) {
        let gap = if line.starts_with(' ') { "" } else { "\n" };
        text += &format!("{gap}{line}\n");
    }
    if read.comments_when_relevant {
        text += "\ncomment: when_relevant\n";
    }
    if parts.len() > 1 {
        text += "\ncomponents:\n";
        text.extend(parts[1..].iter().map(Part::as_component));
    }
    text
}

fn carried(parts: &[Part], read: &Reader<'_>) -> Vec<String> {
    let mut lines = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        let place = if index == 0 { String::new() } else { format!("{}: ", part.name) };
        let severity = if part.warns { ", as a warning" } else { "" };
        for status in &part.statuses {
            let Written { section, key, value } = status.rule.written();
            lines.push(format!("{place}{section}.{key}: {value}{severity} (from {})", status.origin));
        }
        if part.statuses.is_empty() && index > 0 {
            lines.push(format!("{place}a component with no rule"));
        }
    }
    if parts.iter().all(|part| part.statuses.is_empty()) {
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
    let altered: BTreeSet<String> = read.altered.iter().map(|(key, how)| format!("  {key}: {how}")).collect();
    if !altered.is_empty() {
        lines.push("Carried over with a difference:".into());
        lines.extend(altered);
    }
    if !read.left.is_empty() || !read.suites.is_empty() {
        lines.push("Not carried over:".into());
    }
    for flag in &read.suites {
        let (whose, suite) = if flag.is_empty() { ("each flag", "FLAG") } else { (flag.as_str(), flag.as_str()) };
        lines.push(format!(
            "  carryforward of {whose}: other flags may cover the same files, so list its report in `reports` as  \
             {{path: REPORT, suite: {suite}, carry_forward: true}}"
        ));
    }
    for key in BTreeSet::from_iter(&read.left) {
        let last_name = key.rsplit('.').next().unwrap_or_default();
        match INSTEAD.iter().find(|(name, _)| *name == last_name) {
            Some((_, instead)) => lines.push(format!("  {key}: {instead}")),
            None => lines.push(format!("  {key}")),
        }
    }
    lines
}
