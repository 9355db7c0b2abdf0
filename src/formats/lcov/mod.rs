//! lcov tracefiles, versions 1 and 2.

mod instances;
mod section;

use std::io::BufRead;

use anyhow::Result;

use super::flaws::Unusable;
use super::scan::number::line_number;
use super::scan::{check_stray, cut_short, malformed};
use super::sink::is_data_url;
use super::{Format, Sink};
use crate::support::lines::{each_line_start, leading_digits, split_once, take_line};
use crate::support::text;
pub use section::hides_a_section;
use section::{OpenSection, SUMS};

pub const FORMAT: Format = Format {
    name: "lcov",
    // Records from within a section count too: a report that has lost its start is refused, not taken for log lines.
    recognises: |head| head.line_starts_with(&["TN:", "SF:", "KF:", "DA:", "FN:", "FNDA:", "BRDA:", "end_of_record"]),
    read,
    no_lines_help: "check that the tests ran with coverage on, and export without --summary-only",
};

/// The block under which `merge` writes branches that were only counted, so that they are never joined with real ones.
pub const TALLY_BLOCK: u32 = 1_000_000;

/// The start of the test name in which `merge` lists the end line of each `FN`. lcov 1, lcov 2.0 and diff-cover each
/// refuse or misread one of the proper ways to write end lines, but all ignore what follows a comma in a test name.
pub const FUNCTION_ENDS: &str = ",function_ends=";

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    let mut reader = Reader { open: None, ends: Vec::new() };
    each_line_start(input, sink.first_line, |bytes| match (plain_record(bytes), &mut reader.open) {
        (Some((Plain::Line([line, hits]), rest)), Some(open)) => {
            open.section.line(line, hits.into())?;
            Ok(rest)
        }
        (Some((Plain::Branch([line, block, index, taken]), rest)), Some(open)) => {
            open.section.arm(line, (block as u32, index as u32), taken.into(), false)?;
            Ok(rest)
        }
        _ => take_line(bytes, |line, ended| reader.any_line(line, ended, sink)),
    })?;
    match reader.open {
        Some(open) => Err(open.unfinished()),
        None => Ok(()),
    }
}

/// A `DA` or `BRDA` record that has only plain numbers. These make up most of a tracefile, and take a fast path.
enum Plain {
    Line([u64; 2]),
    Branch([u64; 4]),
}

/// The record that `bytes` start with, and what follows its line.
#[inline(always)]
fn plain_record(bytes: &[u8]) -> Option<(Plain, &[u8])> {
    match bytes {
        [b'D', b'A', b':', fields @ ..] => numbers(fields).map(|(values, rest)| (Plain::Line(values), rest)),
        [b'B', b'R', b'D', b'A', b':', fields @ ..] => {
            let (values @ [_, block, index, _], rest) = numbers(fields)?;
            (block.max(index) < TALLY_BLOCK.into()).then_some((Plain::Branch(values), rest))
        }
        _ => None,
    }
}

/// `N` numbers with commas between them, if the line ends there, and what follows the line.
#[inline(always)]
fn numbers<const N: usize>(mut fields: &[u8]) -> Option<([u64; N], &[u8])> {
    let mut values = [0; N];
    for (index, value) in values.iter_mut().enumerate() {
        if index > 0 {
            fields = fields.strip_prefix(b",")?;
        }
        (*value, fields) = leading_digits(fields)?;
    }
    match fields {
        [b'\n', rest @ ..] | [b'\r', b'\n', rest @ ..] => Some((values, rest)),
        _ => None,
    }
}

struct Reader {
    open: Option<OpenSection>,
    /// The end lines of the next section's functions, from its `TN` record.
    ends: Vec<u64>,
}

impl Reader {
    #[inline(never)]
    fn any_line(&mut self, line: &[u8], ended: bool, sink: &mut Sink<'_>) -> Result<()> {
        let mut line = trimmed(line);
        // `cat` puts the next file's first record here, if this file has no final newline.
        while let Some(rest) = line.strip_prefix(b"end_of_record") {
            if let Some(open) = self.open.take() {
                open.finish(sink)?;
            }
            line = trimmed(rest);
        }
        if line.is_empty() || line.starts_with(b"#") {
            return Ok(());
        }
        if line.contains(&0) {
            return Err(malformed("this is not lcov data").into());
        }
        match &mut self.open {
            Some(open) if !ended => Err(open.unfinished()),
            Some(open) => open.record(line),
            None => self.between_sections(line, ended, sink),
        }
    }

    fn between_sections(&mut self, line: &[u8], ended: bool, sink: &mut Sink<'_>) -> Result<()> {
        let is_cut =
            !ended && [b"TN:", b"SF:", b"KF:"].iter().any(|start| start.starts_with(&line[..line.len().min(3)]));
        if is_cut {
            return Err(cut_short("at the start of a section").into());
        }
        match split_once(line, b':') {
            Some((b"SF" | b"KF", path)) => {
                let open =
                    OpenSection::new(sink.start(text::decode(path.trim_ascii())), std::mem::take(&mut self.ends));
                if !is_data_url(&open.section.path.text) && hides_a_section(path) {
                    return Err(open.unfinished());
                }
                self.open = Some(open);
            }
            Some((b"TN", name)) => {
                if let Some(list) = name.strip_prefix(FUNCTION_ENDS.as_bytes()) {
                    self.ends = list.split(|&byte| byte == b' ').map(line_number).collect::<Result<_>>()?;
                }
            }
            Some((b"DA" | b"BRDA" | b"FN" | b"FNDA" | b"FNL" | b"FNA", _)) => {
                return Err(malformed(format!("{} has no SF line above it", text::quoted(line))).into());
            }
            Some((kind, _)) if SUMS.contains(&kind) => {}
            _ => {
                check_stray(line)?;
                sink.note(Unusable::NotARecord);
            }
        }
        Ok(())
    }
}

