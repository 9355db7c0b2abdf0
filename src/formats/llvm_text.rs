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
    Format { name: "llvm-cov show", recognises, read, for_lines: "run llvm-cov show with its line counts on" };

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
    let hits = split_once(rest, b'|')?.0.trim_ascii();
    Some((digits(number.trim_ascii())?, hits)).filter(|_| hits.first().is_none_or(u8::is_ascii_digit))
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    let (mut open, mut heading): (Option<Section>, Option<String>) = (None, None);
    let (mut current, mut pairs) = (0, 0u32);
    each_line(input, sink.first_line, |line, ended| {
        let line = &*uncoloured(line);
        if !ended && !line.is_empty() {
            check_end(line, columns(line).is_some(), sink)?;
        }
        if let Some((number, hits)) = columns(line) {
            if let Some(path) = heading.take() {
                open.replace(sink.start(path)).map_or(Ok(()), |section| sink.finish(section))?;
            } else if number < current {
                return Err(numbered_again().into());
            }
            let section = open.as_mut().ok_or_else(nameless)?;
            (current, pairs) = (number, 0);
            return if hits.is_empty() { Ok(()) } else { section.line(number, count(hits)?) };
        }
        check_stray(line)?;
        let line = text::decode(line.trim_ascii_end());
        let line = anstream::adapter::strip_str(&line).to_string();
        if let (Some(branch), Some(section)) = (line.strip_prefix("  |  Branch ("), &mut open) {
            let at = line_number(branch.split(':').next().unwrap_or_default())?;
            for (side, label) in (0..).zip(["True: ", "False: "]) {
                let Some((_, rest)) = branch.split_once(label).filter(|_| at == current) else { continue };
                let taken = count(rest.split([',', ']', '%']).next().unwrap_or_default())?;
                section.arm(at, (pairs, pairs.wrapping_mul(2) + side), taken, false)?;
            }
            pairs = pairs.wrapping_add(1);
        } else if let Some(path) = line.strip_suffix(':').filter(|_| !line.starts_with(' ')) {
            heading = Some(path.into());
        }
        Ok(())
    })?;
    if heading.is_some() {
        return Err(cut_short("after a file's name").into());
    }
    open.map_or(Ok(()), |section| sink.finish(section))
}

fn nameless() -> Problem {
    Problem::new("llvm-cov show leaves out the file's name when it shows one file")
        .help("use `llvm-cov export -format=lcov`, or give gatecov the profile and --object")
}
