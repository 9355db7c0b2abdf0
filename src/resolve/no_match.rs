//! The error for a report in which no path matched, with the remedy that is most likely to work.

use anyhow::Result;

use super::suffix::{MAX_COMPARED, Relation, SuffixMatch, USE_SOURCE_MAPS};
use super::{Ambiguity, ReportContext, Resolver, Target, foreign};
use crate::coverage::ReportedPath;
use crate::reports::{FoundBy, Source};
use crate::support::path;
use crate::support::problem::Problem;

impl Resolver<'_> {
    /// Describes a report that names no tracked file. Returns `Err` if the run must stop: a path is ambiguous, or the
    /// user named this report. Otherwise returns the problem, which is fatal only if no other report is usable.
    pub(super) fn unmatched(
        &self,
        source: &Source,
        paths: &[&ReportedPath],
        targets: &[Target],
        context: ReportContext<'_>,
    ) -> Result<Problem> {
        let name = source.name();
        if let Some(tie) = paths.iter().zip(targets).find_map(|(path, target)| Ambiguity::of(&name, path, target)) {
            return Err(tie.problem().into());
        }
        let problem = self.no_match(&name, paths, context);
        if source.found_by == FoundBy::Name { Err(problem.into()) } else { Ok(problem) }
    }

    pub fn no_match(&self, report: &str, reported: &[&ReportedPath], context: ReportContext<'_>) -> Problem {
        let shown: Vec<String> = reported.iter().take(MAX_COMPARED).map(|file| context.shown_path(file)).collect();
        let problem = Problem::new(format!("no file in {report} is in this repository"));
        let pairs: Vec<SuffixMatch<'_>> = shown.iter().filter_map(|text| self.longest_suffix_match(text)).collect();
        let likelihood = |pair: &&SuffixMatch<'_>| (!foreign::is_system(pair.reported), pair.shared_folders());
        // Reversed, so that the first wins a tie.
        if let Some(likeliest) = pairs.iter().rev().max_by_key(likelihood) {
            let (example, help) = self.remedy(likeliest, &pairs, context);
            return problem.fact("it names", example.reported).fact("git tracks", &**example.tracked).help(help);
        }
        let first = shown.first().map_or("", String::as_str);
        let example = self.offer_mapping(&first[..first.len() - path::name(first).len()], "src/");
        problem
            .fact("it names", first)
            .help("git tracks no file of that name: check that the report is this project's, and `git add` new sources")
            .help(format!("if only the folders differ, map them; for example, {example}"))
    }

    /// Returns an example path and the advice. A mapping is suggested only if no file under the prefix is known to
    /// differ from its tracked file, because mapping such a file would put hits on the wrong lines.
    fn remedy<'a>(
        &self,
        likeliest: &'a SuffixMatch<'a>,
        all: &'a [SuffixMatch<'a>],
        context: ReportContext<'_>,
    ) -> (&'a SuffixMatch<'a>, String) {
        const OTHER_CODE: &str = "the two differ in text, so the report is of other code, \
                                  such as a dependency or an old copy; test this checkout";
        for pair in all.iter().filter(|pair| pair.prefix == likeliest.prefix) {
            match self.relation(pair, context) {
                Relation::Transpiled => return (pair, format!("it is compiled output: {USE_SOURCE_MAPS}")),
                Relation::Different => return (pair, OTHER_CODE.into()),
                Relation::MayBeCopy => {}
            }
        }
        (likeliest, self.offer_mapping(likeliest.prefix, likeliest.tracked_prefix()))
    }
}
