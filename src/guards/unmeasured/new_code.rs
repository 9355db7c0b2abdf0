//! The code that a change adds to one file, as the guards see it.

use std::cell::OnceCell;
use std::ops::Range;

use crate::coverage::RepoPath;
use crate::evidence::markers::Markers;
use crate::evidence::pragmas::Pragmas;
use crate::linemap::{Difference, FileMap, Objection, Origin, Refactoring};
use crate::policy::ChangeCounting;
use crate::support::{path, ranges};
use crate::syntax::Outline;
use crate::syntax::language::Language;
use crate::syntax::modules::Declared;

pub struct NewCode<'a> {
    pub path: &'a RepoPath,
    pub outline: &'a Outline,
    map: &'a FileMap,
    pub source: &'a [u8],
    /// Sorted.
    pub lines: Vec<u32>,
    /// The lines below the start of each function's body, joined.
    bodies: Vec<Range<u32>>,
    pragmas: OnceCell<Pragmas>,
}

impl<'a> NewCode<'a> {
    /// A line is new if it is so under any of the `countings`.
    pub fn find(path: &'a RepoPath, map: &'a FileMap, source: &'a [u8], countings: &[ChangeCounting]) -> Self {
        let outline = &map.outline;
        let markers = Markers::find(path, source);
        let mut lines = Vec::new();
        for counting in countings {
            let counting = ChangeCounting { as_reported: false, ..*counting };
            for line in map.changed(counting) {
                if outline.line(line.number).is_code()
                    && !line.is_old(counting)
                    && !is_only_indented(line.origin)
                    && !markers.excludes(line.number)
                    && !outline.is_test(line.number)
                {
                    lines.push(line.number);
                }
            }
        }
        lines.sort_unstable();
        lines.dedup();
        let mut bodies = outline
            .functions_holding(&lines)
            .map(|(_, function)| function.body.start.line + 1..function.lines.end)
            .collect();
        ranges::join(&mut bodies);
        Self { path, outline, map, source, lines, bodies, pragmas: OnceCell::new() }
    }

    pub fn declared(&self) -> Declared {
        self.map.declared
    }

    /// How these lines are old code, if all of them are.
    pub fn refactoring_of(&self, numbers: &[u32]) -> Option<Refactoring> {
        let mut all = Refactoring::NONE;
        for &number in numbers {
            let Origin::Kept(_, refactoring) = self.map.line(number)?.origin else { return None };
            all = all.and(refactoring);
        }
        (all != Refactoring::NONE).then_some(all)
    }

    pub fn within(&self, lines: &Range<u32>) -> &[u32] {
        ranges::within(&self.lines, lines)
    }

    /// Whether a line holds a statement that runs, or might, within a function.
    pub fn is_in_body(&self, number: u32) -> bool {
        let line = self.outline.line(number);
        let is_in_doubt = line.is_unparsed && self.outline.unparsed.is_none() && ranges::holds(&self.bodies, number);
        line.runs_in.is_some() || is_in_doubt
    }

    /// Whether a pragma stands at this line, at its statement, or at one around that.
    pub fn is_left_out(&self, number: u32, statement: Option<u32>) -> bool {
        let pragmas =
            self.pragmas.get_or_init(|| Pragmas::find(self.source, Language::or_unknown(self.path).never_measured));
        let mut headers = self.outline.outwards(statement).filter_map(|statement| {
            let first = *statement.lines.first()?;
            let last = if statement.is_continued { first } else { *statement.lines.last()? };
            Some(first..last + 1)
        });
        pragmas.apply_to(number..number + 1) || headers.any(|header| pragmas.apply_to(header))
    }

    /// The new lines that any report of this file would have a record for.
    pub fn in_bodies(&self) -> Vec<u32> {
        self.lines.iter().copied().filter(|&number| self.needs_a_report(number)).collect()
    }

    fn needs_a_report(&self, number: u32) -> bool {
        if !self.is_in_body(number) {
            return false;
        }
        let Some(index) = self.outline.line(number).runs_in else { return !self.is_left_out(number, None) };
        let function = self.outline.function(index);
        !self.is_left_out(function.line, function.signature)
    }

    pub fn may_hide_a_function(&self) -> bool {
        // What does not parse in a header is nearly always a declaration under some macro.
        let is_header = self.outline.unparsed.is_none() && Language::or_unknown(self.path).doubt.is_some();
        !self.outline.has_functions_by_layout
            && !is_header
            && !path::extension(self.path).is_empty()
            && self.lines.iter().any(|&number| self.outline.line(number).is_unparsed && !self.is_left_out(number, None))
    }
}

/// Indenting a line, even into another block, does not add code, whatever the policy.
fn is_only_indented(origin: Origin) -> bool {
    match origin {
        Origin::Kept(_, refactoring) => refactoring.has(Difference::Indentation),
        Origin::Refused(_, refactoring, objection) => {
            matches!(objection, Objection::Nesting | Objection::OtherBlock) && !refactoring.has(Difference::Place)
        }
        _ => false,
    }
}
