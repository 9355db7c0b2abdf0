//! Reads the mutation reports, and resolves each as a whole.

use anyhow::Result;

use super::gather::{Gatherer, UsedReport, sorted_paths};
use super::left_out::LeftOut;
use super::{Ambiguity, ReportFolders, Resolver, Target};
use crate::coverage::{MutantCounts, MutatedFile, RepoPath, ReportedPath, WithNotices};
use crate::reports::{Outcome, Source};

/// One mutation report, under git's paths.
pub struct MutationRun {
    pub report: UsedReport,
    /// The counts of all the report's mutants, whichever file they are in.
    pub counts: MutantCounts,
    pub may_be_unfinished: bool,
    pub files: Vec<(RepoPath, MutatedFile)>,
    pub ambiguities: Vec<Ambiguity>,
}

impl Gatherer<'_> {
    pub fn gather_mutants(&self, sources: &[Source]) -> Result<WithNotices<Vec<MutationRun>>> {
        let resolver = Resolver::new(self.tracked, self.path_map);
        let (mut runs, mut notices, mut unused) = (Vec::new(), Vec::new(), Vec::new());
        for source in sources {
            match self.read_mutants(source, &resolver)? {
                Outcome::Read((run, about_run)) => {
                    runs.push(run);
                    notices.extend(about_run);
                }
                Outcome::Unused(problem) => unused.push(problem),
            }
        }
        resolver.check_reads()?;
        notices.extend(Source::unused_to_notices(unused, runs.iter().any(|run| !run.files.is_empty()))?);
        Ok((runs, notices))
    }

    fn read_mutants(&self, source: &Source, resolver: &Resolver<'_>) -> Result<Outcome<WithNotices<MutationRun>>> {
        let read = source.read_mutants()?;
        let reported: Vec<ReportedPath> = read.files.keys().cloned().map(ReportedPath::from).collect();
        let paths: Vec<&ReportedPath> = reported.iter().collect();
        let folders = ReportFolders::of(self.tracked, source);
        let context = folders.context(source, &read.roots);
        let targets = resolver.resolve(&paths, context);
        // A run that had nothing to mutate names no file.
        if !paths.is_empty() && !targets.iter().any(|target| matches!(target, Target::Tracked(..))) {
            return resolver.unmatched(source, &paths, &targets, context).map(Outcome::Unused);
        }

        let (name, modified) = (source.name(), self.time_of(source));
        let mut report = UsedReport { name, format: read.format, modified, has_mutants: true, ..UsedReport::default() };
        let (mut files, mut ambiguities, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for ((path, file), target) in reported.iter().zip(read.files.into_values()).zip(targets) {
            if self.is_traced(path, &target) {
                report.traced.push((path.text.clone(), target.clone()));
            }
            ambiguities.extend(Ambiguity::of(&report.name, path, &target));
            match target {
                Target::Tracked(tracked, _) => files.push((tracked, file)),
                _ if file.mutants.is_empty() => {}
                other => others.push((context.shown_path(path), other)),
            }
        }
        report.files = sorted_paths(&files);
        let left_out =
            LeftOut { resolver, context, in_scope: self.in_scope, report: &report.name, matched: &report.files };
        let notices = [read.flaws.notices(&report.name), left_out.notices(others)].concat();
        let run =
            MutationRun { report, counts: read.counts, may_be_unfinished: read.may_be_unfinished, files, ambiguities };
        Ok(Outcome::Read((run, notices)))
    }
}
