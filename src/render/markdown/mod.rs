//! Markdown, for the pull-request comment, the job summary and `--markdown`. It always fits its budget.

mod dialect;

pub use dialect::Dialect;

use super::{Outcome, junit, wording};
use crate::coverage::Ratio;
use crate::gate::{Delta, FileResult, Status, Verdict};
use crate::measure::NeverRan;
use crate::repo::is_abbreviated_id;
use crate::support::escape::visible;
use crate::support::text::{self, plural};

/// The web address of a run of a file's lines, if it has one.
pub type Linker<'a> = &'a dyn Fn(&str, (u32, u32)) -> Option<String>;

#[derive(Clone, Copy)]
pub struct Layout<'a> {
    /// The most bytes that the text may take.
    pub budget: usize,
    pub dialect: Dialect,
    pub link: Linker<'a>,
    pub key: Option<&'a str>,
    /// The commit that was judged, as people know it: a pull request's head, and not its test merge.
    pub commit: Option<&'a str>,
}

fn status(status: Status) -> &'static str {
    ["➖ skip", "✅ pass", "⚠️ warn", "❌ fail"][status as usize]
}

pub fn render(outcome: Outcome<'_>, layout: Layout<'_>) -> String {
    let dialect = layout.dialect;
    let name = layout.key.map_or("Coverage".into(), |key| format!("Coverage ({})", dialect.prose(key)));
    let commit = layout.commit.filter(|commit| is_abbreviated_id(commit));
    let commit = commit.map(|commit| format!("Commit: {}.", text::short_commit(commit)));
    let verdict = match outcome {
        Ok(verdict) => verdict,
        Err(problem) => {
            let lines = std::iter::once(problem.what.clone()).chain(wording::explanation(problem)).take(16);
            let lines: Vec<String> = lines.map(|line| text::shorten(&visible(&line), 500).into_owned()).collect();
            let why = dialect.block("text", &lines.join("\n"));
            let foot = dialect.small_print(&commit.unwrap_or_default());
            return format!("### ❌ {name} could not be judged\n\n{why}{foot}");
        }
    };
    let sign = match verdict.status {
        Status::Skip | Status::Pass => "✅",
        Status::Warn => "⚠️",
        Status::Fail => "❌",
    };
    let opening = format!("### {sign} {name} {}\n\n{}\n", wording::predicate(verdict), lead(verdict));
    let sentences: Vec<String> = commit.into_iter().chain([wording::provenance(verdict)]).collect();
    let closing = dialect.small_print(&sentences.join(" "));

    // Each part takes what it needs of its share, the most needed first, and leaves the rest to the others.
    let mut room = layout.budget.saturating_sub(opening.len() + closing.len());
    let mut take = |share: usize, part: &dyn Fn(usize) -> String| {
        let text = Some(part(room / share)).filter(|text| text.len() <= room).unwrap_or_default();
        room -= text.len();
        text
    };
    let rules = take(2, &|room| rules(verdict, dialect, room));
    let functions = take(3, &|room| never_ran(verdict, layout, room));
    let components = take(4, &|room| components(verdict, dialect, room));
    let notices = take(4, &|room| notices(verdict, dialect, room));
    let files = take(2, &|room| files(verdict, layout, room));
    let source = take(3, &|room| source(verdict, dialect, room));
    let xml = take(1, &|_| match dialect {
        Dialect::WithHtml => dialect.folded("JUnit XML", &dialect.block("xml", &junit::render(outcome))),
        // It cannot be folded away, and the table of rules says the same.
        Dialect::Plain => String::new(),
    });
    [opening, functions, components, rules, xml, files, source, notices, closing].concat()
}

/// A heading and as many rows as fit, saying how many did not.
fn fitted(heading: &str, rows: impl ExactSizeIterator<Item = String>, room: usize, noun: &str) -> String {
    const FOR_THE_COUNT: usize = 100;
    let (mut text, mut left) = (heading.to_owned(), rows.len());
    if left == 0 {
        return String::new();
    }
    for row in rows {
        if text.len() + row.len() + FOR_THE_COUNT > room {
            return format!(
                "{text}\n{} left out for size; the JSON result has them all.\n",
                plural(left, &format!("more {noun}"))
            );
        }
        (text, left) = (text + &row, left - 1);
    }
    text
}

fn lead(verdict: &Verdict) -> String {
    let changed = verdict.changed.map(|changed| match changed.lines {
        Ratio { total: 0, .. } => "**Changed lines** none measured".to_owned(),
        ratio => format!("**Changed lines** {ratio}"),
    });
    let delta = verdict
        .baseline
        .as_ref()
        .and_then(|baseline| wording::movement(&baseline.delta))
        .map(|movement| format!("**Against the baseline** {movement}"));
    let parts: Vec<String> =
        changed.into_iter().chain([format!("**Total** {}", verdict.total.lines)]).chain(delta).collect();
    parts.join(" · ")
}

fn cell(ratio: Option<Ratio>) -> String {
    ratio.filter(|ratio| ratio.total > 0).map_or("–".into(), |ratio| ratio.to_string())
}

fn delta_cell(delta: Option<&Delta>) -> String {
    delta.and_then(Delta::signed).unwrap_or("–".into())
}

