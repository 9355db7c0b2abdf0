//! A file's branches as llvm-cov counts them. A macro's branches count where the macro is used, a template's come from
//! its best instance, and a constant condition has none. For changed code, a template's branches are also summed over
//! its instances.

use std::collections::BTreeMap;

use anyhow::Result;

use super::Region;
use crate::coverage::{Column, FormatId, Piece, PieceKind, Point};
use crate::formats::Section;
use crate::formats::scan::malformed;
use crate::formats::scan::number::Count;
use crate::support::{Map, Set};

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub line: u64,
    pub column: u64,
}

impl Position {
    /// Takes two fields of a region. They have the type `Count` only because a region is read as a list of counts.
    pub fn new(line: Count, column: Count) -> Self {
        Self { line: line.hits, column: column.hits }
    }

    pub fn point(self) -> Point {
        Point::new(self.line, Column::bytes(self.column.saturating_sub(1)))
    }
}

/// Where a condition is. A condition has the same place in every instance of a function.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Place {
    /// The condition's start or, for a condition in a macro, where that macro is used.
    used_at: Position,
    start: Position,
    end: Position,
    /// Numbers the conditions whose other fields are equal, as when a macro uses another macro twice.
    repeat: usize,
}

#[derive(Clone, Copy)]
pub struct Condition {
    place: Place,
    /// How often the condition was true, and how often false.
    sides: [Count; 2],
}

impl Condition {
    /// `used_at` is None outside macros.
    pub fn new(branch: &Region, used_at: Option<Position>) -> Result<Self> {
        let &[line, column, end_line, end_column, taken, not_taken, ..] = branch.as_slice() else {
            return Err(malformed("a branch lacks a field").into());
        };
        let start = Position::new(line, column);
        let end = Position::new(end_line, end_column);
        let place = Place { used_at: used_at.unwrap_or(start), start, end, repeat: 0 };
        Ok(Self { place, sides: [taken, not_taken] })
    }

    fn covered(&self) -> usize {
        self.sides.iter().filter(|side| side.hits > 0).count()
    }

    /// Records a piece to say that the condition never had `value`, if it did have the other value. A condition in a
    /// macro is skipped, since its columns are in the macro's definition.
    fn record_never(&self, value: bool, section: &mut Section) {
        let Place { used_at, start, end, .. } = self.place;
        if used_at == start && self.covered() == 1 {
            section.piece(Piece {
                start: start.point(),
                end: end.point(),
                kind: PieceKind::Condition(value),
                is_hit: false,
            });
        }
    }

    /// Whether the condition is one character in a macro and was never true, like the 0 of `do { } while (0)`.
    fn is_like_while_zero(&self) -> bool {
        let Place { used_at, start, end, .. } = self.place;
        let is_in_macro = used_at != start;
        let is_one_character = end.line == start.line && end.column == start.column.saturating_add(1);
        let [when_true, _] = self.sides;
        is_in_macro && is_one_character && when_true.hits == 0
    }
}

/// Tells apart the conditions that one function has at one place.
pub fn number_repeats(conditions: &mut [Condition]) {
    let mut seen: Map<Place, usize> = Map::default();
    for condition in conditions {
        let met = seen.entry(condition.place).or_default();
        condition.place.repeat = *met;
        *met += 1;
    }
}

/// The conditions that llvm-cov counts for a template. Its covered count is the highest of any instance, and so is its
/// total. So this takes the best instance's conditions, and pads them with the largest instance's.
pub fn of_best_instance(instances: &[Vec<Condition>]) -> Vec<Condition> {
    let covered = |conditions: &[Condition]| conditions.iter().map(Condition::covered).sum::<usize>();
    let best = instances.iter().max_by_key(|conditions| (covered(conditions), conditions.len()));
    let largest = instances.iter().max_by_key(|conditions| conditions.len());
    let (Some(best), Some(largest)) = (best, largest) else { return Vec::new() };
    let known: Set<Place> = best.iter().map(|condition| condition.place).collect();
    let mut more: Vec<&Condition> = largest.iter().filter(|condition| !known.contains(&condition.place)).collect();
    more.sort_by_key(|condition| condition.covered());
    best.iter().chain(more).take(largest.len()).copied().collect()
}

