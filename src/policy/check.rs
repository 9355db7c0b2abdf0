//! Checks what the types alone cannot, and fills in the defaults.

use std::sync::OnceLock;

use super::values::{Percentage, PercentageOrAuto, TextOr};
use super::written::{self, Commenting, Counting, Partial, Permission};
use super::{
    ChangeCounting, IgnoreOptions, Minimums, Policy, PolicyOrigin, Reaction, Report, RuleSet, Scope, Severity,
    StoreKind, Yaml, suites,
};
use crate::coverage::PerMetric;
use crate::support::path;
use crate::support::patterns::Patterns;
use crate::support::problem::Problem;

pub fn check(written: written::Policy, yaml: Yaml, origin: PolicyOrigin) -> Result<Policy, Problem> {
    if let Some(version) = written.version
        && version != 1
    {
        return Err(yaml
            .problem("version", &format!("{version} is not known to this gatecov"))
            .help("write 1, or upgrade gatecov"));
    }
    let mut reports = Vec::new();
    for (index, entry) in written.reports.into_iter().flatten().enumerate() {
        let key = format!("reports[{index}]");
        let report = report(&yaml, &key, entry)?;
        suites::check_report(&yaml, &key, &report, &reports)?;
        reports.push(report);
    }
    let mutants = written.mutants.unwrap_or_default();
    let mutation_reports = mutation_reports(&yaml, mutants.reports.unwrap_or_default())?;
    let baseline = written.baseline.unwrap_or_default();
    let limits = written::BaselineLimits { max_drop: baseline.max_drop, max_lost_lines: baseline.max_lost_lines };
    let project = rule_set(written.total, written.per_file, written.changed, limits, ChangeCounting::default());
    let severity = written.severity.unwrap_or(Severity::Fail);
    let mut rule_sets = vec![RuleSet { severity, max_survivors: mutants.max_survivors, ..project }];
    for (index, written) in written.components.into_iter().flatten().enumerate() {
        rule_sets.push(component(&yaml, &format!("components[{index}]"), written, &rule_sets, &reports)?);
    }
    Ok(Policy {
        reports,
        mutation_reports,
        scope: Scope {
            include: patterns(&yaml, "include", &written.include.unwrap_or_default())?,
            exclude: patterns(&yaml, "exclude", &written.exclude.unwrap_or_default())?,
        },
        tests: patterns(&yaml, "tests", &written.tests.unwrap_or_default())?,
        path_map: written.path_map.into_iter().flatten().collect(),
        rule_sets,
        baseline_missing: baseline.missing.unwrap_or(Severity::Warn),
        store: store(&yaml, baseline.store)?,
        carry_forward: baseline.carry_forward.unwrap_or(false),
        unmeasured: written.unmeasured.unwrap_or(Reaction::Fail),
        stale: written.stale.unwrap_or(Reaction::Fail),
        unproven_base: written.unproven_base.unwrap_or(Reaction::Warn),
        allows_waivers: written.waivers == Some(Permission::Allow),
        always_comments: written.comment != Some(Commenting::WhenRelevant),
        count_exception_branches: written.exception_branches != Some(Counting::Ignore),
        hook_command: written.hook.and_then(|hook| hook.run).filter(|command| !command.trim().is_empty()),
        origin,
        exclude_style: OnceLock::new(),
        tests_style: OnceLock::new(),
        yaml,
    })
}

fn store(yaml: &Yaml, written: Option<TextOr<written::Store>>) -> Result<StoreKind, Problem> {
    match written {
        None => Ok(StoreKind::Git),
        Some(TextOr::Text(name)) if name == "git" => Ok(StoreKind::Git),
        Some(TextOr::Keys(written::Store { dir: Some(folder), branch: None })) if !folder.trim().is_empty() => {
            Ok(StoreKind::Folder(folder.into()))
        }
        Some(TextOr::Keys(written::Store { dir: None, branch: Some(name) })) => {
            if git2::Branch::name_is_valid(&name).unwrap_or(false) && !name.starts_with("refs/") {
                return Ok(StoreKind::Branch(name));
            }
            let problem = yaml.problem("baseline.store.branch", &format!("`{name}` cannot be a branch's name"));
            Err(problem.help("write one such as gatecov-baselines"))
        }
        Some(_) => Err(yaml
            .problem("baseline.store", "it is not one of `git`, a branch and a folder")
            .help("write `git`, {branch: NAME} or {dir: PATH}")),
    }
}

fn patterns(yaml: &Yaml, key: &str, written: &[String]) -> Result<Patterns, Problem> {
    let help = "patterns are in gitignore syntax, with forward slashes";
    // A backslash before a letter is a Windows separator, and would match nothing.
    let has_backslash = |pattern: &String| {
        pattern.split('\\').skip(1).any(|rest| rest.starts_with(char::is_alphanumeric) || rest.starts_with("**"))
    };
    let compiled = match written.iter().position(has_backslash) {
        Some(index) => Err((index, "it has a backslash".into())),
        None => Patterns::new(written),
    };
    compiled.map_err(|(index, why)| yaml.problem(&format!("{key}[{index}]"), &why).help(help))
}

