//! Measures the working tree: the base, the change and the reports, then the sources and the baseline.

use anyhow::Result;
use rayon::prelude::*;

use super::baseline_comparison::Comparer;
use super::baseline_search::BaselineSearch;
use super::prefetch::{self, ChangedNames, Prefetched};
use super::setup::Setup;
use super::{ChangeArgs, Purpose, ReportArgs, Session};
use crate::baseline::Baseline;
use crate::coverage::{Notices, RepoPath};
use crate::gate::{self, Verdict};
use crate::guards::unmeasured::{self, GuardInputs};
use crate::guards::{self, languages, stale, stale_diff};
use crate::linemap::WorkingTree;
use crate::measure::mutants::Changed;
use crate::measure::{self, Measurement, components};
use crate::policy::Policy;
use crate::repo::{Change, Tracked};
use crate::resolve::gather::{Gathered, Gatherer};
use crate::support::Set;
use crate::support::problem::Problem;
use crate::support::progress::{self, Stage};

pub struct Measured {
    pub policy: Policy,
    pub tracked: Tracked,
    pub measurement: Measurement,
}

impl Measured {
    pub fn verdict(&self) -> Result<Verdict> {
        const QUOTED_FILES: usize = 300;
        let _stage = Stage::start("judging");
        let mut verdict = gate::judge(&self.policy, &self.measurement);
        let mut to_test: Vec<_> = verdict.files.iter_mut().filter(|file| file.has_lines_to_test()).collect();
        to_test.sort_by_key(|file| file.urgency());
        to_test.truncate(QUOTED_FILES);
        to_test.par_iter_mut().try_for_each(|file| -> Result<()> {
            file.quote(&self.tracked.text(&file.path)?);
            Ok(())
        })?;
        Ok(verdict)
    }
}

