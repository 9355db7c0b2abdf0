//! Infers where a report's paths start. Every path votes for the rewrites that would explain it, and the rewrite that
//! explains most is applied to all paths under it; then the next, since a merged report holds several machines' paths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::foreign::{is_foreign, is_system};
use super::{Target, Work};
use crate::coverage::RepoPath;
use crate::support::{Map, Set, path};

/// Weakest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Kind {
    /// The paths start in some folder of the repository that nothing points to.
    Guessed,
    /// The paths have another machine's folder before them.
    Stripped,
    /// The paths start in a folder above the report.
    Anchored,
}

/// Takes `strip` off the front of a path and puts the folder `add` there.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Rewrite<'a> {
    kind: Kind,
    strip: &'a str,
    add: &'a str,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    /// The paths explained. Those that need no inference count half as much again.
    weight: usize,
    kind: Kind,
    /// The folders that the matched parts of those paths hold.
    depth: usize,
    nearness: usize,
    count: usize,
}

struct Election<'a, 'i> {
    work: &'a Work<'a, 'i>,
    anchors: Vec<&'a str>,
    /// The open paths, sorted, with their places in the work.
    paths: Vec<(&'a str, usize)>,
    votes: Map<Rewrite<'a>, Vec<(usize, &'a RepoPath)>>,
    targets: Vec<Option<Target>>,
    first: Option<(Rewrite<'a>, Score)>,
}

impl Work<'_, '_> {
    pub(super) fn by_prefix(&mut self) {
        let mut paths: Vec<_> = self.open().map(|(index, text)| (text, index)).collect();
        paths.sort_unstable();
        let mut election = Election {
            work: self,
            anchors: self.setting.anchors(),
            targets: vec![None; paths.len()],
            paths,
            votes: Map::default(),
            first: None,
        };
        election.vote_for_anchors();
        if !election.votes.values().any(|votes| votes.len() == election.paths.len()) {
            election.vote_for_inferred();
        }
        election.apply_in_order();
        let decided: Vec<_> = election.paths.iter().map(|(_, index)| *index).zip(election.targets).collect();
        for (index, target) in decided {
            self.targets[index] = target;
        }
    }
}

impl<'a> Election<'a, '_> {
    fn vote_under_anchors(&mut self, kind: Kind, voter: usize, (strip, rest): (&'a str, &str)) {
        for &add in &self.anchors {
            let find = |path: &str| self.work.index.find(path, self.work.ignores_case);
            if let Some(file) = if add.is_empty() { find(rest) } else { find(&path::join(add, rest)) } {
                self.votes.entry(Rewrite { kind, strip, add }).or_default().push((voter, file));
            }
        }
    }

    fn vote_for_anchors(&mut self) {
        for voter in 0..self.paths.len() {
            if let Some(relative) = path::below("", self.paths[voter].0) {
                self.vote_under_anchors(Kind::Anchored, voter, ("", relative));
            }
        }
    }

    fn vote_for_inferred(&mut self) {
        let could_be_checkout = |text: &'a str| {
            path::splits(text).filter(move |(strip, rest)| !rest.starts_with("../") && !is_foreign(strip, text))
        };
        for voter in 0..self.paths.len() {
            let text = self.paths[voter].0;
            for split in could_be_checkout(text).filter(|(strip, _)| !strip.is_empty()) {
                self.vote_under_anchors(Kind::Stripped, voter, split);
            }
            if !path::is_absolute(text)
                && let Some(split) = could_be_checkout(text).next()
            {
                self.vote_for_folders(voter, split, usize::MAX);
            }
        }
        // A sub-package measured in a container has both a foreign prefix and an unknown folder. That takes more proof.
        if self.votes.is_empty() && !self.work.has_tracked() {
            for voter in 0..self.paths.len() {
                let matches =
                    |(_, rest): &(&str, &str)| rest.contains('/') && !self.work.index.ending_in(rest).is_empty();
                if let Some(split) = could_be_checkout(self.paths[voter].0).find(matches) {
                    self.vote_for_folders(voter, split, 64);
                }
            }
            self.votes.retain(|_, votes| votes.len() > 1 && 2 * votes.len() > self.paths.len());
        }
    }