fn report(yaml: &Yaml, key: &str, entry: TextOr<Report>) -> Result<Report, Problem> {
    let mut report = match entry {
        TextOr::Text(path) => Report { path, ..Report::default() },
        TextOr::Keys(report) => report,
    };
    report.root = report.root.map(|root| path::clean(&root));
    if report.path.trim().is_empty() {
        Err(yaml.problem(key, "its path is empty").help("name a file, a glob or a folder"))
    } else if report.count == Some(0) {
        Err(yaml.problem(&format!("{key}.count"), "0 is out of range").help("give the number of reports, 1 or more"))
    } else if report.root.as_ref().is_some_and(|root| path::is_absolute(root) || root.split('/').next() == Some("..")) {
        Err(yaml
            .problem(&format!("{key}.root"), "it is outside the repository")
            .help("for another machine's folder, use `path_map`"))
    } else {
        Ok(report)
    }
}

fn mutation_reports(yaml: &Yaml, entries: Vec<TextOr<written::MutationReport>>) -> Result<Vec<Report>, Problem> {
    let mut reports = Vec::new();
    for (index, entry) in entries.into_iter().enumerate() {
        let entry = match entry {
            TextOr::Text(path) => TextOr::Text(path),
            TextOr::Keys(written::MutationReport { path, root, count }) => {
                TextOr::Keys(Report { path, root, count, ..Report::default() })
            }
        };
        reports.push(report(yaml, &format!("mutants.reports[{index}]"), entry)?);
    }
    Ok(reports)
}

fn component(
    yaml: &Yaml,
    key: &str,
    written: written::Component,
    earlier: &[RuleSet],
    reports: &[Report],
) -> Result<RuleSet, Problem> {
    let name = written.name;
    if name.trim().is_empty()
        || name == "project"
        || earlier.iter().any(|rule_set| rule_set.name.as_ref() == Some(&name))
    {
        let problem = yaml.problem(&format!("{key}.name"), &format!("the name `{name}` is empty or taken"));
        return Err(problem.help("give each component its own name, other than `project`"));
    }
    if written.paths.is_empty() {
        return Err(yaml
            .problem(&format!("{key}.paths"), "the list is empty")
            .help("list the component's files, as in [\"src/core/**\"]"));
    }
    let paths = patterns(yaml, &format!("{key}.paths"), &written.paths)?;
    let suites = match written.suites {
        Some(names) => suites::of_component(yaml, &format!("{key}.suites"), names, reports)?,
        None => Vec::new(),
    };
    let project = &earlier[0];
    let limits = written.baseline.unwrap_or_default();
    let rules = rule_set(written.total, written.per_file, written.changed, limits, project.counting);
    Ok(RuleSet { name: Some(name), paths, suites, severity: written.severity.unwrap_or(Severity::Fail), ..rules })
}

fn rule_set(
    total: Option<written::Minimums>,
    per_file: Option<written::Minimums>,
    changed: Option<written::Changed>,
    limits: written::BaselineLimits,
    inherited: ChangeCounting,
) -> RuleSet {
    let percent = |value: Option<Percentage>| value.map(|Percentage(percent)| percent);
    let minimum = |value: Option<PercentageOrAuto>| value.map(|PercentageOrAuto(minimum)| minimum);
    let minimums = |set: written::Minimums| Minimums {
        lines: percent(set.lines),
        branches: percent(set.branches),
        functions: percent(set.functions),
    };
    let changed = changed.unwrap_or_default();
    RuleSet {
        name: None,
        paths: Patterns::default(),
        severity: Severity::Fail,
        suites: Vec::new(),
        total: minimums(total.unwrap_or_default()),
        per_file: minimums(per_file.unwrap_or_default()),
        changed: PerMetric {
            lines: minimum(changed.lines),
            branches: minimum(changed.branches),
            functions: minimum(changed.functions),
        },
        counting: ChangeCounting {
            allow_uncovered: changed.allow_uncovered.unwrap_or(inherited.allow_uncovered),
            ignore: changed.ignore.as_deref().map_or(inherited.ignore, IgnoreOptions::of),
            warns_if_already_missed: changed
                .already_missed
                .map_or(inherited.warns_if_already_missed, |severity| severity == Severity::Warn),
            partial_is_missed: changed
                .partial
                .map_or(inherited.partial_is_missed, |partial| partial == Partial::Missed),
            as_reported: changed.as_reported.unwrap_or(inherited.as_reported),
            count_tests: changed.count_tests.unwrap_or(inherited.count_tests),
        },
        max_excluded: changed.max_excluded,
        max_survivors: None,
        max_drop: percent(limits.max_drop),
        max_lost_lines: limits.max_lost_lines,
    }
}
