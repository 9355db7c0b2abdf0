//! Reads every coverage report, resolves each report's paths together, and merges the results.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use anyhow::Result;
use rayon::prelude::*;
use tracing::debug;

use super::left_out::LeftOut;
use super::{Ambiguity, ReportFolders, Resolver, Target, foreign, how_resolved, system_of};
use crate::capture;
use crate::coverage::{Compiled, Coverage, FileCoverage, Notice, RepoPath, ReportedPath};
use crate::repo::Tracked;
use crate::reports::{FoundBy, Outcome, Source};
use crate::support::progress::Stage;
use crate::support::{Map, files, path};

#[derive(Debug, Default)]
pub struct UsedReport {
    pub name: String,
    pub suite: Option<String>,
    pub format: &'static str,
    /// Whether this is a mutation report, which holds no coverage.
    pub has_mutants: bool,
    pub modified: Option<SystemTime>,
    /// For raw build output, when the last of its programs was built.
    pub built: Option<SystemTime>,
    /// For raw build output, how each source was compiled.
    pub compiled: BTreeMap<RepoPath, Compiled>,
    /// Whether the report fails to say which of its missed branches can never be taken.
    pub has_hidden_constants: bool,
    /// Whether the report has C++ branches and does not say which of them only an exception takes.
    pub has_unmarked_exceptions: bool,
    /// The operating system that the report was made on, as Rust names it, if the paths show that.
    pub system: Option<&'static str>,
    /// The tracked files that the report names, sorted.
    pub files: Vec<RepoPath>,
    /// The target of each reported path whose file name is `Gatherer::trace`.
    pub traced: Vec<(String, Target)>,
}

#[derive(Default)]
pub struct Gathered {
    pub files: Vec<(RepoPath, FileCoverage)>,
    /// For the files that `Gatherer::is_detailed` selects, each report's own coverage, with the report's name. Empty
    /// when there is only one source.
    pub parts: Map<RepoPath, Vec<(String, FileCoverage)>>,
    /// Each suite's merged coverage, for the files that `Gatherer::keeps_suite_coverage` selects.
    pub suites: Map<String, Vec<(RepoPath, FileCoverage)>>,
    pub reports: Vec<UsedReport>,
    pub ambiguities: Vec<Ambiguity>,
    pub notices: Vec<Notice>,
}

impl Gathered {
    pub fn paths(&self) -> impl Iterator<Item = &str> + Clone {
        self.files.iter().map(|(path, _)| &**path)
    }

    pub fn has(&self, path: &str) -> bool {
        self.files.binary_search_by(|(file, _)| (**file).cmp(path)).is_ok()
    }
}

pub struct Gatherer<'a> {
    pub tracked: &'a Tracked,
    pub path_map: &'a [(String, String)],
    pub raw: &'a capture::Options,
    /// Whether a path is in the policy's scope. Files outside it cause no notices about left-out paths.
    pub in_scope: &'a (dyn Fn(&str) -> bool + Sync),
    /// Whether to keep every detail that each report has for a file with this name. Keeping details for every file
    /// would use too much memory.
    pub is_detailed: &'a (dyn Fn(&str) -> bool + Sync),
    /// Given a suite and a path, whether to keep that suite's own coverage of the file as well as the merged total.
    pub keeps_suite_coverage: &'a (dyn Fn(&str, &str) -> bool + Sync),
    /// For `explain`: a file name for which the target of every reported path is recorded.
    pub trace: Option<&'a str>,
}

