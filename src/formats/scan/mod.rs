//! Streaming readers of the JSON and XML that reports use. Each enforces the limits on size and nesting.

pub mod json;
mod json_end;
pub mod number;
pub mod xml;
mod xml_tag;

use crate::support::problem::Problem;
use crate::support::text::quoted;

const MAX_NESTING: usize = 128;

fn nested_too_deep() -> Problem {
    Problem::limit("its nesting", "128")
}

pub fn cut_short(place: &str) -> Problem {
    Problem::new(format!("it is truncated: it ends {place}"))
        .help("the tool that wrote it was stopped, is still writing, or ran out of space; make the report again")
}

pub fn malformed(what: impl Into<String>) -> Problem {
    Problem::new(what).help("the report is damaged, or was edited; make it again")
}

/// The error for an element that has no meaning outside its parent.
pub fn outside(element: &str, parent: &str) -> Problem {
    malformed(format!("a <{element}> stands outside any <{parent}>"))
}

/// Checks a line that is not part of the report. A tool's log line is allowed, but the start of another report is not.
pub fn check_stray(line: &[u8]) -> anyhow::Result<()> {
    const OF_TEXT: &[&str] = &["SF:", "mode: set", "mode: count", "mode: atomic", "-:    0:Source:", "lcount:", "1|"];
    const OF_DOCUMENTS: &[&str] = &["{\"", "<?xml", "<coverage", "<report", "<Coverage", "<scoverage"];
    let line = line.trim_ascii();
    if line == b"{" || OF_TEXT.iter().chain(OF_DOCUMENTS).any(|start| line.starts_with(start.as_bytes())) {
        return Err(joined_reports(line).into());
    }
    Ok(())
}

pub fn joined_reports(start: &[u8]) -> Problem {
    Problem::new(format!("a report in another format starts at {}", quoted(start.trim_ascii())))
        .help("name each report by itself, or join them with `gatecov merge`")
}
