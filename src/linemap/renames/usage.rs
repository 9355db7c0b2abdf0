//! Searches a language's files for the uses of some names.

use std::sync::{PoisonError, RwLock};

use anyhow::Result;
use rayon::prelude::*;

use crate::coverage::RepoPath;
use crate::repo::Tracked;
use crate::support::words::WordFinder;
use crate::support::{Set, text};
use crate::syntax::language::Language;
use crate::syntax::names::{self, Declaration};
use crate::syntax::{self, Outline};

/// A name without any `$` or `@`.
pub fn word(name: &str) -> &[u8] {
    text::words(name.as_bytes()).next().unwrap_or_default()
}

/// The `names` that no file of the language uses. Locals, comments and parts of longer strings are not uses.
/// A file that declares a name itself is ignored for that name if `may_be_its_own(path, name)` holds.
pub fn unused<'n>(
    tracked: &Tracked,
    language: &str,
    names: Set<&'n [u8]>,
    may_be_its_own: impl Fn(&str, &[u8]) -> bool + Sync,
) -> Result<Set<&'n [u8]>> {
    if names.is_empty() {
        return Ok(names);
    }
    let finder = WordFinder::new(names.iter().copied())?;
    let left = RwLock::new(names);
    let read_left = || left.read().unwrap_or_else(PoisonError::into_inner);
    let paths: Vec<&RepoPath> =
        tracked.checked_out_paths().filter(|path| Language::name_of(path) == language).collect();
    paths.into_par_iter().try_for_each(|path| {
        if read_left().is_empty() {
            return anyhow::Ok(());
        }
        let source = tracked.text(path)?;
        let source = text::decode(&source);
        let source = source.as_bytes();
        let mut here: Set<&[u8]> = finder.find_in(source).collect();
        here.retain(|name| read_left().contains(name));
        if !here.is_empty() {
            let has_name = |item: &[u8]| finder.find_in(item).any(|name| here.contains(name));
            let (used, declared) = uses(&syntax::outline_where(path, source, has_name)?, source, &here);
            let is_unused =
                |name: &&[u8]| !used.contains(name) || (declared.contains(name) && may_be_its_own(path, name));
            left.write().unwrap_or_else(PoisonError::into_inner).retain(is_unused);
        }
        Ok(())
    })?;
    Ok(left.into_inner().unwrap_or_else(PoisonError::into_inner))
}

/// The `wanted` names that a file uses, and those that it declares as a function, a type or a variable.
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
