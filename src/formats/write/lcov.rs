//! lcov, in the records that version 1 reads too.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::coverage::{FileCoverage, Function};
use crate::formats::lcov::{FUNCTION_ENDS, TALLY_BLOCK, hides_a_section};
use crate::support::problem::Problem;

pub fn section(path: &str, file: &FileCoverage, out: &mut Vec<u8>) -> io::Result<()> {
    if path.contains(['\n', '\r']) {
        return Err(Problem::new(format!("lcov cannot hold the line break in the path {path:?}")).into());
    }
    if hides_a_section(path.as_bytes()) {
        return Err(Problem::new(format!("lcov cannot hold the `SF:` in the path {path:?}")).into());
    }
    let totals = file.totals();
    write!(out, "TN:")?;
    if file.counted_functions().any(|function| function.end > function.start) {
        let ends: Vec<String> = file.counted_functions().map(|function| function.end.to_string()).collect();
        write!(out, "{FUNCTION_ENDS}{}", ends.join(" "))?;
    }
    writeln!(out, "\nSF:{path}")?;
    let named: Vec<_> = file.counted_functions().map(|function| (function, name(function))).collect();
    for (function, name) in &named {
        record(out, "FN:", &[function.start.into()], name);
    }
    for (function, name) in &named {
        record(out, "FNDA:", &[function.hits], name);
    }
    writeln!(out, "FNF:{}\nFNH:{}", totals.functions.total, totals.functions.covered)?;
    branches(file, out);
    writeln!(out, "BRF:{}\nBRH:{}", totals.branches.total, totals.branches.covered)?;
    for line in &file.lines {
        record(out, "DA:", &[line.number.into()], itoa::Buffer::new().format(line.hits));
    }
    writeln!(out, "LF:{}\nLH:{}\nend_of_record", totals.lines.total, totals.lines.covered)
}

fn branches(file: &FileCoverage, out: &mut Vec<u8>) {
    let mut digits = itoa::Buffer::new();
    for (line, ratio, arms) in file.branches() {
        let untaken = if file.line(line).is_some_and(|line| !line.is_hit()) { "-" } else { "0" };
        for arm in arms {
            let flag = if arm.exception { "e" } else { "" };
            let taken = if arm.hits > 0 { digits.format(arm.hits) } else { untaken };
            fields(out, "BRDA:", &[line.into()]);
            record(out, flag, &[arm.block.into(), arm.index.into()], taken);
        }
        // A tally does not say which branches were taken, so the first ones are written as taken.
        if arms.is_empty() {
            for index in 0..ratio.total {
                let taken = if index < ratio.covered { "1" } else { untaken };
                record(out, "BRDA:", &[line.into(), TALLY_BLOCK.into(), index], taken);
            }
        }
    }
}

/// Recognises an output of `merge` that has no mark. lcov writes its records in the same order, but never lists
/// function ends, and never writes `BRF:0`.
pub fn is_own(start: &str) -> bool {
    let counts_no_branches = start.starts_with("TN:\n") && start.contains("\nBRF:0\nBRH:0\nDA:");
    counts_no_branches || start.contains(&format!("TN:{FUNCTION_ENDS}"))
}

/// Writes `start`, then each number and a comma. With millions of records, this is worth not using `write!`.
#[inline]
fn fields(out: &mut Vec<u8>, start: &str, numbers: &[u64]) {
    out.extend_from_slice(start.as_bytes());
    for &number in numbers {
        out.extend(itoa::Buffer::new().format(number).bytes());
        out.push(b',');
    }
}

#[inline]
fn record(out: &mut Vec<u8>, start: &str, numbers: &[u64], last: &str) {
    fields(out, start, numbers);
    out.extend(last.bytes().chain([b'\n']));
}

/// The function's name, changed if a reader could take it for a second record, for no name, or for an end line.
fn name(function: &Function) -> Cow<'_, str> {
    let name = function.name.trim();
    let before_comma = name.split(',').next().unwrap_or_default();
    let is_empty_or_number = before_comma.bytes().all(|byte| byte.is_ascii_digit());
    if is_empty_or_number || name.contains(char::is_control) || hides_a_section(name.as_bytes()) {
        format!("function_{}_{}", function.start, name.replace(char::is_control, " ").replace("SF:", "SF ")).into()
    } else {
        name.into()
    }
}
