//! gcovr's `--json`.

use std::io::BufRead;

use anyhow::Result;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::scan::json::each_field;
use super::scan::number::Count;
use super::{Format, Sink};
use crate::support::lines::digits;

pub const FORMAT: Format = Format {
    name: "gcovr JSON",
    recognises: |head| {
        head.has_key(&[
            "gcovr/format_version",
            "gcovr/summary_format_version",
            "gcovr/noncode",
            "gcovr/md5",
            "line_total",
        ]) || (head.has_key(&["files"]) && head.has_key(&["execution_count"]) && head.has_key(&["lineno"]))
    },
    read,
    no_lines_help: "run gcovr with --json, not --json-summary",
};

#[derive(Deserialize)]
struct File {
    #[serde(alias = "filename")]
    file: String,
    lines: Option<Vec<Line>>,
    #[serde(default)]
    functions: Vec<Function>,
}

#[derive(Deserialize)]
struct Line {
    line_number: u64,
    count: Count,
    #[serde(default)]
    branches: Vec<Branch>,
    #[serde(default)]
    conditions: Vec<IgnoredAny>,
    #[serde(default, rename = "gcovr/excluded")]
    excluded: bool,
    #[serde(default, rename = "gcovr/noncode")]
    noncode: bool,
}

#[derive(Deserialize)]
struct Branch {
    count: Count,
    throw: Option<bool>,
    #[serde(default, rename = "gcovr/excluded")]
    excluded: bool,
}

#[derive(Deserialize)]
struct Function {
    name: Option<String>,
    demangled_name: Option<String>,
    lineno: u64,
    execution_count: Option<Count>,
    /// "line:column" of its start and its end.
    #[serde(default)]
    pos: Vec<String>,
    #[serde(default, rename = "gcovr/excluded")]
    excluded: bool,
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    each_field(input, "files", |json| json.array(|json| file(json.value()?, sink)))
}

fn file(file: File, sink: &mut Sink<'_>) -> Result<()> {
    sink.facts.summary_only |= file.lines.is_none();
    let mut section = sink.start(file.file);
    for line in file.lines.into_iter().flatten().filter(|line| !line.excluded && !line.noncode) {
        section.line(line.line_number, line.count)?;
        section.has_mcdc |= !line.conditions.is_empty();
        for (index, branch) in (0..).zip(line.branches).filter(|(_, branch)| !branch.excluded) {
            section.arm(line.line_number, (0, index), branch.count, branch.throw == Some(true))?;
        }
    }
    for function in file.functions.into_iter().filter(|function| !function.excluded) {
        let end = function.pos.get(1).and_then(|end| digits(end.split(':').next()?.as_bytes()));
        let name = function.name.or(function.demangled_name).unwrap_or_default();
        section.function(name, function.lineno, end.unwrap_or(0), function.execution_count.unwrap_or_default())?;
    }
    sink.finish(section)
}
