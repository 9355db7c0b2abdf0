//! The code that a change adds to one file, as the guards see it.

use std::ops::Range;

use crate::coverage::RepoPath;
use crate::evidence::{BlindSpot, LineStatus, MeasuredFile};
use crate::linemap::{Difference, FileMap, Origin, Refactoring, RefusalReason};
use crate::policy::{ChangeCounting, Policy};
use crate::support::patterns::Patterns;
use crate::support::{path, ranges};
use crate::syntax::Outline;
use crate::syntax::language::Language;
use crate::syntax::modules::ModuleCondition;

pub struct NewCode<'a> {
    pub path: &'a RepoPath,
    pub outline: &'a Outline,
    pub file: &'a MeasuredFile,
    map: &'a FileMap,
    pub source: &'a [u8],
    /// The numbers of the new lines of code, sorted.
    pub lines: Vec<u32>,
    /// The body of each function that has new lines, without the body's first line. Overlapping ranges are merged.
    bodies: Vec<Range<u32>>,
    policy: &'a Policy,
}

impl<'a> NewCode<'a> {
    /// A line is new if any rule set that judges the file counts it as new.
    pub fn find(file: &'a MeasuredFile, map: &'a FileMap, source: &'a [u8], policy: &'a Policy) -> Self {
        let outline = &map.outline;
        let mut lines = Vec::new();
        for rule_set in policy.judging_change_of(&file.path) {
            let counting = ChangeCounting { as_reported: false, ..rule_set.counting };
            for line in map.changed(counting) {
                if outline.line(line.number).is_code()
                    && !line.is_old(counting)
                    && !is_only_indented(line.origin)
                    && !is_left_out(file, line.number)
                    && !outline.is_script(line.number)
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
        Self { path: &file.path, outline, file, map, source, lines, bodies, policy }
    }

    /// The end of a message that suggests excluding the file.
    pub fn exclude_offer(&self) -> String {
        self.policy.offer_for_exclude([Patterns::literal(self.path)])
    }

    pub fn declared(&self) -> ModuleCondition {
        self.map.declared
    }

    /// If all these lines are refactored old code, returns the end of a message that names the options which would
    /// leave them out.
    pub fn refactoring_hint(&self, numbers: &[u32]) -> Option<String> {
        let mut all = Refactoring::NONE;
        for &number in numbers {
            let Origin::Kept(_, refactoring) = self.map.line(number)?.origin else { return None };
            all = all.and(refactoring);
        }
        let mut countings = self.policy.judging_change_of(self.path).map(|rule_set| rule_set.counting);
        let counting = countings.find(|&counting| all.counted(counting) != Refactoring::NONE)?;
        Some(format!("; it was {}", all.with_remedy(counting)))
    }

    pub fn within(&self, lines: &Range<u32>) -> &[u32] {
        ranges::within(&self.lines, lines)
    }

    pub fn blind_spot(&self, number: u32) -> Option<BlindSpot> {
        match self.file.evidence().status(number) {
            LineStatus::Unmeasured(spot) => Some(spot),
            _ => None,
        }
    }

    /// Whether a line holds a statement that runs, or might, within a function.
    pub fn is_in_body(&self, number: u32) -> bool {
        let line = self.outline.line(number);
        let is_in_doubt = line.is_unparsed && self.outline.unparsed.is_none() && ranges::holds(&self.bodies, number);
        line.runs_in.is_some() || is_in_doubt
    }

    /// The new lines that any report of this file would have a record for.
    pub fn in_bodies(&self) -> Vec<u32> {
        self.lines.iter().copied().filter(|&number| self.is_in_body(number)).collect()
    }

    /// Whether every line of a function's body is excluded or has nothing to test, so that only its header is new code.
    pub fn is_wholly_left_out(&self, function: u32) -> bool {
        let mut body = self.outline.body_lines(function).peekable();
        body.peek().is_some() && body.all(|number| is_left_out(self.file, number))
    }

    /// Whether a new statement stands under a condition or in a loop, outside any function.
    pub fn has_logic_outside_functions(&self) -> bool {
        let outline = self.outline;
        let is_decided =
            |index: u32| outline.blocks_around(index).iter().any(|&header| outline.statement(header).decides);
        self.lines.iter().map(|&number| outline.line(number)).any(|line| {
            let statement = line.statement.filter(|&index| !outline.statement(index).is_inert);
            line.starts_in.is_none() && !line.only_opens && statement.is_some_and(is_decided)
        })
    }

    pub fn may_hide_a_function(&self) -> bool {
        // In a header file, text that does not parse is nearly always a declaration that uses a macro.
        let is_header = self.outline.unparsed.is_none() && Language::or_unknown(self.path).doubt.is_some();
        !self.outline.has_functions_by_layout
            && !is_header
            && !path::extension(self.path).is_empty()
            && self.lines.iter().any(|&number| self.outline.line(number).is_unparsed)
    }
}

fn is_left_out(file: &MeasuredFile, number: u32) -> bool {
    matches!(file.evidence().status(number), LineStatus::Excluded(_) | LineStatus::NothingToTest)
}

/// Indenting a line, even into another block, does not add code, whatever the policy.
fn is_only_indented(origin: Origin) -> bool {
    match origin {
        Origin::Kept(_, refactoring) => refactoring.has(Difference::Indentation),
        Origin::Refused(_, refactoring, objection) => {
            matches!(objection, RefusalReason::Nesting | RefusalReason::OtherBlock)
                && !refactoring.has(Difference::Place)
        }
        _ => false,
    }
}
