//! coverage.py's `coverage json`.

use std::io::BufRead;

use anyhow::Result;
use serde::Deserialize;

use super::flaws::Flaw;
use super::scan::json::each_field;
use super::scan::number::identifier;
use super::{Format, Sink};
use crate::coverage::Piece;
use crate::support::{Map, Set};

pub const FORMAT: Format = Format {
    name: "coverage.py JSON",
    recognises: |head| head.has_key(&["executed_lines", "show_contexts"]),
    read,
    no_lines_help: "check that `coverage run` measured the package (its `source` option)",
};

/// A file, or a function within one.
#[derive(Deserialize)]
struct Region {
    executed_lines: Vec<u64>,
    missing_lines: Vec<u64>,
    #[serde(default)]
    excluded_lines: Set<u64>,
    /// Each branch is a pair of lines, from and to. A negative target is an exit from the function.
    #[serde(default)]
    executed_branches: Vec<(i64, i64)>,
    #[serde(default)]
    missing_branches: Vec<(i64, i64)>,
    #[serde(default)]
    functions: Map<String, Region>,
    start_line: Option<u64>,
    #[serde(default)]
    summary: Summary,
}

#[derive(Default, Deserialize)]
struct Summary {
    covered_lines: Option<usize>,
}

impl Region {
    fn lines(&self) -> impl Iterator<Item = (u64, bool)> + Clone {
        let executed = self.executed_lines.iter().map(|&line| (line, true));
        let missing = self.missing_lines.iter().map(|&line| (line, false));
        executed.chain(missing).filter(|(line, _)| !self.excluded_lines.contains(line))
    }
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    each_field(input, "files", |json| json.object(|json, path| file(path, &json.value()?, sink)))
}

fn file(path: String, file: &Region, sink: &mut Sink<'_>) -> Result<()> {
    let mut section = sink.start(path);
    for (line, hit) in file.lines() {
        section.line(line, hit.into())?;
    }
    // Some versions list docstrings as executed. The report does not say which lines they are, so they only get a
    // notice.
    let executed = file.lines().filter(|(_, hit)| *hit).count();
    for _ in file.summary.covered_lines.unwrap_or(executed)..executed {
        section.note(Flaw::ExecutedDocstring);
    }
    for (branches, taken) in [(&file.executed_branches, true), (&file.missing_branches, false)] {
        for (from, to) in branches {
            let arm = (0, identifier(to.to_string().as_bytes()));
            section.arm((*from).try_into().unwrap_or(0), arm, taken.into(), false)?;
        }
    }
    for &(from, to) in &file.missing_branches {
        section.piece(Piece::missed_jump(from.try_into().unwrap_or(0), to.try_into().ok()));
    }
    // The entry with no name is the code outside functions.
    for (name, function) in file.functions.iter().filter(|(name, _)| !name.is_empty()) {
        let numbers = function.lines().map(|(line, _)| line);
        if let (Some(first), Some(last)) = (numbers.clone().min(), numbers.max()) {
            let called = function.lines().any(|(_, hit)| hit);
            section.function(name.as_str(), function.start_line.unwrap_or(first), last, called.into())?;
        }
    }
    sink.finish(section)
}

#[cfg(test)]
mod tests {
    use crate::formats::tests::{notices, totals};

    #[test]
    fn lines_that_its_own_summary_leaves_out_are_told_of() {
        let report = |covered| {
            let lines = r#""executed_lines":[1,2,3,4],"missing_lines":[5],"excluded_lines":[4]"#;
            format!(r#"{{"files":{{"a.py":{{{lines},"summary":{{"covered_lines":{covered}}}}}}}}}"#)
        };
        assert_eq!(totals(report(1)), "3/4 0/0 0/0");
        assert!(
            notices(report(1))[0].starts_with("it lists 2 lines as executed that its own summary leaves out, in a.py")
        );
        assert_eq!(notices(report(3)), [""; 0]);
    }
}
