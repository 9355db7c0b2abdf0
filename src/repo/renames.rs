//! Pairs deleted files with added ones by git's measure: at least half of the larger one's bytes are shared.
//! Git compares every pair, and gives up past a limit; an index of rare lines keeps this near linear, with no limit.

use std::hash::BuildHasher;

use rayon::prelude::*;

use crate::coverage::RepoPath;
use crate::support::{Map, path, text};

/// A line in more deleted files than this says nothing of where a file came from.
const COMMON: usize = 16;
const SAMPLE: usize = 24;
const CANDIDATES: usize = 8;

/// One side of a file that the other side lacks. A binary file has no text.
pub struct Lone {
    pub path: RepoPath,
    pub text: Vec<u8>,
}

/// Each distinct line's hash and the bytes that it takes up, sorted.
type Digest = Vec<(u64, u64)>;

/// Every file once: as a pair where it was renamed, else alone.
pub fn pair(deleted: Vec<Lone>, added: Vec<Lone>) -> Vec<(Option<Lone>, Option<Lone>)> {
    let mut origins = vec![None; added.len()];
    if !deleted.is_empty() && !added.is_empty() {
        let mut taken = vec![false; deleted.len()];
        for (new, old) in by_likeness(&deleted, &added) {
            if origins[new].is_none() && !std::mem::replace(&mut taken[old], true) {
                origins[new] = Some(old);
            }
        }
        pair_remaining_copies(&deleted, &added, &mut origins, &taken);
    }
    let mut deleted: Vec<Option<Lone>> = deleted.into_iter().map(Some).collect();
    let mut pairs: Vec<_> =
        added.into_iter().zip(origins).map(|(new, old)| (old.and_then(|old| deleted[old].take()), Some(new))).collect();
    pairs.extend(deleted.into_iter().flatten().map(|old| (Some(old), None)));
    pairs
}

/// Indexes of an added and a deleted file that are alike enough, the likeliest first.
fn by_likeness(deleted: &[Lone], added: &[Lone]) -> Vec<(usize, usize)> {
    let digests: Vec<Digest> = deleted.par_iter().map(|file| digest(&file.text)).collect();
    let mut holders: Vec<(u64, u32)> =
        (0..).zip(&digests).flat_map(|(old, digest)| digest.iter().map(move |(line, _)| (*line, old))).collect();
    holders.par_sort_unstable();
    let mut by_ending: Map<&str, Vec<usize>> = Map::default();
    for (old, file) in deleted.iter().enumerate() {
        path::splits(&file.path).for_each(|(_, ending)| by_ending.entry(ending).or_default().push(old));
    }

    let scored = added.par_iter().enumerate().filter(|(_, file)| !file.text.is_empty()).flat_map_iter(|(new, file)| {
        let own = digest(&file.text);
        let namesakes = path::splits(&file.path).find_map(|(_, ending)| by_ending.get(ending));
        let mut candidates =
            if deleted.len() <= COMMON * 4 { (0..deleted.len()).collect() } else { sharing_rare_lines(&own, &holders) };
        candidates.extend(namesakes.into_iter().flatten().take(CANDIDATES));
        let digests = &digests;
        candidates.into_iter().filter_map(move |old| {
            let size = file.text.len().max(deleted[old].text.len()) as u64;
            let score = shared_bytes(&own, &digests[old]) * 60_000 / size;
            let same_ending = path::shared_parts(file.path.rsplit('/'), deleted[old].path.rsplit('/'));
            (score >= 30_000).then_some((std::cmp::Reverse((score, same_ending)), new, old))
        })
    });
    let mut scored: Vec<_> = scored.collect();
    scored.par_sort_unstable();
    scored.into_iter().map(|(_, new, old)| (new, old)).collect()
}

fn sharing_rare_lines(own: &Digest, holders: &[(u64, u32)]) -> Vec<usize> {
    let mut votes: Map<u32, u64> = Map::default();
    // The lines are in the order of their hashes, so the first that are found are a fair sample.
    let mut sampled = 0;
    for (line, bytes) in own {
        if sampled == SAMPLE {
            break;
        }
        let from = holders.partition_point(|(held, _)| held < line);
        let count = holders[from..].iter().take(COMMON + 1).take_while(|(held, _)| held == line).count();
        if (1..=COMMON).contains(&count) {
            sampled += 1;
            holders[from..from + count].iter().for_each(|(_, old)| *votes.entry(*old).or_default() += bytes);
        }
    }
    let mut votes: Vec<_> = votes.into_iter().map(|(old, bytes)| (std::cmp::Reverse(bytes), old as usize)).collect();
    votes.sort_unstable();
    votes.into_iter().take(CANDIDATES).map(|(_, old)| old).collect()
}

/// Many identical files have no rare line to be found by.
fn pair_remaining_copies(deleted: &[Lone], added: &[Lone], origins: &mut [Option<usize>], taken: &[bool]) {
    let mut by_text: Map<&[u8], Vec<usize>> = Map::default();
    for (old, file) in deleted.iter().enumerate().rev().filter(|(old, file)| !taken[*old] && !file.text.is_empty()) {
        by_text.entry(&file.text).or_default().push(old);
    }
    for (file, origin) in added.iter().zip(origins).filter(|(_, origin)| origin.is_none()) {
        *origin = by_text.get_mut(file.text.as_slice()).and_then(Vec::pop);
    }
}

fn digest(text: &[u8]) -> Digest {
    let hasher = foldhash::quality::FixedState::default();
    // Git cuts long lines too, so that one edit does not disown the whole of one.
    let pieces = text.split_inclusive(|&byte| byte == b'\n').flat_map(|line| line.chunks(64));
    let mut digest = Vec::with_capacity(text::line_count(text) as usize);
    digest.extend(pieces.map(|piece| (hasher.hash_one(piece), piece.len() as u64)));
    digest.sort_unstable();
    digest.dedup_by(|later, kept| {
        kept.1 += if later.0 == kept.0 { later.1 } else { 0 };
        later.0 == kept.0
    });
    digest
}

fn shared_bytes(a: &Digest, b: &Digest) -> u64 {
    let mut theirs = b.iter().peekable();
    let shared = a.iter().filter_map(|(line, bytes)| {
        while theirs.next_if(|(other, _)| other < line).is_some() {}
        theirs.next_if(|(other, _)| other == line).map(|(_, other_bytes)| *bytes.min(other_bytes))
    });
    shared.sum()
}
