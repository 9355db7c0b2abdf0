//! Compares the measured files with a baseline.

use super::carry::{self, Carried};
use super::{BaselineUsed, Edits, MeasuredFile, Tree};
use crate::baseline::{Baseline, BaselineFile, Comparison};
use crate::coverage::{Code, FileCoverage, Line, Notice, Ratio};
use crate::support::text;

/// A baseline, and where it stands.
pub struct Earlier<'a> {
    pub baseline: &'a Baseline,
    pub commit: Option<String>,
    /// First-parent commits back from the base; none if it is not among them.
    pub distance: Option<usize>,
}

pub struct Compared {
    /// The measured files, and those that were carried forward.
    pub files: Vec<MeasuredFile>,
    pub baseline: Option<BaselineUsed>,
    pub notices: Vec<Notice>,
}

/// The change in `tree`, and `edits`, run from the baseline's commit.
pub fn compare(tree: Tree<'_>, edits: &Edits, earlier: Earlier<'_>, mut files: Vec<MeasuredFile>) -> Compared {
    let mut notices = Vec::new();
    let mut carried = Carried::default();
    if tree.policy.carry_forward {
        let reported: Vec<_> = files.iter().map(|file| &file.path).collect();
        carried = carry::find(tree, earlier.baseline, &reported);
        carried.files.retain(|file| tree.policy.scope.holds(&file.path));
    }
    if !carried.files.is_empty() {
        let names = text::some_of(carried.files.iter().map(|file| &*file.path), 3);
        let message = format!("unchanged and in no report, so as in the baseline: {names}");
        notices.push(Notice::new(Code::CarriedForward, message));
        files.extend(carried.files.into_iter().map(as_measured));
        files.sort_by(|a, b| a.path.cmp(&b.path));
    }
    let comparison = Comparison {
        change: tree.change,
        kept: &edits.ignored_by(tree.policy),
        in_scope: &|path| tree.policy.scope.holds(path),
        is_tracked: &|path| tree.tracked.get(path).is_some(),
        today: &|path| MeasuredFile::find(&files, path).map(|file| &file.coverage),
    };
    let compared = comparison.run(earlier.baseline);
    let entered = entered(&comparison, earlier.baseline, &files);
    for (file, entered) in files.iter_mut().zip(entered) {
        file.entered = entered;
    }
    for (path, file) in compared.iter().filter(|(_, file)| file.vanished && !file.lost.is_empty()) {
        let remedy = if !tree.policy.carry_forward {
            "if its tests were skipped on purpose, set `baseline.carry_forward`"
        } else if carried.withheld.contains(path) {
            "its package lost test code, so it is not carried forward"
        } else {
            "it has changed, so it is not carried forward"
        };
        let lost = text::plural(file.lost.len(), "line");
        let message = format!("{path} is in the baseline and in no report, and loses {lost}; {remedy}");
        notices.push(Notice::about(Code::VanishedFile, path, message));
    }
    let used = BaselineUsed { commit: earlier.commit, distance: earlier.distance, files: compared };
    Compared { files, baseline: Some(used), notices }
}

fn entered(comparison: &Comparison<'_>, baseline: &Baseline, files: &[MeasuredFile]) -> Vec<Ratio> {
    let by_moving = comparison.entered_by_moving(baseline);
    let of_file = |file: &MeasuredFile| {
        let mut lines = comparison.entered(baseline, &file.path, &file.coverage);
        lines.extend(by_moving.get(&*file.path).into_iter().flatten());
        lines.sort_unstable();
        lines.dedup();
        Ratio::count(lines.into_iter().filter_map(|number| Some(file.coverage.line(number)?.is_hit())))
    };
    files.iter().map(of_file).collect()
}

fn as_measured(file: BaselineFile) -> MeasuredFile {
    let lines = file.lines.iter().map(|line| Line { number: line.number(), hits: line.covered().into() }).collect();
    let coverage = FileCoverage { lines, ..FileCoverage::default() };
    MeasuredFile { totals: file.totals(), carried: true, ..MeasuredFile::new(file.path, coverage) }
}
