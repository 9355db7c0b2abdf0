//! Maps the changed files: first each file by itself, and then the renames and moves that cross files.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;

use super::pairs::FilePairs;
use super::passes::moves;
use super::renames::NameChange;
use super::roles::Roles;
use super::version::Version;
use super::{Diff, FileMap, LineMap, MappedLine, Origin, RefusalReason, WorkingTree, accept, in_place, renames};
use crate::repo::FileChange;
use crate::support::progress::Stage;
use crate::support::{Map, Set};
use crate::syntax::language::Language;
use crate::syntax::modules::ModuleCondition;
use crate::syntax::scan::ItemKind;

/// Pairs the lines of the changed files. `read` may be called several times before `finish`.
#[derive(Default)]
pub struct LineMapper {
    /// By each file's index in the change.
    files: BTreeMap<u32, FilePairs>,
    declared: Map<u32, ModuleCondition>,
}

impl LineMapper {
    /// The map of the files that `is_wanted` picks.
    pub fn map(tree: WorkingTree<'_>, is_wanted: impl Fn(&str) -> bool) -> Result<LineMap> {
        let mut mapper = Self::default();
        mapper.read(tree, is_wanted)?;
        mapper.finish(tree)
    }

    /// Pairs the lines within each file that `is_wanted` picks, unless that has been done.
    pub fn read(&mut self, tree: WorkingTree<'_>, is_wanted: impl Fn(&str) -> bool) -> Result<()> {
        let is_picked =
            |file: &FileChange| file.new_path.as_ref().is_some_and(|path| tree.counts(path) && is_wanted(path));
        let mut files = self.load(tree, is_picked)?;
        // A file that was only renamed has not changed, unless the new name makes it product code.
        files.retain(|file| !tree.file(file.index).hunks.is_empty() || !file.old.is_old_code_in(&file.new));
        if files.is_empty() {
            return Ok(());
        }
        let stage = Stage::counting("parsing the changed files", files.len());
        files.par_iter_mut().try_for_each(|file| {
            in_place::pair(file, tree.file(file.index), ItemKind::Statements).inspect(|()| stage.advance(1))
        })?;
        self.files.extend(files.into_iter().map(|file| (file.index, file)));
        Ok(())
    }

    pub fn finish(mut self, tree: WorkingTree<'_>) -> Result<LineMap> {
        self.read_around_renames(tree)?;
        let mut name_changes: Vec<_> =
            self.files.values_mut().map(|file| (&*file.new.path, &mut file.name_changes)).collect();
        renames::confirm(tree, &mut name_changes)?;
        self.files.par_iter_mut().try_for_each(|(&index, file)| in_place::finish(file, tree.file(index)))?;
        self.add_moves(tree)?;

        let mut line_map = LineMap { files: Default::default() };
        for (index, file) in self.files {
            let Some(origins) = file.origins else { continue };
            let path = file.new.path.clone();
            let map = FileMap {
                lines: with_diff(origins, tree.file(index), Language::or_unknown(&path)),
                shortened_functions: file.shortened_functions,
                declared: self.declared[&index],
                outline: file.new.into_outline()?,
            };
            line_map.files.insert(path, Arc::new(map));
        }
        Ok(line_map)
    }

    /// Pairs a file again, parsing whole functions, if a renamed name also occurs in statements that were skipped.
    /// Whether a name was renamed depends on all its uses in its function.
    fn read_around_renames(&mut self, tree: WorkingTree<'_>) -> Result<()> {
        let changes = self.files.values().flat_map(|file| &file.name_changes);
        let declared: Set<_> = changes.filter(|change| change.is_declaration()).map(NameChange::texts).collect();
        let is_in_doubt = |change: &NameChange| change.has_unread_uses && declared.contains(&change.texts());
        let in_doubt = self.files.values().filter(|file| file.name_changes.iter().any(is_in_doubt));
        let mut again: Vec<_> =
            in_doubt.map(|file| FilePairs::new(file.index, file.old.unparsed(), file.new.unparsed())).collect();
        again
            .par_iter_mut()
            .try_for_each(|file| in_place::pair(file, tree.file(file.index), ItemKind::Declarations))?;
        self.files.extend(again.into_iter().map(|file| (file.index, file)));
        Ok(())
    }

    /// Finds moved code. It may come from any file in scope, whether or not a rule looks at that file.
    fn add_moves(&mut self, tree: WorkingTree<'_>) -> Result<()> {
        let is_source =
            |file: &FileChange| !file.removed.is_empty() && file.paths().any(|path| tree.policy.scope.holds(path));
        let others = self.load(tree, is_source)?;
        self.files.extend(others.into_iter().map(|file| (file.index, file)));

        let (mut removed, mut added) = (Vec::new(), Vec::new());
        for (index, file) in &self.files {
            let (old, new) = match &file.origins {
                Some(origins) => left_over(file, origins),
                None => (tree.file(*index).removed_lines().map(|(number, _)| number).collect(), Vec::new()),
            };
            removed.extend(moves::changed_lines(file, &file.old, old));
            added.extend(moves::changed_lines(file, &file.new, new));
        }
        let mut found = moves::propose(&removed, &added);
        found.retain(|line| !self.files[&line.file].origin(line.to).is_some_and(is_settled));
        for line in &found {
            self.files.entry(line.file).and_modify(|file| file.propose_move(line.from, line.to));
        }
        self.accept_moves(tree, found)
    }

