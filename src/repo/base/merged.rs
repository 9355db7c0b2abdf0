//! A pull request is never its own base. Where the target has it already, finds the target as it was before.

use anyhow::Result;

use super::tips::Tip;
use super::{Base, Finder};
use crate::support::limits::ARGUMENTS_AT_ONCE;
use crate::support::problem::{Problem, recoverable};

/// Of the target's commits that touch the pull request's files, so many of the newest are searched for it.
const MOST_CANDIDATES: usize = 100;

/// How a pull request stands to its target.
pub enum MergeStatus {
    /// The base does not hold it.
    Unmerged(Base),
    /// Its commits are the target's own, so nothing shows which was its first.
    FastForwarded(Base),
    /// It has been merged, and the checkout holds what came to the target later.
    MergedWithLaterChanges(Base),
}

/// How much of a pull request its target has.
enum Containment {
    Nothing,
    /// Lines of its last commit, but not the whole. It may have been edited as it was squashed.
    Part,
    All(MergePoint),
}

/// How a pull request came to its target.
struct MergePoint {
    /// The target's first commit that has all of it.
    commit: String,
    /// The target's last commit that has none of it. None after a fast-forward.
    before: Option<String>,
}

impl Finder<'_> {
    /// `base` is where HEAD left `tip`.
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
        // More history may show that it came sooner still.
        self.merge_status(base, &earlier, change_head, head)
    }

    /// Where it cannot be learned whether the target has the pull request, none of the target's lines is let off.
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
        // A test merge that changes its target needs no history to show that.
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

    /// After a merge or a fast-forward. `tip` holds `change_head`.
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

    /// After a squash or a rebase. The pull request left the target at `start`.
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
        // Where it builds on another pull request that was squashed, its last commit is its own.
        let Some(parent) = self.first_parent(change_head)? else { return Ok(Containment::Nothing) };
        let has_the_last = self.repo.diff_commits(&parent, change_head)?.shares_a_line(&theirs)?;
        Ok(if has_the_last { Containment::Part } else { Containment::Nothing })
    }

    /// A squash leaves one commit on the target. A rebase leaves one for each, and they keep their subjects.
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
