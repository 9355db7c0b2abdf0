//! Confirms renames of locals and parameters, for which only their own function need be checked.

use super::NameChange;
use crate::linemap::version::Version;
use crate::support::{Map, Set, text};
use crate::syntax::Outline;
use crate::syntax::language::Language;
use crate::syntax::names::Usage;

pub fn confirm(old: &Version, new: &Version, changes: &mut [NameChange]) {
    let mut by_function: Map<u32, Vec<&NameChange>> = Map::default();
    for change in changes.iter().filter(|change| change.is_declaration() && change.new.declares_local()) {
        by_function.entry(change.new.function.unwrap_or_default()).or_default().push(change);
    }
    // For each function and certain rename, the statements that declare it.
    let mut certain: Map<(u32, (&str, &str)), Vec<u32>> = Map::default();
    for (&function, declarations) in &by_function {
        for change in certain_among(old, new, declarations) {
            certain.entry((function, change.texts())).or_default().push(change.new.statement);
        }
    }
    let outline = new.outline();
    let scopes_by_function = Language::or_unknown(&new.path).scopes_by_function;
    let is_rename = |change: &NameChange| {
        let functions = outline.functions_outwards(change.new.function);
        let mut declarations = functions.filter_map(|function| certain.get(&(function, change.texts()))).flatten();
        (change.old.usage, change.new.usage) == (Usage::Plain, Usage::Plain)
            && declarations
                .any(|&declaration| scopes_by_function || reaches(outline, declaration, change.new.statement))
    };
    let renames: Vec<bool> = changes.iter().map(is_rename).collect();
    for (change, is_rename) in changes.iter_mut().zip(renames) {
        change.is_rename = is_rename;
    }
}

/// The changed declarations of one function that are certainly renames: the names match one to one, the function did
/// not use the new name before, and it does not use the old name afterwards.
fn certain_among<'a>(old: &Version, new: &Version, declarations: &[&'a NameChange]) -> Vec<&'a NameChange> {
    let (Some(old_function), Some(new_function)) = (declarations[0].old.function, declarations[0].new.function) else {
        return Vec::new();
    };
    let before = first_uses(old, old_function);
    let after = first_uses(new, new_function);
    let pairs: Set<(&str, &str)> = declarations.iter().map(|change| change.texts()).collect();
    let is_certain = |&&(from, to): &&(&str, &str)| {
        // A use above the first declaration refers to something outside the function.
        let starts_here = |change: &&NameChange| {
            change.texts() == (from, to) && before.get(from.as_bytes()) == Some(&Some(change.old.statement))
        };
        pairs.iter().all(|&(other_from, other_to)| (other_from == from) == (other_to == to))
            && !before.contains_key(to.as_bytes())
            && !after.contains_key(from.as_bytes())
            && declarations.iter().any(starts_here)
    };
    let certain: Set<(&str, &str)> = pairs.iter().filter(is_certain).copied().collect();
    let is_kept = |change: &&NameChange| change.old.function == Some(old_function) && certain.contains(&change.texts());
    declarations.iter().copied().filter(is_kept).collect()
}

/// Each plain name in a function, and the first statement that has it. The statement is None for a word that occurs
/// only on lines whose names the outline lacks, such as a macro's.
fn first_uses(version: &Version, function: u32) -> Map<&[u8], Option<u32>> {
    let outline = version.outline();
    let mut uses = Map::default();
    for name in outline.names_within(function).iter().filter(|name| name.usage == Usage::Plain) {
        uses.entry(name.text.as_bytes()).or_insert(Some(name.statement));
    }
    for number in outline.function(function).lines.clone().filter(|&number| outline.line(number).hides_names()) {
        for word in text::words(version.text(number)) {
            uses.entry(word).or_insert(None);
        }
    }
    uses
}

/// Whether a statement lies within the block of a declaration, or within the statement that declares it.
fn reaches(outline: &Outline, declaration: u32, statement: u32) -> bool {
    let block = outline.statement(declaration).parent;
    let mut outwards = std::iter::successors(Some(statement), |&index| outline.statement(index).parent);
    statement >= declaration
        && (statement == declaration || outwards.any(|index| Some(index) == block) || block.is_none())
}
