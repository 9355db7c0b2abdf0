//! What is being pushed, as git or pre-commit tells it.

use std::io::IsTerminal;

use anyhow::{Context, Result};

use crate::ci::variable;
use crate::coverage::{Code, Notice};
use crate::repo::Repo;
use crate::support::problem::Problem;

/// A branch that gets a new commit.
pub struct Update {
    pub branch: String,
    pub commit: String,
    /// The remote's tip, unless the branch is new there.
    pub previous: Option<String>,
}

impl Update {
    pub fn is_named(&self, name: &str) -> bool {
        name.strip_prefix("refs/heads/").unwrap_or(name) == self.branch
    }

    /// None unless `name` is a branch's ref, and the branch is not being deleted.
    fn of(name: &str, commit: &str, previous: &str) -> Option<Self> {
        let branch = name.strip_prefix("refs/heads/")?;
        Some(Self { branch: branch.into(), commit: unless_zeros(commit)?, previous: unless_zeros(previous) })
    }
}

/// Git writes zeros where there is no commit.
fn unless_zeros(id: &str) -> Option<String> {
    id.bytes().any(|digit| digit != b'0').then(|| id.to_owned())
}

/// The branches that are pushed. Deletions, tags, notes and baselines are left out. None if git named no ref at all.
pub fn updates(repo: &Repo, head: &str) -> Result<Option<Vec<Update>>> {
    // pre-commit consumes standard input, and describes the push in variables. When the hook is run by hand there is no
    // push, so the checked-out commit is judged.
    if variable("PRE_COMMIT").is_some()
        || variable("PRE_COMMIT_REMOTE_BRANCH").is_some()
        || std::io::stdin().is_terminal()
    {
        let pushed = variable("PRE_COMMIT_TO_REF").or_else(|| variable("PRE_COMMIT_LOCAL_BRANCH"));
        let resolved = match pushed {
            Some(revision) => repo.resolve(&revision)?,
            None => None,
        };
        let commit = resolved.as_deref().unwrap_or(head);
        let name = variable("PRE_COMMIT_REMOTE_BRANCH").unwrap_or("refs/heads/HEAD".into());
        let update = Update::of(&name, commit, &variable("PRE_COMMIT_FROM_REF").unwrap_or_default());
        return Ok(Some(Vec::from_iter(update)));
    }
    let input = std::io::read_to_string(std::io::stdin()).context("cannot read the pushed refs")?;
    if input.trim().is_empty() {
        return Ok(None);
    }
    let mut updates = Vec::new();
    for line in input.lines() {
        let fields: Vec<&str> = line.split_whitespace().collect();
        match fields[..] {
            // The local side may be any expression, spaces and all, so fields are counted from the end.
            [.., _local, commit, name, previous] => updates.extend(Update::of(name, commit, previous)),
            [] => {}
            _ => {
                let problem = Problem::new(format!("`{line}` is not a line that git gives a pre-push hook"));
                return Err(problem.help("to judge by hand, run `gatecov check`").into());
            }
        }
    }
    Ok(Some(updates))
}

/// A notice for a hook that was given no refs. That is normal when there is nothing to push. But if HEAD has a commit
/// that no remote has, it is more likely that an earlier command consumed the list.
pub fn no_refs_notice(repo: &Repo) -> Option<Notice> {
    let unpushed = repo.git().command(["rev-list", "--max-count=1", "HEAD", "--not", "--remotes"]).text().ok()?;
    let message = "nothing is checked, as no pushed ref came on standard input; \
                   if this push has commits, see that no earlier command reads it (in lefthook, set `use_stdin: true`)";
    (!unpushed.is_empty()).then(|| Notice::new(Code::NotPushedCommit, message))
}
