//! Pairs two lists of lines, or of statements, in order.

use std::io::Write;
use std::ops::Range;

use anyhow::Result;

use crate::repo::{FileChange, lines_between};
use crate::support::Set;

/// Three hashes of an item, the strictest first. Two items can be paired if they agree in any.
pub type Keys = [u64; 3];

/// For each new item, the index of the old item that it is paired with.
type Pairs = Vec<Option<usize>>;

/// The items of one version. Each item is in a section, which is the lines between two gaps of the outline.
#[derive(Default)]
pub struct KeyedItems {
    pub keys: Vec<Keys>,
    /// The section of each item. Sorted.
    pub sections: Vec<usize>,
}

/// Pairs the items of each section separately. The code between two sections is unchanged, so no pair can cross it.
pub fn align_sections(old: &KeyedItems, new: &KeyedItems, by_git: &[Option<usize>]) -> Result<Pairs> {
    let mut pairs = Vec::with_capacity(new.keys.len());
    for section in new.sections.chunk_by(|a, b| a == b) {
        let is = pairs.len()..pairs.len() + section.len();
        let was = old.sections.partition_point(|other| *other < section[0])
            ..old.sections.partition_point(|other| *other <= section[0]);
        let within = |place: &Option<usize>| place.filter(|place| was.contains(place)).map(|place| place - was.start);
        let found = align(&old.keys[was.clone()], &new.keys[is.clone()], by_git[is].iter().map(within).collect())?;
        pairs.extend(found.into_iter().map(|place| place.map(|place| place + was.start)));
    }
    Ok(pairs)
}

/// Pairs the items twice, once starting from git's pairs and once from scratch, because git's diff can be misled by
/// comments, wrapping and repetitive code. Where the results differ, git's is kept unless the other scores higher and
/// leaves no item unpaired for which git has an equally good pair.
fn align(old: &[Keys], new: &[Keys], mut by_git: Pairs) -> Result<Pairs> {
    let strength = |pairs: &Pairs, index: usize| match pairs[index] {
        Some(was) => (0..3).find(|&key| old[was][key] == new[index][key]).map_or(0, |key| 3 - key),
        None => 0,
    };
    for index in 0..new.len() {
        if strength(&by_git, index) == 0 {
            by_git[index] = None;
        }
    }
    let mut chosen = fill(old, new, by_git.clone())?;
    let afresh = fill(old, new, vec![None; new.len()])?;
    let agreed: Pairs = chosen.iter().zip(&afresh).map(|(a, b)| a.filter(|_| a == b)).collect();
    for (_, disputed) in gaps(&agreed, old.len()) {
        let score = |pairs: &Pairs| disputed.clone().map(|index| strength(pairs, index)).sum::<usize>();
        let best = disputed.clone().map(|index| strength(&afresh, index)).max().unwrap_or(0);
        let blames = disputed.clone().any(|index| afresh[index].is_none() && strength(&by_git, index) >= best);
        if score(&afresh) > score(&chosen) && !blames {
            chosen[disputed.clone()].copy_from_slice(&afresh[disputed]);
        }
    }
    Ok(chosen)
}

/// Adds the pairs that fit between the existing ones, trying each key in turn.
fn fill(old: &[Keys], new: &[Keys], mut pairs: Pairs) -> Result<Pairs> {
    for key in 0..3 {
        for (old_gap, new_gap) in gaps(&pairs, old.len()) {
            let keys = |items: &[Keys]| items.iter().map(|keys| keys[key]).collect::<Vec<_>>();
            for (was, is) in common(&keys(&old[old_gap.clone()]), &keys(&new[new_gap.clone()]))? {
                pairs[new_gap.start + is] = Some(old_gap.start + was);
            }
        }
    }
    Ok(pairs)
}

/// The ranges of old and new items between each pair and the next, where neither range is empty.
fn gaps(pairs: &Pairs, old_length: usize) -> Vec<(Range<usize>, Range<usize>)> {
    let mut gaps = Vec::new();
    let (mut old_start, mut new_start) = (0, 0);
    let ends = pairs.iter().enumerate().filter_map(|(new, old)| Some(((*old)?, new)));
    for (old_end, new_end) in ends.chain([(old_length, pairs.len())]) {
        if old_start < old_end && new_start < new_end {
            gaps.push((old_start..old_end, new_start..new_end));
        }
        (old_start, new_start) = (old_end + 1, new_end + 1);
    }
    gaps
}

/// The index pairs of the items that two lists have in common, by git's diff algorithm, which bounds its own work.
/// Among many unmatched items, git gives up on the common ones too, so it is given only the items that both lists have.
fn common(old: &[u64], new: &[u64]) -> Result<Vec<(usize, usize)>> {
    let (old_places, old_text) = shared_as_text(old, new)?;
    let (new_places, new_text) = shared_as_text(new, old)?;
    let change = lines_between(&old_text, &new_text, FileChange::default())?;
    let pair = |(number, is): (u32, usize)| Some((old_places[change.line_before(number)? as usize - 1], is));
    Ok((1..).zip(new_places).filter_map(pair).collect())
}

/// The items that the other side has too: their indexes, and a line of text for each.
fn shared_as_text(items: &[u64], other: &[u64]) -> Result<(Vec<usize>, Vec<u8>)> {
    let other: Set<u64> = other.iter().copied().collect();
    let mut places = Vec::new();
    let mut text = Vec::new();
    for (place, item) in items.iter().enumerate().filter(|(_, item)| other.contains(item)) {
        places.push(place);
        writeln!(text, "{item:x}")?;
    }
    Ok((places, text))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Items that differ only in their hundreds are alike by the looser keys.
    fn aligned(old: &[u64], new: &[u64], by_git: &[Option<usize>]) -> Pairs {
        let keys = |items: &[u64]| items.iter().map(|&item| [item, item % 100, item % 100]).collect::<Vec<_>>();
        align(&keys(old), &keys(new), by_git.into()).unwrap()
    }

    #[test]
    fn of_two_like_items_the_one_that_git_calls_new_is_new() {
        assert_eq!(aligned(&[7], &[7, 7], &[None, Some(0)]), [None, Some(0)]);
        assert_eq!(aligned(&[7], &[7, 7], &[Some(0), None]), [Some(0), None]);
    }

    #[test]
    fn a_closer_match_wins_over_gits() {
        assert_eq!(aligned(&[7], &[7, 107], &[None, Some(0)]), [Some(0), None]);
    }

    #[test]
    fn in_a_swap_the_item_that_git_leaves_alone_stays() {
        assert_eq!(aligned(&[1, 2, 3], &[3, 1, 2], &[Some(2), None, None]), [Some(2), None, None]);
        assert_eq!(aligned(&[1, 2, 3], &[3, 1, 2], &[None, Some(0), Some(1)]), [None, Some(0), Some(1)]);
    }

    #[test]
    fn a_dispute_in_one_place_does_not_bring_back_gits_mistake_in_another() {
        let by_git = [Some(1), None, Some(2), None, None, Some(3)];
        let found = aligned(&[1, 2, 9, 3, 4, 3], &[2, 1, 9, 3, 4, 3], &by_git);
        assert_eq!(found, [Some(1), None, Some(2), Some(3), Some(4), Some(5)]);
    }
}
