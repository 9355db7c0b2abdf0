//! `gatecov baseline`.

mod inventory;
mod prune;
mod save;
mod show;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{ArgGroup, Args, Subcommand};

use super::console;
use super::overwrite::Output;
use crate::ci::Ci;
use crate::policy::Policy;
use crate::repo::Repo;
use crate::run::{ReportArgs, Session, StoreArgs, snapshot};

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Store the state of every line of the commit that is checked out
    #[command(after_help = "Example, on the default branch:\n  gatecov baseline save build/lcov.info --push")]
    Save(Save),
    /// List the stored baselines, here and on the remote, the newest first
    #[command(after_help = "Example:\n  gatecov baseline list --key linux")]
    List(List),
    /// Print the baseline of a commit, or of its nearest ancestor
    #[command(after_help = "Example:\n  gatecov baseline show origin/main")]
    Show(Show),
    /// Remove old baselines; the default branch's newest is kept unless --keep is 0
    #[command(after_help = "Example:\n  gatecov baseline prune --keep 50 --older-than 90 --remote --dry-run")]
    Prune(Prune),
}

#[derive(Debug, Args)]
pub struct Save {
    #[command(flatten)]
    reports: ReportArgs,
    /// Push it to the remote too
    #[arg(long, conflicts_with_all = ["to", "offline"])]
    push: bool,
    /// Write it to a file, for `check --baseline`, and not to the store
    #[arg(long, value_name = "FILE")]
    to: Option<PathBuf>,
    #[command(flatten)]
    store: StoreArgs,
}

#[derive(Debug, Args)]
pub struct List {
    /// Write the list as JSON instead
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    #[command(flatten)]
    store: StoreArgs,
}

#[derive(Debug, Args)]
pub struct Show {
    /// A revision, or a saved baseline's file
    #[arg(value_name = "REV", default_value = "HEAD")]
    revision: String,
    /// Write the figures as JSON instead
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    #[command(flatten)]
    store: StoreArgs,
}

#[derive(Debug, Args)]
#[command(group(ArgGroup::new("limit").required(true).multiple(true).args(["keep", "older_than"])))]
pub struct Prune {
    /// Keep this many of each key, the newest, here and on the remote each
    #[arg(long, value_name = "COUNT")]
    keep: Option<usize>,
    /// Remove only those whose commit is older than this
    #[arg(long, value_name = "DAYS", value_parser = |days: &str| days.trim_end_matches('d').parse::<u32>())]
    older_than: Option<u32>,
    /// Remove them from the remote too
    #[arg(long, conflicts_with = "offline")]
    remote: bool,
    /// Only say what would be removed
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    store: StoreArgs,
}

impl Command {
    fn store(&self) -> &StoreArgs {
        match self {
            Self::Save(Save { store, .. })
            | Self::List(List { store, .. })
            | Self::Show(Show { store, .. })
            | Self::Prune(Prune { store, .. }) => store,
        }
    }

    /// Removes an earlier JSON output. A saved baseline's file is kept, because it is still correct for its own commit.
    pub fn discard_earlier_output(&self) {
        if let Self::List(List { json: Some(path), .. }) | Self::Show(Show { json: Some(path), .. }) = self {
            Output::Json.discard_earlier(path);
        }
    }

    fn check_output(&self) -> Result<()> {
        let (kind, output, mut inputs) = match self {
            Self::Save(args) => (Output::Baseline, &args.to, args.reports.named()),
            Self::List(args) => (Output::Json, &args.json, Vec::new()),
            Self::Show(args) => (Output::Json, &args.json, vec![Path::new(&args.revision)]),
            Self::Prune(_) => return Ok(()),
        };
        inputs.extend(self.store().policy.as_deref());
        match output {
            Some(output) => kind.check(output, &inputs),
            None => Ok(()),
        }
    }
}

pub fn run(command: &Command) -> Result<()> {
    command.check_output()?;
    if let Command::Show(args) = command
        && let Some(baseline) = snapshot::read_saved(Path::new(&args.revision))
            .with_context(|| format!("cannot use the baseline {}", args.revision))?
    {
        return show::print(&baseline.into(), None, &Policy::empty()?, args.json.as_deref());
    }
    let repo = Repo::required()?;
    let ci = Ci::detect()?;
    let session = Session::open(Some(&repo), &ci, command.store())?;
    let policy = session.policy()?;
    console::notices(Vec::from_iter(session.unread_policy()));
    let store = &*session.store(&policy)?;
    match command {
        Command::Save(args) => save::run(args, &session, &policy, store),
        Command::List(args) => inventory::list(args, &repo, store),
        Command::Show(args) => show::run(args, &session, &policy, store),
        Command::Prune(args) => prune::run(args, &session, store),
    }
}

pub fn date(seconds: i64) -> String {
    jiff::Timestamp::from_second(seconds).map_or("unknown".into(), |time| time.strftime("%Y-%m-%d").to_string())
}
