//! Why each changed line of a file does or does not count.

use std::collections::BTreeMap;

use crate::evidence::{Basis, ChangedCode, Count, LineStatus, MeasuredFile};
use crate::gate::FileResult;
use crate::linemap::{Diff, Difference, MappedLine, Origin, RefusalReason};
use crate::policy::ChangeCounting;
use crate::support::{ranges, text};
use crate::syntax::Kind;

/// Lines in a row that share a reason.
struct Run {
    first: u32,
    last: u32,
    reason: String,
}

impl Run {
    fn label(&self) -> String {
        text::run_label((self.first, self.last))
    }
}

/// A row for each run of lines that share a reason. The rows cover the `wanted` lines, or all changed lines if `wanted`
/// is empty.
pub fn rows(file: &MeasuredFile, result: &FileResult, wanted: &[u32], counting: ChangeCounting) -> Vec<String> {
    let mut reasons = of_changed_lines(file, counting);
    if !wanted.is_empty() {
        reasons.retain(|number, _| wanted.binary_search(number).is_ok());
        for &number in wanted {
            reasons.entry(number).or_insert_with(|| of_unchanged_line(file, result, number));
        }
    }
    let mut runs: Vec<Run> = Vec::new();
    for (number, reason) in reasons {
        match runs.last_mut() {
            Some(run) if run.last + 1 == number && run.reason == reason => run.last = number,
            _ => runs.push(Run { first: number, last: number, reason }),
        }
    }
    let width = runs.iter().map(|run| run.label().len()).max().unwrap_or(0);
    runs.iter().map(|run| format!("{:width$}  {}", run.label(), run.reason)).collect()
}

fn of_unchanged_line(file: &MeasuredFile, result: &FileResult, number: u32) -> String {
    let state = match file.coverage.line(number) {
        _ if result.lost.contains(&number) => "missed, and lost, since the baseline had it as covered",
        _ if result.unstable.contains(&number) => "missed, but unstable, so it is not lost",
        _ if result.gained.contains(&number) => "covered, and the baseline had it as missed",
        Some(line) if line.is_hit() => "covered",
        Some(_) => "missed, which lowers only the total",
        None if ranges::holds(&file.excluded, number) => "a marker excludes it",
        None => "no report has a record for it",
    };
    if result.changed.is_some() { format!("not changed: {state}") } else { state.into() }
}

fn of_changed_lines(file: &MeasuredFile, counting: ChangeCounting) -> BTreeMap<u32, String> {
    let mut reasons = BTreeMap::new();
    let (Some(map), Some(changed)) = (&file.map, ChangedCode::of(file, counting)) else { return reasons };
    let state = |count: Count| match changed.lines.get(&(count.with, count.ran)) {
        Some(line) if line.is_hit => "covered",
        Some(line) if line.is_already_missed() => "missed, as it was in the baseline",
        _ => "missed",
    };
    for (mapped, status) in file.statuses(counting) {
        let line = map.outline.line(mapped.number);
        let is_as_reported = counting.as_reported || line.is_unparsed || line.is_markup;
        let mut reason = match status {
            LineStatus::Counts(count) if line.is_unparsed && !counting.as_reported => {
                format!("counts as reported, since its syntax is unknown: {}", state(count))
            }
            LineStatus::Counts(count) => {
                format!("counts{}: {}{}", counted_with(count, mapped.number), state(count), basis(count))
            }
            LineStatus::Heading => "does not count: an import, a decorator, or the header of a class or module".into(),
            LineStatus::Defined => "does not count: defining its function hits it, and nothing shows a call".into(),
            LineStatus::NothingToTest => {
                "does not count: it is abstract, unreachable, or only for a type checker or a preview".into()
            }
            LineStatus::Unrecorded if is_as_reported => "does not count: no report has a record for it".into(),
            LineStatus::Unrecorded if line.statement.is_some() => "does not count: its statement has no record".into(),
            LineStatus::Unrecorded => {
                "does not count: it has no record, and a signature or import is not continued".into()
            }
            LineStatus::Unmeasured(spot) => format!("does not count: {}", spot.cause()),
            LineStatus::NotCode(kind) => format!("does not count: {}", not_code(kind)),
            LineStatus::Excluded(exclusion) => format!("does not count: it is excluded {}", exclusion.cause()),
            LineStatus::Test => "does not count: a test, and `changed.count_tests` is off".into(),
            LineStatus::Old => format!("does not count: {}", old_code(mapped.origin)),
        };
        if changed.partial.contains_key(&mapped.number)
            && let Some(what) = changed.not_run_at(mapped.number)
        {
            reason += &format!("; it ran in part: {what}");
        }
        if status.is_changed_code()
            && let Some(why) = why_changed(mapped, line.ends_in_string, counting)
        {
            reason += &format!("; {why}");
        }
        reasons.insert(mapped.number, reason);
    }
    reasons
}

fn counted_with(count: Count, number: u32) -> String {
    match count.basis {
        _ if count.with == number => String::new(),
        Basis::Unrun(_) | Basis::Function => format!(" once, with line {}", count.with),
        _ => format!(" once, with its statement's record on line {}", count.with),
    }
}

fn basis(count: Count) -> String {
    match count.basis {
        Basis::Record => String::new(),
        Basis::Unrun(start) => format!(", since it lies in code that never ran, from line {start}"),
        Basis::Function if count.ran => ", since its function ran".into(),
        Basis::Function => ", since its function never ran".into(),
        Basis::Statement => ", though its record is 0, since its statement ran and does not skip it".into(),
        Basis::Branch => ", though its record is 0, since the branch that leads to it was taken".into(),
        Basis::Next => ", though its record is 0, since the statement that it leads to ran".into(),
    }
}

fn not_code(kind: Kind) -> &'static str {
    match kind {
        Kind::Blank => "blank",
        Kind::Comment | Kind::Code => "a comment",
        Kind::Docstring => "a docstring",
        Kind::Punctuation => "only brackets or punctuation",
        Kind::Directive => "a preprocessor directive",
        Kind::Type => "it declares types alone",
    }
}

fn old_code(origin: Origin) -> String {
    match origin {
        Origin::OnTarget => "the target branch has it already".into(),
        Origin::Kept(_, refactoring) if refactoring == Difference::Comment.into() => "only a comment changed".into(),
        Origin::Kept(_, refactoring) | Origin::Refused(_, refactoring, _) => {
            format!("{}, which `changed.ignore` leaves out", refactoring.in_words())
        }
        _ => "git's diff adds it, but the syntax shows it untouched".into(),
    }
}

/// Explains why a line counts as changed, in the cases where the diff does not make that obvious.
fn why_changed(line: MappedLine, ends_in_string: bool, counting: ChangeCounting) -> Option<String> {
    match line.origin {
        Origin::Kept(_, refactoring) => Some(refactoring.with_remedy(counting)),
        Origin::Refused(.., reason) if !counting.as_reported => Some(refusal_reason(reason).into()),
        Origin::Edited(_) if line.diff == Diff::Unchanged && ends_in_string => {
            Some("its string lost some text below it".into())
        }
        _ if line.diff == Diff::Unchanged => Some("git pairs it with an old line that is now elsewhere".into()),
        _ => None,
    }
}

fn refusal_reason(reason: RefusalReason) -> &'static str {
    match reason {
        RefusalReason::NotLive => "the text is old, but it was not live product code",
        RefusalReason::Nesting => "its indentation changed, and has meaning",
        RefusalReason::InString => "white space changed within a string",
        RefusalReason::OtherBlock => "it entered or left a block",
    }
}
