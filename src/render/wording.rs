//! The phrases and selections that several outputs share.

use crate::coverage::{Code, Notice, Ratio};
use crate::evidence::{Exclusion, NeverRan, Survivor};
use crate::gate::{Delta, FileResult, MAX_SURVIVORS, NotRun, ReportResult, Rule, Status, Verdict};
use crate::measure::Proof;
use crate::support::escape::{shell_word, visible};
use crate::support::problem::Problem;
use crate::support::text::{self, plural, short_commit};

/// The name of the rule on mutants, and of their figure where there is no rule.
pub const MUTANTS: &str = "mutants";

/// The verdict's headline, such as "1 of 3 rules is not met".
pub fn headline(verdict: &Verdict) -> String {
    let rules = shown_rules(verdict);
    let count = |status| rules.iter().filter(|rule| rule.status == status).count();
    let of_all = |count: usize, one: &str, many: &str| match rules.len() {
        1 => format!("the only rule {one}"),
        all => format!("{count} of {all} rules {}", if count == 1 { one } else { many }),
    };
    let waived = rules.iter().filter(|rule| rule.waived).count();
    match (count(Status::Fail), count(Status::Warn), count(Status::Skip)) {
        (0, 0, 0) => "every rule is met".into(),
        (0, 0, _) if rules.len() == 1 => "the only rule has nothing to judge".into(),
        (0, 0, skipped) => format!("no rule is broken; {} nothing to judge", of_all(skipped, "has", "have")),
        (0, ..) if waived > 0 => of_all(waived, "is not met, and was waived", "are not met, and were waived"),
        (0, warned, _) => of_all(warned, "gives a warning", "give warnings"),
        (failed, ..) => of_all(failed, "is not met", "are not met"),
    }
}

/// What follows "Coverage" in a title.
pub fn status_phrase(verdict: &Verdict) -> &'static str {
    match verdict.status {
        Status::Skip | Status::Pass => "passes",
        Status::Warn if verdict.waiver.is_some() => "passes by a waiver",
        Status::Warn => "passes with warnings",
        Status::Fail => "fails",
    }
}

/// The reason that there is no verdict, on one line of plain text.
pub fn not_judged(problem: &Problem) -> String {
    format!("Coverage could not be judged: {}", visible(&problem.in_brief()))
}

/// A rule's name for people, such as "core: changed lines".
pub fn rule_name(rule: &Rule) -> String {
    let name = match rule.id.as_str() {
        "baseline.max_drop" => "coverage drop".into(),
        "baseline.max_lost_lines" => "lost lines".into(),
        MAX_SURVIVORS => MUTANTS.into(),
        id => id.replace("per_file", "per-file").replace('.', " "),
    };
    match &rule.component {
        Some(component) => format!("{component}: {name}"),
        None => name,
    }
}

/// A guard's id has no dot, such as `stale`, whereas a limit's id has one, such as `changed.lines`.
pub fn is_guard(rule: &Rule) -> bool {
    !rule.id.contains('.')
}

/// The rules that every output for people lists and counts, the worst first. A guard that found nothing is left out.
pub fn shown_rules(verdict: &Verdict) -> Vec<&Rule> {
    let mut rules: Vec<&Rule> = verdict.rules.iter().collect();
    rules.retain(|rule| rule.status != Status::Pass || !is_guard(rule));
    rules.sort_by_key(|rule| std::cmp::Reverse((rule.status, rule.waived)));
    rules
}

/// For a failed verdict, returns the words that introduce the tip, and the `explain` command for the first place that
/// needs attention.
pub fn explain_tip(verdict: &Verdict) -> Option<(&'static str, String)> {
    if verdict.status != Status::Fail {
        return None;
    }
    let to_test = files_to_test(verdict).into_iter().find_map(|file| {
        let line = file.uncovered_changed.first().or(file.lost.first())?;
        Some(format!("{}:{line}", file.path))
    });
    let mut of_guards =
        verdict.notices.iter().filter(|notice| notice.is(Code::UnmeasuredFile) || notice.is(Code::StaleReport));
    let with_most_missed = verdict.files.iter().max_by_key(|file| file.total.lines.missed());
    let (words, place) = match to_test {
        Some(line) => ("To see why a line counts", line),
        None => {
            let file =
                of_guards.find_map(|notice| notice.path.clone()).or(with_most_missed.map(|file| file.path.clone()));
            ("To see what is known of a file", file?)
        }
    };
    let not_a_flag = if place.starts_with('-') { "./" } else { "" };
    Some((words, format!("gatecov explain {}", shell_word(&format!("{not_a_flag}{place}")))))
}

/// The line coverage figures of the project or of one component.
pub struct Figure<'a> {
    pub component: Option<&'a str>,
    pub total: Ratio,
    pub changed: Option<Ratio>,
    pub excluded: usize,
    pub delta: Option<&'a Delta>,
}

