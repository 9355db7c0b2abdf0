//! For a person at a terminal or in a CI log: the verdict, then the code to test, then what else to know.
//! The text always holds colour codes; the stream that prints it drops them where they are not wanted.

use anstyle::{AnsiColor, Style};

use super::wording::{self, Excluded, Mark, SourceLine};
use crate::coverage::Notice;
use crate::evidence::NeverRan;
use crate::gate::{FileResult, MAX_SURVIVORS, NotRun, Rule, Status, Verdict, excluded_suffix};
use crate::support::escape::terminal as safe;
use crate::support::problem::Problem;
use crate::support::text::{self, plural};
use crate::support::{Set, ranges};

const FILES: usize = 12;
const LINES_OF_A_FILE: usize = 16;
const DETAILS: usize = 8;
const FUNCTIONS: usize = 30;
const SURVIVORS: usize = 15;
const NOTICES_OF_A_CODE: usize = 5;
/// With more missed lines than this, a function that never ran is only named.
const QUOTED_OF_A_FUNCTION: usize = 2;

const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();
const RED: Style = AnsiColor::Red.on_default();
const YELLOW: Style = AnsiColor::Yellow.on_default();

fn paint(style: Style, text: &str) -> String {
    format!("{style}{text}{style:#}")
}

fn label(status: Status, text: &str) -> String {
    let style = match status {
        Status::Skip => DIM,
        Status::Pass => AnsiColor::Green.on_default(),
        Status::Warn => YELLOW.bold(),
        Status::Fail => RED.bold(),
    };
    paint(style, text)
}

/// `inputs` gives the run's arguments that `explain` also needs, each with a leading space. Only a failure calls it.
pub fn render(verdict: &Verdict, inputs: impl FnOnce() -> Option<String>) -> String {
    let rules = wording::shown_rules(verdict);
    let functions = wording::never_ran(verdict);
    let named = &functions[..functions.len().min(FUNCTIONS)];

    // Each block is some lines, and a blank line separates it from the next.
    let mut blocks =
        vec![vec![title(verdict)], table(&rows(verdict, &rules)), never_ran(named, functions.len() - named.len())];
    blocks.extend(files_to_test(verdict, named));
    blocks.extend([survivors(verdict), ran_in_part(verdict), excluded(verdict)]);
    blocks.extend(details(verdict));
    blocks.push(moved(verdict));
    blocks.push(footer(verdict, inputs));
    blocks.retain(|block| !block.is_empty());
    blocks.iter().map(|block| block.join("\n") + "\n").collect::<Vec<_>>().join("\n")
}

/// A block for each of the first files, and one that counts the rest.
fn files_to_test(verdict: &Verdict, named: &[(&FileResult, &NeverRan)]) -> Vec<Vec<String>> {
    let mut files: Vec<_> =
        wording::files_to_test(verdict).into_iter().map(|file| (file, lines_to_quote(file, named))).collect();
    files.retain(|(_, lines)| !lines.is_empty());
    let (shown, rest) = files.split_at(files.len().min(FILES));
    let mut blocks: Vec<_> = shown.iter().map(|(file, lines)| file_to_test(file, lines)).collect();
    if !rest.is_empty() {
        let lines: usize = rest.iter().map(|(_, lines)| lines.len()).sum();
        blocks.push(vec![format!(
            "Left out: {} in {}; --html and --json have them all.",
            plural(lines, "line"),
            plural(rest.len(), "more file")
        )]);
    }
    blocks
}

/// For `--quiet`: the rules that are not met, and the notices. A healthy pass gives nothing.
pub fn brief(verdict: &Verdict) -> String {
    let mut lines = Vec::new();
    if verdict.status >= Status::Warn {
        let mut rows = rows(verdict, &wording::shown_rules(verdict));
        rows.retain(|row| row.status >= Some(Status::Warn));
        lines.push(title(verdict));
        lines.extend(table(&rows));
    }
    lines.extend(notices(verdict));
    lines.iter().map(|line| format!("{line}\n")).collect()
}

fn title(verdict: &Verdict) -> String {
    let status = label(verdict.status, &format!("{}:", verdict.status.as_str().to_uppercase()));
    format!("{status} {}", wording::headline(verdict))
}

fn notices(verdict: &Verdict) -> Vec<String> {
    wording::capped_notices(&verdict.notices, NOTICES_OF_A_CODE).iter().map(notice).collect()
}

fn footer(verdict: &Verdict, inputs: impl FnOnce() -> Option<String>) -> Vec<String> {
    let mut lines = notices(verdict);
    lines.push(paint(DIM, &safe(&wording::provenance(verdict))));
    if let Some((words, command)) = wording::explain_tip(verdict) {
        lines.push(safe(&match inputs() {
            Some(inputs) => format!("{words}:  {command}{inputs}"),
            None => format!("{words}, give this the same reports and flags:  {command}"),
        }));
    }
    lines
}

struct Row {
    /// None for a figure that no rule judges.
    status: Option<Status>,
    name: String,
    message: String,
}

