//! Adds up reports with no repository, for `summary` and `merge`.

use std::path::Path;
use std::sync::{Mutex, OnceLock, PoisonError};

use anyhow::Result;
use rayon::prelude::*;
use tracing::debug;

use super::ReportArgs;
use crate::coverage::{Code, Coverage, FileCoverage, Notice, ReportedPath};
use crate::formats::{Exceptions, ReportMetadata};
use crate::policy::Scope;
use crate::reports::{self, Found, Outcome, Source, Unconverted};
use crate::support::patterns::Patterns;
use crate::support::problem::Problem;
use crate::support::progress::Stage;
use crate::support::{Map, files, path};

#[derive(Debug, clap::Args)]
#[command(mut_arg("reports", |reports| reports.required(true)))]
pub struct Tracefiles {
    #[command(flatten)]
    pub reports: ReportArgs,
    /// Keep only these files, as lcov's --extract (gitignore syntax)
    #[arg(long, value_name = "GLOB")]
    include: Vec<String>,
    /// Leave out these files, as lcov's --remove
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// Leave out the branches that only a C++ exception takes
    #[arg(long)]
    no_exception_branches: bool,
}

pub type Files = Vec<(ReportedPath, FileCoverage)>;

/// The sum so far, keyed by cleaned path. `spellings` has the report's own spelling wherever that differs.
#[derive(Default)]
struct Sum {
    coverage: Coverage<ReportedPath>,
    spellings: Map<String, String>,
}

impl Sum {
    /// If a path has several spellings, the one that sorts first is kept, so that the order of reading does not matter.
    fn add(&mut self, path: ReportedPath, spelling: Option<String>, file: FileCoverage) {
        if let Some(spelling) = spelling
            && self.spellings.get(&path.text).is_none_or(|known| spelling < *known)
        {
            self.spellings.insert(path.text.clone(), spelling);
        }
        self.coverage.add(path, file);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Paths {
    AsReported,
    /// The sum will be written as a new report, so relative paths are resolved against their report's folder and roots.
    Resolved,
}

impl Tracefiles {
    pub fn find(&self) -> Result<Found> {
        reports::find(&self.reports.wanted(), &self.reports.raw_options())
    }

    pub fn add_up(&self, found: Found, paths: Paths) -> Result<(Files, Vec<Notice>)> {
        let raw = self.reports.raw_options();
        let scope = Scope::default().with_flags(&self.include, &self.exclude)?;
        let here = files::current_dir()?;
        let Found { sources, unconverted, mut notices } = found;
        let sum = Mutex::new(Sum::default());
        let here_text = path::clean(&files::slashed(&here));
        let read = |source: &Source| {
            let resolver = PathResolver::new(source, &here);
            source.read(&raw, &|facts, mut reported, mut file| {
                let clean = path::clean(&reported.text);
                let resolved = if paths == Paths::Resolved { resolver.resolve(&clean, &facts.roots) } else { None };
                let spelling = if resolved.is_none() && clean != reported.text { Some(reported.text) } else { None };
                reported.text = resolved.unwrap_or(clean);
                if !is_kept(&scope, &reported.text, &here_text) {
                    return;
                }
                file.checksums = Vec::new();
                file.forget_details();
                if self.no_exception_branches {
                    file.drop_exception_branches();
                }
                if paths == Paths::Resolved {
                    // No output format can mark a branch as discounted, and leaving the branch out might hide a real
                    // miss.
                    for arm in &mut file.arms {
                        arm.is_discounted = false;
                    }
                }
                sum.lock().unwrap_or_else(PoisonError::into_inner).add(reported, spelling, file);
            })
        };
        let stage = Stage::counting("reading the reports", sources.len());
        let outcomes: Vec<_> = sources.par_iter().map(read).inspect(|_| stage.advance(1)).collect();
        drop(stage);
        let mut unused = Vec::new();
        for (source, outcome) in sources.iter().zip(outcomes) {
            match outcome? {
                Outcome::Read(facts) => {
                    debug!("report {} ({}): its paths are taken as reported", source.name(), facts.format);
                    notices.extend(self.report_notices(&source.name(), &facts, paths));
                    for (path, compiled) in facts.compiled.iter().filter(|(path, _)| is_kept(&scope, path, &here_text))
                    {
                        notices.extend(compiled.mix(path).map(|mix| Notice::about(Code::StaleReport, path, mix)));
                    }
                }
                Outcome::Unused(problem) => unused.push(problem),
            }
        }
        let some_are_used = unused.len() < sources.len();
        notices.extend(Source::unused_to_notices(unused, some_are_used)?);

        let Sum { coverage, mut spellings } = sum.into_inner().unwrap_or_else(PoisonError::into_inner);
        let mut files = coverage.into_sorted();
        if files.iter().all(|(_, file)| file.lines.is_empty()) {
            return Err(Problem::new("--include and --exclude leave no lines")
                .help("`gatecov summary` without them lists the paths")
                .into());
        }
        notices.extend(Unconverted::notices(&unconverted, files.iter().map(|(path, _)| path.text.as_str())));
        for (path, _) in &mut files {
            if let Some(spelling) = spellings.remove(&path.text) {
                path.text = spelling;
            }
        }
        files.sort_by(|(a, _), (b, _)| a.cmp(b));
        Ok((files, notices))
    }

    fn report_notices(&self, name: &str, facts: &ReportMetadata, paths: Paths) -> Vec<Notice> {
        let mut notices = facts.all_notices(name);
        if self.no_exception_branches && facts.exceptions.are_unmarked() {
            notices.push(Exceptions::notice(name, "--no-exception-branches"));
        }
        if facts.has_mcdc && paths == Paths::Resolved {
            let message =
                format!("{name} has MC/DC data, which the sum leaves out; keep it, if you need those figures");
            notices.push(Notice::about(Code::McdcDropped, name, message));
        }
        notices
    }
}

/// Whether `--include` and `--exclude` keep a file. The root of a path from another machine is unknown, so a pattern
/// may match such a path starting at any of its folders.
fn is_kept(scope: &Scope, file: &str, here: &str) -> bool {
    let matches = |patterns: &Patterns| match path::below(here, file) {
        _ if patterns.is_empty() => false,
        Some(relative) => {
            patterns.matches(relative)
                || patterns.matching(file).is_some_and(|pattern| pattern.starts_with(here))
                || matches_as_lcov(patterns, file)
        }
        None if path::is_absolute(file) || file.starts_with("../") => {
            patterns.matches(file)
                || path::splits(file)
                    .any(|(_, rest)| patterns.matching(rest).is_some_and(|pattern| !pattern.starts_with('/')))
        }
        None => patterns.matches(file) || matches_as_lcov(patterns, &format!("./{file}")),
    };
    (scope.include.is_empty() || matches(&scope.include)) && !matches(&scope.exclude)
}

/// In lcov's `*/tests/*`, the first star stands for any number of folders.
fn matches_as_lcov(patterns: &Patterns, file: &str) -> bool {
    path::splits(file).any(|(_, rest)| {
        patterns.matching(&rest.replacen("./", "_/", 1)).is_some_and(|pattern| pattern.starts_with("*/"))
    })
}

/// Works out, from the files on disk, which folder one report's relative paths start in.
struct PathResolver<'a> {
    here: &'a Path,
    /// The folders above the report and below the current one, the nearest first.
    folders: Vec<String>,
    found: OnceLock<String>,
}

impl<'a> PathResolver<'a> {
    fn new(source: &Source, here: &'a Path) -> Self {
        let folder = files::below(here, &source.folder()).unwrap_or_default();
        Self { here, folders: path::upwards(&folder).map(String::from).collect(), found: OnceLock::new() }
    }

