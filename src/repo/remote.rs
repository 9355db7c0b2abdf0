//! Fetch and push, through the git executable, which holds the user's credentials. Every call is bounded in time.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use anyhow::{Context, Result};

use super::{Git, Repo, ScratchRepo};
use crate::support::problem::{Blame, Problem};
use crate::support::process::{Process, without_passwords};
use crate::support::progress::Stage;
use crate::support::threads;

// The seconds to wait, unless GATECOV_TIMEOUT sets them.
const LISTING_SECONDS: u64 = 15;
const TRANSFER_SECONDS: u64 = 120;

/// How many processes and threads git needs for a fetch, including its helpers.
const PROCESSES_OF_GIT: usize = 16;

/// Where the branches of a remote with no name are kept.
const UNNAMED_REMOTE_REFS: &str = "refs/gatecov-target";

#[derive(Clone)]
pub struct Remote<'a> {
    repo: &'a Repo,
    /// Runs git in the user's repository, or in a scratch repository.
    git: Git,
    /// The remote's name in the clone, or its URL if it has no name.
    pub name: String,
    pub is_named: bool,
    pub offline: bool,
    /// The error from the first time that the remote did not answer. Later calls return it without waiting again.
    no_answer: Arc<OnceLock<Problem>>,
}

/// Makes a git command fail instead of prompting for input, and gives it a time limit.
pub(super) fn unattended(git: Process, limit: Duration) -> Process {
    let git = git.timeout(limit).env("GIT_TERMINAL_PROMPT", "0").env("GCM_INTERACTIVE", "never");
    // ssh asks the SSH_ASKPASS program for a passphrase instead of the terminal, and `false` fails at once.
    if std::env::var_os("SSH_ASKPASS").is_some() {
        git
    } else {
        git.env("SSH_ASKPASS_REQUIRE", "force").env("SSH_ASKPASS", "false")
    }
}

fn limit(seconds: u64) -> Duration {
    Duration::from_secs(std::env::var("GATECOV_TIMEOUT").ok().and_then(|value| value.parse().ok()).unwrap_or(seconds))
}

impl<'a> Remote<'a> {
    /// The remote `origin`, or the first remote if there is no `origin`.
    pub fn of(repo: &'a Repo, offline: bool) -> Result<Option<Self>> {
        Ok(repo.remote_names()?.first().map(|name| Self::named(repo, name, offline)))
    }

    pub fn named(repo: &'a Repo, name: &str, offline: bool) -> Self {
        Self { repo, git: repo.git().clone(), name: name.into(), is_named: true, offline, no_answer: Arc::default() }
    }

    /// A remote that is known only by its address. Git signs in with its own credentials, never with any in the
    /// address.
    pub fn at(repo: &'a Repo, address: &str, offline: bool) -> Self {
        let address = if address.starts_with("ssh://") { address.into() } else { without_passwords(address) };
        Self { is_named: false, ..Self::named(repo, &address, offline) }
    }

    /// The same remote, but fetching into the scratch repository and pushing from it.
    pub fn for_scratch_repo(&self, scratch_repo: &ScratchRepo) -> Self {
        Self { git: scratch_repo.git.clone(), name: self.name.clone(), no_answer: self.no_answer.clone(), ..*self }
    }

    pub fn url(&self) -> Result<Option<String>> {
        self.git.config(&format!("remote.{}.url", self.name))
    }

    pub fn tracking_ref(&self, branch: &str) -> String {
        if self.is_named {
            format!("refs/remotes/{}/{branch}", self.name)
        } else {
            format!("{UNNAMED_REMOTE_REFS}/{branch}")
        }
    }

    /// Runs a git command against the remote. An error has git's output, or the reason that the remote could not be
    /// asked.
    fn call(&self, args: &[&str], operands: &[String], seconds: u64) -> Result<String> {
        if self.offline {
            return Err(Problem::new(format!("{} was not asked, because of --offline", self.name))
                .blame(Blame::Remote)
                .into());
        }
        if let Some(problem) = self.no_answer.get() {
            return Err(problem.clone().into());
        }
        let _stage = Stage::start(format!("`git {}` from {}", args[0], self.name));
        let git = self.git.command(args).args(["--", &self.name]).args(operands);
        let finished = match unattended(git, limit(seconds)).run() {
            Ok(finished) => finished,
            Err(error) if Blame::of(&error) == Blame::Remote => {
                let problem = Problem::new(format!("{} is unreachable: {error}", self.name)).blame(Blame::Remote);
                let first = self.no_answer.get_or_init(|| problem.help("GATECOV_TIMEOUT sets the seconds to wait"));
                return Err(first.clone().into());
            }
            Err(error) => return Err(error),
        };
        if finished.ok() {
            return Ok(String::from_utf8_lossy(&finished.stdout).into_owned());
        }
        if finished.code.is_none() {
            return Err(finished.failure().into());
        }
        let said =
            finished.stderr.lines().filter(|line| !line.trim().is_empty()).take(3).collect::<Vec<_>>().join("\n");
        let problem = Problem::new(format!("`git {}` from {} failed", args[0], self.name)).output("git said", &said);
        // Git also fails if this machine cannot start enough processes, so rule that out before blaming the remote.
        threads::require_spare(PROCESSES_OF_GIT).context(problem.what.clone())?;
        Err(self.git.explain(problem.blame(Blame::Remote)).into())
    }

