//! Says that nothing in a report matched, with the `path_map` that would most likely mend it.

use super::{Resolver, Setting, foreign};
use crate::coverage::ReportedPath;
use crate::support::escape::yaml;
use crate::support::path;
use crate::support::problem::Problem;

/// A reported path and a tracked file that end alike.
struct Alike<'a> {
    reported: &'a str,
    tracked: &'a str,
    ending: &'a str,
}

impl Resolver<'_> {
    pub fn no_match(&self, report: &str, reported: &[&ReportedPath], setting: Setting<'_>) -> Problem {
        let root = setting.declared_roots.first().map(|root| path::clean(root)).unwrap_or_default();
        let spelt: Vec<String> =
            reported.iter().take(2000).map(|file| path::join(&root, &path::clean(&file.text))).collect();
        let problem = Problem::new(format!("no file in {report} is in this repository"));
        let likelihood = |alike: &Alike<'_>| (!foreign::is_system(alike.reported), alike.ending.matches('/').count());
        // Reversed, so that the first wins a tie.
        let likeliest = spelt.iter().rev().filter_map(|text| self.alike(text)).max_by_key(likelihood);
        if let Some(Alike { reported, tracked, ending }) = likeliest {
            let from = yaml(&reported[..reported.len() - ending.len()]);
            let to = yaml(&tracked[..tracked.len() - ending.len()]);
            let help = format!("add to .gatecov.yml:  path_map: {{{from}: {to}}}");
            return problem.fact("it names", reported).fact("git tracks", tracked).help(help);
        }
        let first = spelt.first().map_or("", String::as_str);
        let from = yaml(&first[..first.len() - path::name(first).len()]);
        let example = format!("path_map: {{{from}: \"src/\"}}");
        problem
            .fact("it names", first)
            .help("git tracks no file of that name: check that the report is this project's, and `git add` new sources")
            .help(format!("where only the folders differ, add to .gatecov.yml, for example:  {example}"))
    }

    fn alike<'a>(&'a self, reported: &'a str) -> Option<Alike<'a>> {
        for (_, ending) in path::splits(reported) {
            if let Some(tracked) = self.index.ending_in(ending).first() {
                return Some(Alike { reported, tracked, ending });
            }
        }
        None
    }
}
