//! lcov, in the records that version 1 reads too.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::coverage::{FileCoverage, Function};
use crate::formats::lcov::{FUNCTION_ENDS, TALLY_BLOCK};
use crate::support::problem::Problem;

pub fn section(path: &str, file: &FileCoverage, out: &mut Vec<u8>) -> io::Result<()> {
    if path.contains(['\n', '\r']) {
        return Err(Problem::new(format!("lcov cannot hold the line break in the path {path:?}")).into());
    }
    let totals = file.totals();
    write!(out, "TN:")?;
    if file.counted_functions().any(|function| function.end > function.start) {
        let ends: Vec<String> = file.counted_functions().map(|function| function.end.to_string()).collect();
        write!(out, "{FUNCTION_ENDS}{}", ends.join(" "))?;
    }
    writeln!(out, "\nSF:{path}")?;
    for function in file.counted_functions() {
        writeln!(out, "FN:{},{}", function.start, name(function))?;
    }
    for function in file.counted_functions() {
        writeln!(out, "FNDA:{},{}", function.hits, name(function))?;
    }
    writeln!(out, "FNF:{}\nFNH:{}", totals.functions.total, totals.functions.covered)?;
    for (line, ratio, arms) in file.branches() {
        let untaken = if file.line(line).is_some_and(|line| !line.is_hit()) { "-" } else { "0" };
        for arm in arms {
            let (flag, hits) = (if arm.exception { "e" } else { "" }, arm.hits.to_string());
            writeln!(
                out,
                "BRDA:{line},{flag}{},{},{}",
                arm.block,
                arm.index,
                if arm.hits > 0 { &hits } else { untaken }
            )?;
        }
        for index in (0..ratio.total).filter(|_| arms.is_empty()) {
            writeln!(out, "BRDA:{line},{TALLY_BLOCK},{index},{}", if index < ratio.covered { "1" } else { untaken })?;
        }
    }
    writeln!(out, "BRF:{}\nBRH:{}", totals.branches.total, totals.branches.covered)?;
    for line in &file.lines {
        writeln!(out, "DA:{},{}", { line.number }, { line.hits })?;
    }
    writeln!(out, "LF:{}\nLH:{}\nend_of_record", totals.lines.total, totals.lines.covered)
}

/// A name that can be neither a second record, nor nothing, nor an end line.
fn name(function: &Function) -> Cow<'_, str> {
    let name = function.name.trim();
    if name.split(',').next().is_some_and(|first| first.bytes().all(|byte| byte.is_ascii_digit()))
        || name.contains(char::is_control)
    {
        format!("function_{}_{}", function.start, name.replace(char::is_control, " ")).into()
    } else {
        name.into()
    }
}
