//! For a person at a terminal or in a CI log: the verdict, then the code to test, then what else to know.
//! The text always holds colour codes; the stream that prints it drops them where they are not wanted.

use anstyle::{AnsiColor, Style};

use super::wording::{self, Mark};
use crate::coverage::Notice;
use crate::gate::{FileResult, Rule, Status, Verdict};
use crate::measure::NeverRan;
use crate::support::escape::terminal as safe;
use crate::support::problem::Problem;
use crate::support::text::{self, plural};

const FILES: usize = 12;
const LINES_OF_A_FILE: usize = 16;
const DETAILS: usize = 8;
const FUNCTIONS: usize = 30;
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
    paint([DIM, AnsiColor::Green.on_default(), YELLOW.bold(), RED.bold()][status as usize], text)
}

pub fn render(verdict: &Verdict) -> String {
    let rules = shown_rules(verdict);
    let title = format!(
        "{} {}",
        label(verdict.status, &format!("{}:", verdict.status.as_str().to_uppercase())),
        wording::headline(&rules)
    );
    let functions = wording::never_ran(verdict);
    let named = &functions[..functions.len().min(FUNCTIONS)];
    let mut to_test: Vec<_> =
        wording::files_to_test(verdict).into_iter().map(|file| (file, lines_to_quote(file, named))).collect();
    to_test.retain(|(_, lines)| !lines.is_empty());
    let mut blocks = vec![vec![title], rows(verdict, &rules), never_ran(named, functions.len() - named.len())];
    blocks.extend(to_test.iter().take(FILES).map(|(file, lines)| file_to_test(file, lines)));
    if let Some(rest @ [_, ..]) = to_test.get(FILES..) {
        let lines: usize = rest.iter().map(|(_, lines)| lines.len()).sum();
        blocks.push(vec![format!(
            "Left out: {} in {}; --html and --json have them all.",
            plural(lines, "line"),
            plural(rest.len(), "more file")
        )]);
    }
    blocks.extend(details(verdict));
    blocks.push(moved(verdict));
    let notices = wording::capped_notices(&verdict.notices, 5);
    blocks.push(notices.iter().map(notice).chain([paint(DIM, &safe(&wording::provenance(verdict)))]).collect());
    blocks.retain(|block| !block.is_empty());
    blocks.iter().map(|block| block.join("\n") + "\n").collect::<Vec<_>>().join("\n")
}

/// A guard that found nothing is not worth a row.
fn shown_rules(verdict: &Verdict) -> Vec<&Rule> {
    let mut rules = wording::worst_first(verdict);
    rules.retain(|rule| rule.status != Status::Pass || rule.id.contains('.'));
    rules
}

/// A row for each rule, and one for each main figure that has no rule.
fn rows(verdict: &Verdict, rules: &[&Rule]) -> Vec<String> {
    let mut rows: Vec<_> =
        rules.iter().map(|rule| (Some(rule.status), wording::rule_name(rule), rule.message.clone())).collect();
    let since = verdict
        .baseline
        .as_ref()
        .and_then(|baseline| baseline.commit.as_deref())
        .map_or("the baseline", text::short_commit);
    for figure in wording::figures(verdict) {
        let delta = figure.delta.and_then(wording::movement).map(|movement| format!("; {movement} since {since}"));
        for (name, ratio, delta) in [
            ("changed lines", figure.changed.filter(|ratio| ratio.total > 0), None),
            ("total lines", Some(figure.total), delta),
        ] {
            let name = figure.component.map_or(name.into(), |component| format!("{component}: {name}"));
            match (rows.iter_mut().find(|row| row.1 == name), ratio) {
                (Some(row), _) => row.2 += &delta.unwrap_or_default(),
                (None, Some(ratio)) => rows.push((None, name, format!("{ratio}{}", delta.unwrap_or_default()))),
                (None, None) => {}
            }
        }
    }
    let width = rows.iter().map(|row| row.1.chars().count()).max().unwrap_or(0);
    let row = |(status, name, message): (Option<Status>, String, String)| {
        let word = |status: Status| {
            if status >= Status::Warn { status.as_str().to_uppercase() } else { status.as_str().into() }
        };
        format!(
            "{}  {:width$}  {}",
            status.map_or("    ".into(), |status| label(status, &word(status))),
            safe(&name),
            safe(&message)
        )
    };
    rows.into_iter().map(row).collect()
}

