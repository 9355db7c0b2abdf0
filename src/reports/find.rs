//! Turns patterns into sources: a source for each report, and one for each kind of raw build output.

use std::path::{Path, PathBuf};

use anyhow::Result;
use rayon::prelude::*;

use super::source::{FoundBy, GIVE_AS_MUTANTS, Kind, Source};
use super::{ReportPattern, Unconverted, usual};
use crate::capture::{Options, Raw};
use crate::coverage::{Code, Notice};
use crate::formats::{self, Content, input};
use crate::support::files::{self, shown};
use crate::support::problem::{Blame, Problem};
use crate::support::{Set, glob, text};

struct File {
    path: PathBuf,
    found_by: FoundBy,
    raw: Option<Raw>,
}

impl File {
    /// A key that is equal for two names of the same file. Links are followed for a report, but not for a raw file.
    fn identity(&self) -> PathBuf {
        if self.raw.is_none() { files::real(&self.path) } else { files::absolute(&self.path) }
    }
}

/// The reports that were found, and what was passed over on the way.
#[derive(Default)]
pub struct Found {
    pub sources: Vec<Source>,
    pub unconverted: Vec<Unconverted>,
    pub notices: Vec<Notice>,
}

impl Found {
    pub fn has_suite(&self, suite: &str) -> bool {
        self.sources.iter().any(|source| source.suite.as_deref() == Some(suite))
    }
}

/// The files that one pattern matches.
#[derive(Default)]
struct Matched {
    files: Vec<File>,
    has_mutation_report: bool,
    unconverted: Vec<Unconverted>,
    notices: Vec<Notice>,
}

pub fn find(wanted: &[ReportPattern], raw: &Options) -> Result<Found> {
    let mut sources: Vec<Source> = Vec::new();
    let mut unconverted = Vec::new();
    let mut notices = Vec::new();
    let mut seen = Set::default();
    let mut absent = Vec::new();
    for wanted in wanted {
        let Some(matched) = files_of(wanted, raw)? else {
            absent.push(wanted);
            continue;
        };
        unconverted.extend(matched.unconverted);
        notices.extend(matched.notices);
        for file in matched.files {
            if !seen.insert((file.identity(), wanted.root.clone(), wanted.suite.clone())) {
                continue;
            }
            let kind = match file.raw {
                None => Kind::Report,
                Some(Raw::Notes | Raw::Counts) => Kind::Gcov,
                Some(Raw::Profile) => Kind::Llvm,
            };
            let pool = match kind {
                Kind::Report => None,
                Kind::Gcov | Kind::Llvm => sources
                    .iter_mut()
                    .find(|pool| pool.kind == kind && pool.root == wanted.root && pool.suite == wanted.suite),
            };
            match pool {
                Some(pool) => pool.files.push(file.path),
                None => sources.push(Source {
                    kind,
                    files: vec![file.path],
                    found_by: file.found_by,
                    root: wanted.root.clone(),
                    suite: wanted.suite.clone(),
                }),
            }
        }
    }
    if let Some(wanted) = absent.into_iter().find(|wanted| sources.iter().any(|source| source.suite == wanted.suite)) {
        let suite = wanted.suite.as_deref().unwrap_or_default();
        let problem =
            Problem::new(format!("{} is absent, though other reports of the suite {suite} are here", wanted.pattern));
        return Err(problem
            .help("a suite is carried whole or not at all; run the rest of it, or remove its reports")
            .into());
    }
    Ok(Found { sources, unconverted, notices })
}

/// The files and folders that a pattern names.
pub(super) fn expand(wanted: &ReportPattern) -> Result<(Vec<PathBuf>, FoundBy)> {
    let pattern = &wanted.pattern;
    let whole = wanted.folder.join(pattern);
    Ok(match pattern.as_str() {
        "-" => (vec![PathBuf::from("-")], FoundBy::Name),
        _ if whole.exists() => (vec![whole], FoundBy::Name),
        _ if glob::is_glob(pattern) => (glob::expand(&wanted.folder, pattern)?, FoundBy::Glob),
        _ => (Vec::new(), FoundBy::Name),
    })
}

/// Returns None if the pattern's reports are absent and the policy allows that.
fn files_of(wanted: &ReportPattern, raw: &Options) -> Result<Option<Matched>> {
    let pattern = &wanted.pattern;
    let (paths, found_by) = expand(wanted)?;
    let mut matched = Matched::default();
    for path in &paths {
        if path.is_dir() {
            let within = in_folder(path, raw)?;
            matched.files.extend(within.files);
            matched.has_mutation_report |= within.has_mutation_report;
            matched.unconverted.extend(within.unconverted);
            matched.notices.extend(within.notices);
        } else {
            matched.files.push(File { raw: Raw::of(path), path: path.clone(), found_by });
        }
    }
    if matched.files.is_empty()
        && let Some(problem) = Unconverted::problem(&matched.unconverted)
    {
        return Err(problem.into());
    }
    // The compiler writes the .gcno files, whether or not a test runs.
    if wanted.may_be_absent && matched.files.iter().all(|file| file.raw == Some(Raw::Notes)) {
        return Ok(None);
    }
    let reports = matched.files.iter().filter(|file| file.raw != Some(Raw::Notes));
    check_count(wanted, reports.map(|file| file.path.as_path()).collect())?;
    if !matched.files.is_empty() {
        return Ok(Some(matched));
    }
    let problem = if paths.is_empty() {
        not_found(pattern, wanted, found_by).help("run the tests with coverage first, or correct the path")
    } else if matched.has_mutation_report {
        Problem::new(format!("{pattern} holds a mutation report, and no coverage")).help(GIVE_AS_MUTANTS)
    } else {
        Problem::new(format!("there is no coverage report, .gcda or profile in {pattern}"))
            .help("build and run the tests with coverage on")
    };
    Err(problem.into())
}

