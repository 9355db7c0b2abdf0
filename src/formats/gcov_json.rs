//! The JSON that GCC 9 and later write with `gcov --json-format`.

use std::io::BufRead;

use anyhow::Result;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::scan::json::each_known;
use super::scan::number::Count;
use super::{Exceptions, Format, Section, Sink};
use crate::support::path;

pub const FORMAT: Format = Format {
    name: "gcov JSON",
    recognises: |head| head.has_key(&["gcc_version", "unexecuted_block", "blocks_executed"]),
    read,
    no_lines_help: "compile with --coverage, and run gcov on the .gcda files",
};

#[derive(Deserialize)]
struct File {
    file: String,
    #[serde(default)]
    lines: Vec<Line>,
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
}

#[derive(Deserialize)]
struct Branch {
    count: Count,
    #[serde(default)]
    throw: bool,
}

#[derive(Deserialize)]
struct Function {
    name: String,
    start_line: u64,
    #[serde(default)]
    end_line: u64,
    execution_count: Count,
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    sink.facts.exceptions = Exceptions::Known;
    each_known(input, |json| {
        // The compiler's folder may come after the files.
        let mut folder = String::new();
        let mut sections: Option<Vec<Section>> = None;
        json.object(|json, key| match key.as_str() {
            "current_working_directory" => json.value().map(|value: String| folder = path::clean(&value)),
            "files" => {
                let sections = sections.get_or_insert_default();
                json.array(|json| section(json.value()?, sink).map(|section| sections.push(section)))
            }
            _ => json.skip(),
        })?;
        let Some(sections) = sections else { return Ok(false) };
        for mut section in sections {
            section.path.text = path::join(&folder, &path::clean(&section.path.text));
            sink.finish(section)?;
        }
        Ok(true)
    })
}

fn section(file: File, sink: &Sink<'_>) -> Result<Section> {
    let mut section = sink.start(file.file);
    for line in file.lines {
        section.line(line.line_number, line.count)?;
        section.has_mcdc |= !line.conditions.is_empty();
        for (index, branch) in (0..).zip(line.branches) {
            section.arm(line.line_number, (0, index), branch.count, branch.throw)?;
        }
    }
    for function in file.functions {
        section.function(function.name, function.start_line, function.end_line, function.execution_count)?;
    }
    Ok(section)
}
