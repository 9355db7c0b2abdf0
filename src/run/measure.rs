//! Measures the working tree: the base, the change and the reports, then the sources and the baseline.

use std::io::BufReader;
use std::path::Path;

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::baseline_search::Search;
use super::policy_checks::{check_metrics, constant_conditions};
use super::setup::Setup;
use super::side_by_side::{self, FoundChange, Prefetched};
use super::{ChangeArgs, ReportArgs, Session};
use crate::baseline::Baseline;
use crate::coverage::{Code, Notice, RepoPath};
use crate::formats::input;
use crate::gate::{self, Verdict};
use crate::guards::{self, languages, stale, stale_diff, unmeasured};
use crate::linemap::WorkingTree;
use crate::measure::{self, Measurement};
use crate::policy::Policy;
use crate::repo::base::{Base, Facts};
use crate::repo::patch::Patch;
use crate::repo::{Change, Tracked};
use crate::reports::Unconverted;
use crate::resolve::gather::{Ambiguity, Gathered, Gatherer};
use crate::support::problem::Problem;
use crate::support::{Set, files};

#[derive(Debug, Clone)]
pub enum Purpose {
    Check,
    /// With what git says of the push.
    Hook(Box<Facts>),
    /// With the file's name. Nothing is judged, so a missing base is no error.
    Explain(String),
}

impl Purpose {
    /// The name of the file that is being explained.
    pub(super) fn traced(&self) -> Option<&str> {
        match self {
            Self::Explain(name) => Some(name),
            Self::Check | Self::Hook(_) => None,
        }
    }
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
        let Setup { policy, mut base, is_base_judged, notices: about_setup } = self.setup(args, purpose)?;
        let base_commit = base.as_ref().and_then(|base| base.commit.as_deref());
        let tracked = self.tracked()?;
        let (found, raw) = self.sources(reports, &policy, &tracked)?;

        let in_scope = |path: &str| policy.scope.holds(path);
        let gatherer = Gatherer {
            tracked: &tracked,
            path_map: &policy.path_map,
            raw: &raw,
            in_scope: &in_scope,
            trace: purpose.traced(),
        };
        let find_change = || self.change(args.diff.as_deref(), base.as_ref(), &tracked);
        let (gathered, ahead) = side_by_side::read(&policy, &gatherer, &found.sources, find_change)?;
        let Prefetched { found: FoundChange { change, about_target }, mut mapper, inspector } = ahead;
        check_metrics(&policy, &gathered)?;
        let no_change = Change::default();
        let tree = WorkingTree { policy: &policy, tracked: &tracked, change: change.as_ref().unwrap_or(&no_change) };
        let about_unconverted = Unconverted::notices(&found.unconverted, gathered.paths());
        let about_ties = check_ties(tree, &gathered.ambiguities)?;

        let search = Search {
            session: self,
            args,
            purpose,
            policy: &policy,
            tracked: &tracked,
            base: base_commit,
            change: change.as_ref(),
            raw: &raw,
        };
        let lookup = search.run()?;
        let languages = measured_languages(&policy, &gathered, lookup.baseline.as_ref());
        let first_reported = gathered.files.first().map(|(path, _)| path.clone());

        mapper.read(tree, |path| gathered.has(path) || languages::looks_at(&policy, &languages, path))?;
        let line_map = mapper.finish(tree);
        let inspected = measure::files::inspect(tree, &inspector, gathered.files, &line_map)?;
        let compared = search.compare(&lookup, tree, &line_map, inspected.files)?;
        if compared.files.is_empty() && purpose.traced().is_none() {
            return Err(nothing_in_scope(first_reported).into());
        }
        let known = unmeasured::GuardInputs {
            languages: &languages,
            files: &compared.files,
            reports: &gathered.reports,
            baseline: lookup.baseline.as_ref(),
        };
        let guarded = unmeasured::check(tree, &line_map, known)?;
        let of_diff = if args.diff.is_some() { stale_diff::find(tree, &compared.files)? } else { Vec::new() };
        let has_stale_diff = !of_diff.is_empty();
        let mut stale = [inspected.stale, of_diff].concat();
        stale.extend(stale::by_age(tree, &gathered.reports, self.file_times(purpose), &stale));

        let (waiver, about_waiver) = self.waiver(&policy, base_commit);

