//! SARIF 2.1.0, for code scanning: a result for each run of lines to test, and for each file that a guard names.

use serde_json::{Value, json};

use super::{Outcome, wording};
use crate::coverage::Code;
use crate::gate::{Status, Verdict};
use crate::support::escape::{url_path, visible};
use crate::support::text;

/// GitHub shows no more than this many.
const MOST: usize = 5000;

struct Kind {
    id: &'static str,
    what: &'static str,
    help: &'static str,
    /// Its results are errors when one of these rules fails, and otherwise warnings.
    rules: &'static [&'static str],
}

const UNCOVERED: Kind = Kind {
    id: "uncovered-changed-line",
    what: "A changed line is not covered by tests",
    help: "Add a test that runs the line.",
    rules: &["changed.lines"],
};
const LOST: Kind = Kind {
    id: "lost-line",
    what: "An unchanged line is no longer covered by tests",
    help: "Restore the test that ran the line, or add another.",
    rules: &["baseline.max_lost_lines", "baseline.max_drop"],
};
const UNMEASURED: Kind = Kind {
    id: "unmeasured-file",
    what: "A changed file is in no coverage report",
    help: "Test the file, or exclude it in the policy.",
    rules: &["unmeasured"],
};
const STALE: Kind = Kind {
    id: "stale-report",
    what: "A coverage report was made from other code",
    help: "Run the tests again.",
    rules: &["stale"],
};
const KINDS: [Kind; 4] = [UNCOVERED, LOST, UNMEASURED, STALE];

impl Kind {
    fn description(self) -> Value {
        json!({
            "id": self.id,
            "shortDescription": {"text": self.what},
            "fullDescription": {"text": self.what},
            "help": {"text": self.help},
        })
    }

    fn result(&self, verdict: &Verdict, path: &str, region: Value, text: &str) -> Value {
        let fails = verdict.rules.iter().any(|rule| rule.status == Status::Fail && self.rules.contains(&&*rule.id));
        let file = json!({"uri": url_path(path), "uriBaseId": "%SRCROOT%"});
        json!({
            "ruleId": self.id,
            "ruleIndex": KINDS.iter().position(|kind| kind.id == self.id),
            "level": if fails { "error" } else { "warning" },
            "message": message(text),
            "locations": [{"physicalLocation": {"artifactLocation": file, "region": region}}],
        })
    }
}

pub fn render(outcome: Outcome<'_>) -> Value {
    let rules = KINDS.map(Kind::description);
    let mut run =
        json!({"tool": {"driver": {"name": "gatecov", "version": env!("CARGO_PKG_VERSION"), "rules": rules}}});
    let notification = |level: &str, text: &str| json!({"level": level, "message": message(text)});
    let notifications = match outcome {
        Err(problem) => {
            // The upload refuses a run with no `results`; the invocation says that it failed.
            run["results"] = json!([]);
            vec![notification("error", &problem.in_brief())]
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
    let mut results = Vec::new();
    for (kind, code) in [(UNMEASURED, Code::UnmeasuredFile), (STALE, Code::StaleReport)] {
        for notice in verdict.notices.iter().filter(|notice| notice.is(code)) {
            let top = json!({"startLine": 1, "endLine": 1});
            results.extend(notice.path.as_deref().map(|path| kind.result(verdict, path, top, &notice.message)));
        }
    }
    for file in wording::files_to_test(verdict) {
        for (kind, lines) in [(UNCOVERED, &file.uncovered_changed), (LOST, &file.lost)] {
            for run @ (first, last) in text::runs(lines) {
                let mut region = json!({"startLine": first, "endLine": last});
                if let Some(source) = file.source.get(&first).filter(|_| first == last) {
                    region["snippet"] = json!({"text": source});
                }
                let mut text = format!("{}: {}", kind.what, text::run_label(run));
                if let Some(function) = file.never_ran_at(first) {
                    text += &format!("; {}", function.headline());
                }
                results.push(kind.result(verdict, &file.path, region, &text));
            }
        }
    }
    results
}
