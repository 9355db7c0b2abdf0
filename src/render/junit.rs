//! JUnit XML, within what the strictest common schema allows: one test case for each rule.

use super::Outcome;
use super::wording::{self, Excluded, Mark};
use crate::gate::{MAX_SURVIVORS, Rule, Status, Verdict};
use crate::support::escape::{visible, xml};
use crate::support::{Set, text};

const FILES: usize = 50;
const NOTICES_OF_A_CODE: usize = 20;
const LINES_OF_A_RULE: usize = 100;

struct Counts {
    tests: usize,
    failures: usize,
    skipped: usize,
}

fn counts(verdict: &Verdict) -> Counts {
    let count = |status| verdict.rules.iter().filter(|rule| rule.status == status).count();
    Counts { tests: verdict.rules.len(), failures: count(Status::Fail), skipped: count(Status::Skip) }
}

pub fn class_name(rule: &Rule) -> String {
    format!("gatecov.{}", rule.component.as_deref().unwrap_or("project"))
}

pub fn render(outcome: Outcome<'_>) -> String {
    match outcome {
        Ok(verdict) => document(counts(verdict), 0, &cases(verdict)),
        Err(problem) => {
            let text = lines(wording::problem_lines(problem));
            let error = format!(r#"<error type="could-not-judge" message="{}">{text}</error>"#, xml(&problem.what));
            document(Counts { tests: 1, failures: 0, skipped: 0 }, 1, &case("check", "gatecov.project", &error))
        }
    }
}

fn document(Counts { tests, failures, skipped }: Counts, errors: usize, body: &str) -> String {
    let totals = format!(r#"name="gatecov" tests="{tests}" failures="{failures}" errors="{errors}" time="0""#);
    let suite = format!("  <testsuite {totals} skipped=\"{skipped}\">\n{body}  </testsuite>\n");
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n{suite}</testsuites>\n")
}

fn case(name: &str, class: &str, content: &str) -> String {
    format!(
        "    <testcase name=\"{}\" classname=\"{}\" time=\"0\">\n      {content}\n    </testcase>\n",
        xml(name),
        xml(class)
    )
}

fn lines(lines: impl Iterator<Item = String>) -> String {
    lines.map(|line| xml(&visible(&line))).collect::<Vec<_>>().join("\n")
}

fn cases(verdict: &Verdict) -> String {
    let cases: String = verdict.rules.iter().map(|rule| case_of(rule, verdict)).collect();
    format!("{cases}    <system-out>{}</system-out>\n", lines(suite_output(verdict).into_iter()))
}

fn case_of(rule: &Rule, verdict: &Verdict) -> String {
    let message = xml(&visible(&rule.message));
    let mut text = vec![rule.message.clone()];
    text.extend_from_slice(&rule.details);
    let source = source(rule, verdict);
    if !source.is_empty() {
        text.push(String::new());
        text.extend(source);
    }
    let text = lines(text.into_iter());
    let content = match rule.status {
        Status::Fail => format!(r#"<failure type="{}" message="{message}">{text}</failure>"#, xml(&rule.id)),
        Status::Warn => format!("<system-out>warning: {text}</system-out>"),
        Status::Pass => format!("<system-out>{text}</system-out>"),
        Status::Skip => format!(r#"<skipped message="{message}"/>"#),
    };
    case(&rule.id, &class_name(rule), &content)
}

/// The lines that belong to no rule: the totals, the files whose coverage differs from the baseline, remarks on changed
/// lines, the notices, and what was read.
fn suite_output(verdict: &Verdict) -> Vec<String> {
    let mut output = Vec::new();
    for figure in wording::figures(verdict) {
        let mut line = format!("{}: total lines {}", figure.component.unwrap_or("project"), figure.total);
        if let Some(movement) = figure.delta.and_then(wording::movement) {
            line += &format!(", {movement}");
        }
        output.push(line);
    }
    let files = wording::files_to_test(verdict).into_iter().chain(wording::files_that_moved(verdict));
    let moved = files.filter_map(|file| {
        let movement = wording::movement(file.baseline.as_ref()?)?;
        Some(format!("{}: {movement}", file.path))
    });
    output.extend(moved.take(FILES));
    for Excluded { path, lines, cause } in wording::excluded(verdict).into_iter().take(FILES) {
        output.push(format!("{path}:{}: excluded {cause}", text::some_runs(&lines, 10)));
    }
    for (file, piece) in wording::not_run(verdict).into_iter().take(LINES_OF_A_RULE) {
        output.push(format!("{}:{}: {}", file.path, piece.line, piece.description));
    }
    // If the rule on mutants is not met, its own test case lists the survivors.
    if !verdict.rules.iter().any(|rule| rule.id == MAX_SURVIVORS && !rule.details.is_empty()) {
        for (file, survivor) in wording::survivors(verdict).into_iter().take(LINES_OF_A_RULE) {
            output.push(format!("{}:{}: {}", file.path, survivor.line, survivor.description));
        }
    }
    for notice in wording::capped_notices(&verdict.notices, NOTICES_OF_A_CODE) {
        output.push(format!("note[{}]: {}", notice.code, notice.message));
    }
    output.push(wording::provenance(verdict));
    output
}

/// The text of the lines that a rule's details list.
fn source(rule: &Rule, verdict: &Verdict) -> Vec<String> {
    let marks: &[Mark] = match rule.id.as_str() {
        "changed.lines" => &[Mark::Missed],
        "baseline.max_lost_lines" => &[Mark::Lost],
        "baseline.max_drop" => &[Mark::Lost, Mark::Missed],
        _ => &[],
    };
    let listed: Set<&str> =
        rule.details.iter().filter_map(|detail| detail.rsplit_once(':')).map(|(path, _)| path).collect();
    let files = verdict.files.iter().filter(|file| listed.contains(file.path.as_str()));
    let lines = files.flat_map(|file| {
        let marked = wording::excerpt(file).filter(|line| marks.contains(&line.mark));
        marked.map(|line| format!("{}:{}: {}", file.path, line.number, line.text))
    });
    lines.take(LINES_OF_A_RULE).collect()
}
