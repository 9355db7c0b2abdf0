//! Reads the values that every CI system puts in variables.

use super::PullRequest;
use crate::repo::base::{BaseCommit, Facts, Kind, Push};
use crate::repo::{is_abbreviated_id, is_commit_id};

/// The variable's trimmed value. An empty variable counts as unset.
pub fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().map(|value| value.trim().to_owned()).filter(|value| !value.is_empty())
}

pub fn first_of(names: &[&str]) -> Option<String> {
    names.iter().find_map(|name| variable(name))
}

/// Keeps only a full commit id. An id of all zeros is dropped, since CI systems write that when there is no commit.
pub fn commit(id: Option<String>) -> Option<String> {
    commit_or_abbreviation(id).filter(|id| is_commit_id(id))
}

pub fn commit_or_abbreviation(id: Option<String>) -> Option<String> {
    id.filter(|id| is_abbreviated_id(id) && id.bytes().any(|digit| digit != b'0'))
}

pub fn branch(name: String) -> String {
    name.strip_prefix("refs/heads/").map(str::to_owned).unwrap_or(name)
}

/// None if `number` is not numeric: some systems write `false` when there is no pull request.
pub fn pull_request(number: Option<String>, head: Option<String>) -> Option<PullRequest> {
    Some(PullRequest::new(number?.parse().ok()?, commit_or_abbreviation(head)))
}

/// The facts of a run for a pull request into `target`.
pub fn pull_request_facts(target: String, pull_request: Option<&PullRequest>) -> Facts {
    let head_commit = pull_request.and_then(|pull| pull.head.clone());
    Facts { kind: Kind::PullRequest, target_branch: Some(branch(target)), head_commit, ..Facts::default() }
}

/// The facts of a run on a branch. A branch named gh-readonly-queue/TARGET/pr-NUMBER-BASE is a run in GitHub's merge
/// queue.
pub fn branch_facts(push: Push, default_branch: Option<String>) -> Facts {
    let queued = || {
        let (target, entry) = push.branch.as_ref()?.strip_prefix("gh-readonly-queue/")?.rsplit_once("/pr-")?;
        let base = entry.split_once('-').and_then(|(_, base)| commit_or_abbreviation(Some(base.into())));
        Some(merge_queue_facts(target.into(), base))
    };
    Facts { default_branch, ..queued().unwrap_or(Facts { kind: Kind::Push(push), ..Facts::default() }) }
}

/// The facts of a run in a merge queue. `base` includes the entries that are ahead in the queue.
pub fn merge_queue_facts(target: String, base: Option<String>) -> Facts {
    Facts { base_commit: base.map(BaseCommit::MergedInto), ..pull_request_facts(target, None) }
}
