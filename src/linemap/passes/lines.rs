//! Pairs lines: first by their tokens, within the statements that have been paired, and then as git's diff has them.

use anyhow::Result;

use super::align::{KeyedItems, align_sections};
use crate::linemap::pairs::{FilePairs, Pass};
use crate::linemap::version::Version;
use crate::repo::FileChange;
use crate::syntax::fingerprint::{self, mix};

pub fn propose(file: &mut FilePairs, change: &FileChange) -> Result<()> {
    let (old, old_keys) = keyed(&file.old, |number| file.surviving_owner(number));
    let (new, new_keys) = keyed(&file.new, |number| file.old_owner(number));
    let by_git: Vec<_> = new.iter().map(|&number| old.binary_search(&change.trace_back(number)?).ok()).collect();
    for (&is, was) in new.iter().zip(align_sections(&old_keys, &new_keys, &by_git)?) {
        if let Some(was) = was {
            file.propose(old[was], is, Pass::Lines);
        }
    }
    let read_alike =
        |file: &FilePairs, was: u32, is: u32| file.old.line(was).fingerprint == file.new.line(is).fingerprint;
    for is in 1..=file.new.length() {
        // Git's pair replaces an earlier one, unless the earlier pair's lines have the same tokens.
        if let Some(was) = change.trace_back(is).filter(|&was| was <= file.old.length())
            && !file.proposal(is).is_some_and(|other| read_alike(file, other.old.number, is))
            && !file.successor(was).is_some_and(|other| read_alike(file, was, other))
        {
            file.withdraw(is);
            file.propose(was, is, Pass::Diff);
        }
    }
    Ok(())
}

/// The lines that hold more than comments, and their keys. `paired` gives the old index of a line's statement, if that
/// statement is paired.
fn keyed(version: &Version, paired: impl Fn(u32) -> Option<u32>) -> (Vec<u32>, KeyedItems) {
    let outline = version.outline();
    let numbers: Vec<u32> = outline.span().filter(|&number| outline.line(number).has_tokens()).collect();
    let mut items = KeyedItems::default();
    for &number in &numbers {
        let tokens = outline.line(number).fingerprint;
        let text = fingerprint::of(version.text(number).trim_ascii());
        items.keys.push(match paired(number).map(u64::from) {
            Some(statement) => [mix(tokens, statement), mix(text, statement), statement],
            None => [mix(tokens, fingerprint::of(version.indent(number))), tokens, text],
        });
        items.sections.push(outline.section(number));
    }
    (numbers, items)
}
