//! Istanbul's `coverage-final.json`, from Jest, Vitest, nyc and c8.

use std::io::BufRead;

use anyhow::Result;
use serde::Deserialize;

use super::flaws::Unusable;
use super::scan::json::each_document;
use super::scan::malformed;
use super::scan::number::{Count, identifier};
use super::{Format, Sink};
use crate::support::Map;

pub const FORMAT: Format = Format {
    name: "Istanbul JSON",
    recognises: |head| {
        head.has_key(&["statementMap", "branchMap"]) || (head.has_key(&["pct"]) && head.has_key(&["statements"]))
    },
    read,
    for_lines: "use the `json` or `lcov` reporter, not `json-summary`",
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
    #[serde(default)]
    s: Map<String, Option<Count>>,
    #[serde(default)]
    f: Map<String, Option<Count>>,
    #[serde(default)]
    b: Map<String, Vec<Option<Count>>>,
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
    decl: Location,
    loc: Location,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Branch {
    line: Option<u64>,
    loc: Location,
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    each_document(input, |json| json.object(|json, path| file(path, json.value()?, sink)))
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
    for (id, place) in statements.iter().filter(|(_, place)| !place.skip) {
        let hits = entry.s.get(id).ok_or_else(|| malformed(format!("statement {id} has no count")))?;
        section.line(place.start.line.unwrap_or(0), hits.unwrap_or_default())?;
    }
    for (id, function) in entry.fn_map {
        let start = function.decl.start.line.or(function.loc.start.line).unwrap_or(0);
        let calls = entry.f.get(&id).copied().flatten().unwrap_or_default();
        section.function(function.name, start, function.loc.end.line.unwrap_or(0), calls)?;
    }
    for (id, branch) in &entry.branch_map {
        let line = branch.loc.start.line.or(branch.line).unwrap_or(0);
        for (index, taken) in (0..).zip(entry.b.get(id).into_iter().flatten()) {
            section.arm(line, (identifier(id.as_bytes()), index), taken.unwrap_or_default(), false)?;
        }
    }
    sink.finish(section)
}
