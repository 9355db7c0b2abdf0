//! Markdown, for the pull-request comment, the job summary and `--markdown`. It always fits its budget.

mod budget;
mod dialect;

use budget::{Budget, FOLD_MARKUP_BYTES, fitted, partly_folded};
pub use dialect::Dialect;
use dialect::LONGEST_TEXT;

use super::wording::{self, Excluded, Mark};
use super::{Outcome, junit};
use crate::coverage::Ratio;
use crate::evidence::{NeverRan, Survivor};
use crate::gate::{Delta, FileResult, Status, Verdict, excluded_suffix};
use crate::repo::is_abbreviated_id;
use crate::support::escape::visible;
use crate::support::problem::Problem;
use crate::support::text::{self, plural};

/// In characters.
const LONGEST_PATH: usize = 300;

/// The web address of a run of a file's lines, if it has one.
pub type Linker<'a> = &'a dyn Fn(&str, (u32, u32)) -> Option<String>;

#[derive(Clone, Copy)]
pub struct Layout<'a> {
    /// The most bytes that the text may take.
    pub budget: usize,
    pub dialect: Dialect,
    pub link: Linker<'a>,
    pub key: Option<&'a str>,
    /// The commit that was judged: a pull request's head, and not its test merge.
    pub commit: Option<&'a str>,
}

fn status(status: Status) -> &'static str {
    match status {
        Status::Skip => "➖ skip",
        Status::Pass => "✅ pass",
        Status::Warn => "⚠️ warn",
        Status::Fail => "❌ fail",
    }
}

pub fn render(outcome: Outcome<'_>, layout: Layout<'_>) -> String {
    let dialect = layout.dialect;
    let name = layout.key.map_or("Coverage".into(), |key| format!("Coverage ({})", dialect.prose(key)));
    let commit = layout.commit.filter(|commit| is_abbreviated_id(commit));
    let commit = commit.map(|commit| format!("Commit: {}.", text::short_commit(commit)));
    let verdict = match outcome {
        Ok(verdict) => verdict,
        Err(problem) => {
            let foot = dialect.small_print(&commit.unwrap_or_default());
            return format!("### ❌ {name} could not be judged\n\n{}{foot}", why_not_judged(problem, dialect));
        }
    };
    let sign = match verdict.status {
        Status::Skip | Status::Pass => "✅",
        Status::Warn => "⚠️",
        Status::Fail => "❌",
    };
    let opening = format!("### {sign} {name} {}\n\n{}\n", wording::status_phrase(verdict), key_figures(verdict));
    let sentences: Vec<String> = commit.into_iter().chain([wording::provenance(verdict)]).collect();
    let closing = dialect.small_print(&sentences.join(" "));

    // The parts are sized in order of importance. Each may use a share of the remaining bytes, and what it does not use
    // is left for the later parts.
    let mut budget = Budget { left: layout.budget.saturating_sub(opening.len() + closing.len()) };
    let rules = budget.spend(rules(verdict, dialect, budget.left / 2));
    let functions = budget.spend(never_ran(verdict, layout, budget.left / 3));
    let components = budget.spend(components(verdict, dialect, budget.left / 4));
    let notices = budget.spend(notices(verdict, dialect, budget.left / 4));
    let files = budget.spend(files(verdict, layout, budget.left / 2));
    let survivors = budget.spend(survivors(verdict, layout, budget.left / 3));
    let excluded = budget.spend(excluded(verdict, layout, budget.left / 4));
    let partial = budget.spend(ran_in_part(verdict, layout, budget.left / 4));
    let source = budget.spend(source(verdict, dialect, budget.left / 3));
    let tip = budget.spend(explain_tip(verdict, dialect));
    let xml = budget.spend(match dialect {
        Dialect::WithHtml => dialect.folded("JUnit XML", &dialect.block("xml", &junit::render(outcome))),
        // Plain Markdown cannot fold the XML away, and the table of rules has the same information.
        Dialect::Plain => String::new(),
    });
    [opening, functions, components, rules, xml, files, source, survivors, partial, excluded, notices, tip, closing]
        .concat()
}

/// Whether a page is one that `render` wrote, with nothing added above or below.
pub fn is_own(page: &str) -> bool {
    let page = page.trim();
    let has_heading = ["✅", "⚠️", "❌"].iter().any(|sign| page.starts_with(&format!("### {sign} Coverage ")));
    let last_line = page.lines().next_back().unwrap_or_default().trim_start_matches("<sub>");
    has_heading
        && ["Commit: ", "Base: ", "Baseline: ", "Read: ", "```"].iter().any(|start| last_line.starts_with(start))
}

