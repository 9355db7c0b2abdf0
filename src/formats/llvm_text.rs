//! The annotated sources that `llvm-cov show` prints.

use std::io::BufRead;

use anyhow::Result;

use super::head::Head;
use super::listing::{check_end, numbered_again, uncoloured};
use super::scan::number::{count, line_number};
use super::scan::{check_stray, cut_short};
use super::{Format, Section, Sink};
use crate::support::lines::{digits, each_line, split_once};
use crate::support::problem::Problem;
use crate::support::text;

pub const FORMAT: Format =
    Format { name: "llvm-cov show", recognises, read, no_lines_help: "run llvm-cov show with its line counts on" };

fn recognises(head: &Head<'_>) -> bool {
    let is_listed = |line: &[u8]| columns(&uncoloured(line)).is_some();
    let mut lines = head.lines();
    match lines.next() {
        Some(line) if is_listed(line) => true,
        Some([.., b':']) => lines.next().is_some_and(is_listed),
        _ => false,
    }
}

/// The line number and the count of a listed line. Lines of instantiations and expansions start with a bar instead.
fn columns(line: &[u8]) -> Option<(u64, &[u8])> {
    let (number, rest) = split_once(line, b'|')?;
    let (hits, _) = split_once(rest, b'|')?;
    let hits = hits.trim_ascii();
    if hits.first().is_some_and(|byte| !byte.is_ascii_digit()) {
        return None;
    }
    Some((digits(number.trim_ascii())?, hits))
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    let mut open: Option<Section> = None;
    // The name of the next file, kept until its first source line comes.
    let mut heading: Option<String> = None;
    let mut current = 0;
    let mut conditions_on_line = 0u32;
    each_line(input, sink.first_line, |line, ended| {
        let line = &*uncoloured(line);
        if !ended && !line.is_empty() {
            check_end(line, columns(line).is_some(), sink)?;
        }
        if let Some((number, hits)) = columns(line) {
            if let Some(path) = heading.take() {
                sink.finish_open(open.replace(sink.start(path)))?;
            } else if number < current {
                return Err(numbered_again().into());
            }
            let section = open.as_mut().ok_or_else(nameless)?;
            current = number;
            conditions_on_line = 0;
            return if hits.is_empty() { Ok(()) } else { section.line(number, count(hits)?) };
        }
        check_stray(line)?;
        let line = text::decode(line.trim_ascii_end());
        let line = anstream::adapter::strip_str(&line).to_string();
        if let (Some(branch), Some(section)) = (line.strip_prefix("  |  Branch ("), &mut open) {
            let at = line_number(branch.split(':').next().unwrap_or_default())?;
            if at == current {
                record_condition(branch, at, conditions_on_line, section)?;
            }
            conditions_on_line = conditions_on_line.wrapping_add(1);
        } else if !line.starts_with(' ')
            && let Some(path) = line.strip_suffix(':')
        {
            heading = Some(path.into());
        }
        Ok(())
    })?;
    if heading.is_some() {
        return Err(cut_short("after a file's name").into());
    }
    sink.finish_open(open)
}

/// Records the sides in `[True: 1, False: 0]`, for the `nth` condition of a line.
fn record_condition(text: &str, line: u64, nth: u32, section: &mut Section) -> Result<()> {
    for (side, label) in [(0, "True: "), (1, "False: ")] {
        let Some((_, rest)) = text.split_once(label) else { continue };
        let taken = count(rest.split([',', ']', '%']).next().unwrap_or_default())?;
        section.arm(line, (nth, nth.wrapping_mul(2) + side), taken, false)?;
    }
    Ok(())
}

fn nameless() -> Problem {
    Problem::new("llvm-cov show leaves out the file's name when it shows one file")
        .help("use `llvm-cov export -format=lcov`, or give gatecov the profile and --object")
}
