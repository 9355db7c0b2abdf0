//! `--json coverage.json` is an easy slip for `coverage.json`, and must not cost the report, or any other input.

use std::path::Path;

use anyhow::Result;

use crate::formats::{self, Content, input};
use crate::policy::FILE_NAMES;
use crate::support::files;
use crate::support::problem::Problem;
use crate::syntax::language::Language;

/// Refuses an output that is a report, a policy, a source file or one of `inputs`.
pub fn check(output: &Path, inputs: &[&Path]) -> Result<()> {
    let Some(what) = output.is_file().then(|| what_it_is(output, inputs)).flatten() else { return Ok(()) };
    Err(Problem::new(format!("{} is {what}, and was not overwritten", files::shown(output)))
        .help("name another file for the output; reports to read take no flag")
        .into())
}

fn what_it_is(output: &Path, inputs: &[&Path]) -> Option<String> {
    let (real, name) = (dunce::canonicalize(output).ok()?, output.file_name()?.to_string_lossy());
    if let Ok(Content::Report(report)) = input::open(output).and_then(|input| formats::recognise(input, false)) {
        Some(format!("a coverage report ({})", report.format.name))
    } else if inputs.iter().any(|input| dunce::canonicalize(input).is_ok_and(|input| input == real)) {
        Some("an input of this run".into())
    } else if FILE_NAMES.contains(&&*name) {
        Some("a policy".into())
    } else {
        Language::of(&name).map(|_| "a source file".into())
    }
}