    /// Gives moved lines their origins. It takes a few source files at a time, so that their old outlines are not all
    /// in memory at once.
    fn accept_moves(&mut self, tree: WorkingTree<'_>, mut found: Vec<moves::Move>) -> Result<()> {
        const BATCH: usize = 50_000;
        found.sort_by_key(|line| line.from.file);
        for batch in found.chunks(BATCH) {
            let involved: Set<u32> = batch.iter().flat_map(|line| [line.from.file, line.file]).collect();
            let to_parse = self.files.par_iter_mut().filter(|(index, _)| involved.contains(index));
            to_parse.try_for_each(|(_, file)| file.old.parse())?;
            let accepted = batch.par_iter().map(|line| {
                accept::origin(&self.files[&line.from.file], &self.files[&line.file], tree.file(line.file), line.to)
            });
            for (line, origin) in batch.iter().zip(accepted.collect::<Vec<_>>()) {
                self.files.entry(line.file).and_modify(|file| file.set_origin(line.to, origin));
            }
            for index in involved {
                self.files.entry(index).and_modify(|file| file.old.forget_outline());
            }
        }
        Ok(())
    }

    /// Loads both versions of each file that `is_picked` and has not been loaded yet.
    fn load(&mut self, tree: WorkingTree<'_>, is_picked: impl Fn(&FileChange) -> bool) -> Result<Vec<FilePairs>> {
        let WorkingTree { policy, tracked, change } = tree;
        let mut picked: Vec<(u32, &FileChange)> = (0..).zip(change.files()).collect();
        picked.retain(|(index, file)| !self.files.contains_key(index) && is_picked(file));
        // A deleted module is declared only in the old tree, so its role must be looked up there.
        let is_gone_module = |path: &str| Language::or_unknown(path).has_module_tree && tracked.get(path).is_none();
        let has_gone_module = picked.iter().any(|(_, file)| file.old_path.as_deref().is_some_and(is_gone_module));
        let before = has_gone_module.then(|| tracked.before(change)).transpose()?;
        let paths = || picked.iter().flat_map(|(_, file)| file.paths()).map(|path| &**path);
        let roles = Roles::of(policy, tracked, paths())?;
        let old_roles = before.as_ref().map(|before| Roles::of(policy, before, paths())).transpose()?;

        let texts = picked.par_iter().map(|(_, file)| tracked.text_after(file));
        let mut files = Vec::new();
        for (&(index, file), text) in picked.iter().zip(texts.collect::<Result<Vec<_>>>()?) {
            let (Some(old_path), Some(new_path)) = (file.paths().next(), file.paths().last()) else { continue };
            let role = roles.role(new_path);
            let old_role =
                if file.new_path == file.old_path { role } else { old_roles.as_ref().unwrap_or(&roles).role(old_path) };
            self.declared.insert(index, roles.declared(new_path));
            let old = Version::new(old_path, old_role, file.old_text(&text));
            files.push(FilePairs::new(index, old, Version::new(new_path, role, text)));
        }
        Ok(files)
    }
}

fn is_settled(origin: Origin) -> bool {
    matches!(
        origin,
        Origin::Untouched(_) | Origin::Kept(..) | Origin::OnTarget | Origin::Refused(.., RefusalReason::Nesting)
    )
}

/// The old lines and the new lines that a move could still explain.
fn left_over(file: &FilePairs, origins: &[Origin]) -> (Vec<u32>, Vec<u32>) {
    let mut used = Set::default();
    let mut new = Vec::new();
    for (number, &origin) in (1..).zip(origins) {
        if is_settled(origin) {
            used.extend(file.proposal(number).map(|proposal| proposal.old.number));
        } else {
            new.push(number);
        }
    }
    ((1..=file.old.length()).filter(|number| !used.contains(number)).collect(), new)
}

fn with_diff(origins: Vec<Origin>, change: &FileChange, language: &Language) -> Vec<MappedLine> {
    let unchanged = |(number, origin)| MappedLine { number, origin, diff: Diff::Unchanged };
    let mut lines: Vec<MappedLine> = (1..).zip(origins).map(unchanged).collect();
    for (number, text) in change.added_lines() {
        if let Some(line) = lines.get_mut(number as usize - 1) {
            line.diff = if language.is_code(text) { Diff::AddsCode } else { Diff::AddsComment };
        }
    }
    lines
}
