//! The policy: parsed as it is written, then checked into a `Policy` that is known to be valid.

mod check;
mod ignore;
mod minimum;
mod offer;
mod suites;
mod unknown;
mod values;
pub mod weakened;
mod written;
mod yaml;

use std::fmt;
use std::path::PathBuf;

use anyhow::Result;

use crate::coverage::{Metric, PerMetric, Percent};
use crate::formats::input::{self, Input};
use crate::support::patterns::Patterns;
use crate::support::problem::Problem;
use crate::syntax::role::Role;
pub use ignore::{Ignore, IgnoreOptions};
pub use minimum::{Group, Minimum};
pub use offer::PolicyOrigin;
pub use written::{Reaction, Report, Severity};
pub use yaml::Yaml;

pub const FILE_NAMES: [&str; 2] = [".gatecov.yml", ".gatecov.yaml"];
const DEFAULT: &str = include_str!("../../policies/default.yml");

#[derive(Debug)]
pub struct Policy {
    pub reports: Vec<Report>,
    pub mutation_reports: Vec<Report>,
    pub scope: Scope,
    /// Overrules the conventional names of tests.
    pub tests: Patterns,
    pub path_map: Vec<(String, String)>,
    /// The whole project first, then each component.
    pub rule_sets: Vec<RuleSet>,
    pub baseline_missing: Severity,
    pub store: StoreKind,
    pub carry_forward: bool,
    pub unmeasured: Reaction,
    pub stale: Reaction,
    pub unproven_base: Reaction,
    pub allows_waivers: bool,
    pub always_comments: bool,
    pub count_exception_branches: bool,
    pub hook_command: Option<String>,
    origin: PolicyOrigin,
    exclude_style: offer::LazyStyle,
    tests_style: offer::LazyStyle,
    yaml: Yaml,
}

/// Where baselines are kept.
#[derive(Debug, PartialEq, Eq)]
pub enum StoreKind {
    Git,
    Branch(String),
    Folder(PathBuf),
}

impl fmt::Display for StoreKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Git => f.write_str("git"),
            Self::Branch(name) => write!(f, "the branch {name}"),
            Self::Folder(folder) => write!(f, "the folder {}", folder.display()),
        }
    }
}

/// The files that count.
#[derive(Debug, Clone, Default)]
pub struct Scope {
    pub include: Patterns,
    pub exclude: Patterns,
}

impl Scope {
    pub fn holds(&self, path: &str) -> bool {
        (self.include.is_empty() || self.include.matches(path)) && !self.exclude.matches(path)
    }

    /// The command line's `--include` replaces the policy's; its `--exclude` adds to it.
    pub fn with_flags(&self, include: &[String], exclude: &[String]) -> Result<Self> {
        let compile = |flag: &str, written: &[String]| {
            Patterns::new(written)
                .map_err(|(_, why)| Problem::new(format!("{flag}: {why}")).help("patterns are in gitignore syntax"))
        };
        Ok(Self {
            include: compile("--include", if include.is_empty() { self.include.written() } else { include })?,
            exclude: compile("--exclude", &[self.exclude.written(), exclude].concat())?,
        })
    }
}

/// The project or a component, with its rules.
#[derive(Debug, Clone)]
pub struct RuleSet {
    /// None for the project.
    pub name: Option<String>,
    pub paths: Patterns,
    pub severity: Severity,
    /// The suites that the rule set is judged on, sorted. Empty means every report.
    pub suites: Vec<String>,
    pub total: Minimums,
    pub per_file: Minimums,
    pub changed: PerMetric<Option<Minimum>>,
    pub counting: ChangeCounting,
    pub max_excluded: Option<u64>,
    /// Only the project's rule set can have this limit.
    pub max_survivors: Option<u64>,
    pub max_drop: Option<Percent>,
    pub max_lost_lines: Option<u64>,
}

pub type Minimums = PerMetric<Option<Percent>>;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct ChangeCounting {
    pub allow_uncovered: u64,
    pub ignore: IgnoreOptions,
    pub warns_if_already_missed: bool,
    pub partial_is_missed: bool,
    pub count_tests: bool,
    pub as_reported: bool,
}

impl RuleSet {
    pub fn holds(&self, path: &str) -> bool {
        self.name.is_none() || self.paths.matches(path)
    }

    /// Each minimum that is set.
    pub fn minimums(&self) -> Vec<(Group, Metric, Minimum)> {
        let mut minimums = Vec::new();
        for group in [Group::Total, Group::PerFile, Group::Changed] {
            for metric in Metric::ALL {
                if let Some(minimum) = self.minimum(group, metric) {
                    minimums.push((group, metric, minimum));
                }
            }
        }
        minimums
    }

