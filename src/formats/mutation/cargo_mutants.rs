//! cargo-mutants' outcomes.json, and the list of planned mutants beside it.
//! The tool writes the outcomes again after each mutant, so a run that was killed leaves valid JSON.

use std::io::BufRead;

use anyhow::Result;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

use super::Format;
use super::report::{MutationReport, unfinished, unknown_status};
use crate::coverage::{Column, LineChecksum, Mutant, MutantStatus, Mutation, Point};
use crate::formats::head::Head;
use crate::formats::scan::json::{each_document, each_known};
use crate::formats::scan::malformed;
use crate::support::problem::Problem;
use crate::support::text::plural;

pub const FORMAT: Format = Format { name: "cargo-mutants", recognises, read };
pub const OUTCOMES: &str = "outcomes.json";
pub const PLANNED: &str = "mutants.json";

fn recognises(head: &Head<'_>) -> bool {
    head.has_key(&["scenario", "total_mutants"]) && head.after_top_key("outcomes").is_some()
}

#[derive(Deserialize)]
struct Outcome {
    /// The word "Baseline", or an object that holds the "Mutant".
    scenario: Value,
    summary: Option<String>,
    #[serde(default)]
    phase_results: Vec<IgnoredAny>,
}

#[derive(Deserialize)]
struct Written {
    file: String,
    function: Option<Function>,
    span: Span,
    replacement: String,
    #[serde(default)]
    genre: String,
}

#[derive(Deserialize)]
struct Function {
    function_name: String,
}

#[derive(Deserialize)]
struct Span {
    start: Place,
    end: Place,
}

/// Both count from 1.
#[derive(Clone, Copy, Deserialize)]
struct Place {
    line: u64,
    column: u32,
}

fn read(input: &mut dyn BufRead, report: &mut MutationReport) -> Result<()> {
    let mut has_built = false;
    each_known(input, |json| {
        let (mut has_outcomes, mut has_ended) = (false, None);
        json.object(|json, key| {
            match key.as_str() {
                "outcomes" => {
                    has_outcomes = true;
                    json.array(|json| outcome(json.value()?, report, &mut has_built))?;
                }
                "end_time" => has_ended = Some(json.value::<Option<IgnoredAny>>()?.is_some()),
                _ => json.skip()?,
            }
            Ok(())
        })?;
        if has_ended == Some(false) {
            return Err(unfinished("it has no end_time").into());
        }
        // Releases before 26.0 write no `end_time`.
        report.may_be_unfinished |= has_ended.is_none();
        Ok(has_outcomes)
    })?;
    // If the unmutated code built, the build is not broken: a small change may well have only mutants that do not
    // build.
    if report.counts.is_all_unviable() && !has_built {
        let problem = Problem::new("none of its mutants built, and it shows no build of the unmutated code");
        return Err(problem.help("the build is probably broken; run cargo-mutants without --baseline=skip").into());
    }
    Ok(())
}

fn outcome(outcome: Outcome, report: &mut MutationReport, has_built: &mut bool) -> Result<()> {
    let Some(summary) = outcome.summary else { return Err(too_old().into()) };
    let Some(mutant) = outcome.scenario.get("Mutant") else {
        if summary != "Success" {
            let problem = Problem::new("the build or the tests failed with no mutant, so no mutant was tested");
            return Err(problem.help("see log/baseline.log beside it, mend that, and run cargo-mutants again").into());
        }
        *has_built |= !outcome.phase_results.is_empty();
        return Ok(());
    };
    if mutant.get("span").is_none() {
        return Err(too_old().into());
    }
    let status = match summary.as_str() {
        "CaughtMutant" | "Timeout" => MutantStatus::Detected,
        "MissedMutant" => MutantStatus::Survived,
        "Unviable" | "Failure" => MutantStatus::Unviable,
        "Success" => {
            let problem = Problem::new("its mutants were built and never tested");
            return Err(problem.help("run cargo-mutants without --check").into());
        }
        other => return Err(unknown_status(other).into()),
    };
    let written = Written::deserialize(mutant).map_err(|error| malformed(error.to_string()))?;
    let mutation = match written.function {
        Some(function) if written.genre == "FnValue" => {
            Mutation::Body { function: function.function_name, value: written.replacement }
        }
        _ => Mutation::Replacement(written.replacement),
    };
    let point = |place: Place| Point::new(place.line, Column::Characters(place.column.saturating_sub(1)));
    let (start, end) = (point(written.span.start), point(written.span.end));
    report.add(&written.file, Mutant { start, end, mutation, instruction: 0, status })
}

fn too_old() -> Problem {
    Problem::new("it does not give each mutant's result and place").help("upgrade to cargo-mutants 24 or later")
}

