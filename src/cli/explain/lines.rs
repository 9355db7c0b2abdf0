//! Why each changed line of a file does or does not count.

use crate::evidence::{ChangedCode, LineStatus, MeasuredFile};
use crate::linemap::Refactoring;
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
    let state =
        |recorded: u32| if changed.lines.get(&recorded).is_some_and(|line| line.is_hit) { "covered" } else { "missed" };
    let mut runs: Vec<Run> = Vec::new();
    for (added, status) in file.statuses(counting) {
        let line = map.outline.line(added.line);
        let is_as_reported = counting.as_reported || line.is_unparsed || line.is_markup;
        let reason = match status {
            LineStatus::Recorded if line.is_unparsed && !counting.as_reported => {
                format!("counts as reported, since its syntax is unknown: {}", state(added.line))
            }
            LineStatus::Recorded => format!("counts: {}", state(added.line)),
            LineStatus::Continues(recorded) => {
                format!("counts once, with its statement's record on line {recorded}: {}", state(recorded))
            }
            LineStatus::Unrecorded if is_as_reported => "does not count: no report has a record for it".into(),
            LineStatus::Unrecorded if line.statement.is_some() => "does not count: its statement has no record".into(),
            LineStatus::Unrecorded => {
                "does not count: it has no record, and a signature or import is not continued".into()
            }
            LineStatus::NotCode(kind) => format!("does not count: {}", not_code(kind)),
            LineStatus::Excluded => "does not count: a marker excludes it".into(),
            LineStatus::Test => "does not count: a test, and `changed.count_tests` is off".into(),
            LineStatus::Ignored(kept) => format!("does not count: {}", old_code(kept)),
        };
        match runs.last_mut() {
            Some(run) if run.last + 1 == added.line && run.reason == reason => run.last = added.line,
            _ => runs.push(Run { first: added.line, last: added.line, reason }),
        }
    }
    let width = runs.iter().map(|run| run.label().len()).max().unwrap_or(0);
    runs.iter().map(|run| format!("{:width$}  {}", run.label(), run.reason)).collect()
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

fn old_code(kept: Refactoring) -> &'static str {
    match kept {
        Refactoring::Commented => "only a comment changed",
        Refactoring::CommentedAndReindented => {
            "only a comment and its indentation changed, which `changed.ignore` leaves out"
        }
        Refactoring::Reindented => "only re-indented, which `changed.ignore` leaves out",
        Refactoring::Reformatted => "only reformatted, which `changed.ignore` leaves out",
        Refactoring::OnTarget => "the target branch has it already",
        Refactoring::Moved => "only moved, which `changed.ignore` leaves out",
    }
}
