//! Pairs the lines, or the statements, of two versions of a file by their fingerprints.

use std::io::Write;
use std::ops::Range;

use anyhow::Result;

use crate::repo::{FileChange, lines_between};
use crate::support::{Set, ranges};

/// For each new item, the index of the old one that it is. `pinned` is that much as git's diff knows, in rising order.
///
/// Comments and wrapping can mislead git, so the whole is compared afresh. But where like items could be paired in
/// several ways, git's way stands, and an item that it left alone is not taken for the new one. The exception is a
/// stretch with a pair that `git_is_blind_to`.
pub fn align(
    old: &[u64],
    new: &[u64],
    pinned: &[Option<usize>],
    git_is_blind_to: impl Fn(usize, usize) -> bool,
) -> Result<Vec<Option<usize>>> {
    let mut origins = pair(old, new)?;
    let agreed: Vec<_> =
        pinned.iter().zip(&origins).map(|(pinned, afresh)| pinned.filter(|_| pinned == afresh)).collect();
    let mut pins = agreed.clone();
    let mut disputed = Vec::new();
    for (_, stretch) in stretches(&agreed, old.len()) {
        let blames_another = stretch.clone().any(|index| pinned[index].is_some() && origins[index].is_none());
        let knows_better = stretch.clone().any(|index| origins[index].is_some_and(|old| git_is_blind_to(old, index)));
        if blames_another && !knows_better {
            pins[stretch.clone()].copy_from_slice(&pinned[stretch.clone()]);
            origins[stretch.clone()].copy_from_slice(&pinned[stretch.clone()]);
            disputed.push(stretch.start as u32..stretch.end as u32);
        }
    }
    for (old_stretch, new_stretch) in stretches(&pins, old.len()) {
        if ranges::holds(&disputed, new_stretch.start as u32) {
            let found = pair(&old[old_stretch.clone()], &new[new_stretch.clone()])?;
            for (origin, found) in origins[new_stretch].iter_mut().zip(found) {
                *origin = found.map(|index| old_stretch.start + index);
            }
        }
    }
    Ok(origins)
}

/// The old and the new items between each pin and the next, where there are new ones.
fn stretches(pins: &[Option<usize>], old_length: usize) -> Vec<(Range<usize>, Range<usize>)> {
    let mut stretches = Vec::new();
    let mut old_start = 0;
    let mut new_start = 0;
    let ends = pins.iter().enumerate().filter_map(|(new, old)| Some(((*old)?, new)));
    for (old_end, new_end) in ends.chain([(old_length, pins.len())]) {
        if new_start < new_end {
            stretches.push((old_start..old_end, new_start..new_end));
        }
        old_start = old_end + 1;
        new_start = new_end + 1;
    }
    stretches
}

fn pair(old: &[u64], new: &[u64]) -> Result<Vec<Option<usize>>> {
    let mut origins = vec![None; new.len()];
    if old.is_empty() || new.is_empty() {
        return Ok(origins);
    }
    // Among many items that have no match, git's algorithm gives up on the common ones too.
    let (old_places, old_text) = shared_as_text(old, new)?;
    let (new_places, new_text) = shared_as_text(new, old)?;
    let change = lines_between(&old_text, &new_text, FileChange::default())?;
    for (number, place) in (1..).zip(new_places) {
        origins[place] = change.line_before(number).map(|before| old_places[before as usize - 1]);
    }
    Ok(origins)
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

    fn aligned(old: &[u64], new: &[u64], pinned: &[Option<usize>]) -> Vec<Option<usize>> {
        align(old, new, pinned, |_, _| false).unwrap()
    }

    #[test]
    fn of_two_like_items_the_one_that_git_calls_new_is_new() {
        assert_eq!(aligned(&[7], &[7, 7], &[None, Some(0)]), [None, Some(0)]);
        assert_eq!(aligned(&[7], &[7, 7], &[Some(0), None]), [Some(0), None]);
    }

    #[test]
    fn a_swap_is_never_lost_between_two_ways_to_see_it() {
        assert_eq!(aligned(&[1, 2], &[2, 1], &[None, Some(0)]), [None, Some(0)]);
        assert_eq!(aligned(&[1, 2], &[2, 1], &[Some(1), None]), [Some(1), None]);
    }

    #[test]
    fn a_dispute_in_one_place_does_not_bring_back_gits_mistake_in_another() {
        let pinned = [Some(1), None, Some(2), None, None, Some(3)];
        let found = aligned(&[1, 2, 9, 3, 4, 3], &[2, 1, 9, 3, 4, 3], &pinned);
        assert_eq!(found, [Some(1), None, Some(2), Some(3), Some(4), Some(5)]);
        let pinned = [None, Some(0), Some(2), None, None, Some(3)];
        let found = aligned(&[1, 2, 9, 3, 4, 3], &[2, 1, 9, 3, 4, 3], &pinned);
        assert_eq!(found, [None, Some(0), Some(2), Some(3), Some(4), Some(5)]);
    }

    #[test]
    fn equal_versions_are_paired_whatever_git_made_of_them() {
        assert_eq!(aligned(&[1, 2, 1], &[1, 2, 1], &[None, None, Some(0)]), [Some(0), Some(1), Some(2)]);
    }
}
