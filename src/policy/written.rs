//! The policy as it is written. The comments here are the descriptions in its JSON Schema.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Deserialize;

use super::Ignore;
use super::values::{Percentage, PercentageOrAuto, TextOr};

/// A gatecov policy. Every key is optional.
#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "keys such as `changed` and `total`")]
#[schemars(title = "gatecov policy")]
pub struct Policy {
    /// The version of the policy's format.
    #[schemars(range(min = 1, max = 1))]
    pub version: Option<u32>,
    /// Files, globs or folders, from the repository's root. Each must match a file, unless it is carried forward.
    pub reports: Option<Vec<TextOr<Report>>>,
    /// Only these files count. Gitignore syntax.
    pub include: Option<Vec<String>>,
    /// These files do not count. Gitignore syntax.
    pub exclude: Option<Vec<String>>,
    /// Test files, beside those with conventional names. With `!`, product code. Gitignore syntax.
    pub tests: Option<Vec<String>>,
    /// The status of the project's own rules when they are not met. Components have their own. Default: fail.
    pub severity: Option<Severity>,
    /// Prefixes of report paths, and the repository folders that they stand for.
    pub path_map: Option<BTreeMap<String, String>>,
    /// Minimums for all files together.
    pub total: Option<Minimums>,
    /// Minimums for each file.
    pub per_file: Option<Minimums>,
    /// Minimums for what the change adds or edits.
    pub changed: Option<Changed>,
    /// Limits against the base commit's coverage.
    pub baseline: Option<Baseline>,
    /// What to do when a changed file has new code and is in no report. Default: fail.
    pub unmeasured: Option<Reaction>,
    /// What to do when a report was made from other code. Default: fail.
    pub stale: Option<Reaction>,
    /// What to do when nothing proves the base, as when CI cannot fetch the target branch. Default: warn.
    pub unproven_base: Option<Reaction>,
    /// Whether a `Coverage-Waiver: REASON` trailer on the newest commit turns failures into warnings. Default: forbid.
    pub waivers: Option<Permission>,
    /// With `when_relevant`, a clean pass in which nothing measured changed makes no new comment. Default: always.
    pub comment: Option<Commenting>,
    /// Whether the branches that only a C++ exception takes are counted. Default: count.
    pub exception_branches: Option<Counting>,
    /// The results of mutation testing, and a limit on the mutants that survive on changed code.
    pub mutants: Option<Mutants>,
    /// The pre-push hook.
    pub hook: Option<Hook>,
    /// Parts of the repository with rules of their own.
    pub components: Option<Vec<Component>>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Report {
    /// A file, a glob or a folder.
    pub path: String,
    /// The repository folder that the report's paths start from.
    pub root: Option<String>,
    /// Exactly this many reports must match.
    #[schemars(range(min = 1))]
    pub count: Option<usize>,
    /// For LLVM profiles: the instrumented programs and libraries, or globs or folders of them.
    pub objects: Option<Vec<String>>,
    /// For .gcda files that were moved: the build folder with the .gcno files.
    pub gcno_dir: Option<String>,
    /// The kind of test that wrote it, such as `unit`: letters, digits, `-`, `_` and `.`.
    pub suite: Option<String>,
    /// Whether its suite may be absent, and then keeps its coverage in the baseline. Default: false.
    pub carry_forward: Option<bool>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "minimums such as {lines: 80}")]
pub struct Minimums {
    pub lines: Option<Percentage>,
    pub branches: Option<Percentage>,
    pub functions: Option<Percentage>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "minimums such as {lines: 80}")]
pub struct Changed {
    pub lines: Option<PercentageOrAuto>,
    pub branches: Option<PercentageOrAuto>,
    pub functions: Option<PercentageOrAuto>,
    /// Up to this many missed lines always pass.
    pub allow_uncovered: Option<u64>,
    /// Kinds of edit that do not make a line new.
    pub ignore: Option<Vec<Ignore>>,
    /// With `warn`, edits of lines that the baseline had as missed can only give a warning. Default: fail.
    pub already_missed: Option<Severity>,
    /// What a line that ran in part counts as. Default: covered.
    pub partial: Option<Partial>,
    /// The most changed lines that markers, pragmas and a tool's settings may exclude. Default: no limit.
    pub max_excluded: Option<u64>,
    /// Whether the lines of tests are changed lines. Default: false.
    pub count_tests: Option<bool>,
    /// Count the report's own lines, with no regard to syntax. Default: false.
    pub as_reported: Option<bool>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "limits such as {max_drop: 0.5}")]
pub struct Baseline {
    /// Percentage points of total line coverage.
    pub max_drop: Option<Percentage>,
    /// Unchanged lines that were covered and are now missed.
    pub max_lost_lines: Option<u64>,
    /// The status of these rules when there is no baseline. Default: warn.
    pub missing: Option<Severity>,
    /// `git` (the default), a branch or a folder.
    pub store: Option<TextOr<Store>>,
    /// Whether unchanged files that are in no report keep their baseline's data. Default: false.
    pub carry_forward: Option<bool>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "limits such as {max_drop: 0.5}")]
pub struct BaselineLimits {
    pub max_drop: Option<Percentage>,
    pub max_lost_lines: Option<u64>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Store {
    /// A folder, relative to the repository's root.
    pub dir: Option<String>,
    /// A branch of the remote, for a host that refuses custom refs. gatecov makes it.
    pub branch: Option<String>,
}

#[derive(Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "keys such as {reports: [mutation.json], max_survivors: 0}")]
pub struct Mutants {
    /// Reports of Stryker, Mull, PIT or cargo-mutants: files, globs or folders, from the repository's root.
    pub reports: Option<Vec<TextOr<MutationReport>>>,
    /// The most undetected mutants that may start on changed, covered code. Default: no limit, so they are only shown.
    pub max_survivors: Option<u64>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct MutationReport {
    /// A file, a glob or a folder.
    pub path: String,
    /// The repository folder that the report's paths start from.
    pub root: Option<String>,
    /// Exactly this many reports must match.
    #[schemars(range(min = 1))]
    pub count: Option<usize>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a command such as {run: make coverage}")]
pub struct Hook {
    /// A shell command that refreshes the reports before a push.
    pub run: Option<String>,
}

#[derive(Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a component with a name and paths")]
pub struct Component {
    pub name: String,
    /// Its files. Gitignore syntax.
    pub paths: Vec<String>,
    /// The status of its rules when they are not met. Default: fail.
    pub severity: Option<Severity>,
    /// It is judged on the reports of these suites alone. Default: every report.
    pub suites: Option<Vec<String>>,
    pub total: Option<Minimums>,
    pub per_file: Option<Minimums>,
    /// Options that are not set here are the project's.
    pub changed: Option<Changed>,
    pub baseline: Option<BaselineLimits>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Warn,
    Fail,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Reaction {
    Ignore,
    Warn,
    Fail,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(rename = "Leave")]
pub enum Permission {
    Forbid,
    Allow,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Counting {
    Count,
    Ignore,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Commenting {
    Always,
    WhenRelevant,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Partial {
    Covered,
    Missed,
}
