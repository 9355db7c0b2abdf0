//! Report formats: a file for each, and the table that tells them apart by content.

mod exceptions;
mod flaws;
mod gzip;
mod head;
pub mod input;
mod listing;
pub mod mutation;
mod ranges;
pub mod scan;
mod sink;
pub mod write;

mod clover;
mod cobertura;
mod codecov;
mod coveragepy;
mod coveralls;
mod coverlet;
mod dotcover;
mod gcov_intermediate;
mod gcov_json;
mod gcov_text;
mod gcovr;
mod go;
mod gutter;
mod istanbul;
mod jacoco;
mod lcov;
mod llvm_json;
mod llvm_text;
mod microsoft;
mod opencover;
mod scoverage;
mod simplecov;
mod sonar;
mod visual_studio;
mod xccov;

use std::io::{BufRead, BufReader, Read};

use anyhow::Result;

use crate::coverage::FormatId;
use crate::support::problem::Problem;
use crate::support::text;
pub use exceptions::Exceptions;
pub use flaws::Unusable;
use head::Head;
use input::Input;
pub use sink::{Emit, ReportMetadata, Section, Sink};

pub struct Format {
    pub name: &'static str,
    recognises: fn(&Head<'_>) -> bool,
    read: fn(&mut dyn BufRead, &mut Sink<'_>) -> Result<()>,
    /// What to do when a report of this format lists no lines.
    no_lines_help: &'static str,
}

/// A file is read by the first format that recognises it, so formats that are easily mistaken come last.
pub const FORMATS: &[&Format] = &[
    &lcov::FORMAT,
    &cobertura::FORMAT,
    &gcov_text::FORMAT,
    &gcov_intermediate::FORMAT,
    &gcov_json::FORMAT,
    &gcovr::FORMAT,
    &llvm_json::FORMAT,
    &llvm_text::FORMAT,
    &xccov::FORMAT,
    &gutter::FORMAT,
    &jacoco::FORMAT,
    &go::FORMAT,
    &clover::FORMAT,
    &istanbul::FORMAT,
    &coveragepy::FORMAT,
    &coveralls::FORMAT,
    &codecov::FORMAT,
    &simplecov::FORMAT,
    &opencover::FORMAT,
    &sonar::FORMAT,
    &coverlet::FORMAT,
    &microsoft::FORMAT,
    &visual_studio::FORMAT,
    &dotcover::FORMAT,
    &scoverage::FORMAT,
];

const OF_GCOV: &[&Format] = &[&gcov_text::FORMAT, &gcov_intermediate::FORMAT, &gcov_json::FORMAT, &gcovr::FORMAT];

pub use gcov_intermediate::FORMAT as GCOV_INTERMEDIATE;
pub use gcov_json::FORMAT as GCOV_JSON;
pub use lcov::FORMAT as LCOV;
pub use llvm_json::FORMAT as LLVM_JSON;
pub use simplecov::FORMAT as SIMPLECOV;

const HEAD: usize = 1 << 16;
/// How far below a tool's log lines the data may start.
const LONG_HEAD: usize = 1 << 20;
/// How much of an unrecognised file is read to find out whether it is over a limit.
const PROBE: u64 = 128 << 20;
/// How much of unrecognised plain text is split into lines, to find out whether a line is too long.
const PROBE_FOR_LINES: u64 = 20 << 20;

/// An input whose format is known.
pub struct Recognised<'a> {
    pub format: &'static Format,
    input: Input<'a>,
    first_line: u64,
}

pub enum Content<'a> {
    Report(Recognised<'a>),
    Mutants(mutation::Recognised<'a>),
    Empty,
    Unknown(Problem),
}

enum AnyFormat {
    Coverage(&'static Format),
    Mutation(&'static mutation::Format),
}

/// Detects the format of decoded input. With `below_logs`, a tool's log lines may come before the data.
pub fn recognise(input: Input<'_>, below_logs: bool) -> Result<Content<'_>> {
    let (mut head, mut input) = input::peek(input, HEAD)?;
    let mut found = find_start(&head, below_logs);
    if found.is_none() && below_logs && head.len() == HEAD {
        (head, input) = input::peek(input, LONG_HEAD)?;
        found = find_start(&head, below_logs);
    }
    let Some((format, start)) = found else {
        return Ok(if head.trim_ascii().is_empty() && head.len() < HEAD {
            Content::Empty
        } else if below_logs {
            Content::Unknown(over_a_limit(&head, input).unwrap_or_else(|| unknown(&head)))
        } else {
            Content::Unknown(unknown(&head))
        });
    };
    input = input::skip(input, start)?;
    if let Some(encoding) = head::declared_encoding(&head[start..]) {
        input = input::transcoded(input, encoding);
    }
    let first_line = u64::from(text::line_count(&head[..start])) + 1;
    Ok(match format {
        AnyFormat::Coverage(format) => Content::Report(Recognised { format, input, first_line }),
        AnyFormat::Mutation(format) => Content::Mutants(mutation::Recognised { format, input }),
    })
}

fn find_start(bytes: &[u8], below_logs: bool) -> Option<(AnyFormat, usize)> {
    for start in text::line_starts(bytes) {
        if text::lines(&bytes[start..]).next()?.trim_ascii().is_empty() {
            continue;
        }
        let head = Head::at(&bytes[start..]);
        // A mutation report may hold its tool's settings, with the keys that mark a coverage format.
        if let Some(format) = mutation::FORMATS.iter().find(|format| (format.recognises)(&head)) {
            return Some((AnyFormat::Mutation(format), start));
        } else if let Some(format) = FORMATS.iter().find(|format| (format.recognises)(&head)) {
            return Some((AnyFormat::Coverage(format), start));
        } else if head.is_document() || !below_logs {
            break;
        }
    }
    None
}

/// A file may be unrecognisable only because it starts with something enormous. The limit is then the better error.
fn over_a_limit(head: &[u8], input: Input<'_>) -> Option<Problem> {
    let error = read_through(head, &mut BufReader::new(input.take(PROBE))).err()?;
    Some(Problem::of(&error)).filter(Problem::is_limit)
}

/// Reads input of no known format, only to see what error that gives.
fn read_through(head: &[u8], input: &mut impl BufRead) -> Result<()> {
    match head.trim_ascii_start().first() {
        Some(b'<') => scan::xml::each_node(input, |_| Ok(())),
        Some(b'{' | b'[') => scan::json::each_document(input, |json| {
            json.skip()?;
            // Only an error stops the reader at the first document.
            anyhow::bail!("read")
        }),
        _ => {
            crate::support::lines::each_line(&mut input.by_ref().take(PROBE_FOR_LINES), 1, |_, _| Ok(()))?;
            // The rest may still unpack to too much.
            std::io::copy(input, &mut std::io::sink())?;
            Ok(())
        }
    }
}

fn unknown(head: &[u8]) -> Problem {
    let start = text::lines(head.trim_ascii_start()).next().unwrap_or_default();
    let problem = Problem::new("it is not a coverage report that gatecov knows");
    let problem = match head {
        _ if head.starts_with(b"SQLite format") => problem.help("for coverage.py's data file, run `coverage xml`"),
        [1, 0xC0, 0xC0, ..] => problem.help("for JaCoCo's .exec file, make the XML report"),
        _ if head.trim_ascii() == b"{}" => {
            return Problem::new("it is an empty JSON object").help("the tool measured no file; check its filters");
        }
        _ if head.starts_with(b"PK\x03\x04") => problem.help("it is a zip archive: unpack it, and give the folder"),
        _ if start.starts_with(b"version https://git-lfs") => {
            problem.help("it is a Git LFS pointer: run `git lfs pull`")
        }
        _ if start.contains(&0) => problem,
        _ => problem.fact("it starts", text::quoted(start)),
    };
    let names: Vec<&str> = FORMATS.iter().map(|format| format.name).collect();
    problem.help(format!("gatecov reads {}; and .gcno, .gcda, .profraw and .profdata files", names.join(", ")))
}

impl Recognised<'_> {
    pub fn read(self, emit: Emit<'_>) -> Result<ReportMetadata> {
        self.format.read_from(&mut BufReader::with_capacity(1 << 17, self.input), self.first_line, emit)
    }
}

impl Format {
    /// Reads input that is known to be of this format.
    pub fn read_from(&self, input: &mut dyn BufRead, first_line: u64, emit: Emit<'_>) -> Result<ReportMetadata> {
        let mut sink = self.sink(emit);
        sink.first_line = first_line;
        (self.read)(input, &mut sink)?;
        Ok(sink.facts)
    }

    /// A sink that treats its records as coming from a report of this format.
    pub fn sink<'a>(&self, emit: Emit<'a>) -> Sink<'a> {
        let index = FORMATS.iter().position(|format| format.name == self.name).unwrap_or_default();
        let mut sink = Sink::new(self.name, FormatId(index as u8), emit);
        sink.is_from_gcov = OF_GCOV.iter().any(|format| format.name == self.name);
        sink
    }

    pub fn no_lines(&self, facts: &ReportMetadata) -> Problem {
        let what =
            if facts.summary_only { "holds only a summary, with no line records" } else { "has no line records" };
        Problem::new(format!("this {} report {what}", self.name)).help(self.no_lines_help)
    }
}

#[cfg(test)]
pub mod tests;
