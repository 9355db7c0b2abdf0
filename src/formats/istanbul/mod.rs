//! Istanbul's `coverage-final.json`, from Jest, Vitest, nyc, c8 and solidity-coverage; and Jest's `--json` result,
//! which holds one.

mod by_id;
mod location;
mod parallel;

use std::io::BufRead;

use anyhow::Result;
use compact_str::{CompactString, format_compact};
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::flaws::Unusable;
use super::scan::json::{Json, each_document};
use super::scan::malformed;
use super::scan::number::{Count, identifier, line_number};
use super::{Format, Section, Sink};
use crate::coverage::PieceKind;
use crate::support::Set;
use by_id::ById;
use location::{Lenient, Location};
use parallel::ParallelParser;

pub const FORMAT: Format = Format {
    name: "Istanbul JSON",
    recognises: |head| {
        head.has_key(&["statementMap", "branchMap", "numTotalTestSuites", "numTotalTests"])
            || (head.has_key(&["pct"]) && head.has_key(&["statements"]))
    },
    read,
    no_lines_help: "use the `json` or `lcov` reporter, not `json-summary`; with Jest's --json, add --coverage",
};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct File {
    path: Option<String>,
    /// Some versions wrap each file's entry.
    data: Option<Box<File>>,
    /// Only reports that were made from V8's ranges have this key.
    all: Option<IgnoredAny>,
    statement_map: Option<ById<Location>>,
    #[serde(default)]
    fn_map: ById<Function>,
    #[serde(default)]
    branch_map: ById<Branch>,
    /// Counts by line. solidity-coverage measures lines apart from statements.
    #[serde(default, rename = "l")]
    line_counts: ById<Option<Count>>,
    #[serde(default, rename = "s")]
    statement_counts: ById<Option<Count>>,
    #[serde(default, rename = "f")]
    function_counts: ById<Option<Count>>,
    #[serde(default, rename = "b")]
    branch_counts: ById<Vec<Option<Count>>>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Function {
    name: CompactString,
    line: Option<u64>,
    skip: bool,
    decl: Location,
    loc: Location,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Branch {
    #[serde(rename = "type")]
    kind: Option<CompactString>,
    line: Option<u64>,
    loc: Location,
    locations: Vec<Option<Location<Lenient>>>,
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    let mut parser = ParallelParser::new(sink);
    let walked = rayon::in_place_scope(|scope| each_file(input, |json, key| parser.add(scope, key, json.unparsed()?)));
    // An error in a file's entry comes earlier in the report than whatever stopped the walk, so it is returned first.
    parser.finish()?;
    walked
}

/// Calls `read` with each file's key. `read` must consume the key's value.
fn each_file(input: &mut dyn BufRead, mut read: impl FnMut(&mut Json<'_>, String) -> Result<()>) -> Result<()> {
    each_document(input, |json| {
        // Jest's result starts with its counts of tests, and a plain report starts with a file.
        let mut is_result = false;
        json.object(|json, key| {
            let is_object = json.peek()? == Some(b'{');
            is_result |= !is_object && (key.starts_with("num") || key == "success" || key == "testResults");
            match key.as_str() {
                "coverageMap" if is_object => json.object(&mut read),
                _ if is_result => json.skip(),
                _ => read(json, key),
            }
        })
    })
}

/// None for an entry that has only totals.
fn fill(mut section: Section, mut entry: File) -> Result<Option<Section>> {
    if let Some(inner) = entry.data.take() {
        entry = *inner;
    }
    let Some(statements) = entry.statement_map else { return Ok(None) };
    if let Some(path) = entry.path {
        section.path.text = path;
    }
    section.is_v8 =
        entry.all.is_some() || entry.branch_map.iter().any(|(_, branch)| branch.kind.as_deref() == Some("branch"));
    if entry.line_counts.is_empty() {
        record_statements(&statements, &entry.statement_counts, &mut section)?;
    }
    for (line, hits) in entry.line_counts.iter() {
        section.line(line_number(line)?, hits.unwrap_or_default())?;
    }
    record_functions(&entry.fn_map, &entry.function_counts, &mut section)?;
    record_branches(&entry.branch_map, &entry.branch_counts, &mut section)?;
    Ok(Some(section))
}

fn record_statements(statements: &ById<Location>, counts: &ById<Option<Count>>, section: &mut Section) -> Result<()> {
    for (id, place, hits) in statements.with(counts).filter(|(_, place, _)| !place.skip) {
        let hits = hits.ok_or_else(|| malformed(format!("statement {id} has no count")))?;
        let hits = hits.unwrap_or_default();
        match place.start.line {
            Some(line) => section.line(line, hits)?,
            None => section.note(Unusable::NoLine),
        }
        // In a report made from V8's ranges, each statement is just a whole line, so it adds no piece.
        if !section.is_v8 {
            place.record(PieceKind::Code, hits, section);
        }
    }
    Ok(())
}

fn record_functions(functions: &ById<Function>, counts: &ById<Option<Count>>, section: &mut Section) -> Result<()> {
    let mut functions: Vec<_> = functions.with(counts).filter(|(_, function, _)| !function.skip).collect();
    functions.sort_unstable_by_key(|&(id, ..)| id);
    let mut seen = Set::default();
    for (id, function, calls) in functions {
        let start = function.decl.start.line.or(function.loc.start.line).or(function.line).unwrap_or(0);
        let calls = calls.copied().flatten().unwrap_or_default();
        // Two functions with the same name and line are different functions, so the later one gets its id as a suffix.
        let is_first = seen.insert((start, identifier(function.name.as_bytes())));
        let name = if is_first { function.name.clone() } else { format_compact!("{}_{id}", function.name) };
        section.function(name, start, function.loc.end_line().unwrap_or(0), calls)?;
    }
    Ok(())
}

fn record_branches(branches: &ById<Branch>, counts: &ById<Vec<Option<Count>>>, section: &mut Section) -> Result<()> {
    for (id, branch, arms) in branches.with(counts) {
        let line = branch.loc.start.line.or(branch.line).unwrap_or(0);
        let Some(arms) = arms else { continue };
        for (index, taken) in (0..).zip(arms) {
            let place = branch.locations.get(index as usize).and_then(Option::as_ref);
            if place.is_some_and(|place| place.skip) {
                continue;
            }
            let taken = taken.unwrap_or_default();
            section.arm(line, (identifier(id.as_bytes()), index), taken, false)?;
            if branch.kind.as_deref() == Some("if") {
                // If one arm is ignored, the other is listed first, and its index does not say whether it is the
                // `else`.
                if arms.len() == 2 {
                    branch.loc.record(PieceKind::If(index == 0), taken, section);
                }
            } else if let Some(place) = place {
                place.record(PieceKind::Code, taken, section);
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use crate::formats::tests::{refusal, totals};
    use crate::fuzzing::read;

    /// A file with one statement, on line 5, that ran.
    fn entry(more: Value) -> Value {
        let mut entry = json!({"statementMap": {"1": {"start": {"line": 5}}}, "s": {"1": 1}});
        entry.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        json!({"/a.js": entry})
    }

    #[test]
    fn a_map_of_lines_stands_in_place_of_the_statements() {
        assert_eq!(totals(entry(json!({"l": {"4": 1, "6": 0, "7": 0}})).to_string()), "1/3 0/0 0/0");
        assert_eq!(totals(entry(json!({"l": {}})).to_string()), "1/1 0/0 0/0");
    }

    #[test]
    fn jests_result_is_read_wherever_its_coverage_stands() {
        let tests = json!([{"name": "a.test.js", "message": "x".repeat(2 << 20)}]);
        let start = format!(r#"{{"numTotalTests":1,"snapshot":{{"added":0}},"testResults":{tests}"#);
        let (facts, files) = read(format!(r#"{start},"coverageMap":{}}}"#, entry(json!({}))).as_bytes()).unwrap();
        assert!(files.len() == 1 && facts.has_lines && facts.flaws.notices("it").is_empty());
        assert!(!read(format!(r#"{start},"coverageMap":null}}"#).as_bytes()).unwrap().0.has_lines);
    }

    #[test]
    fn what_the_first_istanbul_marks_as_ignored_is_left_out() {
        let functions = json!({"1": {"name": "f", "line": 1, "skip": true}, "2": {"name": "g", "line": 2}});
        let branches = json!({"1": {"line": 5, "locations": [{}, {"skip": true}]}});
        let more = json!({"fnMap": functions, "f": {"1": 0, "2": 1}, "branchMap": branches, "b": {"1": [1, 0]}});
        assert_eq!(totals(entry(more).to_string()), "1/1 1/1 1/1");
    }

    #[test]
    fn of_many_files_the_first_fault_is_the_one_named() {
        let file =
            |index| format!(r#""/{index}.js":{{"statementMap":{{"0":{{"start":{{"line":1}}}}}},"s":{{"0":1}}}},"#);
        let good: String = (0..600).map(file).collect();
        assert_eq!(totals(format!("{{{}}}", good.trim_end_matches(','))), "600/600 0/0 0/0");
        let faulty = format!(r#"{{{good}"/b.js":{{"statementMap":{{"7":{{}}}}}}"#);
        let refused = refusal(format!(r#"{faulty},"/c.js":{{"statementMap":3}},"/d.js":{{"cut"#));
        assert!(refused.contains("`/b.js`") && refused.contains("statement 7"), "{refused}");
    }

    #[test]
    fn a_place_that_a_source_map_spoilt_costs_no_record() {
        let odd = json!({"start": {"line": -1, "column": "Infinity"}, "end": null});
        let statements = json!({"1": {"start": {"line": 5, "column": -3}, "end": {"line": null, "column": 1.5}}});
        let branches = json!({"1": {"line": 5, "type": null, "locations": [odd, null]}});
        let more = json!({"statementMap": statements, "branchMap": branches, "b": {"1": [1, 0]}});
        assert_eq!(totals(entry(more).to_string()), "1/1 1/2 0/0");
    }

    #[test]
    fn namesakes_on_one_line_are_two_functions() {
        let get = json!({"name": "get", "line": 5});
        let more = json!({"fnMap": {"0": get, "1": get}, "f": {"0": 1, "1": 0}});
        assert_eq!(totals(entry(more).to_string()), "1/1 0/0 1/2");
    }
}
