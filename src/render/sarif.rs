//! SARIF 2.1.0, for code scanning: a result for each run of lines to test, and for each file that a guard names.

use serde_json::{Value, json};

use super::{Outcome, wording};
use crate::coverage::Code;
use crate::gate::{Status, Verdict};
use crate::support::escape::{url_path, visible};
use crate::support::text;

/// GitHub shows no more than this many.
const MOST: usize = 5000;

const RULES: [(&str, &str, &str); 4] = [
    ("uncovered-changed-line", "A changed line is not covered by tests", "Add a test that runs the line."),
    (
        "lost-line",
        "An unchanged line is no longer covered by tests",
        "Restore the test that ran the line, or add another.",
    ),
    ("unmeasured-file", "A changed file is in no coverage report", "Test the file, or exclude it in the policy."),
    ("stale-report", "A coverage report was made from other code", "Run the tests again."),
];

pub fn render(outcome: Outcome<'_>) -> Value {
    let rules = RULES.map(|(id, what, help)| json!({"id": id, "shortDescription": {"text": what}, "fullDescription": {"text": what}, "help": {"text": help}}));
    let mut run =
        json!({"tool": {"driver": {"name": "gatecov", "version": env!("CARGO_PKG_VERSION"), "rules": rules}}});
    let notification = |level: &str, text: &str| json!({"level": level, "message": message(text)});
    let notifications = match outcome {
        // With no `results` at all, code scanning does not take earlier alerts for fixed.
        Err(problem) => vec![notification("error", &problem.in_brief())],
        Ok(verdict) => {
            let mut results = results(verdict);
            let left_out = results.len().saturating_sub(MOST);
            results.truncate(MOST);
            run["results"] = results.into();
            run["properties"] = json!({"status": verdict.status, "total": verdict.total, "changed": verdict.changed, "baseline": verdict.baseline, "components": verdict.components, "rules": verdict.rules});
            (left_out > 0)
                .then(|| notification("warning", &format!("{left_out} more results were left out")))
                .into_iter()
                .collect()
        }
    };
    run["invocations"] = json!([{"executionSuccessful": outcome.is_ok(), "toolExecutionNotifications": notifications}]);
    json!({"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run]})
}

/// Brackets would make a link.
fn message(text: &str) -> Value {
    json!({"text": visible(text).replace('[', "\\[").replace(']', "\\]")})
}

fn results(verdict: &Verdict) -> Vec<Value> {
    let result = |rule: usize,
                  ids: &[&str],
                  path: &str,
                  (first, last): (u32, u32),
                  text: &str,
                  snippet: Option<&String>| {
        let fails = verdict.rules.iter().any(|rule| rule.status == Status::Fail && ids.contains(&rule.id.as_str()));
        let mut region = json!({"startLine": first, "endLine": last});
        snippet.into_iter().for_each(|text| region["snippet"] = json!({"text": text}));
        let location = json!({"physicalLocation": {"artifactLocation": {"uri": url_path(path), "uriBaseId": "%SRCROOT%"}, "region": region}});
        json!({"ruleId": RULES[rule].0, "ruleIndex": rule, "level": if fails { "error" } else { "warning" }, "message": message(text), "locations": [location]})
    };
    let mut results = Vec::new();
    for (rule, code, id) in [(2, Code::UnmeasuredFile, "unmeasured"), (3, Code::StaleReport, "stale")] {
        let notices = verdict.notices.iter().filter(|notice| notice.is(code));
        results
            .extend(notices.filter_map(|notice| {
                Some(result(rule, &[id], notice.path.as_deref()?, (1, 1), &notice.message, None))
            }));
    }
    for file in wording::files_to_test(verdict) {
        for (rule, ids, lines) in [
            (0, &["changed.lines"][..], &file.uncovered_changed),
            (1, &["baseline.max_lost_lines", "baseline.max_drop"], &file.lost),
        ] {
            results.extend(text::runs(lines).map(|run| {
                let text = format!("{}: {}", RULES[rule].1, text::run_label(run));
                result(rule, ids, &file.path, run, &text, file.source.get(&run.0).filter(|_| run.0 == run.1))
            }));
        }
    }
    results
}
