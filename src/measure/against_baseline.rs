//! Compares the measured files with a baseline.

use std::borrow::Cow;
use std::collections::BTreeMap;

use anyhow::Result;

use super::carry::files::Carried;
use super::carry::suites::CarriedSuites;
use super::carry::{self, unreported};
use super::{BaselineUsed, files};
use crate::baseline::unstable::UnstableLines;
use crate::baseline::{self, Baseline, Comparison};
use crate::coverage::{Code, Notice, Ratio, RepoPath, WithNotices};
use crate::evidence::MeasuredFile;
use crate::linemap::{LineMap, WorkingTree};
use crate::repo::FileChange;
use crate::support::{Set, text};
use crate::syntax::language::Language;
use crate::syntax::role::Role;

/// A baseline, and how its commit relates to the working tree.
pub struct BaselineInputs<'a> {
    pub baseline: &'a Baseline,
    /// The baselines of the suites that did not run this time.
    pub absent_suites: &'a [&'a Baseline],
    /// The files that had already left the reports when the baseline was saved.
    pub unreported: Option<&'a Baseline>,
    /// The working tree. Its change and `line_map` both start at the baseline's commit.
    pub tree: WorkingTree<'a>,
    pub line_map: &'a LineMap,
    pub commit: Option<String>,
    /// How many first-parent commits before the base the baseline is. None if it is not on that chain.
    pub distance: Option<usize>,
    /// Finds the unstable lines of the given files in older baselines. It may fetch, so it is called only when a line
    /// would be lost.
    pub history: History<'a>,
}

pub type History<'a> = &'a dyn Fn(&Set<RepoPath>) -> Result<(UnstableLines, Option<Notice>)>;
type ByFile = BTreeMap<RepoPath, baseline::FileComparison>;

pub struct Compared {
    /// The measured files, and those that were carried forward.
    pub files: Vec<MeasuredFile>,
    pub baseline: Option<BaselineUsed>,
}

/// The change in `from_base` and `base_map` both start at the base.
pub fn compare(
    from_base: WorkingTree<'_>,
    base_map: &LineMap,
    earlier: BaselineInputs<'_>,
    mut files: Vec<MeasuredFile>,
) -> Result<WithNotices<Compared>> {
    let BaselineInputs { tree, line_map, .. } = earlier;
    let successors = line_map.successors(tree.change, tree.policy);
    let carried = carried(tree, earlier.baseline, &files);
    let mut notices: Vec<Notice> = carried_notice(&carried).into_iter().collect();
    files.extend(carried.files.into_iter().map(carry::files::as_measured));
    files.sort_by(|a, b| a.path.cmp(&b.path));
    if !earlier.absent_suites.is_empty() {
        let suites = CarriedSuites::new(tree, &successors, earlier.absent_suites, earlier.baseline);
        suites.add_to(&mut files, |path, known| files::not_run(from_base, base_map, path, known))?;
        files.retain(|file| tree.policy.scope.holds(&file.path));
    }
    let (baseline, untested) = with_unreported(&earlier, &files);
    let baseline = &*baseline;

    let comparison = Comparison {
        tree,
        line_map,
        successors,
        today: &|path| MeasuredFile::find(&files, path).map(|file| &file.coverage),
    };
    let mut compared = comparison.run(baseline, &UnstableLines::default());
    let still_reported = compared.values().filter(|file| !file.vanished);
    let files_with_losses: Set<RepoPath> = still_reported.flat_map(|file| file.lost_from.iter().cloned()).collect();
    if !files_with_losses.is_empty() {
        let (unstable, history_notice) = (earlier.history)(&files_with_losses)?;
        notices.extend(history_notice);
        if !unstable.is_empty() {
            compared = comparison.run(baseline, &unstable);
        }
    }
    let of_file =
        |file: &MeasuredFile| (entered(&comparison, baseline, file), comparison.missed_before(baseline, &file.path));
    let found: Vec<_> = files.iter().map(of_file).collect();
    for (file, (entered, missed_before)) in files.iter_mut().zip(found) {
        file.entered = entered;
        file.missed_before = missed_before;
    }

    notices.extend(vanished_notices(tree, &compared, &carried.withheld));
    notices.extend(unstable_notices(&compared));
    notices.extend(unexplained_loss_notice(tree, &compared));
    let used = BaselineUsed { commit: earlier.commit, distance: earlier.distance, files: compared, untested };
    Ok((Compared { files, baseline: Some(used) }, notices))
}

