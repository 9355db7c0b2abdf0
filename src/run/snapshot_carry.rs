//! Completes a new baseline with what the previous baseline has and this run did not measure, so that coverage does not
//! erode.

use std::collections::BTreeMap;

use anyhow::{Context, Result};

use super::Session;
use crate::baseline::{Baseline, BaselineFile, BaselineSet, Lookup};
use crate::coverage::{Code, Notice, RepoPath, WithNotices};
use crate::evidence::MeasuredFile;
use crate::linemap::{LineMapper, Successors, WorkingTree};
use crate::measure::carry::suites::CarriedSuites;
use crate::measure::carry::{self, unreported};
use crate::policy::Policy;
use crate::repo::Tracked;
use crate::support::problem::{Problem, recoverable};
use crate::support::text::{self, plural, short_commit};

/// What a run measured itself. Each list is sorted by path.
pub struct RunCoverage {
    pub files: Vec<MeasuredFile>,
    pub suites: BTreeMap<String, Vec<BaselineFile>>,
}

pub struct CarryForward<'a> {
    pub session: &'a Session<'a>,
    pub policy: &'a Policy,
    pub tracked: &'a Tracked,
    /// The suites that did not run, and that the policy allows to be absent.
    pub absent_suites: &'a [&'a str],
    pub will_push: bool,
}

impl CarryForward<'_> {
    /// `empty` is the commit's baseline with no files.
    pub fn complete(&self, empty: &Baseline, fresh: RunCoverage) -> Result<WithNotices<BaselineSet>> {
        let mut set = BaselineSet::from(empty.with_files(stored(&fresh.files)));
        set.suites = fresh.suites.into_iter().map(|(name, files)| (name, empty.with_files(files))).collect();
        let (earlier, mut notices) = self.earlier(&empty.commit)?;
        if let Some(earlier) = earlier.as_ref().filter(|earlier| has_more(earlier, &set)) {
            notices.extend(self.carry(earlier, fresh.files, &mut set)?);
        }
        for &suite in self.absent_suites {
            if set.suites.entry(suite.into()).or_insert(empty.clone()).files.is_empty() {
                let message = format!(
                    "the suite {suite} did not run, and has no baseline to carry forward; save once with its report"
                );
                notices.push(Notice::new(Code::BaselineMissing, message));
            }
        }
        for suite in self.policy.suites().into_iter().filter(|suite| !set.suites.contains_key(*suite)) {
            let message =
                format!("no report of the suite {suite} was given, so what only it covers is saved as missed");
            notices.push(Notice::new(Code::BaselineMissing, message));
        }
        Ok((set, notices))
    }

    /// Finds the previous baseline. If that fails and nothing has to be carried forward, the save goes on without it,
    /// which is how a damaged baseline gets replaced.
    fn earlier(&self, commit: &str) -> Result<WithNotices<Option<BaselineSet>>> {
        let must_carry = self.policy.carry_forward || !self.absent_suites.is_empty();
        match recoverable(self.find(commit, must_carry || self.will_push))? {
            Ok(earlier) => Ok((earlier, Vec::new())),
            Err(error) if must_carry => {
                Err(error.context("saving without the earlier baseline would lose what is carried forward"))
            }
            Err(error) => {
                let message = format!("files that left the reports cannot be told: {}", Problem::of(&error).in_brief());
                Ok((None, vec![Notice::new(Code::HistoryMissing, message)]))
            }
        }
    }

    fn find(&self, commit: &str, asks_remote: bool) -> Result<Option<BaselineSet>> {
        let session = self.session;
        let store = session.store(self.policy)?;
        let remote = session.remote().filter(|remote| asks_remote && !remote.offline);
        let lookup = Lookup { store: &*store, repo: session.repo()?, remote, key: &session.key };
        let found = lookup.nearest(commit, self.absent_suites)?;
        if let Some(problem) = found.unreachable {
            return Err(problem).context("the remote is unreachable");
        }
        match found.baseline {
            // This clone's copy may be from before a nightly job saved the suite.
            Some((set, 1..)) if self.will_push && !self.absent_suites.is_empty() => {
                lookup.fetch_again(&set.whole.commit)
            }
            other => Ok(other.map(|(set, _)| set)),
        }
    }

    /// `files` are those that `set.whole` was made from.
    fn carry(&self, earlier: &BaselineSet, mut files: Vec<MeasuredFile>, set: &mut BaselineSet) -> Result<Vec<Notice>> {
        let change = self.session.change_since(Some(&earlier.whole.commit), self.tracked)?;
        let tree = WorkingTree { policy: self.policy, tracked: self.tracked, change: &change };
        let line_map = LineMapper::map(tree, |path| earlier.whole.file(path).or(set.whole.file(path)).is_some())?;
        let successors = line_map.successors(&change, self.policy);
        let from = short_commit(&earlier.whole.commit);
        let mut notices = Vec::new();

        let mut carried = Vec::new();
        for (name, suite) in &earlier.suites {
            // Another job may have saved any suite of this very commit.
            let is_of_this_commit = suite.commit == set.whole.commit && self.policy.suites().contains(&name.as_str());
            if let Some(fresh) = set.suites.get_mut(name) {
                let kept = self.files_to_carry(tree, suite, fresh);
                *fresh = fresh.with_files([fresh.files.clone(), kept].concat());
            } else if !suite.files.is_empty() && (is_of_this_commit || self.absent_suites.contains(&name.as_str())) {
                set.suites.insert(name.clone(), set.whole.with_files(suite.followed(tree, &successors).files));
                notices.push(Notice::new(
                    Code::CarriedForward,
                    format!("the suite {name} is carried forward from {from}"),
                ));
                carried.push(suite);
            }
        }
        let kept = self.files_to_carry(tree, &earlier.whole, &set.whole);
        if !kept.is_empty() {
            let message = format!("{} carried forward from {from}", plural(kept.len(), "file"));
            notices.push(Notice::new(Code::CarriedForward, message));
        }
        files.extend(kept.into_iter().map(carry::files::as_measured));
        files.sort_by(|a, b| a.path.cmp(&b.path));
        if !carried.is_empty() {
            let suites = CarriedSuites::new(tree, &successors, &carried, &earlier.whole);
            suites.add_to(&mut files, |path, known| Ok(MeasuredFile::new(path.clone(), known)))?;
        }
        set.whole = set.whole.with_files(stored(&files));
        notices.extend(keep_unreported(tree, &successors, earlier, set));
        Ok(notices)
    }

    /// The files to carry forward from `earlier`. There are none unless `baseline.carry_forward` is on.
    fn files_to_carry(&self, tree: WorkingTree<'_>, earlier: &Baseline, fresh: &Baseline) -> Vec<BaselineFile> {
        if self.policy.carry_forward { carry::files::find(tree, earlier, &paths(fresh)).files } else { Vec::new() }
    }
}

