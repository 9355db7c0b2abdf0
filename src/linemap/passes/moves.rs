//! Pairs blocks of lines that left one place and came to another, within a file or between two.

use crate::linemap::OldLine;
use crate::linemap::pairs::FilePairs;
use crate::linemap::version::Version;
use crate::support::{Map, text};
use crate::syntax::fingerprint;
use crate::syntax::language::Language;

/// Git's own threshold for a moved block. A block with fewer letters and digits than this could match by chance.
const BLOCK_WEIGHT: usize = 20;
/// How many removed lines with the same text are tried as the origin of an added line.
const TRIES: usize = 16;

/// A line that was removed or added, and is not blank.
pub struct ChangedLine<'a> {
    file: &'a FilePairs,
    number: u32,
    /// A hash of the line without the white space around it.
    code: u64,
    indent: usize,
    weight: usize,
}

pub fn changed_lines<'a>(file: &'a FilePairs, version: &Version, numbers: Vec<u32>) -> Vec<ChangedLine<'a>> {
    let item = |number| {
        let code = version.text(number).trim_ascii();
        let weight = text::letters(code).take(BLOCK_WEIGHT).count();
        let indent = version.indent(number).len();
        (!code.is_empty()).then(|| ChangedLine { file, number, code: fingerprint::of(code), indent, weight })
    };
    numbers.into_iter().filter_map(item).collect()
}

/// A line that was moved: from where, and to which line of which file.
pub struct Move {
    pub from: OldLine,
    pub file: u32,
    pub to: u32,
}

pub fn propose(removed: &[ChangedLine<'_>], added: &[ChangedLine<'_>]) -> Vec<Move> {
    let mut matcher = Matcher { removed, added, is_taken: vec![false; removed.len()], done: 0 };
    // The indexes of the removed lines with each text. They are in reverse, so that used ones can be popped.
    let mut places: Map<u64, Vec<usize>> = Map::default();
    for (old, item) in removed.iter().enumerate().rev().filter(|(_, item)| item.weight > 0) {
        places.entry(item.code).or_default().push(old);
    }
    let mut moves = Vec::new();
    for (new, item) in added.iter().enumerate() {
        let Some(places) = places.get_mut(&item.code).filter(|_| new >= matcher.done) else { continue };
        while places.pop_if(|old| matcher.is_taken[*old]).is_some() {}
        let blocks = places.iter().rev().take(TRIES).filter_map(|&old| matcher.block_around(old, new));
        // Reversed, so that the first wins a tie.
        let Some(block) = blocks.rev().max_by_key(|block| block.length) else { continue };
        matcher.is_taken[block.old..][..block.length].fill(true);
        matcher.done = block.new + block.length;
        for (was, is) in removed[block.old..].iter().zip(&added[block.new..matcher.done]) {
            // The blank lines above move too, because within a string they are code.
            let blanks = (1..is.number.min(was.number)).take_while(|up| is_blank_above(was, is, *up)).count() as u32;
            for up in (0..=blanks).rev() {
                let from = OldLine { file: was.file.index, number: was.number - up };
                moves.push(Move { from, file: is.file.index, to: is.number - up });
            }
        }
    }
    moves
}

fn is_blank_above(was: &ChangedLine<'_>, is: &ChangedLine<'_>, up: u32) -> bool {
    was.file.old.text(was.number - up).trim_ascii().is_empty()
        && is.file.new.text(is.number - up).trim_ascii().is_empty()
}

/// Lines that match, by where they start among the removed lines and among the added.
struct Block {
    old: usize,
    new: usize,
    length: usize,
}

struct Matcher<'a> {
    removed: &'a [ChangedLine<'a>],
    added: &'a [ChangedLine<'a>],
    is_taken: Vec<bool>,
    /// Where the last block ends among the added lines.
    done: usize,
}

impl Matcher<'_> {
    /// The longest run of matching, unused lines through `old` and `new`. None if it is so short that it could match by
    /// chance.
    fn block_around(&self, old: usize, new: usize) -> Option<Block> {
        let (anchor_old, anchor_new) = (&self.removed[old], &self.added[new]);
        let indent_matters = Language::indentation_matters_in(&anchor_new.file.new.path);
        let shift = |was: &ChangedLine<'_>, is: &ChangedLine<'_>| is.indent.wrapping_sub(was.indent);
        let matches = |&(old, new): &(usize, usize)| {
            let (was, is) = (&self.removed[old], &self.added[new]);
            let has_stayed = was.file.index == is.file.index && was.file.successor(was.number) == Some(is.number);
            was.file.index == anchor_old.file.index
                && is.file.index == anchor_new.file.index
                && was.code == is.code
                && !self.is_taken[old]
                && !has_stayed
                // Where indentation has meaning, a block may shift only as a whole.
                && (!indent_matters || shift(was, is) == shift(anchor_old, anchor_new))
        };
        let ahead = (old..self.removed.len()).zip(new..self.added.len()).take_while(matches).count();
        let behind = (0..old).rev().zip((self.done..new).rev()).take_while(matches).count();
        let weight: usize = self.added[new - behind..new + ahead].iter().map(|item| item.weight).sum();
        let is_block = ahead > 0 && behind + ahead > 1 && weight >= BLOCK_WEIGHT;
        is_block.then_some(Block { old: old - behind, new: new - behind, length: behind + ahead })
    }
}
