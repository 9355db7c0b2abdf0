//! SARIF 2.1.0, for code scanning: a result for each run of lines to test, and for each file that a guard names.

use serde_json::{Value, json};

use super::annotation::{self, Annotation, Kind, Severity};
use super::{Outcome, wording};
use crate::gate::Verdict;
use crate::support::escape::{url_path, visible};
use crate::support::text;

/// GitHub shows no more than this many results.
const MOST: usize = 5000;

/// What is wrong, and what to do.
fn texts(kind: Kind) -> (&'static str, &'static str) {
    match kind {
        Kind::Uncovered => ("A changed line is not covered by tests", "Add a test that runs the line."),
        Kind::Lost => {
            ("An unchanged line is no longer covered by tests", "Restore the test that ran the line, or add another.")
        }
        Kind::Unmeasured => ("A changed file is in no coverage report", "Test the file, or exclude it in the policy."),
        Kind::Stale => ("A coverage report was made from other code", "Run the tests again."),
        Kind::Partial => ("A changed line ran only in part", "Add a test that runs the rest of the line."),
        Kind::Survivor => ("A mutant survived on a changed line", "Add an assertion that fails for the mutant."),
        Kind::Excluded => {
            ("A changed line is excluded from coverage", "Review the exclusion, or lift it and test the line.")
        }
    }
}

fn description(kind: Kind) -> Value {
    let (what, help) = texts(kind);
    json!({
        "id": kind.id(),
        "shortDescription": {"text": what},
        "fullDescription": {"text": what},
        "help": {"text": help},
    })
}

fn result(kind: Kind, verdict: &Verdict, path: &str, region: Value, text: &str) -> Value {
    let file = json!({"uri": url_path(path), "uriBaseId": "%SRCROOT%"});
    let level = match kind.severity(verdict) {
        Severity::Failure => "error",
        Severity::Warning => "warning",
        Severity::Remark => "note",
    };
    json!({
        "ruleId": kind.id(),
        "ruleIndex": Kind::ALL.iter().position(|listed| *listed == kind),
        "level": level,
        "message": message(text),
        "locations": [{"physicalLocation": {"artifactLocation": file, "region": region}}],
    })
}

pub fn render(outcome: Outcome<'_>) -> Value {
    // The rule for survivors comes last, so leaving it out does not change the other rules' indexes.
    let has_mutants = outcome.is_ok_and(|verdict| verdict.mutants.is_some());
    let rules: Vec<Value> =
        Kind::ALL.into_iter().filter(|&kind| kind != Kind::Survivor || has_mutants).map(description).collect();
    let mut run =
        json!({"tool": {"driver": {"name": "gatecov", "version": env!("CARGO_PKG_VERSION"), "rules": rules}}});
    let notification = |level: &str, text: &str| json!({"level": level, "message": message(text)});
    let mut notifications = Vec::new();
    match outcome {
        Err(problem) => {
            // The upload refuses a run with no `results`; the invocation says that it failed.
            run["results"] = json!([]);
            notifications.push(notification("error", &problem.in_brief()));
        }
        Ok(verdict) => {
            let mut results = results(verdict);
            let left_out = results.len().saturating_sub(MOST);
            results.truncate(MOST);
            run["results"] = results.into();
            run["properties"] = json!({
                "status": verdict.status,
                "total": verdict.total,
                "changed": verdict.changed,
                "baseline": verdict.baseline,
                "components": verdict.components,
                "rules": verdict.rules,
            });
            notifications.extend(wording::carried(verdict).map(|carried| notification("note", &carried)));
            if left_out > 0 {
                notifications.push(notification("warning", &format!("{left_out} more results were left out")));
            }
        }
    }
    run["invocations"] = json!([{"executionSuccessful": outcome.is_ok(), "toolExecutionNotifications": notifications}]);
    json!({"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run]})
}

/// Whether gatecov wrote a SARIF log, given its start with the white space removed. In a long log the tool's name comes
/// after `start` ends, so the run's properties are recognised too.
pub fn is_own(start: &str) -> bool {
    start.contains(r#""driver":{"name":"gatecov""#) || start.contains(r#"],"properties":{"baseline":"#)
}

/// Escapes brackets, which SARIF would read as a link.
fn message(text: &str) -> Value {
    json!({"text": visible(text).replace('[', "\\[").replace(']', "\\]")})
}

fn results(verdict: &Verdict) -> Vec<Value> {
    let mut results = Vec::new();
    for file in annotation::of_files(verdict) {
        results.push(result(file.kind, verdict, &file.path, json!({"startLine": 1, "endLine": 1}), &file.message));
    }
    for file in wording::files_to_test(verdict) {
        let groups = [
            (Kind::Uncovered, &file.newly_missed(), ""),
            (Kind::Uncovered, &file.already_missed, " (already missed)"),
            (Kind::Lost, &file.lost, ""),
        ];
        for (kind, lines, remark) in groups {
            let (what, _) = texts(kind);
            for run @ (first, last) in text::runs(lines) {
                let mut region = json!({"startLine": first, "endLine": last});
                if first == last
                    && let Some(source) = file.source.get(&first)
                {
                    region["snippet"] = json!({"text": source});
                }
                let mut text = format!("{what}: {}{remark}", text::run_label(run));
                if let Some(function) = file.never_ran_at(first) {
                    text += &format!("; {}", function.headline());
                }
                results.push(result(kind, verdict, &file.path, region, &text));
            }
        }
    }
    let as_tested = |path: &str, line| Some((path.to_owned(), line));
    let mut others = annotation::of_survivors(verdict, &as_tested);
    others.extend(annotation::of_remarks(verdict, &as_tested));
    for Annotation { kind, path, first, last, message } in others {
        results.push(result(kind, verdict, &path, json!({"startLine": first, "endLine": last}), &message));
    }
    results
}
