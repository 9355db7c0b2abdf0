//! Why each changed line of a file does or does not count.

use crate::evidence::{Basis, ChangedCode, Count, LineStatus, MeasuredFile};
use crate::linemap::{Diff, Difference, MappedLine, Objection, Origin};
use crate::policy::ChangeCounting;
use crate::support::text;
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

/// A row for each run of lines that share a reason.
pub fn reasons(file: &MeasuredFile, counting: ChangeCounting) -> Vec<String> {
    let (Some(map), Some(changed)) = (&file.map, ChangedCode::of(file, counting)) else { return Vec::new() };
    let state = |count: Count| match changed.lines.get(&(count.with, count.ran)) {
        Some(line) if line.is_hit => "covered",
        Some(line) if line.is_already_missed() => "missed, as it was in the baseline",
        _ => "missed",
    };
    let mut runs: Vec<Run> = Vec::new();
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
        match runs.last_mut() {
            Some(run) if run.last + 1 == mapped.number && run.reason == reason => run.last = mapped.number,
            _ => runs.push(Run { first: mapped.number, last: mapped.number, reason }),
        }
    }
    let width = runs.iter().map(|run| run.label().len()).max().unwrap_or(0);
    runs.iter().map(|run| format!("{:width$}  {}", run.label(), run.reason)).collect()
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

/// What is worth saying of the origin of a line that the policy takes for new.
fn why_changed(line: MappedLine, ends_in_string: bool, counting: ChangeCounting) -> Option<String> {
    match line.origin {
        Origin::Kept(_, refactoring) => Some(refactoring.with_remedy(counting)),
        Origin::Refused(.., objection) if !counting.as_reported => Some(objected(objection).into()),
        Origin::Edited(_) if line.diff == Diff::Unchanged && ends_in_string => {
            Some("its string lost some text below it".into())
        }
        _ if line.diff == Diff::Unchanged => Some("git pairs it with an old line that is now elsewhere".into()),
        _ => None,
    }
}

fn objected(objection: Objection) -> &'static str {
    match objection {
        Objection::NotLive => "the text is old, but it was not live product code",
        Objection::Nesting => "its indentation changed, and has meaning",
        Objection::InString => "white space changed within a string",
        Objection::OtherBlock => "it entered or left a block",
    }
}
