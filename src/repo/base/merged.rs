//! A pull request is never its own base. Where the target has it already, finds the target as it was before.

use anyhow::Result;

use super::tips::Tip;
use super::{Base, Finder};
use crate::support::limits::ARGUMENTS_AT_ONCE;
use crate::support::problem::{Problem, recoverable};

/// Of the target's commits that touch the pull request's files, so many of the newest are searched for it.
const MOST_CANDIDATES: usize = 100;

/// How a pull request stands to its target.
pub enum Standing {
    /// The base does not hold it.
    Apart(Base),
    /// Its commits are the target's own, so nothing shows which was its first.
    FastForwarded(Base),
    /// It has been merged, and the checkout holds what came to the target later.
    Overtaken(Base),
}

/// How much of a pull request its target has.
enum Held {
    Nothing,
    /// Lines of its last commit, but not the whole. It may have been edited as it was squashed.
    Part,
    All(Landing),
}

/// How a pull request came to its target.
struct Landing {
    /// The target's first commit that has all of it.
    commit: String,
    /// The target's last commit that has none of it. None after a fast-forward.
    before: Option<String>,
}

impl Finder<'_> {
    /// `base` is where HEAD left `tip`.
    pub(super) fn standing(&mut self, base: Base, tip: &Tip, proposed: &str, head: &str) -> Result<Standing> {
        let Some(from) = base.commit.clone() else { return Ok(Standing::Apart(base)) };
        let landing = match recoverable(self.held(&from, tip, proposed, head))? {
            Ok(Held::All(landing)) => landing,
            Ok(Held::Part) => {
                let is_partly_merged = self.facts.is_for_pull_request() && !self.remotes.is_cut_off();
                return Ok(Standing::Apart(Base { is_partly_merged, ..base }));
            }
            Ok(Held::Nothing) => return Ok(Standing::Apart(base)),
            Err(error) => return self.unless_merged(base, &from, head, &error).map(Standing::Apart),
        };
        if self.repo.contains_commit(&from, &landing.commit)? && !self.have_one_tree(&from, &landing.commit)? {
            return Ok(Standing::Overtaken(base));
        }
        let Some(before) = landing.before else { return Ok(Standing::FastForwarded(base)) };
        let earlier = Tip { commit: self.obtain(&before)?, ..tip.clone() };
        let base = Base { is_after_merge: true, ..self.fork_point(&earlier, head)? };
        // More history may show that it came sooner still.
        self.standing(base, &earlier, proposed, head)
    }

    /// Where it cannot be learned whether the target has the pull request, none of the target's lines is let off.
    fn unless_merged(&mut self, base: Base, from: &str, head: &str, error: &anyhow::Error) -> Result<Base> {
        if base.tip.is_some() {
            self.notices.push(Base::unknown_tip(&base.label, error));
        }
        if self.facts.is_for_pull_request() && self.have_one_tree(from, head)? {
            let cause = Problem::of(error).in_brief();
            self.doubt(format!(
                "HEAD adds nothing to {}, which may hold the pull request already: {cause}",
                base.label
            ));
        }
        Ok(Base { tip: None, ..base })
    }

    fn held(&self, from: &str, tip: &Tip, proposed: &str, head: &str) -> Result<Held> {
        let is_connected = match self.repo.resolve(proposed)? {
            Some(proposed) => self.repo.certain_merge_base(&tip.commit, &proposed)?.is_some(),
            None => false,
        };
        // A test merge that changes its target needs no history to show that.
        if !is_connected && tip.commit == from && !self.have_one_tree(from, head)? {
            return Ok(Held::Nothing);
        }
        let proposed = self.obtain(proposed)?;
        let Some(start) = self.fetch_merge_base(tip, &proposed)? else {
            return Err(Problem::new("this clone does not show where the pull request began").into());
        };
        if start == proposed {
            self.landing_of_commits(&tip.commit, &proposed).map(Held::All)
        } else if start == tip.commit {
            Ok(Held::Nothing)
        } else {
            self.held_by_lines(&start, &tip.commit, &proposed)
        }
    }

    /// After a merge or a fast-forward. `tip` holds `proposed`.
    fn landing_of_commits(&self, tip: &str, proposed: &str) -> Result<Landing> {
        let range = format!("{proposed}..{tip}");
        let holding = self.repo.rev_list(&["--ancestry-path", &range])?;
        let chain = self.repo.rev_list(&["--first-parent", &range])?;
        if let Some(merge) = chain.into_iter().rfind(|commit| holding.contains(commit))
            && let Some(before) = self.first_parent(&merge)?
            && before != proposed
        {
            return Ok(Landing { commit: merge, before: Some(before) });
        }
        Ok(Landing { commit: proposed.into(), before: None })
    }

    /// After a squash or a rebase. The pull request left the target at `start`.
    fn held_by_lines(&self, start: &str, tip: &str, proposed: &str) -> Result<Held> {
        let ours = self.repo.diff_commits(start, proposed)?;
        let theirs = self.repo.diff_commits(start, tip)?;
        // The target may have edited some of the lines since.
        if !ours.shares_a_line(&theirs)? && !ours.is_within(&theirs)? {
            return Ok(Held::Nothing);
        }
        let (most, range) = (format!("--max-count={MOST_CANDIDATES}"), format!("{start}..{tip}"));
        let mut search = vec!["--first-parent", "--reverse", &most, &range, "--"];
        search.extend(ours.paths().take(ARGUMENTS_AT_ONCE));
        for commit in self.repo.rev_list(&search)?.into_iter().chain([tip.to_owned()]) {
            if ours.is_within(&self.repo.diff_commits(start, &commit)?)? {
                let before = self.below_its_copies(&commit, start, proposed)?;
                return Ok(Held::All(Landing { commit, before }));
            }
        }
        // Where it builds on another pull request that was squashed, its last commit is its own.
        let Some(parent) = self.first_parent(proposed)? else { return Ok(Held::Nothing) };
        let has_the_last = self.repo.diff_commits(&parent, proposed)?.shares_a_line(&theirs)?;
        Ok(if has_the_last { Held::Part } else { Held::Nothing })
    }

    /// A squash leaves one commit on the target. A rebase leaves one for each, and they keep their subjects.
    fn below_its_copies(&self, landed: &str, start: &str, proposed: &str) -> Result<Option<String>> {
        let originals = self.repo.rev_list(&["--no-merges", &format!("{start}..{proposed}")])?;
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

    fn have_one_tree(&self, a: &str, b: &str) -> Result<bool> {
        Ok(self.repo.commit(a)?.tree == self.repo.commit(b)?.tree)
    }
}
