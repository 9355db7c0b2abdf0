//! `--json coverage.json` is an easy slip for `coverage.json`, and must not cost the report, or any other file.

use std::path::Path;

use anyhow::Result;

use crate::baseline::format::MAGIC;
use crate::capture::Raw;
use crate::formats::{self, Content, input};
use crate::policy::FILE_NAMES;
use crate::repo::Git;
use crate::support::problem::Problem;
use crate::support::{files, text};
use crate::syntax::language::Language;

/// How much of a file is read to tell what it is.
const START: usize = 1 << 20;

/// What is to be written.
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
        let Some(what) = self.would_destroy(path, inputs) else { return Ok(()) };
        Err(Problem::new(format!("{} is {what}, and was not overwritten", files::shown(path)))
            .help("name another file for the output, or delete this one first; reports to read take no flag")
            .into())
    }

    fn would_destroy(self, path: &Path, inputs: &[&Path]) -> Option<String> {
        // A link is written through.
        let real = dunce::canonicalize(path).ok()?;
        let name = real.file_name()?.to_string_lossy();
        let is_input = inputs.iter().any(|input| dunce::canonicalize(input).is_ok_and(|input| input == real));
        let start = start_of(&real);
        let is_blank = start.as_ref().is_ok_and(|start| start.trim_ascii().is_empty());
        let start = start.unwrap_or_default();

        let below_logs = true;
        let content = input::from_bytes(&start).and_then(|input| formats::recognise(input, below_logs));
        if let Ok(Content::Report(report)) = content {
            // As with lcov, a sum may replace one of the reports in it.
            let is_replaceable = self == Self::Sum && (is_input || self.is_earlier(&name, &start));
            return if is_replaceable { None } else { Some(format!("a coverage report ({})", report.format.name)) };
        }
        let what = if is_input {
            "an input of this run"
        } else if Raw::of(&real).is_some() {
            "raw coverage data"
        } else if FILE_NAMES.contains(&&*name) {
            "a policy"
        } else if Language::of(&name).is_some() && self != Self::Html {
            "a source file"
        } else if self.is_earlier(&name, &start) || is_blank {
            return None;
        } else if start.starts_with(MAGIC) {
            "a saved baseline"
        } else if Git::tracks(&real) {
            "a file that git tracks"
        } else {
            return None;
        };
        Some(what.into())
    }

    /// Whether the file is an earlier output of this kind. Some are committed, as a badge is.
    fn is_earlier(self, name: &str, start: &[u8]) -> bool {
        let text = text::decode(start);
        let name = name.to_lowercase();
        let has = |marks: &[&str]| marks.iter().any(|mark| text.contains(mark));
        match self {
            Self::Json => has(&[r#""schema":1"#, r#""schema": 1"#, r#"{"baselines":"#, r#"{"commit":"#]),
            Self::Junit => has(&["<testsuite"]),
            Self::Markdown => {
                let is_named_so = name.ends_with(".md") && name.contains("coverage");
                is_named_so || (text.starts_with("### ") && has(&[" Coverage "]))
            }
            Self::Sarif => has(&[r#""runs""#]),
            Self::CodeQuality => text.trim() == "[]" || has(&[r#""check_name":"gatecov/"#]),
            Self::Badge => name.ends_with(".svg"),
            Self::Html => has(&[crate::render::html::PAGES]),
            Self::Sum => formats::write::is_own(&text),
            Self::Baseline => start.starts_with(MAGIC),
        }
    }
}

fn start_of(path: &Path) -> Result<Vec<u8>> {
    let (start, _) = input::peek(input::open(path)?, START)?;
    Ok(start)
}
