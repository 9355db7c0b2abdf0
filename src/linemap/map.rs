//! The line map, as the later stages read it.

use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;

use super::{Diff, MappedLine, OldLine, Origin};
use crate::coverage::RepoPath;
use crate::policy::{ChangeCounting, Policy};
use crate::repo::Change;
use crate::support::{Map, ranges};
use crate::syntax::modules::ModuleCondition;
use crate::syntax::{self, Document, Outline};

/// One changed file.
#[derive(Debug)]
pub struct FileMap {
    pub outline: Outline,
    pub declared: ModuleCondition,
    /// Each line, from the first.
    pub lines: Vec<MappedLine>,
    /// A line of the header of each function that lost a statement. Sorted.
    pub shortened_functions: Vec<u32>,
}

impl FileMap {
    pub fn line(&self, number: u32) -> Option<MappedLine> {
        self.lines.get((number as usize).checked_sub(1)?).copied()
    }

    /// A copy whose outline also describes `lines`, which must be sorted and apart from each other.
    pub fn describing(&self, lines: &[Range<u32>], path: &str, source: &[u8]) -> Result<Self> {
        let mut gaps = self.outline.gaps.clone();
        gaps.retain(|gap| !ranges::overlaps(lines, &gap.lines));
        let outline = Document::new(path, source).without(&gaps)?.map_or_else(|| syntax::outline(path, source), Ok)?;
        Ok(Self { outline, lines: self.lines.clone(), shortened_functions: self.shortened_functions.clone(), ..*self })
    }

    /// The lines that git's diff adds, and any other lines of code that the policy counts as new.
    pub fn changed(&self, counting: ChangeCounting) -> impl Iterator<Item = MappedLine> {
        let is_new_code = move |line: &MappedLine| !line.is_old(counting) && self.outline.line(line.number).is_code();
        self.lines.iter().copied().filter(move |line| line.diff != Diff::Unchanged || is_new_code(line))
    }

    pub fn on_target(&self) -> impl Iterator<Item = u32> {
        self.lines.iter().filter(|line| line.origin == Origin::OnTarget).map(|line| line.number)
    }
}

/// The `FileMap` of each changed file that some rule looks at.
pub struct LineMap {
    pub(super) files: Map<RepoPath, Arc<FileMap>>,
}

impl LineMap {
    pub fn of(&self, path: &str) -> Option<&Arc<FileMap>> {
        self.files.get(path)
    }

    /// `change` is the one that the map was made from.
    pub fn successors<'a>(&'a self, change: &'a Change, policy: &Policy) -> Successors<'a> {
        let (mut places, mut edits) = (Places::default(), Places::default());
        for (path, map) in &self.files {
            let countings = policy.countings_of(path);
            for line in &map.lines {
                let Some(old) = line.origin.old_line() else { continue };
                let is_old = countings.iter().any(|&counting| line.is_old(counting));
                let place = if is_old { &mut places } else { &mut edits }.entry(old).or_insert((path, line.number));
                *place = (*place).min((path, line.number));
            }
        }
        Successors { line_map: self, change, places, edits }
    }
}

type Places<'a> = Map<OldLine, (&'a RepoPath, u32)>;

/// Where each old line of a changed file is in the new version.
pub struct Successors<'a> {
    pub line_map: &'a LineMap,
    change: &'a Change,
    /// The new places of the old lines that some rule set still counts as old code.
    places: Places<'a>,
    /// The new places of the old lines that count as changed.
    edits: Places<'a>,
}

impl<'a> Successors<'a> {
    /// The new path and number of an old line. None if the line was deleted, or counts as changed.
    pub fn of(&self, path: &str, number: u32) -> Option<(&'a RepoPath, u32)> {
        let index = self.change.index_from(path)?;
        if let Some(&place) = self.places.get(&OldLine { file: index as u32, number }) {
            return Some(place);
        }
        // In a file that no rule looks at, git's diff will do.
        let file = &self.change.files()[index];
        let path = file.new_path.as_ref().filter(|path| self.line_map.of(path).is_none())?;
        Some((path, file.follow(number)?))
    }

    /// The new path and number of an old line that counts as changed.
    pub fn edit_of(&self, path: &str, number: u32) -> Option<(&'a RepoPath, u32)> {
        self.edits.get(&OldLine { file: self.change.index_from(path)? as u32, number }).copied()
    }
}
