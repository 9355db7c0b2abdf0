//! Pairs each remaining new line with a similar old line in the same place.

use similar::Algorithm;

use crate::linemap::pairs::{FilePairs, Pass};
use crate::support::text::is_word;
use crate::syntax::fingerprint;

/// How many old lines ahead a new one is compared with.
const REACH: usize = 8;
const MOST_TOKENS: usize = 100;
/// The share of their tokens that two lines must have in common.
const ALIKE: f32 = 0.5;

pub fn propose(file: &mut FilePairs) {
    let unpaired: Vec<u32> = (1..=file.new.length()).filter(|&number| file.proposal(number).is_none()).collect();
    for run in unpaired.chunk_by(|a, b| a + 1 == *b) {
        let first_old = file.proposal(run[0] - 1).map_or(1, |above| above.old.number + 1);
        let mut old: Vec<u32> = (first_old..).take_while(|&number| file.is_free(number)).collect();
        old.retain(|&number| file.surviving_owner(number).is_none() && !file.old.text(number).trim_ascii().is_empty());
        let mut new = run.to_vec();
        new.retain(|&number| file.old_owner(number).is_none());
        for (was, is) in pair(file, &old, &new) {
            file.propose(was, is, Pass::Edits);
        }
    }
}

fn pair(file: &FilePairs, old: &[u32], new: &[u32]) -> Vec<(u32, u32)> {
    let old_code: Vec<u32> = old.iter().copied().filter(|&number| file.old.line(number).is_code()).collect();
    let new_code: Vec<u32> = new.iter().copied().filter(|&number| file.new.line(number).is_code()).collect();
    if let (&[was], &[is]) = (&old_code[..], &new_code[..]) {
        return vec![(was, is)];
    }
    let old_tokens: Vec<Tokens> = old.iter().map(|&was| Tokens::of(file.old.text(was))).collect();
    let mut pairs = Vec::new();
    let mut first = 0;
    for &is in new {
        if first == old.len() {
            break;
        }
        let new_tokens = Tokens::of(file.new.text(is));
        let mut best = None;
        for place in (first..old.len()).take(REACH) {
            if file.old.line(old[place]).has_tokens() == file.new.line(is).has_tokens()
                && let Some(likeness) = old_tokens[place].likeness(&new_tokens)
                && best.is_none_or(|(_, so_far)| likeness > so_far)
            {
                best = Some((place, likeness));
            }
        }
        if let Some((place, _)) = best {
            pairs.push((old[place], is));
            first = place + 1;
        }
    }
    pairs
}

/// The hashes of a line's words and symbols.
struct Tokens(Vec<u64>);

impl Tokens {
    fn of(line: &[u8]) -> Self {
        let tokens = line.chunk_by(|a, b| is_word(*a) && is_word(*b)).filter(|token| !token[0].is_ascii_whitespace());
        Self(tokens.take(MOST_TOKENS).map(fingerprint::of).collect())
    }

    /// The share of their tokens that two lines have in common. None if it is below `ALIKE`.
    fn likeness(&self, new: &Self) -> Option<f32> {
        let (old, new) = (&self.0, &new.0);
        // This upper bound rules out most pairs without a diff.
        let most_shared = old.iter().filter(|token| new.contains(token)).count().min(new.len());
        if ((2 * most_shared) as f32) < ALIKE * (old.len() + new.len()) as f32 {
            return None;
        }
        let steps = similar::capture_diff_slices(Algorithm::Myers, old, new);
        Some(similar::diff_ratio(&steps, old.len(), new.len())).filter(|&likeness| likeness >= ALIKE)
    }
}