impl Gatherer<'_> {
    pub fn gather(&self, sources: &[Source]) -> Result<Gathered> {
        let resolver = Resolver::new(self.tracked, self.path_map);
        let sum = Mutex::new(Coverage::default());
        let details = Mutex::new(Map::<_, Vec<_>>::default());
        let suites = Mutex::new(Map::<String, Coverage<RepoPath>>::default());
        let stage = Stage::counting("reading the reports", sources.len());
        let add = |gathered: &mut Gathered| {
            stage.advance(1);
            if let Some(suite) = &gathered.reports[0].suite {
                let mut suites = suites.lock().unwrap_or_else(PoisonError::into_inner);
                let sum = suites.entry(suite.clone()).or_default();
                for (path, file) in gathered.files.iter().filter(|(path, _)| (self.keeps_suite_coverage)(suite, path)) {
                    sum.add(path.clone(), file.clone());
                }
            }
            if sources.len() > 1 {
                let mut details = details.lock().unwrap_or_else(PoisonError::into_inner);
                for (path, file) in self.detailed(gathered) {
                    details.entry(path).or_default().push((gathered.reports[0].name.clone(), file));
                }
            }
            let mut sum = sum.lock().unwrap_or_else(PoisonError::into_inner);
            for (path, file) in std::mem::take(&mut gathered.files) {
                sum.add(path, file);
            }
        };
        let outcomes = if sources.iter().any(|source| source.found_by == FoundBy::UsualPlace) {
            self.read_in_order(sources, &resolver, add)
        } else {
            self.read_at_once(sources, &resolver, add)
        };

        resolver.check_reads()?;

        let mut all = Gathered::default();
        let mut unused = Vec::new();
        for outcome in outcomes {
            match outcome? {
                Outcome::Read(gathered) => {
                    all.reports.extend(gathered.reports);
                    all.ambiguities.extend(gathered.ambiguities);
                    all.notices.extend(gathered.notices);
                }
                Outcome::Unused(problem) => unused.push(problem),
            }
        }
        all.notices.extend(Source::unused_to_notices(unused, !all.reports.is_empty())?);
        all.files = sum.into_inner().unwrap_or_else(PoisonError::into_inner).into_sorted();
        let suites = suites.into_inner().unwrap_or_else(PoisonError::into_inner);
        all.suites = suites.into_iter().map(|(suite, sum)| (suite, sum.into_sorted())).collect();
        all.parts = details.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(all)
    }

    /// One report's detailed files. They are merged by path, because a report may list a file under several paths.
    fn detailed(&self, gathered: &Gathered) -> Vec<(RepoPath, FileCoverage)> {
        let mut detailed = Coverage::default();
        for (path, file) in gathered.files.iter().filter(|(path, _)| (self.is_detailed)(path::name(path))) {
            detailed.add(path.clone(), file.clone());
        }
        detailed.into_sorted()
    }

    /// Reads the reports in parallel. Each report's files go to `add` as soon as they are read, so that not all reports
    /// are in memory at once.
    fn read_at_once(
        &self,
        sources: &[Source],
        resolver: &Resolver<'_>,
        add: impl Fn(&mut Gathered) + Sync,
    ) -> Vec<Result<Outcome<Gathered>>> {
        let read = |source: &Source| {
            let mut outcome = self.read(source, resolver)?;
            if let Outcome::Read(gathered) = &mut outcome {
                add(gathered);
            }
            Ok(outcome)
        };
        sources.par_iter().map(read).collect()
    }

    /// Like `read_at_once`, but reads one report at a time, so that a report which repeats an earlier one can be left
    /// out.
    fn read_in_order(
        &self,
        sources: &[Source],
        resolver: &Resolver<'_>,
        add: impl Fn(&mut Gathered),
    ) -> Vec<Result<Outcome<Gathered>>> {
        let mut taken = Vec::new();
        let mut outcomes = Vec::new();
        for source in sources {
            match self.read(source, resolver) {
                Ok(Outcome::Read(gathered)) if repeats(source, &gathered, &taken) => {
                    debug!("report {}: left out, as it is the same run as an earlier report", source.name());
                }
                Ok(Outcome::Read(mut gathered)) => {
                    taken.extend(gathered.reports.iter().map(|report| (source.path(), report.files.clone())));
                    add(&mut gathered);
                    outcomes.push(Ok(Outcome::Read(gathered)));
                }
                unused_or_failed => outcomes.push(unused_or_failed),
            }
        }
        outcomes
    }

    fn read(&self, source: &Source, resolver: &Resolver<'_>) -> Result<Outcome<Gathered>> {
        let coverage = Mutex::new(Coverage::<ReportedPath>::default());
        let outcome = source.read(self.raw, &|_, path, mut file| {
            if file.has_details() && !(self.is_detailed)(path::name(&path::clean(&path.text))) {
                file.forget_details();
            }
            coverage.lock().unwrap_or_else(PoisonError::into_inner).add(path, file);
        })?;
        let facts = match outcome {
            Outcome::Read(facts) => facts,
            Outcome::Unused(problem) => return Ok(Outcome::Unused(problem)),
        };
        let reported = coverage.into_inner().unwrap_or_else(PoisonError::into_inner).into_sorted();
        let paths: Vec<&ReportedPath> = reported.iter().map(|(path, _)| path).collect();
        let folders = ReportFolders::of(self.tracked, source);
        let context = folders.context(source, &facts.roots);
        let targets = resolver.resolve(&paths, context);

        let name = source.name();
        debug!("report {name} ({}): {}", facts.format, how_resolved(&targets));
        let mut resolved = targets.iter().zip(&reported);
        if !resolved.any(|(target, (_, file))| matches!(target, Target::Tracked(..)) && !file.lines.is_empty()) {
            return resolver.unmatched(source, &paths, &targets, context).map(Outcome::Unused);
        }
        let modified = self.time_of(source);
        let mut gathered = Gathered { notices: facts.all_notices(&name), ..Gathered::default() };
        let system = system_of(&paths, &facts.roots);
        let mut report = UsedReport {
            name,
            suite: source.suite.clone(),
            format: facts.format,
            has_mutants: false,
            modified,
            built: facts.built,
            compiled: BTreeMap::new(),
            has_hidden_constants: facts.has_hidden_constants,
            has_unmarked_exceptions: facts.exceptions.are_unmarked(),
            system,
            files: Vec::new(),
            traced: Vec::new(),
        };
        let mut others = Vec::new();
        for ((path, mut file), target) in reported.into_iter().zip(targets) {
            if self.is_traced(&path, &target) {
                report.traced.push((path.text.clone(), target.clone()));
            }
            gathered.ambiguities.extend(Ambiguity::of(&report.name, &path, &target));
            match target {
                Target::Tracked(tracked, _) => {
                    // Details were selected by the reported file name. If the tracked name differs, they are dropped,
                    // so that the result does not depend on whether that other name happened to be selected.
                    if file.has_details()
                        && !path::name(&path::clean(&path.text)).eq_ignore_ascii_case(path::name(&tracked))
                    {
                        file.forget_details();
                    }
                    if let Some(compiled) = facts.compiled.get(&path.text) {
                        let known = report.compiled.entry(tracked.clone());
                        known.and_modify(|known| known.merge(compiled.clone())).or_insert_with(|| compiled.clone());
                    }
                    gathered.files.push((tracked, file));
                }
                Target::Unmatched | Target::Untracked(_) if foreign::is_inlined_kotlin(&path.text, &file) => {}
                other => others.push((context.shown_path(&path), other)),
            }
        }
        report.files = sorted_paths(&gathered.files);
        let left_out =
            LeftOut { resolver, context, in_scope: self.in_scope, report: &report.name, matched: &report.files };
        gathered.notices.extend(left_out.notices(others));
        gathered.reports.push(report);
        Ok(Outcome::Read(gathered))
    }

    /// When the report was written. None for a committed report, whose modification time is only that of the checkout.
    pub(super) fn time_of(&self, source: &Source) -> Option<SystemTime> {
        let is_committed =
            files::below(self.tracked.root(), source.path()).is_some_and(|path| self.tracked.is_as_staged(&path));
        if is_committed { None } else { source.modified() }
    }

    pub(super) fn is_traced(&self, path: &ReportedPath, target: &Target) -> bool {
        let Some(name) = self.trace else { return false };
        path::name(&path::clean(&path.text)) == name
            || matches!(target, Target::Tracked(file, _) if path::name(file) == name)
    }
}

