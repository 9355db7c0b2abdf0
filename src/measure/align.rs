//! Pairs the lines, or the statements, of two versions of a file by their fingerprints.

use std::io::Write;

use anyhow::Result;

use crate::repo::{FileChange, lines_between};
use crate::support::Set;

/// For each new item, the index of the old one that it is. `pinned` is that much as git's diff knows, in rising order.
///
/// Comments and wrapping can mislead git, so the whole is compared afresh. But where like items could be paired in
/// several ways, git's way stands: an item that it left alone is never taken for the new one.
pub fn align(old: &[u64], new: &[u64], pinned: &[Option<usize>]) -> Result<Vec<Option<usize>>> {
    let afresh = pair(old, new)?;
    if afresh.iter().zip(pinned).all(|(afresh, pinned)| afresh.is_some() || pinned.is_none()) {
        return Ok(afresh);
    }
    let mut origins = pinned.to_vec();
    let mut old_start = 0;
    let mut new_start = 0;
    let pins = pinned.iter().enumerate().filter_map(|(new, old)| Some(((*old)?, new)));
    for (old_end, new_end) in pins.chain([(old.len(), new.len())]) {
        let between = pair(&old[old_start..old_end], &new[new_start..new_end])?;
        for (origin, found) in origins[new_start..new_end].iter_mut().zip(between) {
            *origin = found.map(|index| old_start + index);
        }
        old_start = old_end + 1;
        new_start = new_end + 1;
    }
    Ok(origins)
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

    #[test]
    fn of_two_like_items_the_one_that_git_calls_new_is_new() {
        assert_eq!(align(&[7], &[7, 7], &[None, Some(0)]).unwrap(), [None, Some(0)]);
        assert_eq!(align(&[7], &[7, 7], &[Some(0), None]).unwrap(), [Some(0), None]);
    }

    #[test]
    fn a_swap_is_never_lost_between_two_ways_to_see_it() {
        assert_eq!(align(&[1, 2], &[2, 1], &[None, Some(0)]).unwrap(), [None, Some(0)]);
        assert_eq!(align(&[1, 2], &[2, 1], &[Some(1), None]).unwrap(), [Some(1), None]);
    }

    #[test]
    fn equal_versions_are_paired_whatever_git_made_of_them() {
        assert_eq!(align(&[1, 2, 1], &[1, 2, 1], &[None, None, Some(0)]).unwrap(), [Some(0), Some(1), Some(2)]);
    }
}
