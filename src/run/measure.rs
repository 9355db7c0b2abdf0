//! Measures the working tree: the base, the change and the reports, then the sources and the baseline.

use std::io::BufReader;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::policy_checks::check_metrics;
use super::tree::Tree;
use super::{ChangeArgs, ReportArgs, Session, against_baseline};
use crate::coverage::{Code, Notice, RepoPath};
use crate::formats::input;
use crate::gate::{self, Verdict};
use crate::measure::inspect::Inspector;
use crate::measure::stale;
use crate::measure::{Measurement, Moves};
use crate::policy::Policy;
use crate::repo::base::{Base, Hint};
use crate::repo::patch::Patch;
use crate::repo::{Change, Tracked};
use crate::resolve::gather::{Gathered, Gatherer, UsedReport};
use crate::support::problem::Problem;
use crate::support::{Set, files};
use crate::syntax::language::Language;

#[derive(Debug, Clone)]
pub enum Purpose {
    Check,
    /// With the base that the push implies.
    Hook(Hint),
    /// With the file's name. Nothing is judged, so a missing base is no error.
    Explain(String),
}

pub struct Measured {
    pub policy: Policy,
    pub tracked: Tracked,
    pub measurement: Measurement,
}

impl Measured {
    pub fn verdict(&self) -> Result<Verdict> {
        const QUOTED_FILES: usize = 300;
        let mut verdict = gate::judge(&self.policy, &self.measurement);
        let mut to_test: Vec<_> = verdict.files.iter_mut().filter(|file| file.has_lines_to_test()).collect();
        to_test.sort_by_key(|file| file.urgency());
        to_test
            .par_iter_mut()
            .take(QUOTED_FILES)
            .try_for_each(|file| self.tracked.text(&file.path).map(|source| file.quote(&source)))?;
        Ok(verdict)
    }
}

impl Session<'_> {
    pub fn measure(&self, reports: &ReportArgs, args: &ChangeArgs, purpose: &Purpose) -> Result<Measured> {
        let mut notices = Vec::new();
        let (policy, base) = self.policy_and_base(args, purpose, &mut notices)?;
        let tracked = self.tracked()?;
        let (sources, raw) = self.sources(reports, &policy, &tracked, &mut notices)?;
        let trace = if let Purpose::Explain(name) = purpose { Some(name.as_str()) } else { None };
        let gatherer = Gatherer { tracked: &tracked, path_map: &policy.path_map, raw: &raw, trace };
        let (mut inspector, is_gathered) =
            (Inspector::new(&tracked, policy.count_exception_branches), AtomicBool::new(false));
        let (gathered, change) = rayon::join(
            || (gatherer.gather(&sources), is_gathered.store(true, Ordering::Relaxed)).0,
            || {
                let change = self.change(args.diff.as_deref(), base.as_ref(), &tracked);
                inspector.read_ahead(|path| Language::of(path).is_some() && policy.scope.holds(path), &is_gathered);
                change
            },
        );
        let (mut gathered, change) = (gathered?, change?);
        check_metrics(&policy, &gathered)?;
        check_ambiguities(&policy, &gathered, change.as_ref(), &mut notices)?;
        notices.append(&mut gathered.notices);
        let mut measurement = self.start_measurement(base, change.as_ref(), notices)?;

        let no_change = Change::default();
        let tree = Tree {
            policy: &policy,
            tracked: &tracked,
            change: change.as_ref().unwrap_or(&no_change),
            inspector: &inspector,
        };
        let moves = Moves::find(tree.change, &tracked, |path| policy.scope.holds(path))?;
        let mut languages = Language::names_of(gathered.files.iter().map(|(path, _)| path));
        let example = gathered.files.first().map(|(path, _)| path.to_string());
        tree.inspect_all(gathered.files, &moves, &mut measurement)?;
        let baseline = against_baseline::Inputs {
            session: self,
            args,
            policy: &policy,
            tracked: &tracked,
            change: change.as_ref(),
            moves: &moves,
            raw: &raw,
            purpose,
        };
        baseline.compare(&mut measurement, &mut languages)?;
        if measurement.files.is_empty() && trace.is_none() {
            return Err(Problem::new("`include` and `exclude` leave none of the measured files")
                .fact("one is", example.unwrap_or_default())
                .help("patterns are in gitignore syntax, from the root; `gatecov explain PATH` shows which applies")
                .into());
        }
        tree.inspect_change(&languages, &mut measurement)?;
        self.find_outdated(args, purpose, &tree, &gathered.reports, &mut measurement)?;
        let about_policy = self.policy_notices(&policy, &measurement, &tracked);
        measurement.notices.extend(about_policy);
        drop(inspector);
        measurement.reports = gathered.reports;
        Ok(Measured { policy, tracked, measurement })
    }

    fn start_measurement(
        &self,
        base: Option<Base>,
        change: Option<&Change>,
        mut notices: Vec<Notice>,
    ) -> Result<Measurement> {
        let changed_files = change.map(|change| change.files().len());
        if changed_files == Some(0) {
            let why =
                base.as_ref().map_or("the diff is empty".into(), |base| format!("nothing differs from {}", base.label));
            notices.push(Notice::new(Code::EmptyChange, format!("the change is empty: {why}")));
        }
        let head = self.repo.map(|repo| repo.head()).transpose()?.flatten();
        Ok(Measurement { base, head, changed_files, notices, ..Measurement::default() })
    }

    /// Looks for a diff of another tree, and for reports older than the change. In CI, file times mean nothing.
    fn find_outdated(
        &self,
        args: &ChangeArgs,
        purpose: &Purpose,
        tree: &Tree<'_>,
        reports: &[UsedReport],
        measurement: &mut Measurement,
    ) -> Result<()> {
        if args.diff.is_some() {
            let findings = stale::against_patch(tree.change, tree.tracked, |path| measurement.file(path).is_some())?;
            measurement.stale.extend(findings);
        }
        let is_hook = matches!(purpose, Purpose::Hook(_));
        if is_hook || !self.ci.present {
            let known: Set<RepoPath> = measurement.stale.iter().map(|finding| finding.path.clone()).collect();
            let by_age = stale::by_age(reports, tree.change, tree.tracked, is_hook).into_iter();
            measurement.stale.extend(by_age.filter(|finding| !known.contains(&finding.path)));
        }
        Ok(())
    }

    fn change(&self, diff: Option<&Path>, base: Option<&Base>, tracked: &Tracked) -> Result<Option<Change>> {
        let Some(diff) = diff else {
            return base.map(|base| self.change_since(base.commit.as_deref(), tracked)).transpose();
        };
        let read = || {
            let patch = Patch::read(&mut BufReader::new(input::open(diff)?))?;
            patch.into_change(&files::below(&self.root, Path::new(".")).unwrap_or_default(), |path| {
                tracked.get(path).is_some()
            })
        };
        read().map(Some).with_context(|| format!("cannot use the diff {}", files::shown(diff)))
    }
}

fn check_ambiguities(
    policy: &Policy,
    gathered: &Gathered,
    change: Option<&Change>,
    notices: &mut Vec<Notice>,
) -> Result<()> {
    for tie in &gathered.ambiguities {
        if tie
            .candidates
            .iter()
            .any(|path| policy.scope.holds(path) && change.is_some_and(|change| change.to(path).is_some()))
        {
            return Err(tie.problem().into());
        }
        notices.push(Notice::about(
            Code::AmbiguousPath,
            &tie.reported,
            format!("left out: {}", tie.problem().in_brief()),
        ));
    }
    Ok(())
}
