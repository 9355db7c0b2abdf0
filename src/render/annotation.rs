//! The annotations for a host's view of the diff. Each host's output converts them to its own format.

use super::wording::{self, Excluded};
use crate::coverage::Code;
use crate::gate::{MAX_SURVIVORS, Status, Verdict};
use crate::support::escape::visible;

/// Maps a tested line to its path and number in the pull request's last commit, which is the commit that a host shows.
/// Returns None if the line is not in that commit.
pub type AtHead<'a> = &'a dyn Fn(&str, u32) -> Option<(String, u32)>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Uncovered,
    Lost,
    Unmeasured,
    Stale,
    Partial,
    Excluded,
    Survivor,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    /// For information only.
    Remark,
    Warning,
    Failure,
}

impl Kind {
    pub const ALL: [Self; 7] =
        [Self::Uncovered, Self::Lost, Self::Unmeasured, Self::Stale, Self::Partial, Self::Excluded, Self::Survivor];

    pub fn id(self) -> &'static str {
        match self {
            Self::Uncovered => "uncovered-changed-line",
            Self::Lost => "lost-line",
            Self::Unmeasured => "unmeasured-file",
            Self::Stale => "stale-report",
            Self::Partial => "partial-changed-line",
            Self::Excluded => "excluded-changed-line",
            Self::Survivor => "surviving-mutant",
        }
    }

    pub fn severity(self, verdict: &Verdict) -> Severity {
        match self {
            _ if self.fails(verdict) => Severity::Failure,
            Self::Partial | Self::Excluded => Severity::Remark,
            Self::Uncovered | Self::Lost | Self::Unmeasured | Self::Stale | Self::Survivor => Severity::Warning,
        }
    }

    /// Whether a rule that counts this kind of finding has failed.
    pub fn fails(self, verdict: &Verdict) -> bool {
        let ids: &[&str] = match self {
            Self::Uncovered => &["changed.lines"],
            Self::Lost => &["baseline.max_lost_lines", "baseline.max_drop"],
            Self::Unmeasured => &["unmeasured"],
            Self::Stale => &["stale"],
            Self::Partial => &["changed.branches"],
            Self::Excluded => &["changed.max_excluded"],
            Self::Survivor => &[MAX_SURVIVORS],
        };
        verdict.rules.iter().any(|rule| rule.status == Status::Fail && ids.contains(&&*rule.id))
    }
}

pub struct Annotation {
    pub kind: Kind,
    pub path: String,
    pub first: u32,
    pub last: u32,
    /// One line, with nothing unprintable.
    pub message: String,
}

/// The annotations of whole files, followed by those of lines.
pub fn all(verdict: &Verdict, at_head: AtHead<'_>) -> Vec<Annotation> {
    let mut annotations = of_files(verdict);
    annotations.extend(of_lines(verdict, at_head));
    annotations
}

/// An annotation on the first line of each file that a guard names.
pub fn of_files(verdict: &Verdict) -> Vec<Annotation> {
    let mut annotations = Vec::new();
    for (kind, code) in [(Kind::Unmeasured, Code::UnmeasuredFile), (Kind::Stale, Code::StaleReport)] {
        for notice in verdict.notices.iter().filter(|notice| notice.is(code)) {
            if let Some(path) = notice.path.clone() {
                annotations.push(Annotation { kind, path, first: 1, last: 1, message: visible(&notice.message) });
            }
        }
    }
    annotations
}

/// The annotations of lines. Missed lines come first, starting with the most urgent file, then surviving mutants, and
/// last the lines that are excluded or ran in part.
pub fn of_lines(verdict: &Verdict, at_head: AtHead<'_>) -> Vec<Annotation> {
    let mut annotations = Vec::new();
    for file in wording::files_to_test(verdict) {
        let placed = |lines: &[u32]| places(&file.path, lines, at_head);
        for miss in wording::misses(file) {
            let lines = placed(miss.lines);
            let remark =
                if miss.lines.iter().all(|&line| file.is_already_missed(line)) { " (already missed)" } else { "" };
            match miss.function {
                Some(function) => {
                    annotations.extend(range(Kind::Uncovered, &lines, |_, _| visible(&function.headline()) + remark))
                }
                None => annotations.extend(runs(
                    Kind::Uncovered,
                    &lines,
                    &format!("changed and not covered by tests{remark}"),
                )),
            }
        }
        annotations.extend(runs(Kind::Lost, &placed(&file.lost), "no longer covered by tests"));
    }
    annotations.extend(of_survivors(verdict, at_head));
    annotations.extend(of_remarks(verdict, at_head));
    annotations
}

pub fn of_survivors(verdict: &Verdict, at_head: AtHead<'_>) -> Vec<Annotation> {
    let mut annotations = Vec::new();
    for (file, survivor) in wording::survivors(verdict) {
        let message = |_, _| format!("A mutant survived: {}", visible(&survivor.description));
        annotations.extend(range(Kind::Survivor, &places(&file.path, &[survivor.line], at_head), message));
    }
    annotations
}

/// The changed lines that are excluded, and those that ran in part.
pub fn of_remarks(verdict: &Verdict, at_head: AtHead<'_>) -> Vec<Annotation> {
    let mut annotations = Vec::new();
    for Excluded { path, lines, cause } in wording::excluded(verdict) {
        annotations.extend(runs(
            Kind::Excluded,
            &places(path, &lines, at_head),
            &format!("changed and excluded {cause}"),
        ));
    }
    for (file, piece) in wording::not_run(verdict) {
        let message = |_, _| format!("This line ran in part: {}", visible(&piece.description));
        annotations.extend(range(Kind::Partial, &places(&file.path, &[piece.line], at_head), message));
    }
    annotations
}

fn places(path: &str, lines: &[u32], at_head: AtHead<'_>) -> Vec<Place> {
    lines.iter().filter_map(|&line| at_head(path, line)).map(|(path, line)| Place { path, line }).collect()
}

/// A line as the host shows it.
struct Place {
    path: String,
    line: u32,
}

/// One annotation from the first of these lines to the last.
fn range(kind: Kind, lines: &[Place], message: impl Fn(u32, u32) -> String) -> Option<Annotation> {
    let first = lines.first()?;
    let last = lines.last()?;
    let message = message(first.line, last.line);
    Some(Annotation { kind, path: first.path.clone(), first: first.line, last: last.line, message })
}

fn runs(kind: Kind, lines: &[Place], what: &str) -> Vec<Annotation> {
    let message = |first, last| {
        if first == last { format!("Line {first} is {what}") } else { format!("Lines {first}-{last} are {what}") }
    };
    let runs = lines.chunk_by(|a, b| a.path == b.path && a.line + 1 == b.line);
    runs.filter_map(|run| range(kind, run, message)).collect()
}