    /// Returns None if the path needs no change.
    fn resolve(&self, file: &str, roots: &[String]) -> Option<String> {
        let roots: Vec<String> = roots.iter().map(|root| path::clean(root)).filter(|root| !root.is_empty()).collect();
        if path::is_absolute(file) {
            None
        } else if roots.is_empty() {
            self.resolve_near_report(file)
        } else {
            self.resolve_under_roots(file, &roots)
        }
    }

    /// The first folder that is found to hold one of the report's files is used for all of its files.
    fn resolve_near_report(&self, file: &str) -> Option<String> {
        let has_only_current_folder = self.folders.len() == 1;
        if has_only_current_folder {
            return None;
        }
        let folder = match self.found.get() {
            Some(folder) => folder,
            None => {
                let holder = self.folders.iter().find(|folder| self.exists(&path::join(folder, file)))?;
                self.found.get_or_init(|| holder.clone())
            }
        };
        let resolved = path::join(folder, file);
        (resolved != file).then_some(resolved)
    }

    fn resolve_under_roots(&self, file: &str, roots: &[String]) -> Option<String> {
        // A root may be a path on another machine whose last folders exist here too, such as `/ci/build/src` and `src`.
        let endings = roots.iter().flat_map(|root| path::splits(root).map(|(_, ending)| ending));
        for ending in endings.filter(|ending| !path::is_absolute(ending)).chain([""]) {
            for folder in &self.folders {
                let nearby = path::join(&path::join(folder, ending), file);
                if self.exists(&nearby) {
                    return Some(nearby);
                }
            }
        }
        match roots {
            [only] => Some(path::join(only, file)),
            _ => roots.iter().map(|root| path::join(root, file)).find(|resolved| self.exists(resolved)),
        }
    }

    fn exists(&self, file: &str) -> bool {
        self.here.join(file).is_file()
    }
}
