//! The list of a branch's baselines, which each of its commits holds.

use std::collections::BTreeMap;

use crate::baseline::{BaselineId, Key};
use crate::repo::is_commit_id;

pub const FILE: &str = "gatecov-index";
const HEADER: &str = "gatecov baselines ";
const VERSION: &str = "1";
/// Written in place of the id of the commit that holds the index, since a commit cannot contain its own id.
const THIS_COMMIT: &str = "here";

/// Each baseline, and the branch's commit that holds it.
pub type Index = BTreeMap<BaselineId, String>;

/// The index for a new commit that holds the baseline `own`. `earlier` lists the baselines in the commits before it.
pub fn encode(earlier: &Index, own: Option<&BaselineId>) -> String {
    let others = earlier.iter().filter(|(stored, _)| Some(*stored) != own).map(|(stored, at)| (stored, at.as_str()));
    let mut text = format!("{HEADER}{VERSION}\n");
    for (stored, holder) in others.chain(own.map(|own| (own, THIS_COMMIT))) {
        text += &format!("{} {} {holder}\n", stored.key.encoded(), stored.commit);
    }
    text
}

/// `tip` is the commit that the text is from. An error says what is wrong with it.
pub fn decode(text: &str, tip: &str) -> Result<Index, String> {
    let mut lines = text.lines();
    match lines.next().and_then(|first| first.strip_prefix(HEADER)) {
        Some(VERSION) => {}
        Some(_) => return Err("a newer gatecov wrote it".into()),
        None => return Err(format!("its {FILE} is damaged at line 1")),
    }
    let mut index = Index::new();
    for (number, line) in (2..).zip(lines) {
        let Some((stored, holder)) = parse_entry(line, tip) else {
            return Err(format!("its {FILE} is damaged at line {number}"));
        };
        index.insert(stored, holder);
    }
    Ok(index)
}

fn parse_entry(line: &str, tip: &str) -> Option<(BaselineId, String)> {
    let [key, commit, holder] = line.split(' ').collect::<Vec<_>>()[..] else { return None };
    let holder = if holder == THIS_COMMIT { tip } else { holder };
    if !is_commit_id(commit) || !is_commit_id(holder) {
        return None;
    }
    Some((BaselineId { key: Key::from_encoded(key)?, commit: commit.into() }, holder.into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    const VERSION_1: &str = include_str!("../../../tests/fixtures/baselines/index-version-1.txt");

    #[test]
    fn version_1_is_read_and_written() {
        let tip = "f".repeat(40);
        let index = decode(VERSION_1, &tip).unwrap();
        let own = BaselineId { key: "os/arm".parse().unwrap(), commit: "b".repeat(40) };
        assert_eq!((index.len(), &index[&own]), (2, &tip));
        assert_eq!(encode(&index, Some(&own)), VERSION_1);
    }

    #[test]
    fn damage_and_a_later_version_are_told_apart() {
        let refusal = |text: &str| decode(text, &"f".repeat(40)).unwrap_err();
        assert!(refusal(&VERSION_1.replace("baselines 1", "baselines 2")).contains("newer"));
        assert!(refusal(&VERSION_1.replace("here", "--upload-pack=x")).contains("line 3"));
        assert!(refusal("").contains("line 1"));
    }
}