impl Session<'_> {
    pub fn measure(&self, reports: &ReportArgs, args: &ChangeArgs, purpose: &Purpose) -> Result<Measured> {
        let _stage = Stage::start("measuring");
        let mut notices = Notices::default();
        let Setup { policy, mut base, is_base_judged } = notices.keep(self.setup(args, purpose)?);
        let base_commit = base.as_ref().and_then(|base| base.commit.as_deref());
        let tracked = self.tracked()?;
        let (found, raw) = self.sources(reports, &policy, &tracked)?;
        let absent_suites = policy.absent_suites(|suite| found.has_suite(suite));

        let by_suites = || policy.rule_sets.iter().filter(|rule_set| !rule_set.suites.is_empty());
        let in_scope = |path: &str| policy.scope.holds(path);
        let changed_names = ChangedNames::default();
        let gatherer = Gatherer {
            tracked: &tracked,
            path_map: &policy.path_map,
            raw: &raw,
            in_scope: &in_scope,
            is_detailed: &|name| changed_names.may_contain(name),
            keeps_suite_coverage: &|suite, path| {
                by_suites().any(|rule_set| rule_set.reads(suite) && rule_set.holds(path))
            },
            trace: purpose.explained_file(),
        };
        let find_change = || {
            let found = self.change(args.diff.as_deref(), base.as_ref(), &tracked);
            found.inspect(|(change, _)| changed_names.set(change.as_ref()))
        };
        let (gathered, Prefetched { change, mut mapper, inspector }) =
            prefetch::read_reports(&policy, &gatherer, &found.sources, find_change)?;
        let change = notices.keep(change);
        let no_change = Change::default();
        let tree = WorkingTree { policy: &policy, tracked: &tracked, change: change.as_ref().unwrap_or(&no_change) };
        let gathered = notices.keep(self.checked_reports(tree, base.as_ref(), found, gathered, &absent_suites)?);

        let search = BaselineSearch {
            session: self,
            args,
            purpose,
            policy: &policy,
            tracked: &tracked,
            base: base_commit,
            change: change.as_ref(),
            raw: &raw,
            absent_suites: &absent_suites,
        };
        let lookup = notices.keep(search.run()?);
        let (carried_suites, missing_suites): (Vec<&str>, Vec<&str>) =
            absent_suites.iter().partition(|suite| lookup.suite(suite).is_some());
        let carried: Vec<&Baseline> = carried_suites.iter().filter_map(|suite| lookup.suite(suite)).collect();
        let languages = measured_languages(&policy, &gathered, lookup.whole(), &carried);
        let first_reported = gathered.files.first().map(|(path, _)| path.clone());

        let is_measured = |path: &str| gathered.has(path) || carried.iter().any(|suite| suite.file(path).is_some());
        mapper.read(tree, |path| is_measured(path) || languages::needs_parsing(&policy, &languages, path))?;
        let line_map = progress::timed("pairing old and new lines", || mapper.finish(tree))?;
        let comparer = Comparer::new(&search, &lookup, tree, &line_map, is_measured)?;
        let of_suites = by_suites()
            .map(|rule_set| Ok((rule_set, components::of_suites(rule_set, tree, &inspector, &gathered, &line_map)?)));
        let of_suites = of_suites.collect::<Result<Vec<_>>>()?;
        let inspected =
            notices.keep(measure::files::inspect(tree, &inspector, gathered.files, gathered.parts, &line_map)?);
        let compared = notices.keep(comparer.compare(policy.project(), inspected.files)?);
        if compared.files.is_empty() && purpose.explained_file().is_none() {
            return Err(nothing_measured(first_reported, &absent_suites).into());
        }
        let by_suites = comparer.compare_components(of_suites, &compared.files, &gathered.reports)?;
        let unreported_components = components::unreported(tree, &compared.files, &by_suites);
        let inputs = GuardInputs {
            languages: &languages,
            files: &compared.files,
            reports: &gathered.reports,
            baseline: lookup.whole(),
        };
        let unmeasured = notices.keep(unmeasured::check(tree, &line_map, inputs)?);
        let of_diff = if args.diff.is_some() { stale_diff::find(tree, &compared.files)? } else { Vec::new() };
        let has_stale_diff = !of_diff.is_empty();
        let of_leftovers = stale::by_leftovers(tree, &gathered.reports, self.file_times(purpose));
        let mut stale = [of_leftovers, inspected.stale, of_diff].concat();
        stale.extend(stale::by_age(tree, &gathered.reports, self.file_times(purpose), &stale));

        let changed = Changed { tree, line_map: &line_map, files: &compared.files };
        let mutants = notices.keep(self.mutants(args, purpose, &gatherer, changed, base_commit)?);
        stale.extend(mutants.iter().flat_map(|mutants| mutants.stale.iter().cloned()));

        let waiver = notices.keep(self.waiver(&policy, base_commit)?);
        let head = match self.repo {
            Some(repo) => repo.head()?,
            None => None,
        };
        if let Some(base) = &mut base {
            guards::base::check(base, &compared.files, policy.project().counting);
        }
        let measurement = Measurement {
            unproven_base: base.as_ref().and_then(|base| base.doubt.clone()).filter(|_| is_base_judged),
            base,
            head,
            changed_files: change.as_ref().map(|change| change.files().len()),
            files: compared.files,
            unreported: unmeasured.unreported,
            baseline: compared.baseline,
            by_suites,
            unreported_components,
            carried_suites: carried_suites.into_iter().map(String::from).collect(),
            missing_suites: missing_suites.into_iter().map(String::from).collect(),
            remote_unreachable: lookup.remote_unreachable,
            mutants,
            unmeasured: unmeasured.findings,
            stale,
            has_stale_diff,
            waiver,
            reports: gathered.reports,
            notices: notices.into(),
        };
        drop(inspector);
        Ok(Measured { policy, tracked, measurement })
    }

    pub(super) fn file_times(&self, purpose: &Purpose) -> stale::FileTimes {
        match purpose {
            Purpose::Hook(_) => stale::FileTimes::Proof,
            _ if self.ci.is_present() => stale::FileTimes::Meaningless,
            _ => stale::FileTimes::Hint,
        }
    }
}

/// The languages that count as measured. Carried-forward files count, even if this run's reports lack their language.
fn measured_languages(
    policy: &Policy,
    gathered: &Gathered,
    whole: Option<&Baseline>,
    suites: &[&Baseline],
) -> Set<String> {
    let carried = whole.filter(|_| policy.carry_forward).into_iter().chain(suites.iter().copied());
    languages::measured(
        policy,
        gathered.paths().chain(carried.flat_map(|baseline| &baseline.files).map(|file| &*file.path)),
    )
}

/// `example` is one of the reports' files.
fn nothing_measured(example: Option<RepoPath>, absent_suites: &[&str]) -> Problem {
    let Some(example) = example else { return super::snapshot::nothing_ran(absent_suites) };
    Problem::new("`include` and `exclude` leave none of the measured files")
        .fact("one is", &*example)
        .help("patterns are in gitignore syntax, from the root; `gatecov explain PATH` shows which applies")
}
