//! `gatecov explain`.

mod lines;
mod location;
mod mutants;

use std::path::PathBuf;

use anyhow::Result;
use clap::parser::ValueSource;
use clap::{Command, CommandFactory};

use super::{Cli, check, console};
use crate::ci::Ci;
use crate::coverage::Metric;
use crate::evidence::MeasuredFile;
use crate::gate::{FileResult, Verdict};
use crate::policy::Policy;
use crate::resolve::Target;
use crate::resolve::gather::UsedReport;
use crate::run::{ChangeArgs, Measured, Purpose, ReportArgs, Session, StoreArgs};
use crate::support::{escape, path, text};
use crate::syntax::role::{Role, testing};
use location::Location;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A source file; or lines of it, as in src/cart.c:15 or src/cart.c:12-20
    #[arg(value_name = "PATH[:LINE]")]
    path: PathBuf,
    #[command(flatten)]
    reports: ReportArgs,
    #[command(flatten)]
    change: ChangeArgs,
    #[command(flatten)]
    store: StoreArgs,
}

/// The rows to print, each a label and its text.
type Facts = Vec<(&'static str, String)>;

pub fn run(args: &Args) -> Result<()> {
    let repo = check::open_repo(&args.change)?;
    let ci = Ci::detect()?;
    let session = Session::open(repo.as_ref(), &ci, &args.store)?;
    let Location { file, lines: wanted } = Location::find(&args.path, &session.root)?;
    let measured = session.measure(&args.reports, &args.change, &Purpose::Explain(path::name(&file).into()))?;
    let verdict = measured.verdict()?;

    console::print_line(&format!("{file} {}", conclusion(&file, &measured)))?;
    let mut facts = mentions(&file, &measured);
    facts.extend(policy(&file, &measured));
    if let Some(result) = verdict.files.iter().find(|result| result.path == file) {
        facts.extend(figures(result, &wanted, &measured, &verdict));
    }
    if let Some(found) = measured.measurement.mutants.as_ref().and_then(|mutants| mutants.files.get(file.as_str())) {
        facts.extend(mutants::facts(found));
    }
    for notice in verdict.notices.iter().filter(|notice| notice.path.as_ref() == Some(&file)) {
        facts.push(("notice", format!("{}: {}", notice.code, notice.message)));
    }
    for (label, fact) in &facts {
        console::print_line(&format!("  {label:10}  {fact}"))?;
    }
    Ok(())
}

/// The arguments of this run that `explain` also takes, each with a leading space. With them, `explain` measures the
/// same change. None if they cannot be pasted: there are too many, or one was standard input.
pub fn same_inputs() -> Option<String> {
    /// A shell's glob can name hundreds of reports.
    const LONGEST: usize = 200;
    let all = Cli::command().try_get_matches().ok()?;
    let mut matches = &all;
    while let Some((_, of_subcommand)) = matches.subcommand() {
        matches = of_subcommand;
    }
    let mut words = Vec::new();
    for argument in <Args as clap::Args>::augment_args(Command::new("explain")).get_arguments() {
        let id = argument.get_id().as_str();
        if !matches.ids().any(|given| given == id) || matches.value_source(id) != Some(ValueSource::CommandLine) {
            continue;
        }
        for value in matches.get_raw(id).into_iter().flatten() {
            words.extend(argument.get_long().map(|long| format!("--{long}")));
            if argument.get_action().takes_values() {
                let value = value.to_string_lossy();
                if value.starts_with('-') || value.starts_with("/dev/") {
                    return None;
                }
                words.push(escape::shell_word(&value));
            }
        }
    }
    let inputs: String = words.iter().map(|word| format!(" {word}")).collect();
    (inputs.len() <= LONGEST).then_some(inputs)
}

fn conclusion(file: &str, measured: &Measured) -> &'static str {
    match measured.measurement.file(file) {
        Some(file) if file.carried => "counts, with the baseline's data for its unchanged lines: it is in no report",
        Some(_) => "counts",
        None if measured.tracked.get(file).is_none() => "does not count: git does not track it; `git add` it",
        None if !measured.policy.scope.holds(file) => "does not count: the policy leaves it out",
        None => "does not count: no report names it",
    }
}

fn mentions(file: &str, measured: &Measured) -> Facts {
    let mut facts = Facts::new();
    let of_mutants = measured.measurement.mutants.iter().flat_map(|mutants| &mutants.reports);
    for report in measured.measurement.reports.iter().chain(of_mutants) {
        for mention in mentions_in(report, file) {
            facts.push(("report", format!("{} ({}) {mention}", report.name, report.format)));
        }
    }
    for suite in &measured.measurement.carried_suites {
        facts.push((
            "suite",
            format!("{suite} did not run; the unchanged lines that it covered in the baseline stay covered"),
        ));
    }
    facts
}

/// Says how the report names the file. If the report does not name it, says how the report's other paths with the same
/// file name were resolved.
fn mentions_in(report: &UsedReport, file: &str) -> Vec<String> {
    const MOST: usize = 5;
    if report.traced.is_empty() {
        return vec![format!("has no file named {}", path::name(file))];
    }
    let is_it = |target: &Target| matches!(target, Target::Tracked(path, _) if **path == *file);
    let names_it = report.traced.iter().any(|(_, target)| is_it(target));
    let shown = report.traced.iter().filter(|(_, target)| is_it(target) || !names_it);
    let mut mentions = Vec::new();
    for (spelt, target) in shown.take(MOST) {
        mentions.push(match target {
            Target::Tracked(_, how) if names_it => format!("names it as {spelt}, resolved {how}"),
            Target::Tracked(other, how) => format!("names {spelt}, but that is {other}, resolved {how}"),
            Target::Untracked(place) => format!("names {spelt}, which is {place}, a file that git does not track"),
            Target::Ambiguous(files) => {
                format!("names {spelt}, which could be {}", text::some_of(files.iter().map(|file| &**file), MOST))
            }
            Target::Other { than, .. } => {
                format!("names {spelt}, which is on this machine and is other code than {than}")
            }
            Target::Unmatched => format!(
                "names {spelt}, which is taken to be outside the repository; if it is this file, add a `path_map`"
            ),
        });
    }
    mentions
}

