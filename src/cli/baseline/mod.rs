//! `gatecov baseline`.

mod inventory;
mod prune;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{ArgGroup, Args, Subcommand};
use serde_json::json;

use super::console;
use super::overwrite::Output;
use crate::baseline::{Baseline, BaselineSet, Lookup, REACH, Store, Stored, format};
use crate::ci::Ci;
use crate::policy::Policy;
use crate::render::json;
use crate::render::summary::Summary;
use crate::repo::Repo;
use crate::run::{ReportArgs, Session, StoreArgs, snapshot};
use crate::support::files;
use crate::support::problem::Problem;
use crate::support::text::{plural, short_commit, some_of};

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

    /// A saved baseline stays true of its own commit, and is kept.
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
        return print(&baseline.into(), None, &Policy::empty()?, args.json.as_deref());
    }
    let repo = Repo::required()?;
    let ci = Ci::detect()?;
    let session = Session::open(Some(&repo), &ci, command.store())?;
    let policy = session.policy()?;
    console::notices(Vec::from_iter(session.unread_policy()));
    let store = &*session.store(&policy)?;
    match command {
        Command::Save(args) => save(args, &session, &policy, store),
        Command::List(args) => inventory::list(args, &repo, store),
        Command::Show(args) => show(args, &session, &policy, store),
        Command::Prune(args) => prune::run(args, &session, store),
    }
}

fn save(args: &Save, session: &Session<'_>, policy: &Policy, store: &dyn Store) -> Result<()> {
    let (set, notices) = snapshot::take(session, &args.reports, policy, args.push)?;
    console::notices(notices);
    let whole = &set.whole;
    let mut saved = Vec::new();
    let place = match &args.to {
        Some(path) => {
            files::write(path, format::encode(whole)?)?;
            if files::is_stdio(path) {
                return Ok(());
            }
            files::shown(path)
        }
        None => {
            for (member, baseline) in set.members() {
                let stored = Stored { key: session.key.of(member), commit: whole.commit.clone() };
                store.write(&stored, &format::encode(baseline)?, whole.seconds).context("cannot save the baseline")?;
                saved.push(stored);
            }
            store.location(&Stored { key: session.key.clone(), commit: whole.commit.clone() })
        }
    };
    let lines = whole.totals(|path| policy.scope.holds(path)).lines;
    console::say(&format!("Saved the baseline of {}, lines {lines}, to {place}", short_commit(&whole.commit)))?;
    if args.to.is_none() {
        say_members(&set, policy)?;
    } else if !set.suites.is_empty() {
        console::say("A file holds no suites apart, so none can be carried forward from it")?;
    }
    if !args.push {
        return Ok(());
    }
    match store.push(&saved)? {
        Some(remote) => console::say(&format!("Pushed it to {remote}")),
        None => console::say("The store is a folder, so there is nothing to push"),
    }
}

fn show(args: &Show, session: &Session<'_>, policy: &Policy, store: &dyn Store) -> Result<()> {
    let repo = session.repo()?;
    let commit = repo
        .resolve(&args.revision)?
        .ok_or_else(|| Problem::new(format!("`{}` is neither a revision here nor a saved baseline", args.revision)))?;
    let found =
        Lookup { store, repo, remote: session.remote(), key: &session.key }.nearest(&commit, &policy.suites())?;
    match (found.baseline, found.unreachable) {
        (Some((set, distance)), _) => {
            print(&set, Some(Asked { revision: &args.revision, distance }), policy, args.json.as_deref())
        }
        (None, Some(problem)) => {
            Err(anyhow::Error::from(problem).context("there is no baseline here, and the remote is unreachable"))
        }
        (None, None) => {
            Err(Problem::new(format!("no baseline is stored for {} or the {REACH} commits before it", args.revision))
                .help("`gatecov baseline list` shows those of every key")
                .into())
        }
    }
}

/// The revision that was asked for, and how many commits before it the baseline is.
#[derive(Clone, Copy)]
struct Asked<'a> {
    revision: &'a str,
    distance: usize,
}

/// A line for each suite, and one for the files that left the reports.
fn say_members(set: &BaselineSet, policy: &Policy) -> Result<()> {
    for (name, suite) in &set.suites {
        if suite.files.is_empty() {
            console::say(&format!("  suite {name}: it has not run yet"))?;
        } else {
            console::say(&format!("  suite {name}: lines {}", suite.totals(|path| policy.scope.holds(path)).lines))?;
        }
    }
    let unreported = unreported(set);
    if unreported.is_empty() {
        return Ok(());
    }
    console::say(&format!(
        "  in no report, and kept as last measured for when they are back: {}",
        some_of(unreported, 5)
    ))
}

fn unreported(set: &BaselineSet) -> Vec<&str> {
    set.unreported.iter().flat_map(|kept| &kept.files).map(|file| &*file.path).collect()
}

fn print(set: &BaselineSet, asked: Option<Asked<'_>>, policy: &Policy, json: Option<&Path>) -> Result<()> {
    let baseline = &set.whole;
    let files = baseline.files.iter().filter(|file| policy.scope.holds(&file.path));
    let summary = Summary::new(files.map(|file| (file.path.to_string(), file.totals())), Vec::new());
    if let Some(path) = json {
        let of_suite = |(name, suite): (&String, &Baseline)| json!({"name": name, "total": suite.totals(|path| policy.scope.holds(path))});
        let value = json!({
            "schema": summary.schema,
            "commit": baseline.commit,
            "distance": asked.map(|asked| asked.distance),
            "total": summary.total,
            "files": summary.files,
            "suites": set.suites.iter().map(of_suite).collect::<Vec<_>>(),
            "unreported": unreported(set),
        });
        return files::write_with(path, |out| json::value(&value, out));
    }
    let distance = match asked {
        Some(Asked { revision, distance }) if distance > 0 => {
            format!(", {} before {revision}", plural(distance, "commit"))
        }
        _ => String::new(),
    };
    console::say(&format!("Baseline of {} ({}){distance}", baseline.commit, date(baseline.seconds)))?;
    say_members(set, policy)?;
    console::print(&format!("\n{}", summary.table()))
}

pub fn date(seconds: i64) -> String {
    jiff::Timestamp::from_second(seconds).map_or("unknown".into(), |time| time.strftime("%Y-%m-%d").to_string())
}
