//! Detects that the target already contains the pull request, and finds the target as it was before the merge. A pull
//! request must never be its own base.

use anyhow::Result;

use super::tips::Tip;
use super::{Base, Finder};
use crate::support::limits::ARGUMENTS_AT_ONCE;
use crate::support::problem::{Problem, recoverable};

/// How many of the target's commits are searched for a squashed or rebased pull request. The search takes the newest
/// commits that touch the pull request's files.
const MOST_CANDIDATES: usize = 100;

/// Whether a pull request has been merged into a candidate base.
pub enum MergeStatus {
    /// The base does not contain the pull request.
    Unmerged(Base),
    /// The pull request's commits are on the target's first-parent chain, so nothing shows which of them came first.
    FastForwarded(Base),
    /// The pull request has been merged, and the checkout also contains later changes to the target.
    MergedWithLaterChanges(Base),
}

/// How much of a pull request its target has.
enum Containment {
    Nothing,
    /// The target has lines from the last commit, but not the whole pull request, which may have been edited when it
    /// was squashed.
    Part,
    All(MergePoint),
}

/// Where in the target's history a pull request was merged.
struct MergePoint {
    /// The target's first commit that has the whole pull request.
    commit: String,
    /// The target's last commit that has none of the pull request. None after a fast-forward.
    before: Option<String>,
}