fn policy(file: &str, measured: &Measured) -> Facts {
    let scope = &measured.policy.scope;
    let patterns = match (scope.exclude.matching(file), scope.include.matching(file)) {
        (Some(pattern), _) => format!("`exclude` has {pattern}"),
        (None, Some(pattern)) => format!("`include` has {pattern}"),
        (None, None) if scope.include.is_empty() => "there is no `include`, and no `exclude` matches it".into(),
        (None, None) => format!("nothing in `include` matches it: {}", scope.include.written().join(", ")),
    };
    let mut facts = vec![("patterns", patterns)];
    for rule_set in &measured.policy.rule_sets {
        if let Some(name) = &rule_set.name
            && let Some(pattern) = rule_set.paths.matching(file)
        {
            facts.push(("component", format!("{name}, by {pattern}")));
        }
    }
    if let Some(role) = role(file, &measured.policy) {
        facts.push(("role", role));
    }
    facts
}

fn role(file: &str, policy: &Policy) -> Option<String> {
    let by_policy = policy.tests.deciding_pattern(file).map(|pattern| format!("{pattern} in `tests`"));
    match policy.role(file) {
        Role::Product => Some(format!("product code, by {}", by_policy?)),
        Role::Support | Role::Generated => {
            Some("by its name it is not product code, so it need not be in a report".into())
        }
        Role::Test => {
            let sign = by_policy.or_else(|| Some(testing::sign(file)?.pattern()))?;
            Some(if policy.project().counting.count_tests {
                format!("a test, by {sign}; `count_tests` is on")
            } else {
                format!("a test, by {sign}, so its lines are not changed lines unless `changed.count_tests` is on")
            })
        }
    }
}

/// `wanted` holds the lines that the user asked about. If it is empty, every changed line is explained.
fn figures(result: &FileResult, wanted: &[u32], measured: &Measured, verdict: &Verdict) -> Facts {
    let mut facts = Facts::new();
    if let Some(file) = measured.measurement.file(&result.path) {
        let excluded: Vec<u32> = file.excluded.iter().cloned().flatten().collect();
        if !excluded.is_empty() {
            facts.push(("markers", format!("exclude lines {}", ranges(&excluded))));
        }
        let metrics =
            Metric::ALL.into_iter().filter(|&metric| metric == Metric::Lines || result.total[metric].total > 0);
        let totals: Vec<String> =
            metrics.map(|metric| format!("{} {}", metric.plural(), result.total[metric])).collect();
        facts.push(("total", totals.join(", ")));
        let missed: Vec<u32> =
            file.coverage.lines.iter().filter(|line| !line.is_hit()).map(|line| line.number).collect();
        facts.push(("missed", ranges(&missed)));
        facts.extend(change(file, result, wanted, measured, verdict));
    } else if !result.excluded_changed.is_empty() {
        facts.push(("excluded", format!("changed lines {}", ranges(&result.excluded_changed))));
    }
    if let Some(delta) = result.baseline {
        let lost = ranges(&result.lost);
        let gained = ranges(&result.gained);
        facts.push(("baseline", format!("lines {}; lost {lost}; gained {gained}", delta.total.lines)));
    }
    facts
}

fn ranges(lines: &[u32]) -> String {
    const MOST: usize = 60;
    if lines.is_empty() { "none".into() } else { text::some_runs(lines, MOST) }
}

fn change(file: &MeasuredFile, result: &FileResult, wanted: &[u32], measured: &Measured, verdict: &Verdict) -> Facts {
    let figure = match result.changed {
        None => "unknown: there is no base".into(),
        Some(changed) if changed.lines.total > 0 => format!("lines {}", changed.lines),
        Some(_) if !file.edited.is_empty() => "no line that counts".into(),
        Some(_) => format!("none since {}", verdict.base_name.as_deref().unwrap_or("the diff's base")),
    };
    let mut facts = vec![("changed", figure)];
    for function in &result.never_ran {
        let lines = text::run_label((function.line, function.end_line));
        facts.push(("function", format!("{} ({lines})", function.headline())));
    }
    let counting = measured.policy.project().counting;
    if counting.as_reported {
        facts.push(("syntax", "not looked at: `changed.as_reported` is on".into()));
    } else if let Some(why) = file.map.as_ref().and_then(|map| map.outline.unparsed) {
        facts.push(("syntax", format!("unknown, since {}", why.reason())));
    }
    let reasons = lines::rows(file, result, wanted, counting);
    facts.extend(reasons.iter().map(|reason| ("line", reason.clone())));
    let counting_differently = measured.policy.rule_sets.iter().filter(|rule_set| rule_set.counting != counting);
    for rule_set in counting_differently.filter(|rule_set| rule_set.holds(&file.path)) {
        let name = rule_set.name.as_deref().unwrap_or_default();
        let own = lines::rows(file, result, wanted, rule_set.counting);
        if own != reasons {
            facts.push(("component", format!("{name} counts its lines otherwise:")));
            facts.extend(own.into_iter().map(|reason| ("line", reason)));
        }
    }
    facts
}
