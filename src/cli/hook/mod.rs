//! `gatecov hook`: the pre-push hook.

mod existing;
mod install;
mod push;

use anyhow::Result;
use clap::{Args, Subcommand};

use super::{Exit, check, console};
use crate::ci::Ci;
use crate::coverage::{Code, Notice};
use crate::init::HOOK_RUN_ADVICE;
use crate::render::terminal;
use crate::repo::Repo;
use crate::repo::base::{Facts, Finder, Kind, Push};
use crate::run::{ChangeArgs, Purpose, ReportArgs, Session, StoreArgs};
use crate::support::problem::{Problem, recoverable};
use crate::support::process::Process;
use crate::support::text::{self, short_commit};
use push::Update;

const TO_SKIP: &str = "`git push --no-verify` pushes without this check";

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Install the pre-push hook; an existing hook is never changed or lost
    #[command(after_help = "Example, in a fork:\n  gatecov hook install --base upstream/main")]
    Install(install::Args),
    /// Remove the hook, and put back one that it was chained to
    #[command(after_help = "Example:\n  gatecov hook uninstall")]
    Uninstall,
    /// Judge a push, as git describes it on standard input
    #[command(after_help = "Example, as a line of your own pre-push hook:\n  gatecov hook run \"$@\" || exit")]
    Run(Run),
}

#[derive(Debug, Args)]
pub struct Run {
    /// The remote's name and URL, as git passes them
    #[arg(value_name = "REMOTE", num_args = 0..=2)]
    remote: Vec<String>,
    /// The branch that changes are for [default: the remote's default branch]
    #[arg(long, value_name = "REV")]
    base: Option<String>,
    #[command(flatten)]
    store: StoreArgs,
}

pub fn run(command: &Command) -> Result<Exit> {
    let repo = Repo::required()?;
    match command {
        Command::Install(args) => {
            install::install(&repo, args)?;
            advise_on_reports(&repo).map(|()| Exit::Pass)
        }
        Command::Uninstall => install::uninstall(&repo).map(|()| Exit::Pass),
        Command::Run(args) => judge(&repo, args),
    }
}

/// Git shows the hook's output and stops the push, so the message must say how to go on.
pub fn fail(problem: &Problem) {
    console::eprint(&terminal::error(&problem.clone().help(format!("gatecov stopped the push; {TO_SKIP}"))));
}

fn advise_on_reports(repo: &Repo) -> Result<()> {
    let (ci, store) = (Ci::default(), StoreArgs::default());
    // A policy that does not load is reported when it is next used.
    let policy = Session::open(Some(repo), &ci, &store).and_then(|session| session.policy());
    if policy.is_ok_and(|policy| policy.hook_command.is_some()) {
        return Ok(());
    }
    console::status("The hook stops a push if the coverage report is missing, or is older than the change.")?;
    console::status(&text::capitalized(HOOK_RUN_ADVICE))
}

fn judge(repo: &Repo, args: &Run) -> Result<Exit> {
    let head = repo.head()?.unwrap_or_default();
    let Some(updates) = push::updates(repo, &head)? else {
        console::notices(Vec::from_iter(push::no_refs_notice(repo)));
        return Ok(Exit::Pass);
    };
    let (of_head, others): (Vec<Update>, Vec<Update>) = updates.into_iter().partition(|update| update.commit == head);
    let mut notices: Vec<Notice> = others.iter().map(|update| not_checked(update, &head)).collect();
    if of_head.is_empty() {
        console::notices(notices);
        return Ok(Exit::Pass);
    }
    let ci = Ci::default();
    let session = Session::open(Some(repo), &ci, &args.store)?;
    let hook_command = session.policy()?.hook_command;
    if let Some(command) = &hook_command {
        refresh_reports(repo, command)?;
    }
    let edited = repo.uncommitted()?;
    if !edited.is_empty() {
        let message = format!(
            "what was measured is not the pushed commit: there are uncommitted changes in {}",
            text::some_of(edited, 3)
        );
        notices.push(Notice::new(Code::NotPushedCommit, message));
    }
    let (facts, base) = match &args.base {
        // Compared with itself, the pushed branch would be an empty change.
        Some(base) if let Some(own) = of_head.iter().find(|update| update.is_named(base)) => {
            (facts_of(&of_head, Some(own.branch.clone())), None)
        }
        Some(base) => (Facts::default(), Some(base.clone())),
        None => {
            let default_branch = recoverable(Finder::new(repo, &session.remotes, Facts::default()).default_branch())?;
            (facts_of(&of_head, default_branch.ok()), None)
        }
    };
    let change = ChangeArgs { base, ..ChangeArgs::default() };
    let measured = session.measure(&ReportArgs::default(), &change, &Purpose::Hook(facts.into()));
    let mut measured = measured.map_err(|error| with_hook_advice(Problem::of(&error), hook_command.is_some()))?;
    measured.measurement.notices.extend(notices);
    let verdict = measured.verdict()?;
    console::print(&console::verdict_text(&verdict))?;
    let exit = check::exit_of(verdict.status);
    if exit != Exit::Pass {
        console::print_line("")?;
        if hook_command.is_none() && !measured.measurement.stale.is_empty() {
            console::print_line(&text::capitalized(HOOK_RUN_ADVICE))?;
        }
        console::print_line(&format!("gatecov stopped the push; {TO_SKIP}."))?;
    }
    Ok(exit)
}

/// The remedies of `check` are flags and commands, and `git push` takes neither.
fn with_hook_advice(problem: Problem, has_hook_command: bool) -> Problem {
    if problem.help.iter().any(|help| help.contains("--base")) {
        problem.help("to give the hook a base, run `gatecov hook install --base BRANCH`")
    } else if has_hook_command {
        problem
    } else {
        problem.help(HOOK_RUN_ADVICE)
    }
}

fn not_checked(update: &Update, head: &str) -> Notice {
    let message = format!(
        "{} ({}) is not checked: the working tree is at {}, so the pushed commit is not what was measured",
        update.branch,
        short_commit(&update.commit),
        short_commit(head)
    );
    Notice::new(Code::NotPushedCommit, message)
}

/// A push to the default branch is compared with the remote's previous tip. Any other push is compared with the default
/// branch.
fn facts_of(updates: &[Update], default_branch: Option<String>) -> Facts {
    let kind = match updates.iter().find(|update| Some(&update.branch) == default_branch.as_ref()) {
        Some(Update { branch, previous, .. }) => Kind::Push(Push {
            branch: Some(branch.clone()),
            before: Vec::from_iter(previous.clone()),
            ..Push::default()
        }),
        None => Kind::Unknown,
    };
    Facts { kind, default_branch, ..Facts::default() }
}

fn refresh_reports(repo: &Repo, command: &str) -> Result<()> {
    // In a linked worktree git sets these for hooks,
    // and tests that run git elsewhere would then act on this repository.
    const OF_THIS_REPOSITORY: &[&str] = &["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_PREFIX", "GIT_COMMON_DIR"];
    console::status(&format!("gatecov: running `{command}`"))?;
    let finished =
        Process::new("sh").args(["-c", command]).folder(repo.root()).without_env(OF_THIS_REPOSITORY).watch()?;
    if finished.ok() {
        return Ok(());
    }
    Err(anyhow::Error::from(finished.failure().help("run that command by hand, and fix what it reports"))
        .context("the policy's hook.run did not make the reports"))
}
