//! Pairs each line that is left with an old line in its place that is much like it.

use similar::Algorithm;

use crate::linemap::pairs::{FilePairs, Pass};
use crate::support::text::is_word;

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

fn pair(file: &FilePairs, mut old: &[u32], new: &[u32]) -> Vec<(u32, u32)> {
    let old_code: Vec<u32> = old.iter().copied().filter(|&number| file.old.line(number).is_code()).collect();
    let new_code: Vec<u32> = new.iter().copied().filter(|&number| file.new.line(number).is_code()).collect();
    if let (&[was], &[is]) = (&old_code[..], &new_code[..]) {
        return vec![(was, is)];
    }
    let mut pairs = Vec::new();
    for &is in new {
        let mut best = None;
        for (place, &was) in old.iter().take(REACH).enumerate() {
            if file.old.line(was).has_tokens() != file.new.line(is).has_tokens() {
                continue;
            }
            let likeness = likeness(file.old.text(was), file.new.text(is));
            if likeness >= ALIKE && best.is_none_or(|(_, so_far)| likeness > so_far) {
                best = Some((place, likeness));
            }
        }
        if let Some((place, _)) = best {
            pairs.push((old[place], is));
            old = &old[place + 1..];
        }
    }
    pairs
}

fn likeness(old: &[u8], new: &[u8]) -> f32 {
    let [old, new] = [old, new].map(|line| {
        let tokens = line.chunk_by(|a, b| is_word(*a) && is_word(*b)).filter(|token| !token[0].is_ascii_whitespace());
        tokens.take(MOST_TOKENS).collect::<Vec<_>>()
    });
    similar::diff_ratio(&similar::capture_diff_slices(Algorithm::Myers, &old, &new), old.len(), new.len())
}