/// The baseline plus the files that had left the reports and are back. Also returns the files that are still missing
/// and whose package loses test code.
fn with_unreported<'a>(earlier: &BaselineInputs<'a>, files: &[MeasuredFile]) -> (Cow<'a, Baseline>, Vec<RepoPath>) {
    let whole = earlier.baseline;
    let Some(kept) = earlier.unreported else { return (Cow::Borrowed(whole), Vec::new()) };
    let reported: Vec<_> = files.iter().map(|file| &file.path).collect();
    let classified = unreported::classify(earlier.tree, kept, whole, &reported);
    (
        Cow::Owned(whole.with_files(whole.files.iter().chain(classified.reported).cloned().collect())),
        classified.lost_tests,
    )
}

fn carried(tree: WorkingTree<'_>, baseline: &Baseline, files: &[MeasuredFile]) -> Carried {
    if !tree.policy.carry_forward {
        return Carried::default();
    }
    let reported: Vec<_> = files.iter().map(|file| &file.path).collect();
    let mut carried = carry::files::find(tree, baseline, &reported);
    carried.files.retain(|file| tree.policy.scope.holds(&file.path));
    carried
}

fn entered(comparison: &Comparison<'_>, baseline: &Baseline, file: &MeasuredFile) -> Ratio {
    let mut lines = comparison.entered(baseline, &file.path, &file.coverage);
    // Lines that the target already has are marked only in the change from the base, not in the change from the
    // baseline.
    lines.extend(file.map.iter().flat_map(|map| map.on_target()));
    lines.sort_unstable();
    lines.dedup();
    Ratio::count(lines.into_iter().filter_map(|number| Some(file.coverage.line(number)?.is_hit())))
}

fn carried_notice(carried: &Carried) -> Option<Notice> {
    if carried.files.is_empty() {
        return None;
    }
    let names = text::some_of(carried.files.iter().map(|file| &*file.path), 3);
    Some(Notice::new(Code::CarriedForward, format!("unchanged and in no report, so as in the baseline: {names}")))
}

fn vanished_notices(tree: WorkingTree<'_>, compared: &ByFile, withheld: &Set<RepoPath>) -> Vec<Notice> {
    let mut notices = Vec::new();
    for (path, file) in compared.iter().filter(|(_, file)| file.vanished && !file.lost.is_empty()) {
        let lost = text::plural(file.lost.len(), "line");
        if tree.change.creates(path) {
            let message =
                format!("{path} is in no report, so the code that moved there loses {lost}; load it in a test");
            notices.push(Notice::about(Code::VanishedFile, path, message));
            continue;
        }
        let remedy = if !tree.policy.carry_forward {
            "restore its tests, or if they were skipped on purpose, set `carry_forward` on their suite or under `baseline`"
        } else if withheld.contains(path) {
            "its package lost test code, so it is not carried forward"
        } else {
            "it has changed, so it is not carried forward"
        };
        let message = format!("{path} is in the baseline and in no report, and loses {lost}; {remedy}");
        notices.push(Notice::about(Code::VanishedFile, path, message));
    }
    notices
}

fn unstable_notices(compared: &ByFile) -> Vec<Notice> {
    let mut notices = Vec::new();
    for (path, file) in compared.iter().filter(|(_, file)| !file.unstable.is_empty()) {
        let lines = text::some_runs(&file.unstable, 10);
        let message = format!(
            "{path}:{lines} came and went in the stored baselines with no edit, so this miss is no loss; \
             a test that always reaches it would settle it"
        );
        notices.push(Notice::about(Code::UnstableLines, path, message));
    }
    notices
}

fn unexplained_loss_notice(tree: WorkingTree<'_>, compared: &ByFile) -> Option<Notice> {
    let lost: usize = compared.values().map(|file| file.lost.len()).sum();
    let is_source_or_test = |path: &RepoPath| match tree.policy.role(path) {
        Role::Test => true,
        Role::Product | Role::Generated if Language::of(path).is_some() => true,
        _ => compared.contains_key(path),
    };
    let mut changed = tree.change.files().iter().flat_map(FileChange::paths);
    if lost == 0 || changed.any(is_source_or_test) {
        return None;
    }
    let message = format!(
        "{} lost, though no source or test changed since the baseline; \
         run the tests again, and look for one that is unstable or skipped, or for a new dependency or setting",
        text::plural(lost, "line")
    );
    Some(Notice::new(Code::UnexplainedLoss, message))
}
