//! Infers where a report's paths start. Each path votes for the rewrites that would turn it into a tracked file. The
//! rewrite with the best score is applied to all paths under its prefix, and then the next best, because a merged
//! report may hold paths from several machines.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::foreign::{is_foreign, is_system};
use super::{Resolution, Target};
use crate::coverage::RepoPath;
use crate::support::{Map, Set, path};

/// When both the prefix and the folder are guessed, a path votes for at most this many folders.
const MAX_GUESSES: usize = 64;

/// The kinds of rewrite, from the weakest evidence to the strongest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum RewriteKind {
    /// The paths are relative to a repository folder that is not one of the report's anchors.
    Guessed,
    /// The paths start with a folder of another machine, such as `/home/ci/project/`.
    Stripped,
    /// The paths are relative to one of the report's anchors, such as a folder above the report.
    Anchored,
}

/// Takes `strip` off the front of a path and puts the folder `add` there.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Rewrite<'a> {
    kind: RewriteKind,
    strip: &'a str,
    add: &'a str,
}

/// How good a rewrite is. Fields are compared in order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    /// The weighted number of paths that the rewrite resolves. An `Anchored` path weighs 3, and any other weighs 2.
    weight: usize,
    kind: RewriteKind,
    /// The total number of folders in the matched parts of those paths.
    depth: usize,
    nearness: usize,
    count: usize,
}

/// An unresolved path, and its index in `Resolution::paths`.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct UnresolvedPath<'a> {
    text: &'a str,
    index: usize,
}

struct PrefixInference<'a, 'i> {
    resolution: &'a Resolution<'a, 'i>,
    anchors: Vec<&'a str>,
    /// Sorted by text. A `voter` is an index into this list.
    paths: Vec<UnresolvedPath<'a>>,
    votes: Map<Rewrite<'a>, Vec<(usize, &'a RepoPath)>>,
    targets: Vec<Option<Target>>,
    /// The first rewrite that was applied.
    first: Option<(Rewrite<'a>, Score)>,
}

impl Resolution<'_, '_> {
    pub(super) fn by_prefix(&mut self) {
        let mut paths: Vec<_> = self.unresolved().map(|(index, text)| UnresolvedPath { text, index }).collect();
        paths.sort_unstable();
        let mut inference = PrefixInference {
            resolution: self,
            anchors: self.context.anchors(),
            targets: vec![None; paths.len()],
            paths,
            votes: Map::default(),
            first: None,
        };
        inference.vote_for_anchors();
        let is_unanimous = inference.votes.values().any(|votes| votes.len() == inference.paths.len());
        if !is_unanimous {
            inference.vote_for_inferred();
        }
        inference.apply_in_order();
        let decided: Vec<_> = inference.paths.iter().map(|path| path.index).zip(inference.targets).collect();
        for (index, target) in decided {
            self.targets[index] = target;
        }
    }
}

