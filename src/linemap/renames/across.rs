//! Confirms renames of functions, types and fields. Those names are used across files, so the whole tree is checked.

use anyhow::Result;
use compact_str::CompactString;

use super::NameChange;
use super::usage::{unused, word};
use crate::linemap::WorkingTree;
use crate::repo::Tracked;
use crate::support::{Map, Set, text};
use crate::syntax;
use crate::syntax::language::Language;
use crate::syntax::names::{Declaration, Usage};

type Rename = (CompactString, CompactString);

/// The declaration of a name that was certainly renamed, which tells where the name can be used.
struct RenamedDeclaration {
    kind: Declaration,
    /// The name is a local or a parameter. Outside its function, only the label of an argument can refer to it.
    is_local: bool,
    owners: Vec<CompactString>,
}

/// Sets `is_rename` on the changes that a renamed declaration explains. `files` has each changed file's path and
/// changed names.
pub fn confirm(tree: WorkingTree<'_>, files: &mut [(&str, &mut Vec<NameChange>)]) -> Result<()> {
    let languages: Set<&str> = files.iter().map(|(path, _)| Language::name_of(path)).collect();
    for language in languages {
        let is_of_it = |path: &str| Language::name_of(path) == language;
        let changes = files.iter().filter(|(path, _)| is_of_it(path)).flat_map(|(_, changes)| changes.iter());
        let declared = certain(tree, language, changes.filter(|change| change.is_declaration()).collect())?;
        for (path, changes) in files.iter_mut().filter(|(path, _)| is_of_it(path)) {
            let mut receivers = Receivers { tracked: tree.tracked, path, known: Map::default() };
            for change in changes.iter_mut().filter(|change| !change.is_local && !change.is_rename) {
                for declared in declared.get(&(change.old.text.clone(), change.new.text.clone())).into_iter().flatten()
                {
                    change.is_rename = change.is_rename || declared.explains(change, &mut receivers)?;
                }
            }
        }
    }
    Ok(())
}

impl RenamedDeclaration {
    fn explains(&self, change: &NameChange, receivers: &mut Receivers<'_>) -> Result<bool> {
        let name = &change.new;
        let is_member = self.kind != Declaration::Item;
        Ok(match name.usage {
            usage if usage != change.old.usage => false,
            Usage::Label => {
                (is_member || self.is_local) && change.owners.iter().any(|owner| self.owners.contains(owner))
            }
            _ if self.is_local => false,
            _ if change.is_declaration() => true,
            Usage::Plain => self.kind != Declaration::Field,
            Usage::Member if name.has_own_receiver() || self.owners.contains(&name.receiver) => true,
            Usage::Member if !is_member || change.may_be_foreign => false,
            Usage::Member => !change.has_unknown_receiver || receivers.is_declared(&name.receiver)?,
        })
    }
}

/// Tells whether one file declares a name. Each name is looked up on first use, and the answer is cached.
struct Receivers<'a> {
    tracked: &'a Tracked,
    path: &'a str,
    known: Map<CompactString, bool>,
}

impl Receivers<'_> {
    fn is_declared(&mut self, receiver: &str) -> Result<bool> {
        if let Some(&known) = self.known.get(receiver) {
            return Ok(known);
        }
        let source = self.tracked.text(self.path)?;
        let outline = syntax::outline_where(self.path, &source, |item| text::has_word(item, word(receiver)))?;
        let is_declared = outline.names_in(outline.span()).any(|name| name.declares.is_some() && name.text == receiver);
        self.known.insert(receiver.into(), is_declared);
        Ok(is_declared)
    }
}

/// The declarations that were certainly renamed. The old and new names must match one to one, no file of the language
/// may have had the new name, and none may still have the old name.
fn certain(
    tree: WorkingTree<'_>,
    language: &str,
    declarations: Vec<&NameChange>,
) -> Result<Map<Rename, Vec<RenamedDeclaration>>> {
    let (locals, mut others): (Vec<_>, Vec<_>) = declarations.into_iter().partition(|change| change.is_local);
    let pairs: Set<(&str, &str)> = others.iter().map(|change| change.texts()).collect();
    let mut counts: [Map<&str, usize>; 2] = Default::default();
    for (from, to) in pairs {
        *counts[0].entry(from).or_default() += 1;
        *counts[1].entry(to).or_default() += 1;
    }
    others.retain(|change| counts[0][change.texts().0] == 1 && counts[1][change.texts().1] == 1);

    // An unchanged file that declares a function of the old name has a different function, which does not matter. A
    // method of the old name does matter, since it may be an override.
    let is_member = |change: &&&NameChange| change.new.declares != Some(Declaration::Item);
    let members: Set<&[u8]> = others.iter().filter(is_member).map(|change| word(&change.old.text)).collect();
    let may_be_its_own = |path: &str, name: &[u8]| tree.change.to(path).is_none() && !members.contains(name);
    let gone =
        unused(tree.tracked, language, others.iter().map(|change| word(&change.old.text)).collect(), may_be_its_own)?;
    others.retain(|change| gone.contains(word(&change.old.text)));
    if !others.is_empty() {
        let new_names = others.iter().map(|change| word(&change.new.text)).collect();
        let free = unused(&tree.tracked.before(tree.change)?, language, new_names, |_, _| false)?;
        others.retain(|change| free.contains(word(&change.new.text)));
    }

    let mut certain: Map<Rename, Vec<RenamedDeclaration>> = Map::default();
    for change in others.into_iter().chain(locals.into_iter().filter(|change| change.is_rename)) {
        let Some(kind) = change.new.declares else { continue };
        let declared = RenamedDeclaration { kind, is_local: change.is_local, owners: change.owners.clone() };
        certain.entry((change.old.text.clone(), change.new.text.clone())).or_default().push(declared);
    }
    Ok(certain)
}
