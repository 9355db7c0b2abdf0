//! The kinds of test that reports are grouped into.

use super::{Policy, Report, RuleSet, Yaml};
use crate::support::problem::Problem;

/// The same limit as Codecov has for a flag's name.
const LONGEST_NAME: usize = 45;

impl Report {
    pub fn may_be_absent(&self) -> bool {
        self.carry_forward == Some(true)
    }
}

impl RuleSet {
    /// Whether the rule set is judged on this suite's reports.
    pub fn reads(&self, suite: &str) -> bool {
        self.suites.is_empty() || self.suites.iter().any(|own| own == suite)
    }
}

impl Policy {
    /// The names of all suites, sorted.
    pub fn suites(&self) -> Vec<&str> {
        names(&self.reports)
    }

    /// The suites that are allowed to be absent and did not run, sorted.
    pub fn absent_suites(&self, has_run: impl Fn(&str) -> bool) -> Vec<&str> {
        let may_be_absent = |suite: &str| {
            self.reports.iter().any(|report| report.suite.as_deref() == Some(suite) && report.may_be_absent())
        };
        self.suites().into_iter().filter(|suite| may_be_absent(suite) && !has_run(suite)).collect()
    }
}

fn names(reports: &[Report]) -> Vec<&str> {
    let mut names: Vec<&str> = reports.iter().filter_map(|report| report.suite.as_deref()).collect();
    names.sort_unstable();
    names.dedup();
    names
}

/// `key` is the report's place in the policy.
pub(super) fn check_report(yaml: &Yaml, key: &str, report: &Report, earlier: &[Report]) -> Result<(), Problem> {
    let Some(name) = &report.suite else {
        if !report.may_be_absent() {
            return Ok(());
        }
        let problem = yaml.problem(&format!("{key}.carry_forward"), "only a suite can be carried forward");
        return Err(problem.help("give the report a `suite`, such as e2e"));
    };
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
    if name.is_empty() || name.len() > LONGEST_NAME || !name.bytes().all(is_allowed) {
        let problem = yaml.problem(&format!("{key}.suite"), &format!("`{name}` cannot be a suite's name"));
        return Err(problem.help(format!("use up to {LONGEST_NAME} letters, digits, `-`, `_` and `.`")));
    }
    if earlier.iter().any(|other| other.suite == report.suite && other.may_be_absent() != report.may_be_absent()) {
        let problem = yaml.problem(key, &format!("only some reports of the suite {name} have `carry_forward`"));
        return Err(problem.help("a suite is carried whole, so set it on all of them, or make two suites"));
    }
    Ok(())
}

/// Checks a component's `suites` and returns them sorted. `key` is their place in the policy.
pub(super) fn of_component(
    yaml: &Yaml,
    key: &str,
    mut written: Vec<String>,
    reports: &[Report],
) -> Result<Vec<String>, Problem> {
    let known = names(reports);
    let help = if known.is_empty() {
        "name it in `reports`, as in {path: unit.info, suite: unit}".to_owned()
    } else {
        format!("the suites in `reports` are {}", known.join(", "))
    };
    if written.is_empty() {
        return Err(yaml.problem(key, "the list is empty").help("leave it out to judge every report"));
    }
    if let Some(index) = written.iter().position(|name| !known.contains(&name.as_str())) {
        let what = format!("no report has the suite `{}`", written[index]);
        return Err(yaml.problem(&format!("{key}[{index}]"), &what).help(help));
    }
    written.sort();
    written.dedup();
    Ok(written)
}
