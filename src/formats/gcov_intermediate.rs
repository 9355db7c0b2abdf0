//! What `gcov -i` writes in GCC 4.9 to 8, and in `llvm-cov gcov`. Unlike the annotated text, it needs no sources.

use std::io::BufRead;

use anyhow::Result;

use super::flaws::{Flaw, Unusable};
use super::head::Head;
use super::scan::number::{count, line_number};
use super::scan::{check_stray, malformed};
use super::{Format, Section, Sink};
use crate::support::lines::{digits, each_line, split_once};
use crate::support::text;

pub const FORMAT: Format = Format {
    name: "gcov -i",
    recognises,
    read,
    no_lines_help: "compile with --coverage, and run gcov on the .gcda files",
};

fn recognises(head: &Head<'_>) -> bool {
    head.line_starts_with(&["file:"])
        && head.lines().nth(1).is_some_and(|line| line.starts_with(b"function:") || line.starts_with(b"lcount:"))
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    let mut open: Option<Section> = None;
    let mut branches_on_line = 0u32;
    each_line(input, sink.first_line, |line, ended| {
        if !ended {
            sink.note(Flaw::NoFinalNewline);
        }
        let Some((kind, value)) = split_once(line.trim_ascii(), b':') else { return check_stray(line) };
        let fields: Vec<&[u8]> = value.splitn(4, |&byte| byte == b',').collect();
        match (kind, fields.as_slice(), &mut open) {
            (b"file", _, _) => sink.finish_open(open.replace(sink.start(text::decode(value)))),
            (b"lcount", [line, hits] | [line, hits, b"0" | b"1"], Some(section)) => {
                branches_on_line = 0;
                section.line(line_number(line)?, count(hits)?)
            }
            (b"branch", [line, state @ (b"taken" | b"nottaken" | b"notexec")], Some(section)) => {
                branches_on_line = branches_on_line.saturating_add(1);
                section.arm(line_number(line)?, (0, branches_on_line - 1), (*state == b"taken").into(), false)
            }
            // GCC 8 adds the end line.
            (b"function", [start, end, calls, name], Some(section)) if digits(calls).is_some() => {
                section.function(text::decode(name), line_number(start)?, line_number(end)?, count(calls)?)
            }
            (b"function", [start, calls, name @ ..], Some(section)) if !name.is_empty() => {
                section.function(text::decode(&name.join(&b',')), line_number(start)?, 0, count(calls)?)
            }
            (b"lcount" | b"branch" | b"function", ..) => {
                Err(malformed(format!("{} is not a whole record", text::quoted(line))).into())
            }
            (b"version" | b"cwd", ..) => Ok(()),
            _ => {
                sink.note(Unusable::NotARecord);
                check_stray(line)
            }
        }
    })?;
    sink.finish_open(open)
}
