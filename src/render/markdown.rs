//! Markdown, for the pull-request comment, the job summary and `--markdown`. It always fits its budget.

use super::{Outcome, junit, wording};
use crate::coverage::Ratio;
use crate::gate::{Delta, FileResult, Status, Verdict};
use crate::measure::NeverRan;
use crate::repo::is_commit_id;
use crate::support::escape::{markdown, markdown_block, markdown_code, url_path, visible};
use crate::support::text::{self, plural};

#[derive(Debug, Clone, Copy)]
pub struct Layout<'a> {
    /// The most bytes that the text may take.
    pub budget: usize,
    /// The repository's web address, for links to lines.
    pub web_url: Option<&'a str>,
    pub key: Option<&'a str>,
    /// The commit that was judged, as people know it: a pull request's head, and not its test merge.
    pub commit: Option<&'a str>,
}

fn prose(text: &str) -> String {
    markdown(&text::shorten(text, 500))
}

/// Prose with code in backticks.
fn message(text: &str) -> String {
    let spans = wording::spans(&text::shorten(text, 500)).into_iter();
    spans.map(|span| if span.is_code { markdown_code(&span.text) } else { markdown(&span.text) }).collect()
}

fn status(status: Status) -> &'static str {
    ["➖ skip", "✅ pass", "⚠️ warn", "❌ fail"][status as usize]
}

pub fn render(outcome: Outcome<'_>, layout: Layout<'_>) -> String {
    let name = layout.key.map_or("Coverage".into(), |key| format!("Coverage ({})", prose(key)));
    let commit = layout.commit.filter(|commit| is_commit_id(commit));
    let commit = commit.map(|commit| format!("Commit: {}.", text::short_commit(commit)));
    let verdict = match outcome {
        Ok(verdict) => verdict,
        Err(problem) => {
            let lines = std::iter::once(problem.what.clone()).chain(wording::explanation(problem)).take(16);
            let lines: Vec<String> = lines.map(|line| text::shorten(&visible(&line), 500).into_owned()).collect();
            let (why, foot) = (markdown_block("text", &lines.join("\n")), foot(commit.into_iter()));
            return format!("### ❌ {name} could not be judged\n\n{why}{foot}");
        }
    };
    let title = match verdict.status {
        Status::Skip | Status::Pass => format!("✅ {name} passes"),
        Status::Warn if verdict.waiver.is_some() => format!("⚠️ {name} passes by a waiver"),
        Status::Warn => format!("⚠️ {name} passes with warnings"),
        Status::Fail => format!("❌ {name} fails"),
    };
    let opening = format!("### {title}\n\n{}\n", lead(verdict));
    let closing = foot(commit.into_iter().chain([wording::provenance(verdict)]));

    // Each part takes what it needs of its share, the most needed first, and leaves the rest to the others.
    let mut room = layout.budget.saturating_sub(opening.len() + closing.len());
    let mut take = |share: usize, part: &dyn Fn(usize) -> String| {
        let text = Some(part(room / share)).filter(|text| text.len() <= room).unwrap_or_default();
        room -= text.len();
        text
    };
    let rules = take(2, &|room| rules(verdict, room));
    let functions = take(3, &|room| never_ran(verdict, layout, room));
    let components = take(4, &|room| components(verdict, room));
    let notices = take(4, &|room| notices(verdict, room));
    let files = take(2, &|room| files(verdict, layout, room));
    let source = take(3, &|room| source(verdict, room));
    let xml = take(1, &|_| collapsed("JUnit XML", &markdown_block("xml", &junit::render(outcome))));
    [opening, functions, components, rules, xml, files, source, notices, closing].concat()
}

fn foot(sentences: impl Iterator<Item = String>) -> String {
    let text = sentences.collect::<Vec<_>>().join(" ");
    if text.is_empty() { text } else { format!("\n<sub>{}</sub>\n", prose(&text)) }
}

