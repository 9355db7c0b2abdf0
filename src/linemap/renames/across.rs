//! Renames of functions, types and fields. They reach across files, so the whole tree must bear them out.

use anyhow::Result;
use compact_str::CompactString;

use super::NameChange;
use crate::linemap::WorkingTree;
use crate::repo::Tracked;
use crate::support::{Map, Set, text};
use crate::syntax::language::Language;
use crate::syntax::names::{self, Declaration, Usage};
use crate::syntax::{self, Outline};

type Rename = (CompactString, CompactString);

/// What a certain rename's declaration says of where the name can be used.
struct Declared {
    kind: Declaration,
    /// For a parameter, which only a label can name from outside.
    is_local: bool,
    owners: Vec<CompactString>,
}

/// `files` has each changed file's path and changed names.
pub fn settle(tree: WorkingTree<'_>, files: &mut [(&str, &mut Vec<NameChange>)]) -> Result<()> {
    let languages: Set<&str> = files.iter().map(|(path, _)| Language::name_of(path)).collect();
    for language in languages {
        let is_of_it = |path: &str| Language::name_of(path) == language;
        let changes = files.iter().filter(|(path, _)| is_of_it(path)).flat_map(|(_, changes)| changes.iter());
        let declared = certain(tree, language, changes.filter(|change| change.is_declaration()).collect())?;
        for (_, changes) in files.iter_mut().filter(|(path, _)| is_of_it(path)) {
            for change in changes.iter_mut().filter(|change| !change.is_local && !change.is_rename) {
                let declarations = declared.get(&(change.old.text.clone(), change.new.text.clone()));
                change.is_rename = declarations.into_iter().flatten().any(|declared| declared.explains(change));
            }
        }
    }
    Ok(())
}

impl Declared {
    fn explains(&self, change: &NameChange) -> bool {
        let name = &change.new;
        let is_member = self.kind != Declaration::Item;
        match name.usage {
            usage if usage != change.old.usage => false,
            Usage::Label => {
                (is_member || self.is_local) && change.owners.iter().any(|owner| self.owners.contains(owner))
            }
            _ if self.is_local => false,
            _ if change.is_declaration() => true,
            Usage::Plain => self.kind != Declaration::Field,
            Usage::Member => {
                name.has_own_receiver() || self.owners.contains(&name.receiver) || (is_member && !change.may_be_foreign)
            }
        }
    }
}

/// The renames that are one for one, whose new name no file of the language had, and whose old name none has now.
fn certain(
    tree: WorkingTree<'_>,
    language: &str,
    declarations: Vec<&NameChange>,
) -> Result<Map<Rename, Vec<Declared>>> {
    let (locals, mut others): (Vec<_>, Vec<_>) = declarations.into_iter().partition(|change| change.is_local);
    let pairs: Set<(&str, &str)> = others.iter().map(|change| change.texts()).collect();
    let mut counts: [Map<&str, usize>; 2] = Default::default();
    for (from, to) in pairs {
        *counts[0].entry(from).or_default() += 1;
        *counts[1].entry(to).or_default() += 1;
    }
    others.retain(|change| counts[0][change.texts().0] == 1 && counts[1][change.texts().1] == 1);

    // A function of the same name in a file that did not change is another function. A method may be an override.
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

    let mut certain: Map<Rename, Vec<Declared>> = Map::default();
    for change in others.into_iter().chain(locals.into_iter().filter(|change| change.is_rename)) {
        let Some(kind) = change.new.declares else { continue };
        let declared = Declared { kind, is_local: change.is_local, owners: change.owners.clone() };
        certain.entry((change.old.text.clone(), change.new.text.clone())).or_default().push(declared);
    }
    Ok(certain)
}

/// A name less any `$` or `@`.
fn word(name: &str) -> &[u8] {
    text::words(name.as_bytes()).next().unwrap_or_default()
}

/// Those of `names` that no file of the language has, other than for a local, in a comment or in a longer string.
/// Where `may_be_its_own`, a file that declares one itself does not count.
fn unused<'n>(
    tracked: &Tracked,
    language: &str,
    mut names: Set<&'n [u8]>,
    may_be_its_own: impl Fn(&str, &[u8]) -> bool,
) -> Result<Set<&'n [u8]>> {
    for path in tracked.at_hand().filter(|path| Language::name_of(path) == language) {
        if names.is_empty() {
            break;
        }
        let source = tracked.text(path)?;
        let source = text::decode(&source);
        let source = source.as_bytes();
        if text::words(source).any(|word| names.contains(word)) {
            let (used, declared) = uses(&syntax::outline(path, source)?, source, &names);
            names.retain(|name| !used.contains(name) || (declared.contains(name) && may_be_its_own(path, name)));
        }
    }
    Ok(names)
}

/// Those of `wanted` that a file uses, and those that it declares as a function, a type or a variable.
fn uses<'n>(outline: &Outline, source: &[u8], wanted: &Set<&'n [u8]>) -> (Set<&'n [u8]>, Set<&'n [u8]>) {
    let locals = names::locals(outline.names_in(outline.span()));
    let (mut used, mut declared) = (Set::default(), Set::default());
    for name in outline.names_in(outline.span()).filter(|name| !outline.is_local(name, &locals)) {
        let Some(&found) = wanted.get(word(&name.text)) else { continue };
        used.insert(found);
        if name.declares == Some(Declaration::Item) {
            declared.insert(found);
        }
    }
    for (number, line) in (1..).zip(text::lines(source)).filter(|(number, _)| outline.line(*number).has_tokens()) {
        let on_line: Set<&[u8]> = text::words(line).filter_map(|word| wanted.get(word).copied()).collect();
        for found in on_line {
            if outline.line(number).hides_names() || is_quoted(line, found) {
                used.insert(found);
            }
        }
    }
    (used, declared)
}

/// Code may reach a name through a string or a symbol, as in `getattr(cart, "total")` and `attr_reader :total`.
fn is_quoted(line: &[u8], name: &[u8]) -> bool {
    memchr::memmem::find_iter(line, name).any(|at| match (&line[..at], &line[at + name.len()..]) {
        ([.., b'"' | b'\''], [b'"' | b'\'', ..]) => true,
        ([.., b' ' | b'(' | b'[' | b'&', b':'], rest) => !rest.first().is_some_and(|byte| text::is_word(*byte)),
        _ => false,
    })
}