/// The problem that a pattern matches nothing. The message starts with `subject`.
pub(super) fn not_found(subject: &str, wanted: &ReportPattern, found_by: FoundBy) -> Problem {
    let fault = if found_by == FoundBy::Glob { "matches no file" } else { "does not exist" };
    Problem::new(format!("{subject} {fault}"))
        .fact("looked in", files::absolute(&wanted.folder.join(".")).display().to_string())
}

/// Checks the number of reports against the policy's `count`, if it has one.
pub(super) fn check_count(wanted: &ReportPattern, found: Vec<&Path>) -> Result<()> {
    let Some(expected) = wanted.count else { return Ok(()) };
    let count = found.len();
    if count == expected {
        return Ok(());
    }
    let reports = text::plural(count, "report");
    let what = format!("{} matches {reports}, and the policy expects {expected}", wanted.pattern);
    let names = if found.is_empty() { "none".into() } else { text::some_of(found.into_iter().map(shown), 10) };
    let help = if count < expected {
        "a shard failed, or its report was not downloaded"
    } else {
        "remove old reports, or correct `count`"
    };
    Err(Problem::new(what).fact("found", names).help(help).into())
}

fn in_folder(folder: &Path, options: &Options) -> Result<Matched> {
    if let Some(bundle) = Unconverted::of(folder) {
        return Ok(Matched { unconverted: vec![bundle], ..Matched::default() });
    }
    let mut paths = files::walk(folder, usize::MAX, &|name| name != "node_modules")?;
    paths.retain(|path| usual::simplecov_json_for(path).is_none());
    let mut unconverted: Vec<Unconverted> =
        paths.iter().filter_map(|path| Unconverted::of_folder_entry(path)).collect();
    unconverted.sort();
    unconverted.dedup();
    let mut notices = Vec::new();
    let kinds: Vec<_> = paths.into_par_iter().map(classify).collect();
    let mut found = Vec::new();
    let mut has_mutation_report = false;
    for result in kinds {
        match result {
            FileKind::Report(file) => found.push(file),
            FileKind::Mutants => has_mutation_report = true,
            FileKind::Misnamed(notice) => notices.push(notice),
            FileKind::Other => {}
        }
    }
    // If the folder has other coverage data, raw files that cannot be used are taken as leftovers of producing it.
    let has_reports = found.iter().any(|file| file.raw.is_none());
    let has = |raw| found.iter().any(|file| file.raw == Some(raw));
    let has_notes = has(Raw::Notes);
    let has_counts = has(Raw::Counts);
    let has_profiles = has(Raw::Profile);
    let mut pass_over = |raw, why: &str| {
        found.retain(|file| file.raw != Some(raw));
        notices.push(Notice::new(Code::UnusedReport, format!("{} holds {why}; they were passed over", shown(folder))));
    };
    if has_notes && !has_counts && has_reports && options.gcno_dirs.is_empty() {
        pass_over(Raw::Notes, ".gcno files but no .gcda");
    }
    if has_profiles && options.objects.is_empty() && (has_reports || has_counts) {
        pass_over(Raw::Profile, "LLVM profiles, and no --object is named");
    }
    Ok(Matched { files: found, has_mutation_report, unconverted, notices })
}

/// The kind of a file that was found in a folder.
enum FileKind {
    Report(File),
    Mutants,
    /// The file is named like a report, but its content is not one.
    Misnamed(Notice),
    Other,
}

fn classify(path: PathBuf) -> FileKind {
    // Compiled files make up most of a build folder, and need not be opened.
    const COMPILED: [&str; 6] = ["o", "obj", "a", "so", "dylib", "rlib"];
    if path.extension().is_some_and(|extension| COMPILED.iter().any(|compiled| extension == *compiled)) {
        return FileKind::Other;
    }
    let raw = Raw::of(&path);
    if raw.is_some() {
        return FileKind::Report(File { path, found_by: FoundBy::Folder, raw });
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let ends_in = |endings: &[&str]| endings.iter().any(|ending| name.trim_end_matches(".gz").ends_with(ending));
    let named_as_report = ends_in(&[".info", ".lcov", ".gcov", ".gcov.json"]);
    // Logs and sources may quote a report; only files named like data are searched below their first line.
    let may_have_logs = named_as_report || ends_in(&[".xml", ".json", ".out", ".dat", ".cov"]);
    match input::open(&path).and_then(|input| formats::recognise(input, may_have_logs)) {
        Ok(Content::Report(_)) => {}
        Ok(Content::Mutants(_)) => return FileKind::Mutants,
        // The file is treated as a report, so that the error is shown when it is read.
        Err(error) if may_have_logs || Blame::of(&error) == Blame::Machine => {}
        Ok(Content::Empty) if named_as_report => return FileKind::Misnamed(passed_over(&path, "is empty")),
        _ if named_as_report => return FileKind::Misnamed(passed_over(&path, "is not a coverage report")),
        _ => return FileKind::Other,
    }
    FileKind::Report(File { path, found_by: FoundBy::Folder, raw })
}

fn passed_over(path: &Path, why: &str) -> Notice {
    Notice::about(Code::UnusedReport, shown(path), format!("{} {why}, and was passed over", shown(path)))
}