impl<'a> PrefixInference<'a, '_> {
    fn find_under(&self, folder: &str, rest: &str) -> Option<&'a RepoPath> {
        let find = |path: &str| self.resolution.index.find(path, self.resolution.ignores_case);
        if folder.is_empty() { find(rest) } else { find(&path::join(folder, rest)) }
    }

    fn vote_to_strip(&mut self, voter: usize, (strip, rest): (&'a str, &str)) {
        for &add in &self.anchors {
            if let Some(file) = self.find_under(add, rest) {
                self.votes.entry(Rewrite { kind: RewriteKind::Stripped, strip, add }).or_default().push((voter, file));
            }
        }
    }

    fn vote_for_anchors(&mut self) {
        for &add in &self.anchors {
            let mut votes = Vec::new();
            for (voter, path) in self.paths.iter().enumerate().filter(|(_, path)| !path::is_absolute(path.text)) {
                votes.extend(self.find_under(add, path.text).map(|file| (voter, file)));
            }
            if !votes.is_empty() {
                self.votes.insert(Rewrite { kind: RewriteKind::Anchored, strip: "", add }, votes);
            }
        }
    }

    fn vote_for_inferred(&mut self) {
        let could_be_checkout = |text: &'a str| {
            path::splits(text).filter(move |(strip, rest)| !rest.starts_with("../") && !is_foreign(strip, text))
        };
        for voter in 0..self.paths.len() {
            let text = self.paths[voter].text;
            for split in could_be_checkout(text).filter(|(strip, _)| !strip.is_empty()) {
                self.vote_to_strip(voter, split);
            }
            if !path::is_absolute(text)
                && let Some(split) = could_be_checkout(text).next()
            {
                self.vote_for_folders(voter, split, usize::MAX);
            }
        }
        // A sub-package that was measured in a container has both an unknown prefix and an unknown folder. Guessing
        // both needs more evidence: at least two paths, and more than half of all paths, must agree.
        if self.votes.is_empty() && !self.resolution.has_tracked() {
            for voter in 0..self.paths.len() {
                let matches =
                    |(_, rest): &(&str, &str)| rest.contains('/') && !self.resolution.index.ending_in(rest).is_empty();
                if let Some(split) = could_be_checkout(self.paths[voter].text).find(matches) {
                    self.vote_for_folders(voter, split, MAX_GUESSES);
                }
            }
            self.votes.retain(|_, votes| votes.len() > 1 && 2 * votes.len() > self.paths.len());
        }
    }

    fn vote_for_folders(&mut self, voter: usize, (strip, rest): (&'a str, &str), most: usize) {
        for &file in self.resolution.index.ending_in(rest).iter().take(most) {
            let add = file[..file.len() - rest.len()].trim_end_matches('/');
            let is_allowed = self.resolution.context.root.is_none_or(|root| path::below(root, file).is_some());
            if is_allowed && !self.anchors.contains(&add) {
                self.votes.entry(Rewrite { kind: RewriteKind::Guessed, strip, add }).or_default().push((voter, file));
            }
        }
    }

    fn live_votes(&self, rewrite: &Rewrite<'a>) -> impl Iterator<Item = (usize, &'a RepoPath)> {
        self.votes.get(rewrite).into_iter().flatten().copied().filter(|(voter, _)| self.targets[*voter].is_none())
    }

    fn score(&self, rewrite: &Rewrite<'a>) -> Score {
        let count = self.live_votes(rewrite).count();
        let depth = self
            .live_votes(rewrite)
            .map(|(voter, _)| self.paths[voter].text[rewrite.strip.len()..].matches('/').count())
            .sum();
        let nearness = match self.anchors.iter().position(|anchor| *anchor == rewrite.add) {
            Some(distance) => self.anchors.len() - distance,
            None => path::shared_parts(rewrite.add.split('/'), self.resolution.context.folder.split('/')),
        };
        let weight_of_each = if rewrite.kind == RewriteKind::Anchored { 3 } else { 2 };
        Score { weight: count * weight_of_each, kind: rewrite.kind, depth, nearness, count }
    }

    fn apply_in_order(&mut self) {
        let mut queue: BinaryHeap<_> =
            self.votes.keys().map(|rewrite| (self.score(rewrite), Reverse(*rewrite))).collect();
        while let Some((queued, Reverse(rewrite))) = queue.pop() {
            let score = self.score(&rewrite);
            if score.count == 0 {
                continue;
            }
            // If another rewrite has resolved some of this one's voters since it was queued, its score is out of date.
            if score != queued {
                queue.push((score, Reverse(rewrite)));
                continue;
            }
            let mut tied = vec![rewrite];
            while let Some(&(queued, Reverse(next))) = queue.peek()
                && queued == score
                && next.strip == rewrite.strip
            {
                queue.pop();
                let now = self.score(&next);
                if now == score {
                    tied.push(next);
                } else {
                    queue.push((now, Reverse(next)));
                }
            }
            if self.is_plausible(&rewrite, score) {
                self.apply(&tied);
                self.first.get_or_insert((rewrite, score));
            }
        }
    }

    /// The unresolved paths that a rewrite would apply to, each without the stripped prefix.
    fn under(&self, rewrite: &Rewrite<'a>) -> impl Iterator<Item = (usize, &'a str)> {
        let strip = rewrite.strip;
        let from = self.paths.partition_point(|path| path.text < strip);
        let texts = self.paths[from..].iter().map(|path| path.text).take_while(move |text| text.starts_with(strip));
        let own = (from..).zip(texts).filter(move |(voter, text)| {
            self.targets[*voter].is_none() && !is_system(text) && !(strip.is_empty() && path::is_absolute(text))
        });
        own.map(move |(voter, text)| (voter, &text[strip.len()..]))
    }

    fn is_plausible(&self, rewrite: &Rewrite<'a>, score: Score) -> bool {
        if rewrite.kind == RewriteKind::Anchored {
            return true;
        }
        if self.first.is_none() && !self.resolution.has_tracked() {
            return score.depth > 0 || self.explains_half(rewrite, score);
        }
        // Some paths are already resolved, so a single matching name under a new prefix is more likely another
        // project's file than this project's file on another machine.
        let last_folder = |rewrite: &Rewrite<'a>| path::name(rewrite.strip.trim_end_matches('/'));
        let is_like_first = self.first.is_some_and(|(first, first_score)| {
            last_folder(&first) == last_folder(rewrite) || (first_score.depth == 0 && first_score.kind == score.kind)
        });
        let is_machine = path::is_absolute(rewrite.strip) && (score.depth > 0 || is_like_first);
        (score.count > 1 || is_machine) && self.explains_half(rewrite, score)
    }

    /// Whether the rewrite resolves at least half of the paths that it applies to, not counting foreign code.
    fn explains_half(&self, rewrite: &Rewrite<'a>, score: Score) -> bool {
        let most = 2 * score.count;
        let taken = self.under(rewrite).filter(|(_, rest)| !is_foreign(rest, rest));
        taken.take(most + 1).count() <= most
    }

    fn apply(&mut self, tied: &[Rewrite<'a>]) {
        let rewrite = &tied[0];
        let how: Arc<str> = describe(rewrite).into();
        let votes: Vec<_> = tied.iter().flat_map(|rewrite| self.live_votes(rewrite)).collect();
        for (voter, file) in votes {
            match &mut self.targets[voter] {
                Some(Target::Ambiguous(files)) => files.push(file.clone()),
                target if tied.len() > 1 => *target = Some(Target::Ambiguous(vec![file.clone()])),
                target => {
                    target.get_or_insert_with(|| Target::Tracked(file.clone(), how.clone()));
                }
            }
        }
        self.resolve_non_voters(rewrite, &how);
    }

    /// Gives a target to the paths under the rewrite that did not vote for it. The exception is a relative path whose
    /// first folder does not exist in `rewrite.add`: it may be relative to another folder, so it stays unresolved.
    fn resolve_non_voters(&mut self, rewrite: &Rewrite<'a>, how: &Arc<str>) {
        let first_folders: Set<&str> =
            self.under(rewrite).filter_map(|(_, rest)| Some(rest.split_once('/')?.0)).collect();
        let is_elsewhere = |folder: &&str| {
            rewrite.strip.is_empty() && !self.resolution.index.tracked.has_folder(&path::join(rewrite.add, folder))
        };
        let elsewhere: Set<&str> = first_folders.into_iter().filter(is_elsewhere).collect();
        let own = self
            .under(rewrite)
            .filter(|(_, rest)| rest.split_once('/').is_none_or(|(first, _)| !elsewhere.contains(first)));
        let own: Vec<_> = own
            .map(|(voter, rest)| (voter, self.resolution.target_from_root(&path::join(rewrite.add, rest), how)))
            .collect();
        for (voter, target) in own {
            self.targets[voter] = Some(target);
        }
    }
}

fn describe(rewrite: &Rewrite<'_>) -> String {
    let folder = if rewrite.add.is_empty() { "the repository's root" } else { rewrite.add };
    match (rewrite.kind, rewrite.strip) {
        (RewriteKind::Anchored, _) => format!("as relative to {folder}"),
        (_, "") => format!("as relative to {folder}, the folder that explains most of the report"),
        (_, strip) => format!("by reading {strip} as {folder}, the prefix that explains most of the report"),
    }
}