fn why_not_judged(problem: &Problem, dialect: Dialect) -> String {
    const MOST_LINES: usize = 16;
    let lines = wording::problem_lines(problem).take(MOST_LINES);
    let lines: Vec<String> = lines.map(|line| text::shorten(&visible(&line), LONGEST_TEXT).into_owned()).collect();
    dialect.block("text", &lines.join("\n"))
}

fn key_figures(verdict: &Verdict) -> String {
    let mut parts = Vec::new();
    if let Some(changed) = verdict.changed {
        let excluded = excluded_suffix(verdict.excluded_lines());
        parts.push(match changed.lines {
            Ratio { total: 0, .. } => format!("**Changed lines** none measured{excluded}"),
            ratio => format!("**Changed lines** {ratio}{excluded}"),
        });
    }
    if let Some(mutants) = &verdict.mutants {
        parts.push(match mutants.detected + mutants.survivors {
            0 => "**Mutants** none tested".into(),
            all => format!("**Mutants** {} of {all} survived", mutants.survivors),
        });
    }
    parts.push(format!("**Total** {}", verdict.total.lines));
    if let Some(baseline) = &verdict.baseline
        && let Some(movement) = wording::movement(&baseline.delta)
    {
        parts.push(format!("**Against the baseline** {movement}"));
    }
    parts.join(" · ")
}

fn cell(ratio: Option<Ratio>) -> String {
    ratio.filter(|ratio| ratio.total > 0).map_or("–".into(), |ratio| ratio.to_string())
}

fn delta_cell(delta: Option<&Delta>) -> String {
    delta.and_then(Delta::signed).unwrap_or("–".into())
}

fn components(verdict: &Verdict, dialect: Dialect, room: usize) -> String {
    let rows = verdict.components.iter().map(|component| {
        let changed = cell(component.changed.map(|changed| changed.lines)) + &excluded_suffix(component.excluded_lines);
        let total = cell(Some(component.total.lines));
        format!(
            "| {} | {changed} | {total} | {} |\n",
            dialect.prose(&component.name),
            delta_cell(component.baseline.as_ref())
        )
    });
    fitted("\n| Component | Changed lines | Total lines | Δ |\n|---|--:|--:|--:|\n", rows, room, "component")
}

fn rules(verdict: &Verdict, dialect: Dialect, room: usize) -> String {
    let rows = wording::shown_rules(verdict).into_iter().map(|rule| {
        let name = dialect.prose(&wording::rule_name(rule));
        format!("| {} | {name} | {} |\n", status(rule.status), dialect.message(&rule.message))
    });
    let headline = text::capitalized(&wording::headline(verdict));
    fitted(&format!("\n**{headline}**\n\n| Status | Rule | Result |\n|---|---|---|\n"), rows, room, "rule")
}

fn explain_tip(verdict: &Verdict, dialect: Dialect) -> String {
    let Some((words, command)) = wording::explain_tip(verdict) else { return String::new() };
    format!("\n{words}: {}\n", dialect.expression(&command))
}

/// A run of a file's lines, as a link where it has an address.
fn link(layout: Layout<'_>, path: &str, run: (u32, u32)) -> String {
    let label = text::run_label(run);
    match (layout.link)(path, run) {
        Some(url) => format!("[{label}]({url})"),
        None => label,
    }
}

/// "3-5, 9", each run a link.
fn links(layout: Layout<'_>, path: &str, lines: &[u32]) -> String {
    const MOST_RUNS: usize = 8;
    text::some_of(text::runs(lines).map(|run| link(layout, path, run)), MOST_RUNS)
}

fn never_ran(verdict: &Verdict, layout: Layout<'_>, room: usize) -> String {
    let row = |&(file, function): &(&FileResult, &NeverRan)| {
        let what = match &function.name {
            Some(name) => format!("{} never ran", layout.dialect.code(name, 200)),
            None => "An unnamed function never ran".into(),
        };
        let lines = link(layout, &file.path, (function.line, function.end_line));
        let noun = if function.line == function.end_line { "line" } else { "lines" };
        format!("- {what}: {}, {noun} {lines}\n", layout.dialect.code(&file.path, LONGEST_PATH))
    };
    let functions = wording::never_ran(verdict);
    let rows: Vec<String> = functions.iter().map(row).collect();
    partly_folded(layout.dialect, "\n", &rows, room, "function", |more| format!("{more} more that never ran"))
}

