//! Tells from one report whether a function ran.

use std::ops::Range;

use super::places::Places;
use super::source::Source;
use crate::coverage::{self, FileCoverage, PieceKind};
use crate::support::ranges;
use crate::syntax::Function;

pub struct Calls<'a> {
    pub source: &'a Source<'a>,
    pub coverage: &'a FileCoverage,
    pub places: &'a Places,
    /// The lines whose records a marker or a pragma may have taken out.
    pub excluded: &'a [Range<u32>],
}

/// Whether a hit on a function's header shows a call, and not only that the function was defined.
pub fn header_shows_call(source: &Source<'_>, function: &Function) -> bool {
    !source.language.runs_definitions && !function.is_value && function.outer.is_none()
}

impl Calls<'_> {
    /// Whether the function at this index of the outline ran. None if the report cannot tell.
    pub fn ran(&self, index: u32) -> Option<bool> {
        let outline = self.source.outline;
        let function = outline.function(index);
        let records = self.records(function);
        let is_uncalled = !records.is_empty() && records.iter().all(|record| record.hits == 0);
        // V8 counts the `;` after a function value, so its last line has a hit even if it was never called.
        let is_shared = |number: &u32| is_uncalled && function.is_value && number + 1 == function.lines.end;
        let body = self
            .hits(outline.body_lines(index).chain(outline.bracket_starts(index)).filter(|number| !is_shared(number)));
        if body.contains(&true) || self.places.has_hit_within(function.body) {
            return Some(true);
        }
        let all_lines = self.hits(function.lines.clone());
        if is_uncalled {
            // A hit on the header with no recorded call means that the compiler inlined each call.
            return Some(body.is_empty() && all_lines.contains(&true) && header_shows_call(self.source, function));
        }
        if !records.is_empty() && records.iter().all(|record| record.hits > 0) {
            return Some(true);
        }
        if !body.is_empty() || (!all_lines.is_empty() && !all_lines.contains(&true)) {
            return (!ranges::overlaps(self.excluded, &function.lines)).then_some(false);
        }
        if self.source.starts_within(function.body, &self.places.unrun) {
            return Some(false);
        }
        // Some of the functions on this line ran. If the others are all nested in this one, this one must have run.
        if !records.is_empty() && self.holds_its_neighbours(index) {
            return Some(true);
        }
        self.by_return(function)
    }

    /// The report's records of the functions that start within this function's header.
    fn records(&self, function: &Function) -> &[coverage::Function] {
        let all = if self.source.language.infers_calls { &[] } else { self.coverage.functions.as_slice() };
        let rest = &all[all.partition_point(|record| record.start < function.lines.start)..];
        &rest[..rest.partition_point(|record| record.start <= function.body.start.line)]
    }

    fn hits(&self, lines: impl Iterator<Item = u32>) -> Vec<bool> {
        lines.filter_map(|number| self.coverage.line(number)).map(|line| line.is_hit()).collect()
    }

    fn holds_its_neighbours(&self, index: u32) -> bool {
        let function = self.source.outline.function(index);
        let mut neighbours = self.source.outline.functions_in(function.lines.start..function.body.start.line + 1);
        neighbours.all(|other| function.definition.holds(other.definition.start))
    }

    /// Whether a one-line function ran, going by the branch that coverage.py records for its return.
    fn by_return(&self, function: &Function) -> Option<bool> {
        let line = function.body.start.line;
        let taken = self.coverage.branches_on(line);
        if !self.source.language.infers_calls || taken.total == 0 {
            return None;
        }
        let never_returned = self.places.starting_on(line).iter().any(|piece| piece.kind == PieceKind::Jump(None));
        if never_returned { Some(false) } else { (taken.missed() == 0).then_some(true) }
    }
}