/// A row for each rule, and one for each main figure that has no rule.
fn rows(verdict: &Verdict, rules: &[&Rule]) -> Vec<Row> {
    let of_rule =
        |rule: &&Rule| Row { status: Some(rule.status), name: wording::rule_name(rule), message: rule.message.clone() };
    let mut rows: Vec<Row> = rules.iter().map(of_rule).collect();
    let commit = verdict.baseline.as_ref().and_then(|baseline| baseline.commit.as_deref());
    let since = commit.map_or("the baseline", text::short_commit);
    for figure in wording::figures(verdict) {
        let named = |name: &str| figure.component.map_or(name.into(), |component| format!("{component}: {name}"));
        if let Some(changed) = figure.changed
            && changed.total > 0
        {
            find_or_add(&mut rows, named("changed lines"), format!("{changed}{}", excluded_suffix(figure.excluded)));
        }
        let total = find_or_add(&mut rows, named("total lines"), figure.total.to_string());
        if let Some(movement) = figure.delta.and_then(wording::movement) {
            total.message += &format!("; {movement} since {since}");
        }
    }
    if let Some(mutants) = &verdict.mutants {
        find_or_add(&mut rows, wording::MUTANTS.into(), mutants.in_words());
    }
    rows
}

/// The row of this name. If there is none, one is added that shows `message`.
fn find_or_add(rows: &mut Vec<Row>, name: String, message: String) -> &mut Row {
    match rows.iter().position(|row| row.name == name) {
        Some(index) => &mut rows[index],
        None => rows.push_mut(Row { status: None, name, message }),
    }
}

fn table(rows: &[Row]) -> Vec<String> {
    let width = rows.iter().map(|row| row.name.chars().count()).max().unwrap_or(0);
    let line = |row: &Row| {
        let status = match row.status {
            Some(status) if status >= Status::Warn => label(status, &status.as_str().to_uppercase()),
            Some(status) => label(status, status.as_str()),
            None => "    ".into(),
        };
        format!("{status}  {:width$}  {}", safe(&row.name), safe(&row.message))
    };
    rows.iter().map(line).collect()
}

/// A file's heading. `named` counts the file's missed lines that are in functions already listed by name.
fn heading(file: &FileResult, named: usize) -> String {
    let mut parts = Vec::new();
    if !file.uncovered_changed.is_empty() {
        let mut missed = format!("{} missed", plural(file.uncovered_changed.len(), "changed line"));
        if named > 0 {
            missed += &format!(", {named} of them in the functions above");
        }
        parts.push(missed);
    }
    if let Some(movement) = file.baseline.as_ref().and_then(wording::movement) {
        parts.push(format!("total {}, {movement}", file.total.lines.percent()));
    }
    format!("{}  {}", paint(BOLD, &safe(&file.path)), paint(DIM, &parts.join("; ")))
}

fn never_ran(named: &[(&FileResult, &NeverRan)], more: usize) -> Vec<String> {
    let width = named.iter().map(|(_, function)| safe(&function.headline()).chars().count()).max().unwrap_or(0).min(50);
    let mut rows = Vec::new();
    for (file, function) in named {
        let headline = paint(RED.bold(), &format!("{:width$}", safe(&function.headline())));
        let mut row = format!("{headline}  {}", safe(&wording::place(file, function)));
        if function.missed_lines > 0 {
            let already = ranges::within(&file.already_missed, &(function.line..function.end_line + 1)).len();
            let remark = if already > 0 { format!(" ({already} already missed)") } else { String::new() };
            row += &paint(DIM, &format!("  {} missed{remark}", plural(function.missed_lines, "changed line")));
        }
        rows.push(row);
    }
    if more > 0 {
        rows.push(format!("and {}; --html and --json have them all", plural(more, "more function")));
    }
    rows
}

/// A file's lines to test, sorted, without the lines of functions that are listed by name instead.
fn lines_to_quote(file: &FileResult, named: &[(&FileResult, &NeverRan)]) -> Vec<u32> {
    let is_listed_by_name = |function: &NeverRan| {
        function.missed_lines > QUOTED_OF_A_FUNCTION && named.iter().any(|(_, one)| std::ptr::eq(*one, function))
    };
    let mut lines = file.uncovered_changed.clone();
    lines.retain(|&line| !file.never_ran_at(line).is_some_and(is_listed_by_name));
    lines.extend(&file.lost);
    lines.sort_unstable();
    lines
}

