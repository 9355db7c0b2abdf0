//! Whether a statement is still in the blocks that it was in.

use anyhow::Result;

use super::pairs::{FilePairs, Pass};
use crate::support::Set;
use crate::syntax::{Block, Function, Outline};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Placement {
    /// The statement is where it was, though new blocks may have been put around it.
    Stayed,
    /// The statement is in a new function, which runs only if new code calls it.
    NewFunction,
    /// The statement entered or left a block that was there before.
    Crossed,
}

/// The headers of the blocks around a statement in one version, the innermost first.
struct EnclosingBlocks {
    blocks: Vec<u32>,
    /// How many of the innermost blocks have no identical header in the other version.
    unpaired: usize,
}

/// The blocks around the old statement `was` of `source`, and those around the new statement `is` of `file`.
fn enclosing_blocks(source: &FilePairs, was: u32, file: &FilePairs, is: u32) -> (EnclosingBlocks, EnclosingBlocks) {
    let old = source.old.outline().blocks_around(was);
    let new = file.new.outline().blocks_around(is);
    let gone = old.iter().take_while(|block| same_header(source, source.new_statements.get(block)).is_none()).count();
    let fresh = new.iter().take_while(|block| same_header(file, Some(block)).is_none()).count();
    (EnclosingBlocks { blocks: old, unpaired: gone }, EnclosingBlocks { blocks: new, unpaired: fresh })
}

/// The old header that is paired with a new one, if their tokens are the same. A looser pair may be two different
/// headers that only look alike.
fn same_header(file: &FilePairs, new: Option<&u32>) -> Option<u32> {
    let old = *file.old_statements.get(new?)?;
    (file.old.outline().statement(old).fingerprint == file.new.outline().statement(*new?).fingerprint).then_some(old)
}

/// The blocks that existed before, but whose headers were edited. Most are recognised by the old statements that they
/// still hold.
pub fn edited(file: &FilePairs) -> Result<Set<u32>> {
    let mut edited = edited_functions(file)?;
    for (&is, &was) in &file.old_statements {
        let (old, new) = enclosing_blocks(file, was, file, is);
        if old.unpaired == new.unpaired {
            let blocks = new.blocks[..new.unpaired].iter();
            edited.extend(blocks.filter(|&&block| file.new.outline().statement(block).opens != Block::Function));
        }
    }
    Ok(edited)
}

/// The signatures of the functions that existed before, but whose headers were edited. Such a function has the name of
/// an old function whose header is gone, or stands in the place of one whose name is gone.
fn edited_functions(file: &FilePairs) -> Result<Set<u32>> {
    let (old, new) = (file.old.outline(), file.new.outline());
    let new_names: Set<&String> = new.functions_in(new.span()).flat_map(|function| &function.name).collect();
    let mut names = Set::default();
    let mut places = Set::default();
    for function in old.functions_in(old.span()) {
        let successor = function.signature.and_then(|header| file.new_statements.get(&header));
        if same_header(file, successor).is_some() {
            continue;
        }
        match (&function.name, file.successor(function.line)) {
            (Some(name), _) if new_names.contains(name) => names.extend([name]),
            (Some(name), Some(_)) if file.new.has_unread_function(name)? => {}
            (_, place) => places.extend(place),
        }
    }
    let was_there = |function: &&Function| {
        function.name.as_ref().is_some_and(|name| names.contains(name)) || places.contains(&function.line)
    };
    Ok(new.functions_in(new.span()).filter(was_there).filter_map(|function| function.signature).collect())
}

pub fn placement(source: &FilePairs, was: u32, file: &FilePairs, is: u32, pass: Pass) -> Placement {
    let (old_outline, new_outline) = (source.old.outline(), file.new.outline());
    let (old, new) = enclosing_blocks(source, was, file, is);
    // A function does not run where it is defined.
    let is_definition = new_outline.statement(is).opens == Block::Function;
    if is_definition || is_in_doubt(old_outline, &old) || is_in_doubt(new_outline, &new) {
        return Placement::Stayed;
    }
    let was_there = |block: &u32| {
        let header = file.proposal(new_outline.statement(*block).lines[0]);
        let has_moved_too = pass == Pass::Moves && header.is_some_and(|header| header.pass == Pass::Moves);
        has_moved_too || file.edited_blocks.contains(block) || same_header(file, Some(block)).is_some()
    };
    if new.blocks.last().is_some_and(|last| new_outline.statement(*last).opens == Block::Function && !was_there(last)) {
        return Placement::NewFunction;
    }
    // If two headers read the same, or two labels stand in a row, the pairing may have taken the wrong one for new.
    if let (Some(&before), Some(&now)) = (old.blocks.first(), new.blocks.first()) {
        let (before, now) = (old_outline.statement(before), new_outline.statement(now));
        let are_alike =
            before.fingerprint == now.fingerprint || (before.opens, now.opens) == (Block::Case, Block::Case);
        if are_alike && old.unpaired + new.unpaired > 0 {
            return Placement::Stayed;
        }
    }
    let Some(wrappers) = new.unpaired.checked_sub(old.unpaired) else { return Placement::Crossed };
    let old_outer = old.blocks.get(old.unpaired).map(|&block| (source.index, block));
    let new_outer = same_header(file, new.blocks.get(new.unpaired)).map(|block| (file.index, block));
    if old_outer == new_outer && !new.blocks[..wrappers].iter().any(was_there) {
        Placement::Stayed
    } else {
        Placement::Crossed
    }
}

/// Whether any of the blocks has a syntax error in its header. Near an error, any edit can change which blocks the
/// parser finds.
fn is_in_doubt(outline: &Outline, around: &EnclosingBlocks) -> bool {
    around.blocks.iter().any(|&block| outline.line(outline.statement(block).lines[0]).is_unparsed)
}