impl Finder<'_> {
    /// `base` is the commit where HEAD forked from `tip`.
    pub(super) fn merge_status(&mut self, base: Base, tip: &Tip, change_head: &str, head: &str) -> Result<MergeStatus> {
        let Some(from) = base.commit.clone() else { return Ok(MergeStatus::Unmerged(base)) };
        let merge_point = match recoverable(self.containment(&from, tip, change_head, head))? {
            Ok(Containment::All(merge_point)) => merge_point,
            Ok(Containment::Part) => {
                let is_partly_merged = self.facts.is_for_pull_request() && !self.remotes.is_offline();
                return Ok(MergeStatus::Unmerged(Base { is_partly_merged, ..base }));
            }
            Ok(Containment::Nothing) => return Ok(MergeStatus::Unmerged(base)),
            Err(error) => return self.base_if_merge_unknown(base, &from, head, &error).map(MergeStatus::Unmerged),
        };
        if self.repo.contains_commit(&from, &merge_point.commit)? && !self.have_same_tree(&from, &merge_point.commit)? {
            return Ok(MergeStatus::MergedWithLaterChanges(base));
        }
        let Some(before) = merge_point.before else { return Ok(MergeStatus::FastForwarded(base)) };
        let earlier = Tip { commit: self.obtain(&before)?, ..tip.clone() };
        let base = Base { is_after_merge: true, ..self.fork_point(&earlier, head)? };
        // The history that was just fetched may show that the pull request was merged even earlier.
        self.merge_status(base, &earlier, change_head, head)
    }

    /// The base to use when it is unknown whether the target contains the pull request. Its tip is dropped, so that no
    /// added line is exempted for being on the target already.
    fn base_if_merge_unknown(&mut self, base: Base, from: &str, head: &str, error: &anyhow::Error) -> Result<Base> {
        if base.tip.is_some() {
            self.notices.push(Base::unknown_tip(&base.label, error));
        }
        if self.facts.is_for_pull_request() && self.have_same_tree(from, head)? {
            let cause = Problem::of(error).in_brief();
            self.add_doubt(format!(
                "HEAD adds nothing to {}, which may hold the pull request already: {cause}",
                base.label
            ));
        }
        Ok(Base { tip: None, ..base })
    }

    fn containment(&self, from: &str, tip: &Tip, change_head: &str, head: &str) -> Result<Containment> {
        let is_connected = match self.repo.resolve(change_head)? {
            Some(change_head) => self.repo.certain_merge_base(&tip.commit, &change_head)?.is_some(),
            None => false,
        };
        // If a test merge differs from its target, the target lacks the pull request, so no history need be fetched.
        if !is_connected && tip.commit == from && !self.have_same_tree(from, head)? {
            return Ok(Containment::Nothing);
        }
        let change_head = self.obtain(change_head)?;
        let Some(start) = self.fetch_merge_base(tip, &change_head)? else {
            return Err(Problem::new("this clone does not show where the pull request began").into());
        };
        if start == change_head {
            self.merge_point_by_ancestry(&tip.commit, &change_head).map(Containment::All)
        } else if start == tip.commit {
            Ok(Containment::Nothing)
        } else {
            self.containment_by_lines(&start, &tip.commit, &change_head)
        }
    }

    /// Finds where the pull request was merged or fast-forwarded. `change_head` must be an ancestor of `tip`, or `tip`
    /// itself.
    fn merge_point_by_ancestry(&self, tip: &str, change_head: &str) -> Result<MergePoint> {
        let range = format!("{change_head}..{tip}");
        let holding = self.repo.rev_list(&["--ancestry-path", &range])?;
        let chain = self.repo.rev_list(&["--first-parent", &range])?;
        if let Some(merge) = chain.into_iter().rfind(|commit| holding.contains(commit))
            && let Some(before) = self.first_parent(&merge)?
            && before != change_head
        {
            return Ok(MergePoint { commit: merge, before: Some(before) });
        }
        Ok(MergePoint { commit: change_head.into(), before: None })
    }

    /// Looks for the pull request's lines in the target, to detect a squash or a rebase. The pull request forked from
    /// the target at `start`.
    fn containment_by_lines(&self, start: &str, tip: &str, change_head: &str) -> Result<Containment> {
        let ours = self.repo.diff_commits(start, change_head)?;
        let theirs = self.repo.diff_commits(start, tip)?;
        // The target may have edited some of the lines since.
        if !ours.shares_a_line(&theirs)? && !ours.is_within(&theirs)? {
            return Ok(Containment::Nothing);
        }
        let (most, range) = (format!("--max-count={MOST_CANDIDATES}"), format!("{start}..{tip}"));
        let mut search = vec!["--first-parent", "--reverse", &most, &range, "--"];
        search.extend(ours.paths().take(ARGUMENTS_AT_ONCE));
        for commit in self.repo.rev_list(&search)?.into_iter().chain([tip.to_owned()]) {
            if ours.is_within(&self.repo.diff_commits(start, &commit)?)? {
                let before = self.commit_before_copies(&commit, start, change_head)?;
                return Ok(Containment::All(MergePoint { commit, before }));
            }
        }
        // The pull request may build on another one that was squashed, which would explain the shared lines. Only its
        // last commit is certain to be its own.
        let Some(parent) = self.first_parent(change_head)? else { return Ok(Containment::Nothing) };
        let has_the_last = self.repo.diff_commits(&parent, change_head)?.shares_a_line(&theirs)?;
        Ok(if has_the_last { Containment::Part } else { Containment::Nothing })
    }

    /// The target's commit just before its copies of the pull request's commits. A squash leaves one commit on the
    /// target. A rebase leaves one for each original commit, with the same subject.
    fn commit_before_copies(&self, landed: &str, start: &str, change_head: &str) -> Result<Option<String>> {
        let originals = self.repo.rev_list(&["--no-merges", &format!("{start}..{change_head}")])?;
        let chain = self.repo.rev_list(&["--first-parent", &format!("{start}..{landed}")])?;
        let mut oldest = landed;
        for (original, copy) in originals.iter().zip(&chain) {
            if self.repo.commit(original)?.subject() != self.repo.commit(copy)?.subject() {
                break;
            }
            oldest = copy;
        }
        self.first_parent(oldest)
    }

    fn first_parent(&self, commit: &str) -> Result<Option<String>> {
        Ok(self.repo.commit(commit)?.parents.into_iter().next())
    }

    fn have_same_tree(&self, a: &str, b: &str) -> Result<bool> {
        Ok(self.repo.commit(a)?.tree == self.repo.commit(b)?.tree)
    }
}
