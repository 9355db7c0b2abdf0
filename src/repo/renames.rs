//! Detects renames by git's measure: a deleted and an added file are a pair if they share at least half of the larger
//! file's bytes. Git compares every pair and gives up past a limit. This module indexes rare lines instead, so it stays
//! near linear and needs no limit.

use std::cmp::Reverse;
use std::hash::BuildHasher;

use rayon::prelude::*;

use crate::coverage::RepoPath;
use crate::support::{Map, path, text};

/// A line that occurs in more deleted files than this is too common to show where a file came from.
const MAX_FILES_PER_RARE_LINE: usize = 16;
/// If at most this many files were deleted, each added file is compared with all of them.
const COMPARE_ALL_LIMIT: usize = MAX_FILES_PER_RARE_LINE * 4;
/// How many of an added file's rare lines vote for its origin.
const SAMPLED_LINES: usize = 24;
/// An added file is compared with this many deleted files that share its rare lines, and with this many more that share
/// its name.
const CANDIDATES: usize = 8;
/// Git's score for two files that are the same.
const FULL_SCORE: u64 = 60_000;
/// Long lines are cut into pieces of this many bytes, as in git, so that one edit does not make the whole line differ.
const LONGEST_PIECE: usize = 64;

/// A file that was added or deleted, and may turn out to be half of a rename. The text of a binary file is empty.
pub struct UnpairedFile {
    pub path: RepoPath,
    pub text: Vec<u8>,
}

/// A distinct line, or a piece of a long one.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Piece {
    hash: u64,
    /// The total size of all copies of this piece in the file.
    bytes: u64,
}

/// The distinct pieces of a file, sorted by hash.
type Digest = Vec<Piece>;

/// The indexes of an added and a deleted file that are similar enough to be a rename. The best match sorts first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Match {
    score: Reverse<u64>,
    /// How many parts their paths share at the end.
    same_ending: Reverse<usize>,
    new: usize,
    old: usize,
}

/// Returns each file exactly once: as `(old, new)` if it was renamed, and otherwise with None on the other side.
pub fn pair(deleted: Vec<UnpairedFile>, added: Vec<UnpairedFile>) -> Vec<(Option<UnpairedFile>, Option<UnpairedFile>)> {
    let mut origins = vec![None; added.len()];
    if !deleted.is_empty() && !added.is_empty() {
        let mut taken = vec![false; deleted.len()];
        for Match { new, old, .. } in matches_by_similarity(&deleted, &added) {
            if origins[new].is_none() && !taken[old] {
                taken[old] = true;
                origins[new] = Some(old);
            }
        }
        pair_remaining_copies(&deleted, &added, &mut origins, &taken);
    }
    let mut deleted: Vec<Option<UnpairedFile>> = deleted.into_iter().map(Some).collect();
    let mut pairs = Vec::with_capacity(added.len());
    for (new, origin) in added.into_iter().zip(origins) {
        let old = origin.and_then(|old| deleted[old].take());
        pairs.push((old, Some(new)));
    }
    pairs.extend(deleted.into_iter().flatten().map(|old| (Some(old), None)));
    pairs
}

/// All possible renames, with the best match first.
fn matches_by_similarity(deleted: &[UnpairedFile], added: &[UnpairedFile]) -> Vec<Match> {
    let digests: Vec<Digest> = deleted.par_iter().map(|file| digest(&file.text)).collect();
    // Each line's hash, and a deleted file that has it.
    let mut line_index: Vec<(u64, u32)> = Vec::new();
    for (old, digest) in (0..).zip(&digests) {
        line_index.extend(digest.iter().map(|piece| (piece.hash, old)));
    }
    line_index.par_sort_unstable();
    let mut by_ending: Map<&str, Vec<usize>> = Map::default();
    for (old, file) in deleted.iter().enumerate() {
        for (_, ending) in path::splits(&file.path) {
            by_ending.entry(ending).or_default().push(old);
        }
    }

    let scored = added.par_iter().enumerate().filter(|(_, file)| !file.text.is_empty()).flat_map_iter(|(new, file)| {
        let own = digest(&file.text);
        let same_named = path::splits(&file.path).find_map(|(_, ending)| by_ending.get(ending));
        let mut candidates = if deleted.len() <= COMPARE_ALL_LIMIT {
            (0..deleted.len()).collect()
        } else {
            sharing_rare_lines(&own, &line_index)
        };
        candidates.extend(same_named.into_iter().flatten().take(CANDIDATES));
        let digests = &digests;
        candidates.into_iter().filter_map(move |old| {
            let size = file.text.len().max(deleted[old].text.len()) as u64;
            let score = shared_bytes(&own, &digests[old]) * FULL_SCORE / size;
            if score < FULL_SCORE / 2 {
                return None;
            }
            let same_ending = path::shared_parts(file.path.rsplit('/'), deleted[old].path.rsplit('/'));
            Some(Match { score: Reverse(score), same_ending: Reverse(same_ending), new, old })
        })
    });
    let mut matches: Vec<Match> = scored.collect();
    matches.par_sort_unstable();
    matches
}

fn sharing_rare_lines(own: &Digest, line_index: &[(u64, u32)]) -> Vec<usize> {
    let mut votes: Map<u32, u64> = Map::default();
    // The lines are sorted by hash, so the first rare lines that are found are an unbiased sample.
    let mut sampled = 0;
    for Piece { hash: line, bytes } in own {
        if sampled == SAMPLED_LINES {
            break;
        }
        let from = line_index.partition_point(|(hash, _)| hash < line);
        let count =
            line_index[from..].iter().take(MAX_FILES_PER_RARE_LINE + 1).take_while(|(hash, _)| hash == line).count();
        if (1..=MAX_FILES_PER_RARE_LINE).contains(&count) {
            sampled += 1;
            for (_, old) in &line_index[from..from + count] {
                *votes.entry(*old).or_default() += bytes;
            }
        }
    }
    let mut votes: Vec<_> = votes.into_iter().map(|(old, bytes)| (Reverse(bytes), old as usize)).collect();
    votes.sort_unstable();
    votes.into_iter().take(CANDIDATES).map(|(_, old)| old).collect()
}

/// Pairs the remaining files that have identical text. When many files are identical, none of their lines is rare, so
/// the index misses them.
fn pair_remaining_copies(
    deleted: &[UnpairedFile],
    added: &[UnpairedFile],
    origins: &mut [Option<usize>],
    taken: &[bool],
) {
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
    let pieces = text.split_inclusive(|&byte| byte == b'\n').flat_map(|line| line.chunks(LONGEST_PIECE));
    let mut digest = Vec::with_capacity(text::line_count(text) as usize);
    digest.extend(pieces.map(|piece| Piece { hash: hasher.hash_one(piece), bytes: piece.len() as u64 }));
    digest.sort_unstable();
    digest.dedup_by(|later, kept| {
        let is_copy = later.hash == kept.hash;
        if is_copy {
            kept.bytes += later.bytes;
        }
        is_copy
    });
    digest
}

fn shared_bytes(a: &Digest, b: &Digest) -> u64 {
    let mut theirs = b.iter().peekable();
    let mut shared = 0;
    for piece in a {
        while theirs.peek().is_some_and(|other| other.hash < piece.hash) {
            theirs.next();
        }
        if let Some(other) = theirs.next_if(|other| other.hash == piece.hash) {
            shared += piece.bytes.min(other.bytes);
        }
    }
    shared
}