/// The paths of `files`, sorted and without duplicates.
pub(super) fn sorted_paths<T>(files: &[(RepoPath, T)]) -> Vec<RepoPath> {
    let mut paths: Vec<RepoPath> = files.iter().map(|(path, _)| path.clone()).collect();
    paths.sort_unstable();
    paths.dedup();
    paths
}

/// Whether a report that gatecov found by itself is the same test run as an earlier report, in another format. Shards
/// are not repeats: they have the same name in different folders, and may list the same files.
fn repeats(source: &Source, gathered: &Gathered, taken: &[(&Path, Vec<RepoPath>)]) -> bool {
    let with_lines = || gathered.files.iter().filter(|(_, file)| !file.lines.is_empty()).map(|(path, _)| path);
    let is_same_run = |(earlier, files): &(&Path, Vec<RepoPath>)| {
        let is_below = |name: &str| source.path().iter().any(|folder| folder == name);
        // `dotnet test` gives each project's run its own folder, and Microsoft's collector also varies the file name.
        let is_other_run = is_below("TestResults") && earlier.parent() != source.path().parent();
        let is_shard = earlier.file_name() == source.path().file_name() || is_below("jacoco") || is_other_run;
        !is_shard && with_lines().all(|path| files.binary_search(path).is_ok())
    };
    taken.iter().any(is_same_run)
}
