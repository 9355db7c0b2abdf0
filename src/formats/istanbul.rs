//! Istanbul's `coverage-final.json`, from Jest, Vitest, nyc, c8 and solidity-coverage; and Jest's `--json` result,
//! which holds one.

use std::io::BufRead;

use anyhow::Result;
use serde::Deserialize;

use super::flaws::Unusable;
use super::scan::json::each_document;
use super::scan::malformed;
use super::scan::number::{Count, identifier, line_number};
use super::{Format, Section, Sink};
use crate::support::{Map, Set};

pub const FORMAT: Format = Format {
    name: "Istanbul JSON",
    recognises: |head| {
        head.has_key(&["statementMap", "branchMap", "numTotalTestSuites", "numTotalTests"])
            || (head.has_key(&["pct"]) && head.has_key(&["statements"]))
    },
    read,
    for_lines: "use the `json` or `lcov` reporter, not `json-summary`; with Jest's --json, add --coverage",
};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct File {
    path: Option<String>,
    /// Some versions wrap each file's entry.
    data: Option<Box<File>>,
    statement_map: Option<Map<String, Location>>,
    #[serde(default)]
    fn_map: Map<String, Function>,
    #[serde(default)]
    branch_map: Map<String, Branch>,
    /// Counts by line. solidity-coverage measures lines apart from statements.
    #[serde(default, rename = "l")]
    line_counts: Map<String, Option<Count>>,
    #[serde(default, rename = "s")]
    statement_counts: Map<String, Option<Count>>,
    #[serde(default, rename = "f")]
    function_counts: Map<String, Option<Count>>,
    #[serde(default, rename = "b")]
    branch_counts: Map<String, Vec<Option<Count>>>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Location {
    start: Position,
    end: Position,
    skip: bool,
}

#[derive(Default, Deserialize)]
struct Position {
    line: Option<u64>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Function {
    name: String,
    line: Option<u64>,
    skip: bool,
    decl: Location,
    loc: Location,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Branch {
    line: Option<u64>,
    loc: Location,
    locations: Vec<Option<Arm>>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Arm {
    skip: bool,
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    each_document(input, |json| {
        // A result starts with its counts of tests, and a plain report with a file.
        let mut is_result = false;
        json.object(|json, key| {
            let is_object = json.peek()? == Some(b'{');
            is_result |= !is_object && (key.starts_with("num") || key == "success" || key == "testResults");
            match key.as_str() {
                "coverageMap" if is_object => json.object(|json, path| file(path, json.value()?, sink)),
                _ if is_result => json.skip(),
                _ => file(key, json.value()?, sink),
            }
        })
    })
}

fn file(key: String, mut entry: File, sink: &mut Sink<'_>) -> Result<()> {
    if let Some(inner) = entry.data.take() {
        entry = *inner;
    }
    let Some(statements) = entry.statement_map else {
        sink.facts.summary_only = true;
        sink.note(Unusable::Summary);
        return Ok(());
    };
    let mut section = sink.start(entry.path.unwrap_or(key));
    if entry.line_counts.is_empty() {
        record_statements(&statements, &entry.statement_counts, &mut section)?;
    }
    for (line, hits) in &entry.line_counts {
        section.line(line_number(line)?, hits.unwrap_or_default())?;
    }
    record_functions(entry.fn_map, &entry.function_counts, &mut section)?;
    record_branches(&entry.branch_map, &entry.branch_counts, &mut section)?;
    sink.finish(section)
}

fn record_statements(
    statements: &Map<String, Location>,
    counts: &Map<String, Option<Count>>,
    section: &mut Section,
) -> Result<()> {
    for (id, place) in statements.iter().filter(|(_, place)| !place.skip) {
        let hits = counts.get(id).ok_or_else(|| malformed(format!("statement {id} has no count")))?;
        match place.start.line {
            Some(line) => section.line(line, hits.unwrap_or_default())?,
            None => section.note(Unusable::NoLine),
        }
    }
    Ok(())
}

fn record_functions(
    functions: Map<String, Function>,
    counts: &Map<String, Option<Count>>,
    section: &mut Section,
) -> Result<()> {
    let mut functions: Vec<_> = functions.into_iter().filter(|(_, function)| !function.skip).collect();
    functions.sort_unstable_by(|(a, _), (b, _)| a.cmp(b));
    let mut seen = Set::default();
    for (id, function) in functions {
        let start = function.decl.start.line.or(function.loc.start.line).or(function.line).unwrap_or(0);
        let calls = counts.get(&id).copied().flatten().unwrap_or_default();
        // Namesakes on one line are different functions.
        let is_first = seen.insert((start, identifier(function.name.as_bytes())));
        let name = if is_first { function.name } else { format!("{}_{id}", function.name) };
        section.function(name, start, function.loc.end.line.unwrap_or(0), calls)?;
    }
    Ok(())
}

fn record_branches(
    branches: &Map<String, Branch>,
    counts: &Map<String, Vec<Option<Count>>>,
    section: &mut Section,
) -> Result<()> {
    for (id, branch) in branches {
        let line = branch.loc.start.line.or(branch.line).unwrap_or(0);
        let Some(arms) = counts.get(id) else { continue };
        for (index, taken) in (0..).zip(arms) {
            let is_ignored = matches!(branch.locations.get(index as usize), Some(Some(Arm { skip: true })));
            if !is_ignored {
                section.arm(line, (identifier(id.as_bytes()), index), taken.unwrap_or_default(), false)?;
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use crate::formats::tests::totals;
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
    fn namesakes_on_one_line_are_two_functions() {
        let get = json!({"name": "get", "line": 5});
        let more = json!({"fnMap": {"0": get, "1": get}, "f": {"0": 1, "1": 0}});
        assert_eq!(totals(entry(more).to_string()), "1/1 0/0 1/2");
    }
}