fn components(verdict: &Verdict, dialect: Dialect, room: usize) -> String {
    let rows = verdict.components.iter().map(|part| {
        let (changed, total) = (cell(part.changed.map(|changed| changed.lines)), cell(Some(part.total.lines)));
        format!("| {} | {changed} | {total} | {} |\n", dialect.prose(&part.name), delta_cell(part.baseline.as_ref()))
    });
    fitted("\n| Component | Changed lines | Total lines | Δ |\n|---|--:|--:|--:|\n", rows, room, "component")
}

fn rules(verdict: &Verdict, dialect: Dialect, room: usize) -> String {
    let junit::Counts { tests, failures, skipped } = junit::counts(verdict);
    let counts = format!("{}, {}, {skipped} skipped", plural(tests, "test"), plural(failures, "failure"));
    let rows = wording::worst_first(verdict).into_iter().map(|rule| {
        let name = rule.component.as_ref().map_or(String::new(), |name| format!("{}: ", dialect.prose(name)));
        format!(
            "| {} | {name}{} | {} |\n",
            status(rule.status),
            dialect.code(&rule.id, 80),
            dialect.message(&rule.message)
        )
    });
    fitted(&format!("\n**{counts}**\n\n| Status | Rule | Result |\n|---|---|---|\n"), rows, room, "rule")
}

/// A run of a file's lines, as a link where it has an address.
fn link(layout: Layout<'_>, path: &str, run: (u32, u32)) -> String {
    let label = text::run_label(run);
    (layout.link)(path, run).map_or(label.clone(), |url| format!("[{label}]({url})"))
}

fn never_ran(verdict: &Verdict, layout: Layout<'_>, room: usize) -> String {
    const UNFOLDED: usize = 10;
    let row = |&(file, function): &(&FileResult, &NeverRan)| {
        let what = match &function.name {
            Some(name) => format!("{} never ran", layout.dialect.code(name, 200)),
            None => "An unnamed function never ran".into(),
        };
        let lines = link(layout, &file.path, (function.line, function.end_line));
        let noun = if function.line == function.end_line { "line" } else { "lines" };
        format!("- {what}: {}, {noun} {lines}\n", layout.dialect.code(&file.path, 300))
    };
    let functions = wording::never_ran(verdict);
    let (first, rest) = functions.split_at(functions.len().min(UNFOLDED));
    let shown = fitted("\n", first.iter().map(row), room, "function");
    let folded = fitted("", rest.iter().map(row), room.saturating_sub(shown.len() + 100), "function");
    if folded.is_empty() {
        shown
    } else {
        shown + &layout.dialect.folded(&format!("{} more that never ran", rest.len()), &folded)
    }
}

fn files(verdict: &Verdict, layout: Layout<'_>, room: usize) -> String {
    let row = |file: &FileResult| {
        let link = |run| link(layout, &file.path, run);
        let links = |lines: &[u32]| text::some_of(text::runs(lines).map(link), 8);
        let lost = (!file.lost.is_empty()).then(|| format!("lost: {}", links(&file.lost)));
        let lines: Vec<String> =
            Some(links(&file.uncovered_changed)).filter(|missed| !missed.is_empty()).into_iter().chain(lost).collect();
        let (changed, total) = (cell(file.changed.map(|changed| changed.lines)), file.total.lines.percent());
        let delta =
            verdict.baseline.as_ref().map_or(String::new(), |_| format!(" {} |", delta_cell(file.baseline.as_ref())));
        format!("| {} | {changed} | {total} |{delta} {} |\n", layout.dialect.code(&file.path, 300), lines.join("; "))
    };
    let mut files = wording::files_to_test(verdict);
    files.extend(wording::files_that_moved(verdict));
    let (delta, rule) = if verdict.baseline.is_some() { (" Δ |", "--:|") } else { ("", "") };
    fitted(
        &format!("\n| File | Changed lines | Total |{delta} Missed lines |\n|---|--:|--:|{rule}---|\n"),
        files.into_iter().map(row),
        room,
        "file",
    )
}

fn source(verdict: &Verdict, dialect: Dialect, room: usize) -> String {
    let block = |file: &FileResult| {
        let lines = wording::excerpt(file).take(40).map(|(number, mark, source)| {
            let (sign, note) = [(' ', ""), ('-', ""), ('!', "  (lost)")][mark as usize];
            format!("{sign} {number:>4}  {}{note}\n", visible(&text::shorten(source, 200)))
        });
        format!("\n{}\n{}", dialect.code(&file.path, 300), dialect.block("diff", &lines.collect::<String>()))
    };
    let files: Vec<_> = wording::files_to_test(verdict).into_iter().filter(|file| !file.source.is_empty()).collect();
    let blocks = fitted("", files.into_iter().map(block), room.saturating_sub(100), "file");
    if blocks.is_empty() { blocks } else { dialect.folded("The lines to test", &blocks) }
}

fn notices(verdict: &Verdict, dialect: Dialect, room: usize) -> String {
    let rows = wording::capped_notices(&verdict.notices, 10)
        .into_iter()
        .map(|notice| format!("- {} {}\n", dialect.code(&notice.code, 40), dialect.message(&notice.message)));
    fitted("\n**Notices**\n\n", rows, room, "notice")
}
