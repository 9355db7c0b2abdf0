//! The JSON that Coveralls is sent, as written by gcovr, grcov, ExCoveralls and many others.

use std::io::BufRead;

use anyhow::Result;
use serde::Deserialize;

use super::head::{Head, first_entry};
use super::scan::json::each_field;
use super::scan::malformed;
use super::scan::number::Count;
use super::{Format, Sink};

pub const FORMAT: Format =
    Format { name: "Coveralls JSON", recognises, read, no_lines_help: "check that the tests ran with coverage on" };

/// A file with a `repo_token` is always recognised, since the error for an unknown file would quote its start, and so
/// could show the token.
fn recognises(head: &Head<'_>) -> bool {
    let first_file = head.after_top_key("source_files").and_then(|list| first_entry(list.strip_prefix(b"[")?));
    head.has_key(&["repo_token"]) || (first_file.is_some() && head.has_key(&["coverage", "source_digest", "source"]))
}

#[derive(Deserialize)]
struct File {
    name: String,
    /// From line 1, with null for what is not code.
    coverage: Vec<Option<Count>>,
    /// Each branch is four numbers: its line, block, index and count.
    branches: Option<Vec<Option<Count>>>,
    /// grcov adds these.
    #[serde(default)]
    functions: Vec<Function>,
}

#[derive(Deserialize)]
struct Function {
    name: String,
    start: u64,
    exec: bool,
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    each_field(input, "source_files", |json| json.array(|json| file(json.value()?, sink)))
}

fn file(file: File, sink: &mut Sink<'_>) -> Result<()> {
    let mut section = sink.start(file.name);
    for (line, hits) in (1..).zip(file.coverage) {
        if let Some(hits) = hits {
            section.line(line, hits)?;
        }
    }
    let numbers = file.branches.unwrap_or_default();
    let (branches, []) = numbers.as_chunks::<4>() else {
        return Err(malformed(format!("the branches of {} are not in fours", section.path.text)).into());
    };
    for branch in branches {
        let [line, block, index, taken] = branch.map(Option::unwrap_or_default);
        section.arm(line.hits, (block.hits as u32, index.hits as u32), taken, false)?;
    }
    for function in file.functions {
        section.function(function.name, function.start, 0, function.exec.into())?;
    }
    sink.finish(section)
}

#[cfg(test)]
mod tests {
    use crate::formats::tests::refusal;

    #[test]
    fn branches_come_in_fours() {
        let report = r#"{"source_files":[{"name":"a.c","coverage":[1],"branches":[1,0,0,1,1,0]}]}"#;
        assert!(refusal(report).contains("a.c are not in fours"));
    }

    #[test]
    fn the_token_of_a_cut_report_is_not_quoted() {
        let report = r#"{"repo_token":"s3cret","source_files":[{"name":"a.c","coverage":[1]}]}"#;
        for at in 14..report.len() {
            let error = crate::fuzzing::read(&report.as_bytes()[..at]).map(drop).unwrap_err();
            assert!(!crate::support::problem::Problem::of(&error).in_brief().contains("s3c"), "{error:#}");
        }
    }
}