    /// The names of the remote's refs that start with `prefix`.
    pub fn refs(&self, prefix: &str) -> Result<Vec<String>> {
        let listing = self.call(&["ls-remote", "--refs"], &[format!("{prefix}*")], LISTING_SECONDS)?;
        let names = listing.lines().filter_map(|line| line.split_once('\t')).map(|(_, name)| name);
        Ok(names.filter(|name| name.starts_with(prefix)).map(str::to_owned).collect())
    }

    /// The commit that the branch is at on the remote, or None if the remote has no such branch.
    pub fn tip_of(&self, branch: &str) -> Result<Option<String>> {
        let name = format!("refs/heads/{branch}");
        let listing = self.call(&["ls-remote", "--heads"], std::slice::from_ref(&name), LISTING_SECONDS)?;
        let found = listing.lines().filter_map(|line| line.split_once('\t')).find(|(_, listed)| *listed == name);
        Ok(found.map(|(commit, _)| commit.to_owned()))
    }

    pub fn default_branch(&self) -> Result<Option<String>> {
        let listing = self.call(&["ls-remote", "--symref"], &["HEAD".into()], LISTING_SECONDS)?;
        let branch = listing.lines().find_map(|line| line.strip_prefix("ref: refs/heads/")?.strip_suffix("\tHEAD"));
        Ok(branch.map(str::to_owned))
    }

    /// Whether the remote fails even a simple query. This tells an unreachable remote from one that refused a
    /// particular request.
    pub fn is_unreachable(&self) -> bool {
        !self.offline && self.default_branch().is_err_and(|error| Blame::of(&error) == Blame::Remote)
    }

    /// `depth` is git's flag for how much history to take, if any.
    pub fn fetch(&self, refspecs: &[String], depth: Option<&str>) -> Result<()> {
        let flags = [
            "fetch",
            "--quiet",
            "--no-tags",
            "--no-prune",
            "--no-recurse-submodules",
            "--no-write-fetch-head",
            "--refmap=",
        ];
        let fetched = self.call(&[&flags, depth.as_slice()].concat(), refspecs, TRANSFER_SECONDS);
        self.repo.reopen();
        if self.offline {
            return fetched.map(drop);
        }
        let refs: Vec<&str> =
            refspecs.iter().filter_map(|refspec| refspec.split_once(':')).map(|(_, here)| here).collect();
        self.git.diagnosed(fetched.map(drop), &refs)
    }

    /// The user's pre-push hook does not run.
    pub fn push(&self, refspecs: &[String]) -> Result<()> {
        self.push_with(None, refspecs)
    }

    /// Force-pushes `commit` to the ref `name`, but only if the ref is still at `seen`. If `seen` is None, the ref must
    /// not exist yet.
    pub fn swap(&self, name: &str, seen: Option<&str>, commit: &str) -> Result<()> {
        let lease = format!("--force-with-lease={name}:{}", seen.unwrap_or_default());
        self.push_with(Some(&lease), &[format!("{commit}:{name}")])
    }

    fn push_with(&self, flag: Option<&str>, refspecs: &[String]) -> Result<()> {
        anyhow::ensure!(!self.offline, "cannot push with --offline");
        let flags = ["push", "--quiet", "--no-verify", "--no-follow-tags", "--no-signed", "--recurse-submodules=no"];
        let push = self.git.command(flags).args(flag).args(["--", &self.name]).args(refspecs);
        let at_a_terminal = std::io::IsTerminal::is_terminal(&std::io::stdin());
        let push = if at_a_terminal { push.may_prompt() } else { unattended(push, limit(TRANSFER_SECONDS)) };
        let finished = push.run()?;
        if finished.ok() {
            Ok(())
        } else {
            Err(Problem::new(format!("the push to {} failed", self.name)).output("git said", &finished.stderr).into())
        }
    }
}