    fn vote_for_folders(&mut self, voter: usize, (strip, rest): (&'a str, &str), most: usize) {
        for &file in self.work.index.ending_in(rest).iter().take(most) {
            let add = file[..file.len() - rest.len()].trim_end_matches('/');
            let is_allowed = self.work.setting.root.is_none_or(|root| path::below(root, file).is_some());
            if is_allowed && !self.anchors.contains(&add) {
                self.votes.entry(Rewrite { kind: Kind::Guessed, strip, add }).or_default().push((voter, file));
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
            .map(|(voter, _)| self.paths[voter].0[rewrite.strip.len()..].matches('/').count())
            .sum();
        let nearness = match self.anchors.iter().position(|anchor| *anchor == rewrite.add) {
            Some(distance) => self.anchors.len() - distance,
            None => path::shared_parts(rewrite.add.split('/'), self.work.setting.folder.split('/')),
        };
        Score {
            weight: count * if rewrite.kind == Kind::Anchored { 3 } else { 2 },
            kind: rewrite.kind,
            depth,
            nearness,
            count,
        }
    }

    fn apply_in_order(&mut self) {
        let mut queue: BinaryHeap<_> =
            self.votes.keys().map(|rewrite| (self.score(rewrite), Reverse(*rewrite))).collect();
        while let Some((queued, Reverse(rewrite))) = queue.pop() {
            let score = self.score(&rewrite);
            if score.count > 0 && score != queued {
                queue.push((score, Reverse(rewrite)));
            } else if score.count > 0 {
                let mut tied = vec![rewrite];
                while let Some(&(_, Reverse(next))) =
                    queue.peek().filter(|(queued, next)| *queued == score && next.0.strip == rewrite.strip)
                {
                    queue.pop();
                    match self.score(&next) {
                        now if now == score => tied.push(next),
                        now => queue.push((now, Reverse(next))),
                    }
                }
                if self.is_believable(&rewrite, score) {
                    self.apply(&tied);
                    self.first.get_or_insert((rewrite, score));
                }
            }
        }
    }

    /// The open paths that a rewrite would take for its own.
    fn under(&self, rewrite: &Rewrite<'a>) -> impl Iterator<Item = (usize, &'a str)> {
        let strip = rewrite.strip;
        let from = self.paths.partition_point(|(text, _)| *text < strip);
        let range = (from..).zip(&self.paths[from..]).take_while(move |(_, (text, _))| text.starts_with(strip));
        let own = range.filter(move |(voter, (text, _))| {
            self.targets[*voter].is_none() && !is_system(text) && !(strip.is_empty() && path::is_absolute(text))
        });
        own.map(move |(voter, (text, _))| (voter, &text[strip.len()..]))
    }

    fn is_believable(&self, rewrite: &Rewrite<'a>, score: Score) -> bool {
        let explains_half = || {
            self.under(rewrite).filter(|(_, rest)| !is_foreign(rest, rest)).take(2 * score.count + 1).count()
                <= 2 * score.count
        };
        let last_folder = |rewrite: &Rewrite<'a>| path::name(rewrite.strip.trim_end_matches('/'));
        match self.first {
            _ if rewrite.kind == Kind::Anchored => true,
            None if !self.work.has_tracked() => score.depth > 0 || explains_half(),
            // Beside an explanation that stands, a lone name is more likely another project's file than another
            // machine's.
            first => {
                let is_like_first = first.is_some_and(|(first, its)| {
                    last_folder(&first) == last_folder(rewrite) || (its.depth, its.kind) == (0, score.kind)
                });
                let is_machine = path::is_absolute(rewrite.strip) && (score.depth > 0 || is_like_first);
                (score.count > 1 || is_machine) && explains_half()
            }
        }
    }

    fn apply(&mut self, tied: &[Rewrite<'a>]) {
        let rewrite = &tied[0];
        let how: Arc<str> = describe(rewrite).into();
        let mut candidates: Map<usize, Vec<RepoPath>> = Map::default();
        for (voter, file) in tied.iter().flat_map(|rewrite| self.live_votes(rewrite)) {
            candidates.entry(voter).or_default().push(file.clone());
        }
        for (voter, files) in candidates {
            self.targets[voter] = Some(if tied.len() == 1 {
                Target::Tracked(files[0].clone(), how.clone())
            } else {
                Target::Ambiguous(files)
            });
        }
        // A relative path whose first folder is not here may start elsewhere; every other path is this folder's own.
        let first_folders: Set<&str> =
            self.under(rewrite).filter_map(|(_, rest)| Some(rest.split_once('/')?.0)).collect();
        let elsewhere = |folder: &&str| {
            rewrite.strip.is_empty() && !self.work.index.tracked.has_folder(&path::join(rewrite.add, folder))
        };
        let elsewhere: Set<&str> = first_folders.into_iter().filter(elsewhere).collect();
        let own = self
            .under(rewrite)
            .filter(|(_, rest)| rest.split_once('/').is_none_or(|(first, _)| !elsewhere.contains(first)));
        let own: Vec<_> =
            own.map(|(voter, rest)| (voter, self.work.placed(&path::join(rewrite.add, rest), &how))).collect();
        for (voter, target) in own {
            self.targets[voter] = Some(target);
        }
    }
}

fn describe(rewrite: &Rewrite<'_>) -> String {
    let folder = if rewrite.add.is_empty() { "the repository's root" } else { rewrite.add };
    match (rewrite.kind, rewrite.strip) {
        (Kind::Anchored, _) => format!("as relative to {folder}"),
        (_, "") => format!("as relative to {folder}, the folder that explains most of the report"),
        (_, strip) => format!("by reading {strip} as {folder}, the prefix that explains most of the report"),
    }
}
