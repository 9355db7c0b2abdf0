//! Keeps an output from overwriting a file that the user needs. For example, it is easy to type `--json coverage.json`
//! when `coverage.json` was meant as a report to read.

use std::path::Path;

use anyhow::{Context, Result};

use crate::baseline::format::MAGIC;
use crate::capture::Raw;
use crate::formats::{self, Content, input};
use crate::policy::FILE_NAMES;
use crate::render::{badge, html, markdown, sarif};
use crate::repo::Git;
use crate::support::problem::{Problem, recoverable};
use crate::support::{files, text};
use crate::syntax::language::Language;

/// How much of a file is read to tell what it is.
const START: usize = 1 << 20;

/// The first bytes of a JSON verdict as gatecov writes it. Every rerun finds such a file, and this prefix identifies it
/// without format detection.
const VERDICT: &[u8] = br#"{"schema":1,"status":"#;

/// The kinds of file that gatecov writes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Output {
    Json,
    Junit,
    Markdown,
    Sarif,
    CodeQuality,
    Badge,
    Html,
    Sum,
    Baseline,
}

impl Output {
    /// Refuses to replace one of `inputs`, a report, a baseline, a policy, a source or another tracked file.
    pub fn check(self, path: &Path, inputs: &[&Path]) -> Result<()> {
        if files::is_stdio(path) || !path.is_file() {
            return Ok(());
        }
        let Some(what) = self.would_destroy(path, inputs)? else { return Ok(()) };
        Err(Problem::new(format!("{} is {what}, and was not overwritten", files::shown(path)))
            .help("name another file for the output, or delete this one first; reports to read take no flag")
            .into())
    }

    /// Whether a file holds an earlier output of this kind.
    pub fn has_earlier_output_at(self, path: &Path) -> bool {
        files::is_regular(path) && start_of(path).is_ok_and(|start| self.is_own_content(&start))
    }

    /// Removes an earlier output of this kind. A failed run does this where it cannot write its error to the file.
    pub fn discard_earlier(self, path: &Path) {
        // The file is emptied instead if the path is a symbolic link, or if it cannot be removed, as in a read-only
        // folder.
        if self.has_earlier_output_at(path) && (path.is_symlink() || std::fs::remove_file(path).is_err()) {
            // The run's own error is reported, and there is nothing more to try.
            let _ = std::fs::write(path, "");
        }
    }

    fn would_destroy(self, path: &Path, inputs: &[&Path]) -> Result<Option<String>> {
        // Writing to a link changes its target, so the target is checked. If the target has been deleted, as a
        // redirected standard output may have been, nothing can be lost.
        let Ok(real) = dunce::canonicalize(path) else { return Ok(None) };
        let name = real.file_name().unwrap_or_default().to_string_lossy();
        let is_input = inputs.iter().any(|input| files::real(input) == real);
        let start = recoverable(start_of(&real))?;
        let is_blank = start.as_ref().is_ok_and(|start| start.trim_ascii().is_empty());
        let start = start.unwrap_or_default();

        let below_logs = true;
        if !start.starts_with(VERDICT) {
            match input::from_bytes(&start).and_then(|input| formats::recognise(input, below_logs)) {
                Ok(Content::Report(report)) => {
                    // As with lcov, a sum may replace one of the reports in it.
                    let is_replaceable = self == Self::Sum && (is_input || self.is_own_content(&start));
                    return Ok((!is_replaceable).then(|| format!("a coverage report ({})", report.format.name)));
                }
                Ok(Content::Mutants(report)) => return Ok(Some(format!("a mutation report ({})", report.format.name))),
                _ => {}
            }
        }
        let what = if is_input {
            "an input of this run"
        } else if Raw::of(&real).is_some() {
            "raw coverage data"
        } else if FILE_NAMES.contains(&&*name) {
            "a policy"
        } else if Language::of(&name).is_some() && self != Self::Html {
            "a source file"
        } else if self.is_own_content(&start) || is_blank {
            return Ok(None);
        } else if start.starts_with(MAGIC) {
            "a saved baseline"
        } else if Git::tracks(&real)? {
            "a file that git tracks"
        } else {
            return Ok(None);
        };
        Ok(Some(what.into()))
    }

    /// Whether a file that begins with `start` is an output of this kind. White space is ignored, because some outputs,
    /// such as a badge, are committed and may have been reformatted.
    fn is_own_content(self, start: &[u8]) -> bool {
        if start.starts_with(VERDICT) {
            return self == Self::Json;
        }
        let text = text::decode(start);
        let dense: String = text.chars().filter(|character| !character.is_whitespace()).collect();
        let opens = |opening: &str| dense.starts_with(opening);
        match self {
            Self::Json => {
                let is_of_baselines = opens(r#"{"baselines":["#) && dense.ends_with(r#"],"schema":1}"#);
                let is_of_a_baseline = opens(r#"{"commit":""#) && dense.contains(r#","distance":"#);
                opens(r#"{"schema":1,"status":"#)
                    || opens(r#"{"schema":1,"total":"#)
                    || is_of_baselines
                    || is_of_a_baseline
            }
            Self::Junit => dense.contains(r#"<testsuitesname="gatecov""#),
            Self::Markdown => markdown::is_own(&text),
            Self::Sarif => sarif::is_own(&dense),
            Self::CodeQuality => dense == "[]" || dense.contains(r#""check_name":"gatecov/"#),
            Self::Badge => badge::is_own(&text),
            Self::Html => dense.contains(&format!(r#"<bodydata-pages="{}"#, html::PAGES)),
            Self::Sum => formats::write::is_own(&text),
            Self::Baseline => start.starts_with(MAGIC),
        }
    }
}

/// Refuses to replace a report that a glob or a folder found, unless it is the earlier output of the same merge. The
/// report may hold lines that no other report has. Merging it in would keep those lines only until the merge is run
/// again.
pub fn check_found_by_merge(output: &Path) -> Result<()> {
    let start = start_of(output).with_context(|| format!("cannot read {}", files::shown(output)))?;
    if start.trim_ascii().is_empty() || formats::write::is_sum_among_its_reports(&text::decode(&start)) {
        return Ok(());
    }
    Err(Problem::new(format!("{} is one of the reports to add up, and was not overwritten", files::shown(output)))
        .help("write the sum to another file; or to add this one in and replace it, name it among the reports too")
        .help("if it is only an earlier sum, delete it")
        .into())
}

fn start_of(path: &Path) -> Result<Vec<u8>> {
    let (start, _) = input::peek(input::open(path)?, START)?;
    Ok(start)
}