        let notices = [
            about_setup,
            found.notices,
            about_unconverted,
            about_ties,
            gathered.notices,
            constant_conditions(&policy, &gathered.reports, tree.change),
            empty_change(base.as_ref(), change.as_ref()).into_iter().collect(),
            about_target.into_iter().collect(),
            lookup.notices,
            inspected.notices,
            compared.notices,
            guarded.notices,
            about_waiver.into_iter().collect(),
            self.policy_notices(&policy, base.as_ref(), &tracked),
        ];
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
            baseline: compared.baseline,
            remote_unreachable: lookup.remote_unreachable,
            unmeasured: guarded.unmeasured,
            stale,
            has_stale_diff,
            waiver,
            reports: gathered.reports,
            notices: notices.concat(),
        };
        drop(inspector);
        Ok(Measured { policy, tracked, measurement })
    }

    fn change(&self, diff: Option<&Path>, base: Option<&Base>, tracked: &Tracked) -> Result<FoundChange> {
        match (diff, base) {
            (Some(diff), _) => {
                let change = self.change_in(diff, tracked);
                let change = change.with_context(|| format!("cannot use the diff {}", files::shown(diff)))?;
                Ok(FoundChange { change: Some(change), about_target: None })
            }
            (None, Some(base)) => {
                let mut change = self.change_since(base.commit.as_deref(), tracked)?;
                let about_target = self.mark_on_target(&mut change, base, tracked);
                Ok(FoundChange { change: Some(change), about_target })
            }
            (None, None) => Ok(FoundChange { change: None, about_target: None }),
        }
    }

    fn change_in(&self, diff: &Path, tracked: &Tracked) -> Result<Change> {
        let patch = Patch::read(&mut BufReader::new(input::open(diff)?))?;
        let here = files::below(&self.root, Path::new(".")).unwrap_or_default();
        patch.into_change(&here, |path| tracked.get(path).is_some())
    }

    /// A partial clone may lack the target's files. The change is then judged whole, which can only be stricter.
    fn mark_on_target(&self, change: &mut Change, base: &Base, tracked: &Tracked) -> Option<Notice> {
        let repo = self.repo?;
        let commit = base.commit.as_deref()?;
        let tip = base.tip.as_deref()?;
        match repo.mark_on_target(change, commit, tip, tracked) {
            Ok(()) => None,
            Err(error) => Some(Base::unknown_tip(&base.label, &error)),
        }
    }

    fn file_times(&self, purpose: &Purpose) -> stale::FileTimes {
        match purpose {
            Purpose::Hook(_) => stale::FileTimes::Proof,
            _ if self.ci.is_present() => stale::FileTimes::Meaningless,
            _ => stale::FileTimes::Hint,
        }
    }
}

/// Files that are carried forward are measured, even if today's reports have left their language out.
fn measured_languages(policy: &Policy, gathered: &Gathered, baseline: Option<&Baseline>) -> Set<String> {
    let carried = match baseline {
        Some(baseline) if policy.carry_forward => baseline.files.as_slice(),
        _ => &[],
    };
    languages::measured(policy, gathered.paths().chain(carried.iter().map(|file| &*file.path)))
}

/// A path that could be several files stops the run if one of them has changed.
fn check_ties(tree: WorkingTree<'_>, ties: &[Ambiguity]) -> Result<Vec<Notice>> {
    let is_changed = |path: &RepoPath| tree.policy.scope.holds(path) && tree.change.to(path).is_some();
    if let Some(tie) = ties.iter().find(|tie| tie.candidates.iter().any(is_changed)) {
        return Err(tie.problem().into());
    }
    Ok(ties.iter().map(Ambiguity::notice).collect())
}

fn empty_change(base: Option<&Base>, change: Option<&Change>) -> Option<Notice> {
    if !change?.files().is_empty() {
        return None;
    }
    let why = base.map_or("the diff is empty".into(), |base| format!("nothing differs from {}", base.label));
    Some(Notice::new(Code::EmptyChange, format!("the change is empty: {why}")))
}

fn nothing_in_scope(example: Option<RepoPath>) -> Problem {
    Problem::new("`include` and `exclude` leave none of the measured files")
        .fact("one is", example.as_deref().unwrap_or_default())
        .help("patterns are in gitignore syntax, from the root; `gatecov explain PATH` shows which applies")
}
