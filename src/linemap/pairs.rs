//! The two versions of one file, and the pairs that the passes have proposed between them.

use super::renames::NameChange;
use super::version::Version;
use super::{OldLine, Origin};
use crate::support::{Map, Set};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pass {
    Lines,
    Diff,
    Edits,
    Moves,
}

#[derive(Debug, Clone, Copy)]
pub struct Proposal {
    pub old: OldLine,
    pub pass: Pass,
}

pub struct FilePairs {
    /// The file's index in the change.
    pub index: u32,
    /// Empty for a new file.
    pub old: Version,
    pub new: Version,
    /// The old statement that is paired with each new one. `new_statements` is the reverse.
    pub old_statements: Map<u32, u32>,
    pub new_statements: Map<u32, u32>,
    /// Sorted by the new statement.
    pub name_changes: Vec<NameChange>,
    /// The blocks that existed before, but whose headers were edited.
    pub edited_blocks: Set<u32>,
    /// The origin of each new line, from the first. None for a file that is only searched for code that moved out of
    /// it.
    pub origins: Option<Vec<Origin>>,
    pub shortened_functions: Vec<u32>,
    /// Indexed by the number of the new line.
    proposals: Vec<Option<Proposal>>,
    /// For each old line, the new line that it is paired with.
    successors: Vec<Option<u32>>,
}

impl FilePairs {
    pub fn new(index: u32, old: Version, new: Version) -> Self {
        Self {
            index,
            proposals: vec![None; new.length() as usize + 1],
            successors: vec![None; old.length() as usize + 1],
            old,
            new,
            old_statements: Map::default(),
            new_statements: Map::default(),
            name_changes: Vec::new(),
            origins: None,
            shortened_functions: Vec::new(),
            edited_blocks: Set::default(),
        }
    }

    pub fn proposal(&self, new: u32) -> Option<Proposal> {
        *self.proposals.get(new as usize)?
    }

    pub fn successor(&self, old: u32) -> Option<u32> {
        *self.successors.get(old as usize)?
    }

    pub fn origin(&self, new: u32) -> Option<Origin> {
        self.origins.as_ref()?.get(new as usize - 1).copied()
    }

    pub fn set_origin(&mut self, new: u32, origin: Origin) {
        if let Some(origins) = &mut self.origins {
            origins[new as usize - 1] = origin;
        }
    }

    /// Whether an old line is paired with a new line of this file, and that pair was not rejected.
    pub fn survives(&self, old: u32) -> bool {
        self.successor(old).is_some_and(|new| self.origin(new) != Some(Origin::New))
    }

    /// Whether the old line exists and has no pair yet.
    pub fn is_free(&self, old: u32) -> bool {
        self.successors.get(old as usize) == Some(&None)
    }

    /// Pairs two lines of this file.
    pub fn propose(&mut self, old: u32, new: u32, pass: Pass) {
        self.successors[old as usize] = Some(new);
        self.proposals[new as usize] = Some(Proposal { old: OldLine { file: self.index, number: old }, pass });
    }

    /// Removes a new line's pair, which frees both of its lines.
    pub fn withdraw(&mut self, new: u32) {
        if let Some(proposal) = self.proposals[new as usize].take() {
            self.successors[proposal.old.number as usize].take_if(|successor| *successor == new);
        }
    }

    /// Proposes that a new line was moved from `old`. This replaces any earlier proposal for the new line.
    pub fn propose_move(&mut self, old: OldLine, new: u32) {
        self.proposals[new as usize] = Some(Proposal { old, pass: Pass::Moves });
    }

    pub fn name_changes_of(&self, statement: u32) -> impl Iterator<Item = &NameChange> {
        let from = self.name_changes.partition_point(|change| change.new.statement < statement);
        self.name_changes[from..].iter().take_while(move |change| change.new.statement == statement)
    }

    /// The old statement that a new line is a part of.
    pub fn old_owner(&self, new: u32) -> Option<u32> {
        self.old_statements.get(&self.new.line(new).owner?).copied()
    }

    /// The statement that an old line is part of, if that statement is paired with a new one.
    pub fn surviving_owner(&self, old: u32) -> Option<u32> {
        self.old.line(old).owner.filter(|owner| self.new_statements.contains_key(owner))
    }
}