fn collapsed(summary: &str, content: &str) -> String {
    format!("\n<details><summary>{summary}</summary>\n\n{content}\n</details>\n")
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

fn components(verdict: &Verdict, room: usize) -> String {
    let rows = verdict.components.iter().map(|part| {
        let (changed, total) = (cell(part.changed.map(|changed| changed.lines)), cell(Some(part.total.lines)));
        format!("| {} | {changed} | {total} | {} |\n", prose(&part.name), delta_cell(part.baseline.as_ref()))
    });
    fitted("\n| Component | Changed lines | Total lines | Δ |\n|---|--:|--:|--:|\n", rows, room, "component")
}

fn rules(verdict: &Verdict, room: usize) -> String {
    let junit::Counts { tests, failures, skipped } = junit::counts(verdict);
    let counts = format!("{}, {}, {skipped} skipped", plural(tests, "test"), plural(failures, "failure"));
    let rows = wording::worst_first(verdict).into_iter().map(|rule| {
        let name = rule.component.as_ref().map_or(String::new(), |name| format!("{}: ", prose(name)));
        format!(
            "| {} | {name}{} | {} |\n",
            status(rule.status),
            markdown_code(&text::shorten(&rule.id, 80)),
            message(&rule.message)
        )
    });
    fitted(&format!("\n**{counts}**\n\n| Status | Rule | Result |\n|---|---|---|\n"), rows, room, "rule")
}

/// A run of a file's lines, as a link where the repository's address is known.
fn link(verdict: &Verdict, layout: Layout<'_>, path: &str, (first, last): (u32, u32)) -> String {
    let label = text::run_label((first, last));
    // A path that climbs would link to another repository.
    let is_plain = path.len() < 500 && !path.split('/').any(|part| part == "..");
    match (layout.web_url, &verdict.head) {
        (Some(web), Some(head)) if is_plain && is_commit_id(head) => {
            let end = if first == last { String::new() } else { format!("-L{last}") };
            format!("[{label}]({web}/blob/{head}/{}#L{first}{end})", url_path(path))
        }
        _ => label,
    }
}

fn never_ran(verdict: &Verdict, layout: Layout<'_>, room: usize) -> String {
    const UNFOLDED: usize = 10;
    let row = |&(file, function): &(&FileResult, &NeverRan)| {
        let what = match &function.name {
            Some(name) => format!("{} never ran", markdown_code(&text::shorten(name, 200))),
            None => "An unnamed function never ran".into(),
        };
        let lines = link(verdict, layout, &file.path, (function.line, function.end_line));
        let noun = if function.line == function.end_line { "line" } else { "lines" };
        format!("- {what}: {}, {noun} {lines}\n", markdown_code(&text::shorten(&file.path, 300)))
    };
    let functions = wording::never_ran(verdict);
    let (first, rest) = functions.split_at(functions.len().min(UNFOLDED));
    let shown = fitted("\n", first.iter().map(row), room, "function");
    let folded = fitted("", rest.iter().map(row), room.saturating_sub(shown.len() + 100), "function");
    if folded.is_empty() { shown } else { shown + &collapsed(&format!("{} more that never ran", rest.len()), &folded) }
}

fn files(verdict: &Verdict, layout: Layout<'_>, room: usize) -> String {
    let row = |file: &FileResult| {
        let link = |run| link(verdict, layout, &file.path, run);
        let links = |lines: &[u32]| text::some_of(text::runs(lines).map(link), 8);
        let lost = (!file.lost.is_empty()).then(|| format!("lost: {}", links(&file.lost)));
        let lines: Vec<String> =
            Some(links(&file.uncovered_changed)).filter(|missed| !missed.is_empty()).into_iter().chain(lost).collect();
        let (changed, total) = (cell(file.changed.map(|changed| changed.lines)), file.total.lines.percent());
        let delta =
            verdict.baseline.as_ref().map_or(String::new(), |_| format!(" {} |", delta_cell(file.baseline.as_ref())));
        format!(
            "| {} | {changed} | {total} |{delta} {} |\n",
            markdown_code(&text::shorten(&file.path, 300)),
            lines.join("; ")
        )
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

fn source(verdict: &Verdict, room: usize) -> String {
    let block = |file: &FileResult| {
        let lines = wording::excerpt(file).take(40).map(|(number, mark, source)| {
            let (sign, note) = [(' ', ""), ('-', ""), ('!', "  (lost)")][mark as usize];
            format!("{sign} {number:>4}  {}{note}\n", visible(&text::shorten(source, 200)))
        });
        format!(
            "\n{}\n{}",
            markdown_code(&text::shorten(&file.path, 300)),
            markdown_block("diff", &lines.collect::<String>())
        )
    };
    let files: Vec<_> = wording::files_to_test(verdict).into_iter().filter(|file| !file.source.is_empty()).collect();
    let blocks = fitted("", files.into_iter().map(block), room.saturating_sub(100), "file");
    if blocks.is_empty() { blocks } else { collapsed("The lines to test", &blocks) }
}

fn notices(verdict: &Verdict, room: usize) -> String {
    let rows = wording::capped_notices(&verdict.notices, 10)
        .into_iter()
        .map(|notice| format!("- {} {}\n", markdown_code(&text::shorten(&notice.code, 40)), message(&notice.message)));
    fitted("\n**Notices**\n\n", rows, room, "notice")
}