/// Keeps in `set.unreported` the covered files that have dropped out of the reports. Returns a notice about the files
/// that this run lost.
fn keep_unreported(
    tree: WorkingTree<'_>,
    successors: &Successors<'_>,
    earlier: &BaselineSet,
    set: &mut BaselineSet,
) -> Option<Notice> {
    let reported = paths(&set.whole);
    // The files to keep, as they are today, and the paths of those that lost their tests.
    let lacking = |files: &Baseline| {
        let sorted = unreported::classify(tree, files, &earlier.whole, &reported);
        let mut kept =
            files.with_files(sorted.unexplained.into_iter().cloned().collect()).followed(tree, successors).files;
        kept.retain(|file| set.whole.file(&file.path).is_none() && file.has_covered_line());
        (kept, sorted.lost_tests)
    };
    let (mut kept, mut lost) = lacking(&earlier.whole);
    lost.extend(kept.iter().map(|file| file.path.clone()));
    lost.sort_unstable();
    if let Some((older, _)) = earlier.unreported.as_ref().map(lacking) {
        kept.extend(older);
    }
    set.unreported = (!kept.is_empty()).then(|| set.whole.with_files(kept));

    let message = format!(
        "this run lost {} that the baseline of {} has: {}; if tests were skipped or crashed, run them and save again",
        plural(lost.len(), "covered file"),
        short_commit(&earlier.whole.commit),
        text::some_of(lost.iter().map(|path| &**path), 5)
    );
    (!lost.is_empty()).then(|| Notice::new(Code::VanishedFile, message))
}

/// Whether the earlier set has a suite or a file that the new set lacks. Usually it does not, and no diff is needed.
fn has_more(earlier: &BaselineSet, set: &BaselineSet) -> bool {
    let has_more_files =
        |earlier: &Baseline, now: &Baseline| earlier.files.iter().any(|file| now.file(&file.path).is_none());
    earlier.unreported.is_some()
        || has_more_files(&earlier.whole, &set.whole)
        || earlier.suites.iter().any(|(name, suite)| set.suites.get(name).is_none_or(|now| has_more_files(suite, now)))
}

fn stored(files: &[MeasuredFile]) -> Vec<BaselineFile> {
    files.iter().map(|file| BaselineFile::new(file.path.clone(), &file.coverage, file.totals)).collect()
}

fn paths(baseline: &Baseline) -> Vec<&RepoPath> {
    baseline.files.iter().map(|file| &file.path).collect()
}
