//! One thing to read: a report file, or a set of raw build files.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Context, Result};

use super::Unconverted;
use crate::capture::{self, Collect, Options, Raw};
use crate::coverage::{Code, Notice};
use crate::formats::{self, Content, ReportMetadata, input};
use crate::support::files::{self, shown};
use crate::support::glob;
use crate::support::problem::Problem;

pub(super) const GIVE_AS_MUTANTS: &str =
    "give it to `gatecov check` with --mutants, or list it under `mutants.reports` in the policy";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Report,
    Gcov,
    Llvm,
}

/// How a source was found. An unusable report is always an error if the user named it, but may be skipped otherwise.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FoundBy {
    Name,
    Glob,
    Folder,
    UsualPlace,
}

#[derive(Debug, Clone)]
pub struct Source {
    pub(super) kind: Kind,
    pub(super) files: Vec<PathBuf>,
    pub found_by: FoundBy,
    pub root: Option<String>,
    pub suite: Option<String>,
}

/// The result of reading one source.
pub enum Outcome<T> {
    Read(T),
    /// The report is well-formed but has no usable data. This is an error unless another report is usable.
    Unused(Problem),
}

impl Source {
    /// The report, or the deepest folder that holds all the raw files.
    pub fn path(&self) -> &Path {
        let first = &self.files[0];
        let holds_all = |folder: &&Path| self.files.iter().all(|file| file.starts_with(folder));
        first.ancestors().find(holds_all).unwrap_or(first)
    }

    /// Whether a path, a folder or a glob matches all of the source's files.
    pub fn is_within(&self, pattern: &str) -> bool {
        self.files.iter().all(|file| glob::would_match(pattern, file))
    }

    pub fn name(&self) -> String {
        if files::is_stdio(self.path()) { "standard input".into() } else { shown(self.path()) }
    }

    pub fn is_raw(&self) -> bool {
        self.kind != Kind::Report
    }

    pub fn is_profiles(&self) -> bool {
        self.kind == Kind::Llvm
    }

    /// The folder that holds the source's files.
    pub fn folder(&self) -> PathBuf {
        let path = files::absolute(&self.path().join("."));
        if self.files.len() > 1 { path } else { path.parent().map(Path::to_owned).unwrap_or(path) }
    }

    /// When the tests last wrote to the source. The `.gcno` files are ignored, because the compiler writes them.
    pub fn modified(&self) -> Option<SystemTime> {
        files::newest(self.files.iter().filter(|file| Raw::of_name(file) != Some(Raw::Notes)))
    }

    pub fn read(&self, options: &Options, collect: Collect<'_>) -> Result<Outcome<ReportMetadata>> {
        let facts = match self.kind {
            Kind::Report => return self.read_report(collect).with_context(|| format!("cannot use {}", self.name())),
            Kind::Gcov => {
                let built = files::newest(self.files.iter().filter(|file| Raw::of_name(file) == Some(Raw::Notes)));
                ReportMetadata { built, ..capture::gcov(&self.files, options, collect)? }
            }
            Kind::Llvm => capture::llvm(&self.files, options, collect)?,
        };
        if facts.has_lines {
            return Ok(Outcome::Read(facts));
        }
        let problem = Problem::new(format!("{} found no lines in {}", facts.format, self.name()));
        Err(problem.help("compile the sources under test with coverage on, not only link them so").into())
    }

    fn read_report(&self, collect: Collect<'_>) -> Result<Outcome<ReportMetadata>> {
        let report = match formats::recognise(input::open(self.path())?, true)? {
            Content::Report(report) => report,
            Content::Mutants(report) => {
                let what = format!("it is a mutation report ({}), and holds no coverage", report.format.name);
                return Err(Problem::new(what).help(GIVE_AS_MUTANTS).into());
            }
            Content::Unknown(unknown) => {
                return Err(Unconverted::of(self.path()).map_or(unknown, |data| data.refusal()).into());
            }
            Content::Empty => {
                let problem =
                    Problem::new("it is empty").help("the tests or the coverage tool failed before writing it");
                // Bazel leaves an empty file for each test that has no instrumented code.
                let is_bazels = self.path().ends_with("coverage.dat");
                return if is_bazels { self.unused(problem) } else { Err(problem.into()) };
            }
        };
        let format = report.format;
        let facts = report.read(&mut |facts, path, file| collect(facts, path, file))?;
        if facts.has_lines {
            return Ok(Outcome::Read(facts));
        }
        let problem = format.no_lines(&facts);
        if facts.summary_only && self.found_by == FoundBy::Glob {
            return Err(problem.into());
        }
        self.unused(problem)
    }

    /// Marks the report as unused, or fails if the user named this very file.
    fn unused(&self, problem: Problem) -> Result<Outcome<ReportMetadata>> {
        if self.found_by == FoundBy::Name {
            return Err(problem.into());
        }
        Ok(Outcome::Unused(Problem { what: format!("cannot use {}: {}", self.name(), problem.what), ..problem }))
    }

    /// Turns the problems of unused reports into notices. Fails with the first problem if no other report was used.
    pub fn unused_to_notices(unused: Vec<Problem>, another_is_used: bool) -> Result<Vec<Notice>> {
        let mut notices = Vec::new();
        for problem in unused {
            if !another_is_used {
                return Err(problem.into());
            }
            notices.push(Notice::new(Code::UnusedReport, format!("{}; it was passed over", problem.what)));
        }
        Ok(notices)
    }
}
