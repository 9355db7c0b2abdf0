//! Finds and reads the reports of mutation tools.

use std::io::BufReader;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::ReportPattern;
use super::find::{check_count, expand, not_found};
use super::source::{FoundBy, Kind, Source};
use crate::capture::Raw;
use crate::formats::mutation::cargo_mutants::{self, OUTCOMES, PLANNED};
use crate::formats::mutation::{FORMATS, MutationReport};
use crate::formats::{self, Content, input};
use crate::support::files::{self, shown};
use crate::support::problem::{Problem, recoverable};
use crate::support::{Set, text};

/// Where cargo-mutants keeps the run before the last.
const EARLIER_RUN: &str = "mutants.out.old";
/// In a folder, a file with one of these names is read even if it is damaged, so that the damage is reported.
const USUAL_NAMES: [&str; 4] = [OUTCOMES, "mutations.xml", "mutation.json", "mutation-report.json"];
const GIVE_AS_COVERAGE: &str = "name coverage with no flag, or under `reports` in the policy; \
                                --mutants and `mutants.reports` take only the results of mutation testing";

#[derive(Default)]
pub struct Found {
    pub sources: Vec<Source>,
    /// A problem for each pattern that leads to no file.
    pub absent: Vec<Problem>,
}

pub fn find(wanted: &[ReportPattern]) -> Result<Found> {
    let mut found = Found::default();
    let mut seen = Set::default();
    for wanted in wanted {
        let (mut paths, found_by) = expand(wanted)?;
        paths.retain(|path| found_by == FoundBy::Name || !path.iter().any(|name| name == EARLIER_RUN));
        if paths.is_empty() {
            found.absent.push(absent(wanted, found_by));
            continue;
        }
        let mut reports = Vec::new();
        for path in paths {
            if path.is_dir() {
                reports.extend(in_folder(&path)?.into_iter().map(|report| (report, FoundBy::Folder)));
            } else {
                reports.push((outcomes_for(path), found_by));
            }
        }
        reports.sort_by(|(a, _), (b, _)| a.cmp(b));
        reports.dedup_by(|(a, _), (b, _)| a == b);
        if reports.is_empty() {
            let problem = Problem::new(format!("there is no mutation report in {}", wanted.pattern));
            return Err(with_formats(problem).help(GIVE_AS_COVERAGE).into());
        }
        check_count(wanted, reports.iter().map(|(path, _)| path.as_path()).collect())?;
        for (path, found_by) in reports {
            if seen.insert(files::real(&path)) {
                let root = wanted.root.clone();
                found.sources.push(Source { kind: Kind::Report, files: vec![path], found_by, root, suite: None });
            }
        }
    }
    Ok(found)
}

fn absent(wanted: &ReportPattern, found_by: FoundBy) -> Problem {
    not_found(&format!("the mutation report {}", wanted.pattern), wanted, found_by)
        .help("run the mutation tool first, or correct the path")
        .help(r#"if the tool had nothing to mutate and wrote nothing, write {"schemaVersion": "1", "files": {}} there"#)
}

/// The mutation reports in and below a folder.
fn in_folder(folder: &Path) -> Result<Vec<PathBuf>> {
    let paths = files::walk(folder, usize::MAX, &|name| name != "node_modules" && name != EARLIER_RUN)?;
    let are_reports: Vec<bool> = paths.par_iter().map(|path| is_report(path)).collect::<Result<_>>()?;
    let reports = paths.into_iter().zip(are_reports).filter(|(_, is_report)| *is_report);
    Ok(reports.map(|(path, _)| outcomes_for(path)).collect())
}

fn is_report(path: &Path) -> Result<bool> {
    if USUAL_NAMES.iter().any(|name| path.ends_with(name)) || is_planned_mutants(path) {
        return Ok(true);
    }
    let below_logs = false;
    let content = recoverable(input::open(path).and_then(|input| formats::recognise(input, below_logs)))?;
    Ok(matches!(content, Ok(Content::Mutants(_))))
}

/// Whether a file is the list of mutants that cargo-mutants writes before it starts. The content is checked too,
/// because another tool's report may have the same name.
fn is_planned_mutants(path: &Path) -> bool {
    let start = || anyhow::Ok(input::peek(input::open(path)?, 64)?.0);
    path.ends_with(PLANNED) && path.is_file() && start().is_ok_and(|start| start.trim_ascii_start().starts_with(b"["))
}

/// If `path` is cargo-mutants' list of planned mutants, returns the outcomes file beside it, since reading the outcomes
/// reads the list too. Otherwise, or if there are no outcomes, returns `path`.
fn outcomes_for(path: PathBuf) -> PathBuf {
    let beside = [OUTCOMES.into(), format!("{OUTCOMES}.gz")].map(|name| path.with_file_name(name));
    beside.into_iter().find(|outcomes| is_planned_mutants(&path) && outcomes.is_file()).unwrap_or(path)
}

fn with_formats(problem: Problem) -> Problem {
    let names: Vec<&str> = FORMATS.iter().map(|format| format.name).collect();
    problem.help(format!(
        "gatecov reads {}; ask Stryker for `--reporters json`, Mull for `--reporters Elements`, \
         and PIT for XML in `outputFormats`",
        text::some_of(names, FORMATS.len())
    ))
}

impl Source {
    pub fn read_mutants(&self) -> Result<MutationReport> {
        let path = self.path();
        let mut report = if is_planned_mutants(path) {
            cargo_mutants::no_outcomes()
        } else {
            read(path).with_context(|| format!("cannot use {}", self.name()))?
        };
        let planned = path.with_file_name(PLANNED);
        if report.format == cargo_mutants::FORMAT.name && outcomes_for(planned.clone()) == path {
            let mut read_planned =
                || cargo_mutants::read_planned(&mut BufReader::new(input::open(&planned)?), &mut report);
            read_planned().with_context(|| format!("cannot use {}", shown(&planned.with_file_name(""))))?;
        }
        Ok(report)
    }
}

fn read(path: &Path) -> Result<MutationReport> {
    let below_logs = true;
    let problem = match formats::recognise(input::open(path)?, below_logs)? {
        Content::Mutants(report) => return report.read(),
        Content::Report(report) => {
            let what = format!("it is a coverage report ({}), and holds no mutants", report.format.name);
            Problem::new(what).help(GIVE_AS_COVERAGE)
        }
        Content::Empty => Problem::new("it is empty").help("the mutation tool failed before writing it; run it again"),
        Content::Unknown(problem) if problem.is_limit() => problem,
        Content::Unknown(_) if path.is_file() && Raw::of(path).is_some() => {
            Problem::new("it is raw coverage data, and holds no mutants").help(GIVE_AS_COVERAGE)
        }
        Content::Unknown(problem) => with_formats(Problem {
            facts: problem.facts,
            ..Problem::new("it is not a mutation report that gatecov knows")
        }),
    };
    Err(problem.into())
}