fn file_to_test(file: &FileResult, lines: &[u32]) -> Vec<String> {
    let is_wanted = |line: &SourceLine<'_>| {
        // A context line is shown only if the line below it is.
        let number = if line.mark == Mark::Context { line.number + 1 } else { line.number };
        lines.binary_search(&number).is_ok()
    };
    let mut shown: Vec<_> = wording::excerpt(file).filter(is_wanted).take(LINES_OF_A_FILE).collect();
    shown.pop_if(|line| line.mark == Mark::Context);
    let last = shown.last().map_or(0, |line| line.number);
    let width = last.to_string().len() + 2;
    let in_named_functions = file.uncovered_changed.len() + file.lost.len() - lines.len();
    let mut block = vec![heading(file, in_named_functions)];
    for SourceLine { number, mark, text } in shown {
        let number = format!("{number:>width$}");
        let source = safe(text);
        block.push(match mark {
            Mark::Context => paint(DIM, &format!("{number} | {source}")),
            Mark::Missed => paint(RED, &format!("{number} - {source}")),
            Mark::AlreadyMissed => paint(RED, &format!("{number} - {source}")) + &paint(DIM, "  (already missed)"),
            Mark::Lost => paint(YELLOW, &format!("{number} ! {source}")) + &paint(DIM, "  (lost)"),
        });
    }
    let rest: Vec<u32> = lines.iter().copied().filter(|&line| line > last).collect();
    if !rest.is_empty() {
        block.push(format!("  and {} more: {}", rest.len(), text::some_runs(&rest, 10)));
    }
    block
}

/// The rules' details, except those that the excerpts and the notices already show.
fn details(verdict: &Verdict) -> Vec<Vec<String>> {
    let mut blocks = Vec::new();
    for rule in wording::shown_rules(verdict) {
        let is_shown = ["changed.lines", "changed.max_excluded", MAX_SURVIVORS].contains(&&*rule.id)
            || rule.id.starts_with("baseline.")
            || wording::is_guard(rule);
        // The excerpts show the whole project's coverage, in which another suite may cover this component's missed
        // lines.
        let has_own_suites = verdict
            .components
            .iter()
            .any(|component| Some(&component.name) == rule.component.as_ref() && !component.suites.is_empty());
        if is_shown && !has_own_suites {
            continue;
        }
        // actions/setup-go takes a line such as "a.go: 50%" for a compiler's error.
        let details = rule.details.iter().map(|detail| safe(&text::shorten(detail, 140).replacen(": ", "  ", 1)));
        blocks.push(capped(&wording::rule_name(rule), details.collect()));
    }
    blocks
}

fn survivors(verdict: &Verdict) -> Vec<String> {
    let all = wording::survivors(verdict);
    if all.is_empty() {
        return Vec::new();
    }
    let mut block = vec![paint(BOLD, "Mutants that survived")];
    for (file, survivor) in all.iter().take(SURVIVORS) {
        let place = safe(&format!("{}:{}", file.path, survivor.line));
        block.push(format!("  {place}  {}", paint(DIM, &safe(&survivor.source))));
        block.push(format!("    {}", paint(YELLOW, &safe(&survivor.description))));
    }
    if all.len() > SURVIVORS {
        block.push(format!("  and on {}; --html and --json have them all", plural(all.len() - SURVIVORS, "more line")));
    }
    block
}

fn ran_in_part(verdict: &Verdict) -> Vec<String> {
    let row =
        |(file, piece): (&FileResult, &NotRun)| safe(&format!("{}:{}  {}", file.path, piece.line, piece.description));
    // If a rule on changed branches is not met, its own details list these lines.
    let of_branches = verdict.rules.iter().filter(|rule| rule.id == "changed.branches").flat_map(|rule| &rule.details);
    let listed: Set<&String> = of_branches.collect();
    let mut pieces = wording::not_run(verdict);
    pieces.retain(|(file, piece)| !listed.contains(&format!("{}:{}: {}", file.path, piece.line, piece.description)));
    capped("Changed lines that ran in part", pieces.into_iter().map(row).collect())
}

fn excluded(verdict: &Verdict) -> Vec<String> {
    let row = |Excluded { path, lines, cause }| safe(&format!("{path}:{}  {cause}", text::some_runs(&lines, 10)));
    capped("Changed lines that are excluded", wording::excluded(verdict).into_iter().map(row).collect())
}

fn moved(verdict: &Verdict) -> Vec<String> {
    let files = wording::files_that_moved(verdict).into_iter().map(|file| heading(file, 0));
    capped("Other files against the baseline", files.collect())
}

fn capped(title: &str, items: Vec<String>) -> Vec<String> {
    if items.is_empty() {
        return Vec::new();
    }
    let mut block = vec![paint(BOLD, &safe(title))];
    block.extend(items.iter().take(DETAILS).map(|item| format!("  {item}")));
    if items.len() > DETAILS {
        block.push("  and more; --html and --json have them".into());
    }
    block
}

pub fn notice(notice: &Notice) -> String {
    format!("{} {}", paint(YELLOW, &format!("note[{}]:", safe(&notice.code))), safe(&notice.message))
}

pub fn error(problem: &Problem) -> String {
    explained(&paint(RED.bold(), "error:"), problem)
}

pub fn warning(problem: &Problem) -> String {
    explained(&paint(YELLOW.bold(), "warning:"), problem)
}

fn explained(label: &str, problem: &Problem) -> String {
    let lines = wording::explanation(problem).into_iter().map(|line| format!("  {}\n", safe(&line)));
    format!("{label} {}\n{}", safe(&problem.what), lines.collect::<String>())
}