pub fn figures(verdict: &Verdict) -> Vec<Figure<'_>> {
    let delta = verdict.baseline.as_ref().map(|baseline| &baseline.delta);
    let project = Figure {
        component: None,
        total: verdict.total.lines,
        changed: verdict.changed.map(|changed| changed.lines),
        excluded: verdict.excluded_lines(),
        delta,
    };
    let components = verdict.components.iter().map(|component| Figure {
        component: Some(&component.name),
        total: component.total.lines,
        changed: component.changed.map(|changed| changed.lines),
        excluded: component.excluded_lines,
        delta: component.baseline.as_ref(),
    });
    std::iter::once(project).chain(components).collect()
}

/// How coverage differs from the baseline, such as "-0.30, 2 lines lost, 1 line gained". None if there is nothing to
/// say.
pub fn movement(delta: &Delta) -> Option<String> {
    let mut parts = Vec::new();
    parts.extend(delta.signed());
    if delta.lost_lines > 0 {
        parts.push(format!("{} lost", plural(delta.lost_lines, "line")));
    }
    if delta.gained_lines > 0 {
        parts.push(format!("{} gained", plural(delta.gained_lines, "line")));
    }
    if parts.is_empty() { None } else { Some(parts.join(", ")) }
}

/// A sentence about the base, such as "Base: origin/main (a1b2c3d), fetched from the target."
fn base(verdict: &Verdict) -> Option<String> {
    let name = verdict.base_name.as_deref()?;
    let Some(commit) = verdict.base.as_deref().map(short_commit) else { return Some(format!("Base: {name}.")) };
    let when = if verdict.after_merge { " before the merge" } else { "" };
    let place = if commit == name { format!("{name}{when}") } else { format!("{name}{when} ({commit})") };
    let proof = match verdict.base_proof {
        None => "",
        Some(Proof::Given) => ", as given",
        Some(Proof::Ci) => ", from CI",
        Some(Proof::TestMerge) => ", from the test merge",
        Some(Proof::Fetched) => ", fetched from the target",
        Some(Proof::Local) => ", from this clone",
        Some(Proof::Assumed) => ", assumed",
        Some(Proof::Unproven) => ", unproven",
    };
    Some(format!("Base: {place}{proof}."))
}

/// What the change and the baseline were measured from.
pub fn provenance(verdict: &Verdict) -> String {
    let mut sentences = Vec::new();
    sentences.extend(base(verdict));
    if let Some(baseline) = &verdict.baseline {
        sentences.push(match (baseline.commit.as_deref().map(short_commit), baseline.distance) {
            (Some(commit), Some(0)) => format!("Baseline: {commit}, the base commit."),
            (Some(commit), Some(distance)) => {
                format!("Baseline: {commit}, {} before the base.", plural(distance, "commit"))
            }
            (Some(commit), None) => format!("Baseline: {commit}."),
            (None, _) => "Baseline: the given file.".into(),
        });
    }
    sentences.extend(read("Read", verdict.reports.iter()));
    if let Some(mutants) = &verdict.mutants {
        sentences.extend(read("Mutants", mutants.reports.iter().map(|of_mutants| &of_mutants.report)));
    }
    sentences.extend(carried(verdict));
    sentences.join(" ")
}

fn read<'a>(label: &str, reports: impl Iterator<Item = &'a ReportResult>) -> Option<String> {
    let names = text::some_of(reports.map(|report| format!("{} ({})", report.path, report.format)), 4);
    (!names.is_empty()).then(|| format!("{label}: {names}."))
}

/// A sentence that names what was carried forward from the baseline, and not measured in this run.
pub fn carried(verdict: &Verdict) -> Option<String> {
    let files = verdict.files.iter().filter(|file| file.carried).count();
    Some(match (&verdict.carried_suites[..], files) {
        ([], 0) => return None,
        ([], files) => format!("Carried forward: {}.", plural(files, "file")),
        (suites, 0) => format!("Carried forward: {}, which did not run.", text::suites(suites)),
        (suites, files) => {
            format!(
                "Carried forward: {}, which did not run, and {} in no report.",
                text::suites(suites),
                plural(files, "file")
            )
        }
    })
}

/// The files with lines to test, the most urgent first.
pub fn files_to_test(verdict: &Verdict) -> Vec<&FileResult> {
    let mut files: Vec<_> = verdict.files.iter().filter(|file| file.has_lines_to_test()).collect();
    files.sort_by_key(|file| file.urgency());
    files
}

/// The changed functions that never ran, those with most missed lines first.
pub fn never_ran(verdict: &Verdict) -> Vec<(&FileResult, &NeverRan)> {
    let mut functions = Vec::new();
    for file in &verdict.files {
        functions.extend(file.never_ran.iter().map(|function| (file, function)));
    }
    functions.sort_by_key(|(_, function)| std::cmp::Reverse(function.missed_lines));
    functions
}

/// For each changed line that ran in part, the part that did not run.
pub fn not_run(verdict: &Verdict) -> Vec<(&FileResult, &NotRun)> {
    verdict.files.iter().flat_map(|file| file.not_run.iter().map(move |piece| (file, piece))).collect()
}

