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

/// Deletions, tags, notes and baselines are left out. None where no ref at all was named.
pub fn updates(repo: &Repo, head: &str) -> Result<Option<Vec<Update>>> {
    let real = |id: &str| id.bytes().any(|digit| digit != b'0').then(|| id.to_owned());
    let update = |name: &str, commit: &str, previous: &str| {
        Some(Update {
            branch: name.strip_prefix("refs/heads/")?.into(),
            commit: real(commit)?,
            previous: real(previous),
        })
    };

    // pre-commit has read standard input itself. Run by hand, there is no push, and the checked-out commit is judged.
    if variable("PRE_COMMIT").is_some()
        || variable("PRE_COMMIT_REMOTE_BRANCH").is_some()
        || std::io::stdin().is_terminal()
    {
        let pushed = variable("PRE_COMMIT_TO_REF").or_else(|| variable("PRE_COMMIT_LOCAL_BRANCH"));
        let commit =
            pushed.map(|revision| repo.resolve(&revision)).transpose()?.flatten().unwrap_or_else(|| head.into());
        let name = variable("PRE_COMMIT_REMOTE_BRANCH").unwrap_or("refs/heads/HEAD".into());
        let update = update(&name, &commit, &variable("PRE_COMMIT_FROM_REF").unwrap_or_default());
        return Ok(Some(Vec::from_iter(update)));
    }
    let input = std::io::read_to_string(std::io::stdin()).context("cannot read the pushed refs")?;
    if input.trim().is_empty() {
        return Ok(None);
    }
    // The local side may be any expression, spaces and all, so fields are counted from the end.
    let parse = |line: &str| match line.split_whitespace().rev().collect::<Vec<_>>()[..] {
        [previous, name, commit, _, ..] => Ok(update(name, commit, previous)),
        [] => Ok(None),
        _ => Err(Problem::new(format!("`{line}` is not a line that git gives a pre-push hook"))
            .help("to judge by hand, run `gatecov check`")
            .into()),
    };
    input.lines().filter_map(|line| parse(line).transpose()).collect::<Result<_>>().map(Some)
}

/// Git names no ref when there is nothing to push. With a commit that no remote has, the list was more likely lost.
pub fn about_no_refs(repo: &Repo) -> Option<Notice> {
    let unpushed = repo.git().command(["rev-list", "--max-count=1", "HEAD", "--not", "--remotes"]).text().ok()?;
    let message = "nothing is checked, as no pushed ref came on standard input; \
                   if this push has commits, see that no earlier command reads it (in lefthook, set `use_stdin: true`)";
    (!unpushed.is_empty()).then(|| Notice::new(Code::NotPushedCommit, message))
}