fn trimmed(line: &[u8]) -> &[u8] {
    line.strip_prefix(text::UTF8_BOM).unwrap_or(line).trim_ascii()
}

#[cfg(test)]
mod tests {
    use crate::formats::tests::{branches, notices, only_file, refusal, totals};

    const MISSED: &str = "SF:a.cs\nDA:1,0\nDA:2,0\nend_of_record";
    const HIT: &str = "SF:src/b.cs\nDA:1,1\nDA:2,1\nend_of_record";

    #[test]
    fn files_joined_with_no_final_newline_stay_apart() {
        for between in ["", "TN:\n", "\u{feff}", "\u{feff}TN:unit\r\n", " ", "\r"] {
            let joined = format!("{MISSED}{between}{HIT}");
            assert_eq!((totals(&joined).as_str(), notices(&joined)), ("2/4 0/0 0/0", vec![]), "{between:?}");
        }
    }

    #[test]
    fn a_cut_file_is_refused_when_another_is_joined_to_it() {
        let whole = "SF:a.cs\nFN:1,f\nFNDA:0,f\nFNL:0,4\nFNA:0,0,g\nDA:1,0,abc\nBRDA:1,0,0,-\nLF:1\nend_of_record";
        for at in 3..whole.len() {
            assert!(refusal(format!("{}{HIT}", &whole[..at])).contains("no end_of_record"), "{}", &whole[..at]);
        }
    }

    #[test]
    fn a_name_may_hold_the_letters_that_start_a_section() {
        let names = "FN:1,System.Void App.SF::Run(System.String)\nFN:2,-[Font initWithSF:]\nFN:3,a/B::getSF:(La/C;)V";
        assert_eq!(totals(format!("SF:a.m\n{names}\nDA:1,1\nend_of_record\n")), "1/1 0/0 0/3");
    }

    #[test]
    fn a_record_out_of_place_is_refused() {
        for (stray, why) in [
            ("DA:3,1", "no SF line"),
            ("FNL:0,3", "no SF line"),
            ("mode: set\na.go:1.1,2.2 1 0", "another format"),
            ("<?xml version=\"1.0\"?>", "another format"),
            ("<coverage line-rate=\"0\">", "another format"),
        ] {
            assert!(refusal(format!("{MISSED}{stray}\n")).contains(why), "{stray}");
        }
        assert!(refusal("SF:a.c\nDA:1,1\nLH:1DA:2,0\nend_of_record\n").contains("two records"));
    }

    #[test]
    fn words_that_are_no_record_are_counted() {
        let report = format!("{MISSED} and more\n# a comment\nSF:b.cs\nVER:1\nda:1,1\nDA:1,1\nend_of_record DONE");
        assert_eq!(totals(&report), "1/3 0/0 0/0");
        assert_eq!(notices(&report), ["it has 3 lines with no record that gatecov knows, in b.cs; they were skipped"]);
    }

    #[test]
    fn nodes_undefined_lines_cost_only_their_own_records() {
        let report = "SF:a.ts\nBRDA:undefined,0,0,1\nBRDA:2,1,0,1\nBRDA:,0,1,0\nDA:1,1\nend_of_record\n";
        assert_eq!((totals(report), branches(report)), ("1/1 1/1 0/0".into(), "2:1/1".into()));
        assert_eq!(notices(report), ["it has 2 records with no line number, in a.ts; they were skipped"]);
    }

    #[test]
    fn functions_with_no_line_count_in_the_totals() {
        let report =
            "SF:a.ts\nFN:0,9,f\nFN:undefined,g\nFN:,i\nFN:1,h\nFNDA:1,f\nFNDA:0,g\nFNDA:1,h\nDA:1,1\nend_of_record\n";
        assert_eq!((totals(report).as_str(), notices(report)), ("1/1 0/0 2/4", vec![]));
    }

    #[test]
    fn a_call_count_with_no_function_is_counted_in_a_notice() {
        let report = "SF:a.c\nFNDA:1,f\nFNDA:1,g\nFN:1,f\nDA:1,1\nend_of_record\n";
        assert_eq!(notices(report), ["it has 1 call count with no function, in a.c; it was skipped"]);
    }

    #[test]
    fn a_summary_among_whole_sections_is_counted_in_a_notice() {
        let report = format!("SF:b.cs\nLF:3\nLH:1\nend_of_record\nSF:c.cs\nLF:0\nend_of_record\n{MISSED}");
        assert_eq!(notices(report), ["it has 1 file with totals but no lines, in b.cs; it was skipped"]);
    }

    #[test]
    fn functions_are_read_in_any_order_and_every_version() {
        let (_, file) = only_file(
            "SF:a.c\nFNDA:3,b\nFN:1,4,a<A, B>\nFN:6,b\nFNL:0,8,9\nFNA:0,0,d\nFNA:0,2,c\nDA:1,0\nend_of_record\n",
        );
        let functions: Vec<_> = file.functions.iter().map(|f| (&*f.name, f.start, f.end, f.hits)).collect();
        assert_eq!(functions, [("a<A, B>", 1, 4, 0), ("b", 6, 6, 3), ("c", 8, 9, 2)]);
    }
}