/// One survivor for each line that has any.
pub fn survivors(verdict: &Verdict) -> Vec<(&FileResult, Survivor)> {
    let mut all = Vec::new();
    for file in &verdict.files {
        all.extend(Survivor::one_for_each_line(&file.survivors).into_iter().map(|survivor| (file, survivor)));
    }
    all
}

/// Excluded changed lines that have one cause.
pub struct Excluded<'a> {
    pub path: &'a str,
    pub lines: Vec<u32>,
    pub cause: &'static str,
}

pub fn excluded(verdict: &Verdict) -> Vec<Excluded<'_>> {
    let mut all = Vec::new();
    for file in &verdict.files {
        let path = &file.path;
        let mut marked = file.excluded_changed.clone();
        marked.retain(|line| file.excluded_by_settings.binary_search(line).is_err());
        all.push(Excluded { path, lines: marked, cause: "by a marker or a pragma" });
        all.push(Excluded { path, lines: file.excluded_by_settings.clone(), cause: Exclusion::Settings.cause() });
    }
    all.retain(|excluded| !excluded.lines.is_empty());
    all
}

/// A function's location, such as "src/cart.c:12-30".
pub fn place(file: &FileResult, function: &NeverRan) -> String {
    format!("{}:{}", file.path, text::run_label((function.line, function.end_line)))
}

/// Missed changed lines that are reported together: those of a function that never ran, or else consecutive lines.
pub struct Miss<'a> {
    pub lines: &'a [u32],
    pub function: Option<&'a NeverRan>,
}

pub fn misses(file: &FileResult) -> impl Iterator<Item = Miss<'_>> {
    let together = move |a: &u32, b: &u32| match (file.never_ran_at(*a), file.never_ran_at(*b)) {
        (None, None) => a + 1 == *b && file.is_already_missed(*a) == file.is_already_missed(*b),
        (of_a, of_b) => of_a == of_b,
    };
    file.uncovered_changed.chunk_by(together).map(|lines| Miss { lines, function: file.never_ran_at(lines[0]) })
}

/// A piece of a message.
pub struct Span {
    pub is_code: bool,
    pub text: String,
}

/// Splits a message into prose and code. Messages put code in backticks, which plain-text outputs show as they are.
pub fn spans(message: &str) -> Vec<Span> {
    if !message.matches('`').count().is_multiple_of(2) {
        return vec![Span { is_code: false, text: message.into() }];
    }
    let pieces = message.split('`').enumerate().filter(|(_, piece)| !piece.is_empty());
    pieces.map(|(index, piece)| Span { is_code: index % 2 == 1, text: piece.into() }).collect()
}

/// The files with no lines to test whose coverage differs from the baseline, the largest drop first.
pub fn files_that_moved(verdict: &Verdict) -> Vec<&FileResult> {
    let points = |file: &FileResult| file.baseline.and_then(|delta| delta.points).unwrap_or(0.0);
    let mut files: Vec<_> =
        verdict.files.iter().filter(|file| !file.has_lines_to_test() && points(file) != 0.0).collect();
    files.sort_by(|a, b| points(a).total_cmp(&points(b)));
    files
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mark {
    Context,
    Missed,
    AlreadyMissed,
    Lost,
}

pub struct SourceLine<'a> {
    pub number: u32,
    pub mark: Mark,
    pub text: &'a str,
}

/// A file's lines to test, in order. The line above each run of them is included as context.
pub fn excerpt(file: &FileResult) -> impl Iterator<Item = SourceLine<'_>> {
    let lines = file.source.iter().map(|(&number, text)| SourceLine { number, mark: mark(file, number), text });
    lines.filter(|line| line.mark != Mark::Context || !line.text.is_empty())
}

fn mark(file: &FileResult, number: u32) -> Mark {
    if file.lost.binary_search(&number).is_ok() {
        Mark::Lost
    } else if file.is_already_missed(number) {
        Mark::AlreadyMissed
    } else if file.uncovered_changed.binary_search(&number).is_ok() {
        Mark::Missed
    } else {
        Mark::Context
    }
}

/// At most `most` notices of each code, and then one that counts the rest.
pub fn capped_notices(notices: &[Notice], most: usize) -> Vec<Notice> {
    let mut capped = Vec::new();
    for of_code in notices.chunk_by(|a, b| a.code == b.code) {
        let first = &of_code[0];
        // Notices that need no action are left out, because `provenance` gives their information.
        if !first.needs_action() {
            continue;
        }
        capped.extend(of_code.iter().take(most).cloned());
        if of_code.len() > most {
            let message = format!("and {} more; --json lists them all", of_code.len() - most);
            capped.push(Notice { message, ..first.clone() });
        }
    }
    capped
}

/// A problem's headline, followed by its `explanation`.
pub fn problem_lines(problem: &Problem) -> impl Iterator<Item = String> {
    std::iter::once(problem.what.clone()).chain(explanation(problem))
}

/// A problem's facts and help, a line each.
pub fn explanation(problem: &Problem) -> Vec<String> {
    let width = problem.facts.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    let facts = problem.facts.iter().map(|(label, value)| format!("{label:width$}  {value}"));
    facts.chain(problem.help.iter().map(|help| format!("help: {help}"))).collect()
}