/// The empty report for an output folder that has no outcomes.json.
pub fn no_outcomes() -> MutationReport {
    MutationReport::new(FORMAT.name)
}

#[derive(Deserialize)]
struct Planned {
    file: String,
    /// A unified diff, in recent releases.
    #[serde(default)]
    diff: String,
}

/// Checks that every planned mutant has an outcome, and takes checksums of the source lines that the plan quotes.
pub fn read_planned(input: &mut dyn BufRead, report: &mut MutationReport) -> Result<()> {
    let mut count = 0;
    each_document(input, |json| {
        json.array(|json| {
            let Planned { file, diff } = json.value()?;
            count += 1;
            report.file(&file)?.checksums.extend(old_lines(&diff));
            Ok(())
        })
    })?;
    let done = report.counts.total();
    if done < count {
        return Err(unfinished(format!("{PLANNED} lists {}, and {done} ran", plural(count, "mutant"))).into());
    }
    report.may_be_unfinished &= done != count;
    for file in report.files.values_mut() {
        file.checksums.sort_unstable();
        file.checksums.dedup();
    }
    Ok(())
}

/// The lines that a diff keeps or removes.
fn old_lines(diff: &str) -> Vec<LineChecksum> {
    let mut checksums = Vec::new();
    let mut next: Option<u32> = None;
    for text in diff.lines() {
        if let Some(range) = text.strip_prefix("@@ -") {
            next = range.split([',', ' ']).next().and_then(|start| start.parse().ok()).filter(|&start| start > 0);
        } else if let Some(line) = next
            && let Some(old) = text.strip_prefix([' ', '-'])
        {
            checksums.push(LineChecksum { line, digest: LineChecksum::digest_of(old.as_bytes()) });
            next = line.checked_add(1);
        }
    }
    checksums
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::coverage::MutantStatus::*;
    use crate::formats::mutation::tests::{read, refusal, statuses};

    fn mutant(summary: &str) -> Value {
        let place = json!({"line": 2, "column": 1});
        let mutant = json!({"file": "a.rs", "span": {"start": place, "end": place}, "replacement": ""});
        json!({"scenario": {"Mutant": mutant}, "summary": summary})
    }

    fn baseline(summary: &str) -> Value {
        json!({"scenario": "Baseline", "summary": summary, "phase_results": [{"phase": "Build"}]})
    }

    fn report(outcomes: &[Value]) -> String {
        json!({"outcomes": outcomes, "end_time": "2026-01-01T00:00:00Z"}).to_string()
    }

    #[test]
    fn a_run_that_tested_nothing_or_was_stopped_is_refused() {
        let whole = report(&[baseline("Success"), mutant("Timeout"), mutant("Failure")]);
        assert_eq!(statuses(&whole), [Detected, Unviable]);
        assert!(refusal(whole.replace("\"2026-01-01T00:00:00Z\"", "null")).contains("did not finish"));
        assert!(refusal(report(&[baseline("Timeout")])).contains("failed with no mutant"));
        assert!(refusal(report(&[baseline("Success"), mutant("Success")])).contains("never tested"));
        assert!(refusal(whole.replace("summary", "other")).contains("each mutant's result"));
    }

    #[test]
    fn mutants_that_all_fail_to_build_are_a_broken_build_unless_the_unmutated_code_built() {
        assert!(refusal(report(&[mutant("Unviable")])).contains("none of its mutants built"));
        assert_eq!(statuses(report(&[baseline("Success"), mutant("Unviable")])), [Unviable]);
    }

    #[test]
    fn only_the_planned_mutants_show_that_an_old_release_finished() {
        let old = json!({"outcomes": [mutant("CaughtMutant")]}).to_string();
        let with_planned = |count: usize| {
            let mut report = read(old.as_bytes()).unwrap();
            assert!(report.may_be_unfinished);
            let planned = json!(vec![json!({"file": "a.rs"}); count]).to_string();
            read_planned(&mut planned.as_bytes(), &mut report).map(|()| report.may_be_unfinished)
        };
        assert!(!with_planned(1).unwrap());
        assert!(with_planned(0).unwrap());
        assert!(with_planned(2).unwrap_err().to_string().contains("lists 2 mutants, and 1 ran"));
    }

    #[test]
    fn a_diff_gives_the_lines_that_were_mutated() {
        let diff =
            "--- a.rs\n+++ replace\n@@ -4,2 +4,2 @@\n a\n-b\n+c\n@@ -9 +9 @@\n--d\n\\ No newline at end of file\n";
        let of = |line, text: &str| LineChecksum { line, digest: LineChecksum::digest_of(text.as_bytes()) };
        assert_eq!(old_lines(diff), [of(4, "a"), of(5, "b"), of(9, "-d")]);
    }
}
