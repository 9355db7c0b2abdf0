//! JUnit XML, within what the strictest common schema allows: one test case for each rule.

use super::{Outcome, wording};
use crate::gate::{Rule, Status, Verdict};
use crate::support::escape::{visible, xml};

pub struct Counts {
    pub tests: usize,
    pub failures: usize,
    pub skipped: usize,
}

pub fn counts(verdict: &Verdict) -> Counts {
    let count = |status| verdict.rules.iter().filter(|rule| rule.status == status).count();
    Counts { tests: verdict.rules.len(), failures: count(Status::Fail), skipped: count(Status::Skip) }
}

pub fn class_name(rule: &Rule) -> String {
    format!("gatecov.{}", rule.component.as_deref().unwrap_or("project"))
}

pub fn render(outcome: Outcome<'_>) -> String {
    let (Counts { tests, failures, skipped }, errors, body) = match outcome {
        Ok(verdict) => (counts(verdict), 0, cases(verdict)),
        Err(problem) => {
            let text = lines(std::iter::once(problem.what.clone()).chain(wording::explanation(problem)));
            let error = format!(r#"<error type="could-not-judge" message="{}">{text}</error>"#, xml(&problem.what));
            (Counts { tests: 1, failures: 0, skipped: 0 }, 1, case("check", "gatecov.project", &error))
        }
    };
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
    let of_rule = |rule: &Rule| {
        let message = xml(&visible(&rule.message));
        let text = lines(
            std::iter::once(rule.message.clone()).chain(rule.details.iter().cloned()).chain(source(rule, verdict)),
        );
        let content = match rule.status {
            Status::Fail => format!(r#"<failure type="{}" message="{message}">{text}</failure>"#, xml(&rule.id)),
            Status::Warn => format!("<system-out>warning: {text}</system-out>"),
            Status::Pass => format!("<system-out>{text}</system-out>"),
            Status::Skip => format!(r#"<skipped message="{message}"/>"#),
        };
        case(&rule.id, &class_name(rule), &content)
    };
    let figures = wording::figures(verdict).into_iter().map(|figure| {
        let movement =
            figure.delta.and_then(wording::movement).map_or(String::new(), |movement| format!(", {movement}"));
        format!("{}: total lines {}{movement}", figure.component.unwrap_or("project"), figure.total)
    });
    let files = wording::files_to_test(verdict).into_iter().chain(wording::files_that_moved(verdict));
    let files = files
        .filter_map(|file| Some(format!("{}: {}", file.path, wording::movement(file.baseline.as_ref()?)?)))
        .take(50);
    let notices = wording::capped_notices(&verdict.notices, 20)
        .into_iter()
        .map(|notice| format!("note[{}]: {}", notice.code, notice.message));
    let about = lines(figures.chain(files).chain(notices).chain([wording::provenance(verdict)]));
    verdict.rules.iter().map(of_rule).collect::<String>() + &format!("    <system-out>{about}</system-out>\n")
}

/// The text of the lines that a rule's details list.
fn source(rule: &Rule, verdict: &Verdict) -> Vec<String> {
    let marks: &[wording::Mark] = match rule.id.as_str() {
        "changed.lines" => &[wording::Mark::Missed],
        "baseline.max_lost_lines" => &[wording::Mark::Lost],
        "baseline.max_drop" => &[wording::Mark::Lost, wording::Mark::Missed],
        _ => &[],
    };
    let listed: crate::support::Set<&str> =
        rule.details.iter().filter_map(|detail| Some(detail.rsplit_once(':')?.0)).collect();
    let files = verdict.files.iter().filter(|file| listed.contains(file.path.as_str()));
    let lines = files.flat_map(|file| {
        wording::excerpt(file)
            .filter(|line| marks.contains(&line.1))
            .map(|(number, _, text)| format!("{}:{number}: {text}", file.path))
    });
    let lines: Vec<String> = lines.take(100).collect();
    if lines.is_empty() { lines } else { [vec![String::new()], lines].concat() }
}
