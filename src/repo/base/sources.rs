//! Tries each source of the target's commit, the best proof first.

use anyhow::Result;
use tracing::debug;

use super::checkout::merged_with;
use super::merged::MergeStatus;
use super::named::NamedBranch;
use super::remotes::Role;
use super::tips::{LET_GIT_FETCH, Tip, not_found};
use super::{Base, BaseCommit, Finder, Proof, fetch_failed};
use crate::support::escape;
use crate::support::problem::{Problem, recoverable};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    /// A commit that the CI system has computed for this run.
    CiCommit,
    TestMerge,
    Fetch,
    /// The workspace's copy, where it is at least as new as a commit that the CI system gives.
    NewerCopy,
    /// The commit that the CI system gives, although it may be behind the target.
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

/// The inputs that all sources share.
struct SourceInputs<'q> {
    branch: &'q NamedBranch,
    head: &'q str,
    /// The change's last commit. None if the run is not for a committed change, as for a tag.
    change_head: Option<String>,
    /// The workspace's copy of the branch, as it was before any fetch.
    copy: Option<Tip>,
}

impl Finder<'_> {
    pub(super) fn best_proven(&mut self, branch: &NamedBranch, head: &str) -> Result<Base> {
        let change_head = self.change_head(head)?;
        let copy = self.copy_unless_pull_request(&branch.name, change_head.as_deref())?;
        let inputs = SourceInputs { branch, head, change_head, copy };
        let mut failure = None;
        let mut is_merged = false;
        for source in BEST_FIRST {
            match recoverable(self.merge_status_from(source, &inputs))? {
                Ok(None) => {}
                Ok(Some(MergeStatus::Unmerged(base))) => {
                    self.report_fallback(source, &base, failure);
                    return Ok(Base { is_after_merge: is_merged || base.is_after_merge, ..base });
                }
                Ok(Some(MergeStatus::FastForwarded(base) | MergeStatus::MergedWithLaterChanges(base)))
                    if !self.must_be_unmerged(branch) =>
                {
                    self.report_fallback(source, &base, failure);
                    if self.facts.is_for_pull_request() {
                        self.add_doubt(format!("{} already holds the pull request; leave out --base", base.label));
                    }
                    return Ok(base);
                }
                Ok(Some(MergeStatus::FastForwarded(_))) => is_merged = true,
                Ok(Some(MergeStatus::MergedWithLaterChanges(_))) => {
                    return Err(merged_with_later_changes(&branch.name).into());
                }
                // These sources identify what was tested, so falling back to another would judge a different change.
                Err(error) if matches!(source, Source::CiCommit | Source::TestMerge) => return Err(error),
                Err(error) => {
                    debug!("base: trying the next way to find {}, after this failure: {error:#}", branch.name);
                    failure = failure.or(Some(error));
                }
            }
        }
        Err(if is_merged { already_merged(&branch.name, failure).into() } else { no_target(&branch.name, failure) })
    }

    /// Whether the base must not contain the change. A branch may point at one of its target's commits, and is then an
    /// empty change, but a pull request is never its own base.
    fn must_be_unmerged(&self, branch: &NamedBranch) -> bool {
        self.facts.is_for_pull_request() && branch.is_target
    }

    /// The workspace's copy of the branch, unless that copy is really the pull request. Woodpecker and Drone check a
    /// pull request out on a local branch that has its target's name.
    fn copy_unless_pull_request(&self, branch: &str, change_head: Option<&str>) -> Result<Option<Tip>> {
        let Some(copy) = self.copy_of(branch)? else { return Ok(None) };
        if let Some(change_head) = change_head
            && self.facts.is_for_pull_request()
            && self.remotes.own.is_some()
            && !copy.is_branch_of_a_remote()
            && self.repo.contains_commit(&copy.commit, change_head)?
        {
            return Ok(None);
        }
        Ok(Some(copy))
    }

    /// Returns None if the source does not apply to this run.
    fn merge_status_from(&mut self, source: Source, inputs: &SourceInputs<'_>) -> Result<Option<MergeStatus>> {
        let Some(mut tip) = self.tip_from(source, inputs)? else { return Ok(None) };
        let mut base = match source {
            Source::TestMerge => Base::at(Some(tip.commit.clone()), &tip.label, tip.proof),
            _ => self.fork_point(&tip, inputs.head)?,
        };
        if source == Source::CiCommit
            && let Some(now) = self.tip_beyond_merge_base(&inputs.branch.name)?
        {
            base.tip = Some(now.commit.clone()).filter(|commit| base.commit.as_ref() != Some(commit));
            tip = Tip { commit: now.commit, wanted: now.wanted, ..tip };
        }
        match &inputs.change_head {
            Some(change_head) => self.merge_status(base, &tip, change_head, inputs.head).map(Some),
            None => Ok(Some(MergeStatus::Unmerged(base))),
        }
    }

    fn tip_from(&self, source: Source, inputs: &SourceInputs<'_>) -> Result<Option<Tip>> {
        let SourceInputs { branch, head, copy, .. } = inputs;
        let of_ci = self.facts.base_commit.as_ref().filter(|_| branch.is_target);
        let ci_tip = |commit: &BaseCommit| -> Result<Tip> {
            Ok(Tip { label: branch.name.clone(), ..self.revision(commit.id(), head, Proof::Ci)? })
        };
        let may_ask = self.facts.in_ci && !self.remotes.is_offline();
        Ok(match (source, of_ci, copy) {
            (Source::CiCommit, Some(exact @ (BaseCommit::MergedInto(_) | BaseCommit::MergeBase(_))), _) => {
                Some(ci_tip(exact)?)
            }
            (Source::TestMerge, ..) if branch.is_target => self.test_merge(inputs)?,
            (Source::Fetch, ..) if may_ask || copy.is_none() => Some(self.fetch_from_target(&branch.name)?),
            (Source::NewerCopy, Some(commit), Some(copy))
                if self.repo.contains_commit(&copy.commit, commit.id())? =>
            {
                Some(Tip { proof: Proof::Ci, ..copy.clone() })
            }
            (Source::EarlierCiCommit, Some(commit), _) => Some(ci_tip(commit)?),
            (Source::Cache, ..)
                if may_ask
                    && self.remotes.role == Role::Mirror
                    && let Some(cache) = &self.remotes.own =>
            {
                Some(self.fetch_branch(cache, &branch.name, Proof::Local)?)
            }
            (Source::Copy, _, copy) => copy.clone(),
            _ => None,
        })
    }

    /// The parent of HEAD that is on the target, if HEAD is a test merge of the pull request.
    fn test_merge(&self, inputs: &SourceInputs<'_>) -> Result<Option<Tip>> {
        let Some(change_head) = inputs.change_head.as_deref().filter(|_| self.facts.is_for_pull_request()) else {
            return Ok(None);
        };
        let parents = self.repo.commit(inputs.head)?.parents;
        let Some(parent) = merged_with(&parents, change_head) else { return Ok(None) };
        // If CI names no head commit, only the commit message suggests a test merge, so the workspace's copy of the
        // target must contain the parent too.
        if self.facts.head_commit.is_none() {
            let Some(copy) = &inputs.copy else { return Ok(None) };
            if !self.repo.contains_commit(&copy.commit, parent)? {
                return Ok(None);
            }
        }
        let commit = self.obtain(parent).map_err(|error| not_found(parent, Some(error)))?;
        let is_named = self.facts.names_the_target();
        Ok(Some(Tip::at(commit, if is_named { &inputs.branch.name } else { "the target" }, Proof::TestMerge)))
    }

    /// Fetches the target's tip when CI gave only a merge base, which does not show the lines that the target has
    /// gained since. This is skipped unless the clone has a remote for the target, since a fork's job can seldom fetch
    /// from it.
    fn tip_beyond_merge_base(&mut self, branch: &str) -> Result<Option<Tip>> {
        let is_merge_base = matches!(self.facts.base_commit, Some(BaseCommit::MergeBase(_)));
        if !is_merge_base || self.remotes.is_offline() || !self.remotes.names_the_target() {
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

    /// Adds a notice or a doubt if an older commit was used instead of the target's current tip. `failure` is why a
    /// better source failed. If it is None, the better source was passed over because it already contains the pull
    /// request.
    fn report_fallback(&mut self, source: Source, base: &Base, failure: Option<anyhow::Error>) {
        if !self.facts.in_ci || self.remotes.is_offline() {
            return;
        }
        let label = &base.label;
        match (source, failure) {
            (Source::NewerCopy | Source::EarlierCiCommit, Some(error)) => {
                self.notices.push(fetch_failed(&format!("{label} is used as it was when the run was started"), &error));
            }
            (Source::Cache | Source::Copy, Some(error)) => {
                self.notices.push(fetch_failed(&format!("{label} is used as it was last fetched"), &error));
                self.add_doubt(format!(
                    "{label} could not be refreshed, so others' lines may count as changed; {LET_GIT_FETCH}, \
                     or give --offline if the job has just fetched it"
                ));
            }
            (Source::Cache | Source::Copy, None) => self.add_doubt(format!(
                "the pull request has been merged, and an older copy of {label} stands in for the target; {BEFORE_MERGE}"
            )),
            _ => {}
        }
    }
}

const BEFORE_MERGE: &str = "give --base the commit that the target was at before";

fn already_merged(branch: &str, failure: Option<anyhow::Error>) -> Problem {
    let mut problem =
        Problem::new(format!("{branch} already holds the pull request, and nothing shows where it began"));
    if let Some(error) = failure {
        problem = problem.fact("fetching", Problem::of(&error).in_brief());
    }
    problem
        .help(format!("if it has been merged, its earlier verdict stands; to judge it again, {BEFORE_MERGE}"))
        .help("if not, check out the pull request, and not its target")
}

fn merged_with_later_changes(branch: &str) -> Problem {
    Problem::new(format!("the pull request has been merged, and this checkout holds later changes of {branch} too"))
        .help("its earlier verdict stands; to judge it again, check out its own last commit")
}

fn no_target(branch: &str, failure: Option<anyhow::Error>) -> anyhow::Error {
    let Some(error) = failure else { return not_found(branch, None) };
    let problem = Problem::of(&error.context(format!("cannot find the base on the branch `{branch}`")));
    let fetch = escape::shell_word(&format!("+{branch}:refs/remotes/origin/{branch}"));
    problem.help(format!("{LET_GIT_FETCH}, run `git fetch origin {fetch}` before it, or correct --base")).into()
}
