//! Finds the changed names of one file. Each `NameChange` holds all that later steps need, because the outlines' names
//! are freed afterwards.

use compact_str::CompactString;

use super::usage::word;
use super::{NameChange, local};
use crate::linemap::version::Version;
use crate::support::{Map, Set, path};
use crate::syntax::names::{self, Name, Usage};
use crate::syntax::{Block, Outline};

/// `old_statements` has the old statement for each new one. The result is sorted by the new statement.
pub fn find(old: &Version, new: &Version, old_statements: &Map<u32, u32>) -> Vec<NameChange> {
    let (before, after) = (old.outline(), new.outline());
    let mut statements: Vec<(u32, u32)> = old_statements.iter().map(|(&is, &was)| (is, was)).collect();
    statements.retain(|&(is, was)| before.statement(was).fingerprint != after.statement(is).fingerprint);
    if statements.is_empty() {
        return Vec::new();
    }
    statements.sort_unstable();
    let old_locals = names::locals(before.names_in(before.span()));
    let new_locals = names::locals(after.names_in(after.span()));
    let declared = after.names_in(after.span()).filter(|name| name.declares.is_some());
    let declared: Set<&str> = declared.map(|name| name.text.as_str()).collect();

    let mut changes = Vec::new();
    for (is, was) in statements {
        let compares_annotations = before.statement(was).annotations == after.statement(is).annotations;
        let is_compared = |name: &&Name| compares_annotations || !name.is_in_annotation;
        let pairs = before.names_of(was).iter().filter(is_compared).zip(after.names_of(is).iter().filter(is_compared));
        let mut previous: Option<(&Name, &Name)> = None;
        for (old_name, new_name) in pairs {
            if old_name.text != new_name.text {
                let receiver = previous.map(|(_, name)| name).filter(|name| name.text == new_name.receiver);
                let mut change = NameChange {
                    old: old_name.clone(),
                    new: new_name.clone(),
                    is_rename: false,
                    is_local: before.is_local(old_name, &old_locals) || after.is_local(new_name, &new_locals),
                    has_unread_uses: has_unread_uses(new, old_name, new_name),
                    owners: owners(&new.path, after, new_name),
                    may_be_foreign: may_be_foreign(after, new_name, receiver),
                    has_unknown_receiver: receiver
                        .is_some_and(|name| name.usage == Usage::Plain && !declared.contains(name.text.as_str())),
                };
                // In `const {floor} = Math` the imported member dictates the name, so this is not a declaration that
                // can be renamed.
                if previous.is_some_and(|(a, b)| b.usage == Usage::Label && a.text != b.text && b.text == new_name.text)
                {
                    change.new.declares = None;
                }
                changes.push(change);
            }
            previous = Some((old_name, new_name));
        }
    }
    local::confirm(old, new, &mut changes);
    changes
}

fn has_unread_uses(version: &Version, old: &Name, new: &Name) -> bool {
    let outline = version.outline();
    let Some(outermost) = outline.functions_outwards(new.function).last() else { return false };
    let gaps = outline.gaps_in(&outline.function(outermost).lines);
    [old, new].iter().any(|name| version.has_unread_word(gaps, word(&name.text)))
}

fn owners(file: &str, outline: &Outline, name: &Name) -> Vec<CompactString> {
    // The name that a statement calls or declares stands near its start. Without a limit, a long table would take
    // quadratic time.
    const MOST_OF_A_STATEMENT: usize = 32;
    if name.usage == Usage::Label {
        return outline
            .names_of(name.statement)
            .iter()
            .take(MOST_OF_A_STATEMENT)
            .map(|name| name.text.clone())
            .collect();
    }
    if name.declares.is_none() {
        return Vec::new();
    }
    let mut owners: Vec<CompactString> = file.split(['/', '.']).map(CompactString::from).collect();
    owners.truncate(owners.len() - usize::from(!path::extension(file).is_empty()));
    // As in Rust's `Self { total }`.
    owners.push("Self".into());
    let mut next = Some(name.statement);
    while let Some(index) = next {
        let statement = outline.statement(index);
        // In a function's signature, only the function's name is an owner. Its parameters and their types are not.
        let is_owner = |other: &&Name| match statement.opens {
            Block::Function => {
                other.declares.is_some() && (other.usage == Usage::Member || other.function != name.function)
            }
            _ => !statement.is_continued || other.declares.is_some(),
        };
        owners.extend(
            outline.names_of(index).iter().take(MOST_OF_A_STATEMENT).filter(is_owner).map(|owner| owner.text.clone()),
        );
        next = statement.parent;
    }
    owners
}

/// Whether a member may belong to a library. Types are unknown here, so there are only two signs. One is that the
/// receiver is not a name that the file declares, as `math` in `math.floor`. The other is that the member is used
/// within a function of the same name, as in a wrapper.
fn may_be_foreign(outline: &Outline, name: &Name, receiver: Option<&Name>) -> bool {
    if name.usage != Usage::Member || name.has_own_receiver() {
        return false;
    }
    let mut around = outline.functions_outwards(name.function).map(|index| outline.function(index));
    (receiver.is_none() && !name.receiver.is_empty())
        || around.any(|function| function.name.as_deref() == Some(&name.text))
}
