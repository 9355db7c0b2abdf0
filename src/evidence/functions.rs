//! The functions that a change touches, and the lines that are their headers.

use super::source::Source;
use crate::support::Map;
use crate::support::span::{Position, Span};
use crate::syntax::{Function, Outline};

pub struct ChangedFunctions {
    /// The indexes of the changed functions in the outline, in order.
    pub changed: Vec<u32>,
    /// Each line that holds nothing but the start of a named function, and that function.
    headers: Map<u32, u32>,
    by_signature: Map<u32, u32>,
}

impl ChangedFunctions {
    /// The functions whose definitions hold any of `lines`, which must be sorted.
    pub fn holding(source: &Source<'_>, lines: &[u32]) -> Self {
        let outline = source.outline;
        let changed: Vec<u32> = outline.definitions_holding(lines).filter(|_| outline.unparsed.is_none()).collect();
        let mut headers = Map::default();
        for &index in &changed {
            let function = outline.function(index);
            let Some(last) = outline.signature_end(function).filter(|_| function.name.is_some()) else { continue };
            for number in function.definition.start.line..=last.min(function.body.start.line) {
                if is_alone_on(source, function, number) {
                    headers.entry(number).or_insert(index);
                }
            }
        }
        let by_signature =
            changed.iter().filter_map(|&index| Some((outline.function(index).signature?, index))).collect();
        Self { changed, headers, by_signature }
    }

    pub fn headed_by(&self, number: u32) -> Option<u32> {
        self.headers.get(&number).copied()
    }

    pub fn with_signature(&self, statement: u32) -> Option<u32> {
        self.by_signature.get(&statement).copied()
    }

    /// The changed functions that are abstract and have at most one statement.
    pub fn stubs(&self, outline: &Outline) -> impl Iterator<Item = u32> {
        self.changed.iter().copied().filter(|&index| {
            let statements = outline.statements_within(index).iter().filter(|statement| !statement.is_inert);
            outline.function(index).is_abstract && statements.count() <= 1
        })
    }
}

/// Whether a function has no other code beside it on this line. Words such as `export const` may stand before it.
fn is_alone_on(source: &Source<'_>, function: &Function, number: u32) -> bool {
    let Span { start, end } = function.definition;
    let has_code_before =
        start.line == number && source.code(number, 0..start.column).iter().any(|byte| b"=({[:?;".contains(byte));
    let has_code_after = end.line == number && source.has_code(number, end.column..Position::END_OF_LINE);
    !has_code_before && !has_code_after
}
