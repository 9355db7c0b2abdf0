//! Checks the mutation reports against the sources, and matches their mutants to the change.

use std::collections::BTreeMap;

use anyhow::Result;

use crate::coverage::{Mutant, MutantCounts, Notice, RepoPath, WithNotices};
use crate::evidence::{ChangedCode, ChangedMutants, MeasuredFile, exclusions};
use crate::guards::stale::{self, FileTimes};
use crate::guards::{Finding, stale_mutants};
use crate::linemap::{LineMap, WorkingTree};
use crate::policy::Reaction;
use crate::resolve::gather::UsedReport;
use crate::resolve::mutants::MutationRun;
use crate::support::text;
use crate::syntax::language::Language;
use crate::syntax::role::Role;

#[derive(Debug, Default)]
pub struct Mutants {
    pub reports: Vec<UsedReport>,
    /// The counts for each entry of `reports`, in the same order.
    pub counts: Vec<MutantCounts>,
    pub files: BTreeMap<RepoPath, ChangedMutants>,
    pub stale: Vec<Finding>,
    /// Each reason that the reports may not show every survivor.
    pub doubts: Vec<String>,
}

/// What is known of the change and its coverage.
#[derive(Clone, Copy)]
pub struct Changed<'a> {
    pub tree: WorkingTree<'a>,
    pub line_map: &'a LineMap,
    /// Sorted by path.
    pub files: &'a [MeasuredFile],
}

impl Changed<'_> {
    /// Whether the change has any code on which a mutant could count.
    pub fn has_code(self) -> bool {
        let counting = self.tree.policy.project().counting;
        self.files.iter().filter_map(|file| ChangedCode::of(file, counting)).any(|code| !code.lines.is_empty())
    }

    fn place(self, path: &RepoPath, mutants: &[Mutant]) -> Result<ChangedMutants> {
        let WorkingTree { policy, tracked, .. } = self.tree;
        let Some(map) = self.line_map.of(path) else { return Ok(ChangedMutants::of_unchanged(mutants)) };
        let source = tracked.text(path)?;
        let counting = policy.project().counting;
        Ok(match MeasuredFile::find(self.files, path) {
            Some(file) => ChangedMutants::of(file, counting, &source, mutants),
            None => {
                ChangedMutants::of(&MeasuredFile::unreported(path, policy, map, &source)?, counting, &source, mutants)
            }
        })
    }
}

pub fn measure(changed: Changed<'_>, runs: Vec<MutationRun>, times: FileTimes) -> Result<WithNotices<Mutants>> {
    let WorkingTree { policy, tracked, .. } = changed.tree;
    let mut found = Mutants::default();
    let mut by_file: BTreeMap<RepoPath, Vec<Vec<Mutant>>> = BTreeMap::new();
    for run in runs {
        found.doubts.extend(doubt_of(&run));
        for (path, file) in run.files.into_iter().filter(|(path, _)| policy.scope.holds(path)) {
            // Mutants from another version of the source would be placed on the wrong lines.
            if policy.stale != Reaction::Ignore
                && let Some(finding) = stale_mutants::find(&run.report.name, &path, &tracked.text(&path)?, &file)?
            {
                found.stale.push(finding);
            } else {
                by_file.entry(path).or_default().push(file.mutants);
            }
        }
        found.reports.push(run.report);
        found.counts.push(run.counts);
    }
    if policy.stale != Reaction::Ignore {
        found.stale.extend(stale::by_age(changed.tree, &found.reports, times, &found.stale));
    }
    for (path, of_runs) in by_file {
        found.files.insert(path.clone(), changed.place(&path, &merge(&of_runs))?);
    }
    found.doubts.extend(doubts_of_change(&found));
    Ok((found, marker_notices(changed.tree)?))
}

/// A mutant that is in several runs gets its best status, since it is enough for a test in one run to detect it.
fn merge(of_runs: &[Vec<Mutant>]) -> Vec<Mutant> {
    let mut best = BTreeMap::new();
    for mutants in of_runs {
        let mut seen = BTreeMap::new();
        for mutant in mutants {
            // Two mutants with the same identity in one run are distinct, so they are numbered.
            let occurrence: &mut usize = seen.entry(mutant.identity()).or_default();
            *occurrence += 1;
            let known = best.entry((mutant.identity(), *occurrence)).or_insert(mutant);
            if mutant.status < known.status {
                *known = mutant;
            }
        }
    }
    best.into_values().cloned().collect()
}

fn doubt_of(run: &MutationRun) -> Option<String> {
    let name = &run.report.name;
    if run.counts.is_all_unviable() {
        Some(format!("no mutant in {name} built and ran, so none was tested"))
    } else if run.may_be_unfinished {
        Some(format!("{name} does not show that its run finished, so keep mutants.json beside it"))
    } else {
        None
    }
}

fn doubts_of_change(found: &Mutants) -> Vec<String> {
    let mut doubts = Vec::new();
    let mut places = Vec::new();
    for (path, file) in &found.files {
        places.extend(file.on_unmeasured.iter().map(|line| format!("{path}:{line}")));
    }
    places.dedup();
    if !places.is_empty() {
        let places = text::some_of(places, 3);
        doubts.push(format!("mutants went undetected on changed code that no coverage report measures, at {places}"));
    }
    let is_tested =
        |file: &ChangedMutants| file.detected > 0 || !file.survivors.is_empty() || !file.on_missed.is_empty();
    let is_already_reported = found.counts.iter().any(|counts| counts.is_all_unviable());
    if found.files.values().any(|file| file.unviable > 0)
        && !found.files.values().any(is_tested)
        && !is_already_reported
    {
        doubts.push("no mutant on changed code built and ran, so none was tested".into());
    }
    doubts
}

fn marker_notices(tree: WorkingTree<'_>) -> Result<Vec<Notice>> {
    let mut notices = Vec::new();
    for (path, change) in tree.change.edited() {
        // In a file of no known language, such as a manual, any line could be mistaken for a comment.
        if tree.counts(path) && Language::of(path).is_some() && tree.policy.role(path) != Role::Test {
            notices.extend(exclusions::added_against_mutants(path, tree.tracked, change)?);
        }
    }
    Ok(notices)
}