    pub fn minimum(&self, group: Group, metric: Metric) -> Option<Minimum> {
        match group {
            Group::Total => self.total[metric].map(Minimum::Fixed),
            Group::PerFile => self.per_file[metric].map(Minimum::Fixed),
            Group::Changed => self.changed[metric],
        }
    }

    pub fn has_changed_rule(&self) -> bool {
        self.max_excluded.is_some()
            || self.max_survivors.is_some()
            || Metric::ALL.iter().any(|&metric| self.changed[metric].is_some())
    }

    pub fn has_baseline_rule(&self) -> bool {
        let is_auto = |&metric: &Metric| matches!(self.changed[metric], Some(Minimum::Auto { .. }));
        self.max_drop.is_some() || self.max_lost_lines.is_some() || Metric::ALL.iter().any(is_auto)
    }
}

impl Policy {
    pub fn read(name: String, origin: PolicyOrigin, input: Result<Input<'_>>) -> Result<Self> {
        let yaml = Yaml::read(name, input)?;
        Ok(check::check(yaml.parse()?, yaml, origin)?)
    }

    pub fn from_text(name: &str, text: &str) -> Result<Self> {
        Self::read(name.into(), PolicyOrigin::WorkingTree, input::from_bytes(text.as_bytes()))
    }

    /// The policy of a repository that has none.
    pub fn empty() -> Result<Self> {
        Self::read("the command line".into(), PolicyOrigin::Nowhere, input::from_bytes(b""))
    }

    pub fn name(&self) -> &str {
        &self.yaml.name
    }

    pub fn project(&self) -> &RuleSet {
        &self.rule_sets[0]
    }

    /// A file's role according to the policy's `tests`, or according to its name if no pattern matches.
    pub fn role(&self, path: &str) -> Role {
        match self.tests.deciding_pattern(path) {
            Some(pattern) if pattern.starts_with('!') => Role::Product,
            Some(_) => Role::Test,
            None => Role::of(path),
        }
    }

    /// The rule sets whose `changed` rules apply to a file.
    pub fn judging_change_of(&self, path: &str) -> impl Iterator<Item = &RuleSet> {
        self.rule_sets.iter().filter(move |rule_set| rule_set.has_changed_rule() && rule_set.holds(path))
    }

    /// How each rule set that holds a file counts its changed lines.
    pub fn countings_of(&self, path: &str) -> Vec<ChangeCounting> {
        self.rule_sets.iter().filter(|rule_set| rule_set.holds(path)).map(|rule_set| rule_set.counting).collect()
    }

    pub fn needs_baseline(&self) -> bool {
        self.carry_forward
            || self.reports.iter().any(Report::may_be_absent)
            || self.rule_sets.iter().any(RuleSet::has_baseline_rule)
    }

    /// Whether a baseline, if there is one, can alter the verdict.
    pub fn uses_baseline(&self) -> bool {
        self.needs_baseline() || self.rule_sets.iter().any(|rule_set| rule_set.counting.warns_if_already_missed)
    }

    /// Applies the line minimums from the command line. If there is still no rule, takes the rules of the default
    /// policy and returns true.
    pub fn apply_flags_or_default(&mut self, total: Option<Percent>, changed: Option<Percent>) -> Result<bool> {
        let project = &mut self.rule_sets[0];
        project.total.lines = total.or(project.total.lines);
        project.changed.lines = changed.map(Minimum::Fixed).or(project.changed.lines);
        let has_none = self.rule_sets.iter().all(|rule_set| {
            rule_set.minimums().is_empty() && !rule_set.has_changed_rule() && !rule_set.has_baseline_rule()
        });
        if has_none {
            let default = Self::from_text("the default policy", DEFAULT)?;
            let RuleSet { counting, severity, .. } = *self.project();
            self.rule_sets[0] = RuleSet { counting, severity, ..default.project().clone() };
        }
        Ok(has_none)
    }

    /// A problem with a key of the rule set at `index`, pointing at its line.
    pub fn problem(&self, index: usize, key: &str, what: &str) -> Problem {
        let component = if index == 0 { String::new() } else { format!("components[{}].", index - 1) };
        self.yaml.problem(&format!("{component}{key}"), what)
    }

    pub fn schema() -> Result<String> {
        let generator = schemars::generate::SchemaSettings::draft07().into_generator();
        Ok(serde_json::to_string_pretty(&generator.into_root_schema_for::<written::Policy>())? + "\n")
    }
}

#[cfg(test)]
mod tests;