/// One condition for each place, with the counts of its instances summed, sorted by place.
pub fn sum_by_place(conditions: Vec<Condition>) -> Vec<Condition> {
    let mut by_place: BTreeMap<Place, Condition> = BTreeMap::new();
    for condition in conditions {
        let sum = by_place.entry(condition.place).or_insert(Condition { sides: Default::default(), ..condition });
        for (sum, side) in sum.sides.iter_mut().zip(condition.sides) {
            sum.hits = sum.hits.saturating_add(side.hits);
        }
    }
    by_place.into_values().collect()
}

/// The branches of one file.
#[derive(Default)]
pub struct Branches {
    /// The conditions that llvm-cov counts.
    pub counted: Vec<Condition>,
    /// The conditions of every instance, for the functions that have several instances.
    pub of_instances: Vec<Condition>,
}

/// Records the branches, of which llvm-cov counts `stated`. Returns whether some constant conditions were not found.
///
/// From LLVM 20 on, one side of a constant condition counts. The export lists both, and does not mark the dead one.
pub fn record(branches: Branches, stated: Option<usize>, section: &mut Section) -> Result<bool> {
    let Branches { counted: mut conditions, of_instances } = branches;
    let joined = sum_by_place(of_instances);
    let is_joined = |place: Place| joined.binary_search_by_key(&place, |condition| condition.place).is_ok();
    conditions.sort_by_key(|condition| condition.place);
    let missed: usize = conditions.iter().map(|condition| 2 - condition.covered()).sum();
    let excess = stated.map_or(0, |stated| (2 * conditions.len()).saturating_sub(stated));
    // If the excess is more than all the missed sides, the stated count does not belong to these records, and is
    // ignored.
    let dead = if excess <= missed { excess } else { 0 };
    let like_while_zero = conditions.iter().filter(|condition| condition.is_like_while_zero()).count();
    let are_while_zero = like_while_zero <= dead;
    let not_found = if dead == missed {
        0
    } else if are_while_zero {
        dead - like_while_zero
    } else {
        dead
    };

    let mut to_discount = not_found;
    let mut dead_sides = Set::default();
    for of_line in conditions.chunk_by(|a, b| a.place.used_at.line == b.place.used_at.line) {
        for (pair, condition) in (0u32..).zip(of_line) {
            let line = condition.place.used_at.line;
            for (side, taken) in (0..).zip(condition.sides) {
                let key = (pair, pair.wrapping_mul(2) + side);
                let is_dead = dead == missed || (side == 0 && are_while_zero && condition.is_like_while_zero());
                if taken.hits > 0 || (!is_dead && to_discount == 0) {
                    section.arm(line, key, taken, false)?;
                    if taken.hits == 0 && !is_joined(condition.place) {
                        condition.record_never(side == 0, section);
                    }
                } else if is_dead {
                    dead_sides.insert((condition.place, side));
                } else {
                    section.discounted_arm(line, key)?;
                    to_discount -= 1;
                }
            }
        }
    }
    record_joined(&joined, &conditions, &dead_sides, section)?;
    Ok(not_found > 0)
}

/// On each line that has a template's branch, records all the line's branches again as extra arms, with the template's
/// counts summed over its instances.
fn record_joined(
    joined: &[Condition],
    counted: &[Condition],
    dead_sides: &Set<(Place, u32)>,
    section: &mut Section,
) -> Result<()> {
    let lines: Set<u64> = joined.iter().map(|condition| condition.place.used_at.line).collect();
    let beside = counted.iter().filter(|condition| lines.contains(&condition.place.used_at.line));
    let by_place: BTreeMap<Place, &Condition> =
        beside.chain(joined).map(|condition| (condition.place, condition)).collect();
    let conditions: Vec<&Condition> = by_place.into_values().collect();
    for of_line in conditions.chunk_by(|a, b| a.place.used_at.line == b.place.used_at.line) {
        for (pair, condition) in (0u32..).zip(of_line) {
            for (side, taken) in (0..).zip(condition.sides) {
                if taken.hits == 0 && dead_sides.contains(&(condition.place, side)) {
                    continue;
                }
                section.extra_arm(condition.place.used_at.line, FormatId::ALL_INSTANCES, (pair, side), taken, false)?;
                if taken.hits == 0 {
                    condition.record_never(side == 0, section);
                }
            }
        }
    }
    Ok(())
}