/// `named` of its missed lines are in functions that have been named instead.
fn heading(file: &FileResult, named: usize) -> String {
    let missed = match (file.uncovered_changed.len(), named) {
        (0, _) => None,
        (count, 0) => Some(format!("{} missed", plural(count, "changed line"))),
        (count, _) => Some(format!("{} missed, {named} of them in the functions above", plural(count, "changed line"))),
    };
    let movement = file
        .baseline
        .as_ref()
        .and_then(wording::movement)
        .map(|movement| format!("total {}, {movement}", file.total.lines.percent()));
    format!(
        "{}  {}",
        paint(BOLD, &safe(&file.path)),
        paint(DIM, &missed.into_iter().chain(movement).collect::<Vec<_>>().join("; "))
    )
}

fn never_ran(named: &[(&FileResult, &NeverRan)], more: usize) -> Vec<String> {
    let width = named.iter().map(|(_, function)| safe(&function.headline()).chars().count()).max().unwrap_or(0).min(50);
    let mut rows = Vec::new();
    for (file, function) in named {
        let headline = paint(RED.bold(), &format!("{:width$}", safe(&function.headline())));
        let mut row = format!("{headline}  {}", safe(&wording::place(file, function)));
        if function.missed_lines > 0 {
            row += &paint(DIM, &format!("  {} missed", plural(function.missed_lines, "changed line")));
        }
        rows.push(row);
    }
    if more > 0 {
        rows.push(format!("and {}; --html and --json have them all", plural(more, "more function")));
    }
    rows
}

/// A file's lines to test, less those that a function's name has already spoken for. Sorted.
fn lines_to_quote(file: &FileResult, named: &[(&FileResult, &NeverRan)]) -> Vec<u32> {
    let speaks_for_them = |function: &NeverRan| {
        function.missed_lines > QUOTED_OF_A_FUNCTION && named.iter().any(|(_, one)| std::ptr::eq(*one, function))
    };
    let mut lines = file.uncovered_changed.clone();
    lines.retain(|&line| !file.never_ran_at(line).is_some_and(speaks_for_them));
    lines.extend(&file.lost);
    lines.sort_unstable();
    lines
}

fn file_to_test(file: &FileResult, lines: &[u32]) -> Vec<String> {
    let is_wanted = |number: u32| lines.binary_search(&number).is_ok();
    let wanted =
        wording::excerpt(file).filter(|&(number, mark, _)| is_wanted(number + u32::from(mark == Mark::Context)));
    let mut shown: Vec<_> = wanted.take(LINES_OF_A_FILE).collect();
    shown.pop_if(|line| line.1 == Mark::Context);
    let last = shown.last().map_or(0, |line| line.0);
    let mut block = vec![heading(file, file.uncovered_changed.len() + file.lost.len() - lines.len())];
    for (number, mark, source) in shown {
        let (number, source) = (format!("{number:>0$}", last.to_string().len() + 2), safe(source));
        block.push(match mark {
            Mark::Context => paint(DIM, &format!("{number} | {source}")),
            Mark::Missed => paint(RED, &format!("{number} - {source}")),
            Mark::Lost => paint(YELLOW, &format!("{number} ! {source}")) + &paint(DIM, "  (lost)"),
        });
    }
    let rest: Vec<u32> = lines.iter().copied().filter(|&line| line > last).collect();
    if !rest.is_empty() {
        block.push(format!("  and {} more: {}", rest.len(), text::some_of(text::runs(&rest).map(text::run_label), 10)));
    }
    block
}

/// What the excerpts and the notices do not already show.
fn details(verdict: &Verdict) -> impl Iterator<Item = Vec<String>> {
    let is_shown = |id: &str| id == "changed.lines" || id.starts_with("baseline.") || !id.contains('.');
    wording::worst_first(verdict).into_iter().filter(move |rule| !rule.details.is_empty() && !is_shown(&rule.id)).map(
        |rule| {
            // actions/setup-go takes a line such as "a.go: 50%" for a compiler's error.
            let details = rule.details.iter().map(|detail| text::shorten(detail, 140).replacen(": ", "  ", 1));
            capped(&wording::rule_name(rule), details.map(|detail| safe(&detail)).collect())
        },
    )
}

fn moved(verdict: &Verdict) -> Vec<String> {
    let files: Vec<String> = wording::files_that_moved(verdict).into_iter().map(|file| heading(file, 0)).collect();
    if files.is_empty() { Vec::new() } else { capped("Other files against the baseline", files) }
}

fn capped(title: &str, items: Vec<String>) -> Vec<String> {
    let rest = (items.len() > DETAILS).then(|| "and more; --html and --json have them".to_owned());
    let items = items.into_iter().take(DETAILS).chain(rest).map(|item| format!("  {item}"));
    std::iter::once(paint(BOLD, &safe(title))).chain(items).collect()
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