fn files(verdict: &Verdict, layout: Layout<'_>, room: usize) -> String {
    let has_baseline = verdict.baseline.is_some();
    let row = |file: &FileResult| {
        let path = layout.dialect.code(&file.path, LONGEST_PATH);
        let changed = cell(file.changed.map(|changed| changed.lines));
        let total = file.total.lines.percent();
        let delta = if has_baseline { format!(" {} |", delta_cell(file.baseline.as_ref())) } else { String::new() };
        format!("| {path} | {changed} | {total} |{delta} {} |\n", missed_cell(file, layout))
    };
    let mut files = wording::files_to_test(verdict);
    files.extend(wording::files_that_moved(verdict));
    let heading = if has_baseline {
        "\n| File | Changed lines | Total | Δ | Missed lines |\n|---|--:|--:|--:|---|\n"
    } else {
        "\n| File | Changed lines | Total | Missed lines |\n|---|--:|--:|---|\n"
    };
    fitted(heading, files.into_iter().map(row), room, "file")
}

/// "3-5, 9; lost: 20", each run a link.
fn missed_cell(file: &FileResult, layout: Layout<'_>) -> String {
    let links = |lines: &[u32]| links(layout, &file.path, lines);
    let mut parts = Vec::new();
    let others = file.newly_missed();
    if !others.is_empty() {
        parts.push(links(&others));
    }
    if !file.already_missed.is_empty() {
        parts.push(format!("already missed: {}", links(&file.already_missed)));
    }
    if !file.lost.is_empty() {
        parts.push(format!("lost: {}", links(&file.lost)));
    }
    parts.join("; ")
}

fn survivors(verdict: &Verdict, layout: Layout<'_>, room: usize) -> String {
    let dialect = layout.dialect;
    let row = |(file, survivor): &(&FileResult, Survivor)| {
        let path = dialect.code(&file.path, LONGEST_PATH);
        let line = link(layout, &file.path, (survivor.line, survivor.line));
        let description = dialect.with_code(&survivor.description, |code| dialect.expression(code));
        // Two spaces break the line.
        format!("- {path}, line {line}: {description}  \n  {}\n", dialect.expression(&survivor.source))
    };
    let rows: Vec<String> = wording::survivors(verdict).iter().map(row).collect();
    let summary = |more| format!("Survivors on {}", plural(more, "more line"));
    partly_folded(dialect, "\n**Mutants that survived**\n\n", &rows, room, "line", summary)
}

fn ran_in_part(verdict: &Verdict, layout: Layout<'_>, room: usize) -> String {
    const UNFOLDED: usize = 5;
    let pieces = wording::not_run(verdict);
    let rows = pieces.iter().map(|(file, piece)| {
        let path = layout.dialect.code(&file.path, LONGEST_PATH);
        let line = link(layout, &file.path, (piece.line, piece.line));
        format!("- {path}, line {line}: {}\n", layout.dialect.message(&piece.description))
    });
    if pieces.len() <= UNFOLDED {
        return fitted("\n**Ran in part**\n\n", rows, room, "line");
    }
    let list = fitted("", rows, room.saturating_sub(FOLD_MARKUP_BYTES), "line");
    layout.dialect.folded(&format!("{} changed lines ran in part", pieces.len()), &list)
}

fn excluded(verdict: &Verdict, layout: Layout<'_>, room: usize) -> String {
    let rows = wording::excluded(verdict).into_iter().map(|Excluded { path, lines, cause }| {
        let noun = if lines.len() == 1 { "line" } else { "lines" };
        format!("- {}, {noun} {}: {cause}\n", layout.dialect.code(path, LONGEST_PATH), links(layout, path, &lines))
    });
    fitted("\n**Excluded**\n\n", rows, room, "file")
}

fn source(verdict: &Verdict, dialect: Dialect, room: usize) -> String {
    const LINES_OF_A_FILE: usize = 40;
    let block = |file: &FileResult| {
        let lines = wording::excerpt(file).take(LINES_OF_A_FILE).map(|line| {
            let (sign, note) = match line.mark {
                Mark::Context => (' ', ""),
                Mark::Missed => ('-', ""),
                Mark::AlreadyMissed => ('-', "  (already missed)"),
                Mark::Lost => ('!', "  (lost)"),
            };
            format!("{sign} {:>4}  {}{note}\n", line.number, visible(&text::shorten(line.text, 200)))
        });
        format!("\n{}\n{}", dialect.code(&file.path, LONGEST_PATH), dialect.block("diff", &lines.collect::<String>()))
    };
    let files: Vec<_> = wording::files_to_test(verdict).into_iter().filter(|file| !file.source.is_empty()).collect();
    let blocks = fitted("", files.into_iter().map(block), room.saturating_sub(FOLD_MARKUP_BYTES), "file");
    if blocks.is_empty() { blocks } else { dialect.folded("The lines to test", &blocks) }
}

fn notices(verdict: &Verdict, dialect: Dialect, room: usize) -> String {
    let rows = wording::capped_notices(&verdict.notices, 10)
        .into_iter()
        .map(|notice| format!("- {} {}\n", dialect.code(&notice.code, 40), dialect.message(&notice.message)));
    fitted("\n**Notices**\n\n", rows, room, "notice")
}
