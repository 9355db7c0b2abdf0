//! Pairs the statements of a file, whatever their layout.

use anyhow::Result;

use super::align::{KeyedItems, align_sections};
use crate::linemap::pairs::FilePairs;
use crate::repo::FileChange;
use crate::support::Map;
use crate::syntax::{Outline, fingerprint};

pub fn propose(file: &mut FilePairs, change: &FileChange) -> Result<()> {
    let (old, old_keys) = keyed(file.old.outline());
    let (new, new_keys) = keyed(file.new.outline());
    let by_git = untouched(file, change, &old, &new);
    for (&is, was) in new.iter().zip(align_sections(&old_keys, &new_keys, &by_git)?) {
        if let Some(was) = was {
            file.old_statements.insert(is, old[was]);
            file.new_statements.insert(old[was], is);
        }
    }
    Ok(())
}

/// The statements and their keys. The strictest key includes the enclosing statements, so that one function's
/// `return 0` is not paired with another's.
fn keyed(outline: &Outline) -> (Vec<u32>, KeyedItems) {
    let mut indexes = Vec::new();
    let mut items = KeyedItems::default();
    let mut section = 0;
    for (index, statement) in outline.statements_in(outline.span()) {
        let in_place =
            outline.statements_outwards(Some(index)).map(|around| around.fingerprint).fold(0, fingerprint::mix);
        indexes.push(index);
        items.keys.push([in_place, statement.fingerprint, statement.shape]);
        if !outline.is_macro(index) {
            section = section.max(outline.section(statement.lines[0]));
        }
        items.sections.push(section);
    }
    (indexes, items)
}

/// For each new statement that git's diff leaves unchanged, the index of its old version within `old`.
fn untouched(file: &FilePairs, change: &FileChange, old: &[u32], new: &[u32]) -> Vec<Option<usize>> {
    let mut places: Map<(u32, u64), Vec<usize>> = Map::default();
    for (place, &index) in old.iter().enumerate().rev() {
        let statement = file.old.outline().statement(index);
        places.entry((statement.lines[0], statement.fingerprint)).or_default().push(place);
    }
    let mut pairs = Vec::new();
    let mut last = None;
    for statement in new.iter().map(|&index| file.new.outline().statement(index)) {
        let mut pair = None;
        if let Some(first) = change.trace_back(statement.lines[0])
            && let Some(candidates) = places.get_mut(&(first, statement.fingerprint))
            && candidates.last().copied() > last
        {
            pair = candidates.pop();
            last = pair;
        }
        pairs.push(pair);
    }
    pairs
}
