//! Tries each source of the target's commit, the best proof first.

use anyhow::Result;

use super::checkout::merged_with;
use super::merged::Standing;
use super::named::NamedBranch;
use super::remotes::Role;
use super::tips::{LET_GIT_FETCH, Tip, not_found};
use super::{Base, BaseCommit, Finder, Proof, fetch_failed};
use crate::support::problem::{Problem, recoverable};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    /// One that the CI system has worked out for this run.
    CiCommit,
    TestMerge,
    Fetch,
    /// The workspace's copy, where it is at least as new as a commit that the CI system gives.
    NewerCopy,
    /// That commit, though it may lag.
    EarlierCiCommit,
    /// A fetch from the agent's cache.
    Cache,
    Copy,
}

const BEST_FIRST: [Source; 7] = [
    Source::CiCommit,
    Source::TestMerge,
    Source::Fetch,
    Source::NewerCopy,
    Source::EarlierCiCommit,
    Source::Cache,
    Source::Copy,
];

/// What every source is asked.
struct Question<'q> {
    branch: &'q NamedBranch,
    head: &'q str,
    /// The change's last commit. None where nothing is proposed, as for a tag.
    proposed: Option<String>,
    /// As it was before any fetch.
    copy: Option<Tip>,
}

impl Finder<'_> {
    pub(super) fn best_proven(&mut self, branch: &NamedBranch, head: &str) -> Result<Base> {
        let proposed = self.proposed(head)?;
        let copy = self.copy_unless_proposed(&branch.name, proposed.as_deref())?;
        let question = Question { branch, head, proposed, copy };
        let mut failure = None;
        let mut is_merged = false;
        for source in BEST_FIRST {
            match recoverable(self.standing_by(source, &question))? {
                Ok(None) => {}
                Ok(Some(Standing::Apart(base))) => {
                    self.account_for(source, &base, failure);
                    return Ok(Base { is_after_merge: is_merged || base.is_after_merge, ..base });
                }
                Ok(Some(Standing::FastForwarded(base) | Standing::Overtaken(base))) if !self.must_be_apart(branch) => {
                    self.account_for(source, &base, failure);
                    if self.facts.is_for_pull_request() {
                        self.doubt(format!("{} already holds the pull request; leave out --base", base.label));
                    }
                    return Ok(base);
                }
                Ok(Some(Standing::FastForwarded(_))) => is_merged = true,
                Ok(Some(Standing::Overtaken(_))) => return Err(overtaken(&branch.name).into()),
                // These say what was tested, so anything else would be another change.
                Err(error) if matches!(source, Source::CiCommit | Source::TestMerge) => return Err(error),
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        Err(if is_merged { own_base(&branch.name, failure).into() } else { no_target(&branch.name, failure) })
    }

    /// A branch may be at one of its target's commits, and is then an empty change. A pull request may not.
    fn must_be_apart(&self, branch: &NamedBranch) -> bool {
        self.facts.is_for_pull_request() && branch.is_target
    }

    /// Woodpecker and Drone check a pull request out on a local branch with its target's name.
    fn copy_unless_proposed(&self, branch: &str, proposed: Option<&str>) -> Result<Option<Tip>> {
        let Some(copy) = self.copy_of(branch)? else { return Ok(None) };
        if let Some(proposed) = proposed
            && self.facts.is_for_pull_request()
            && self.remotes.own.is_some()
            && !copy.is_branch_of_a_remote()
            && self.repo.contains_commit(&copy.commit, proposed)?
        {
            return Ok(None);
        }
        Ok(Some(copy))
    }

    /// None where the source has nothing to say.
    fn standing_by(&mut self, source: Source, question: &Question<'_>) -> Result<Option<Standing>> {
        let Some(mut tip) = self.tip_from(source, question)? else { return Ok(None) };
        let mut base = match source {
            Source::TestMerge => Base::at(Some(tip.commit.clone()), &tip.label, tip.proof),
            _ => self.fork_point(&tip, question.head)?,
        };
        if source == Source::CiCommit
            && let Some(now) = self.tip_beyond_merge_base(&question.branch.name)?
        {
            base.tip = Some(now.commit.clone()).filter(|commit| base.commit.as_ref() != Some(commit));
            tip = Tip { commit: now.commit, wanted: now.wanted, ..tip };
        }
        match &question.proposed {
            Some(proposed) => self.standing(base, &tip, proposed, question.head).map(Some),
            None => Ok(Some(Standing::Apart(base))),
        }
    }

    fn tip_from(&self, source: Source, question: &Question<'_>) -> Result<Option<Tip>> {
        let Question { branch, head, copy, .. } = question;
        let of_ci = self.facts.base_commit.as_ref().filter(|_| branch.is_target);
        let ci_tip = |commit: &BaseCommit| -> Result<Tip> {
            Ok(Tip { label: branch.name.clone(), ..self.revision(commit.id(), head, Proof::Ci)? })
        };
        let may_ask = self.facts.in_ci && !self.remotes.is_cut_off();
        Ok(match (source, of_ci, copy) {
            (Source::CiCommit, Some(exact @ (BaseCommit::MergedInto(_) | BaseCommit::MergeBase(_))), _) => {
                Some(ci_tip(exact)?)
            }
            (Source::TestMerge, ..) if branch.is_target => self.test_merge(question)?,
            (Source::Fetch, ..) if may_ask || copy.is_none() => Some(self.fetch_from_target(&branch.name)?),
            (Source::NewerCopy, Some(commit), Some(copy))
                if self.repo.contains_commit(&copy.commit, commit.id())? =>
            {
                Some(Tip { proof: Proof::Ci, ..copy.clone() })
            }
            (Source::EarlierCiCommit, Some(commit), _) => Some(ci_tip(commit)?),
            (Source::Cache, ..)
                if may_ask
                    && self.remotes.role == Role::Copy
                    && let Some(cache) = &self.remotes.own =>
            {
                Some(self.fetch_branch(cache, &branch.name, Proof::Local)?)
            }
            (Source::Copy, _, copy) => copy.clone(),
            _ => None,
        })
    }

    /// The target's side of HEAD, where that is a merge of the pull request.
    fn test_merge(&self, question: &Question<'_>) -> Result<Option<Tip>> {
        let Some(proposed) = question.proposed.as_deref().filter(|_| self.facts.is_for_pull_request()) else {
            return Ok(None);
        };
        let parents = self.repo.commit(question.head)?.parents;
        let Some(parent) = merged_with(&parents, proposed) else { return Ok(None) };
        // Where CI names no head, only a message says that this is such a merge, so the copy must bear it out.
        if self.facts.head_commit.is_none() {
            let Some(copy) = &question.copy else { return Ok(None) };
            if !self.repo.contains_commit(&copy.commit, parent)? {
                return Ok(None);
            }
        }
        let commit = self.obtain(parent).map_err(|error| not_found(parent, Some(error)))?;
        let is_named = self.facts.names_the_target();
        Ok(Some(Tip::at(commit, if is_named { &question.branch.name } else { "the target" }, Proof::TestMerge)))
    }

    /// A merge base does not show which lines the target has gained since. A fork's job seldom may ask.
    fn tip_beyond_merge_base(&mut self, branch: &str) -> Result<Option<Tip>> {
        let is_merge_base = matches!(self.facts.base_commit, Some(BaseCommit::MergeBase(_)));
        if !is_merge_base || self.remotes.is_cut_off() || !self.remotes.names_the_target() {
            return Ok(None);
        }
        match recoverable(self.fetch_from_target(branch))? {
            Ok(tip) => Ok(Some(tip)),
            Err(error) => {
                self.notices.push(Base::unknown_tip(branch, &error));
                Ok(None)
            }
        }
    }

    /// Says what stood in for the target as it is now. With no `failure`, the target holds the pull request.
    fn account_for(&mut self, source: Source, base: &Base, failure: Option<anyhow::Error>) {
        if !self.facts.in_ci || self.remotes.is_cut_off() {
            return;
        }
        let label = &base.label;
        match (source, failure) {
            (Source::NewerCopy | Source::EarlierCiCommit, Some(error)) => {
                self.notices.push(fetch_failed(&format!("{label} is used as it was when the run was started"), &error));
            }
            (Source::Cache | Source::Copy, Some(error)) => {
                self.notices.push(fetch_failed(&format!("{label} is used as it was last fetched"), &error));
                self.doubt(format!(
                    "{label} could not be refreshed, so others' lines may count as changed; {LET_GIT_FETCH}, \
                     or give --offline if the job has just fetched it"
                ));
            }
            (Source::Cache | Source::Copy, None) => self.doubt(format!(
                "the pull request has been merged, and an older copy of {label} stands in for the target; {BEFORE_MERGE}"
            )),
            _ => {}
        }
    }
}

const BEFORE_MERGE: &str = "give --base the commit that the target was at before";

fn own_base(branch: &str, failure: Option<anyhow::Error>) -> Problem {
    let mut problem =
        Problem::new(format!("{branch} already holds the pull request, and nothing shows where it began"));
    if let Some(error) = failure {
        problem = problem.fact("fetching", Problem::of(&error).in_brief());
    }
    problem
        .help(format!("if it has been merged, its earlier verdict stands; to judge it again, {BEFORE_MERGE}"))
        .help("if not, check out the pull request, and not its target")
}

fn overtaken(branch: &str) -> Problem {
    Problem::new(format!("the pull request has been merged, and this checkout holds later changes of {branch} too"))
        .help("its earlier verdict stands; to judge it again, check out its own last commit")
}

fn no_target(branch: &str, failure: Option<anyhow::Error>) -> anyhow::Error {
    let Some(error) = failure else { return not_found(branch, None) };
    let problem = Problem::of(&error.context(format!("cannot find the base on the branch `{branch}`")));
    problem.help(format!("{LET_GIT_FETCH}, fetch the branch before it, or correct --base")).into()
}
