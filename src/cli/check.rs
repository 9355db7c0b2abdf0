//! `gatecov check`.

use anyhow::Result;

use super::Exit;
use super::publish::{OutputArgs, Publisher};
use crate::ci::Ci;
use crate::gate::Status;
use crate::repo::Repo;
use crate::run::{ChangeArgs, Purpose, ReportArgs, Session, StoreArgs};
use crate::support::problem::Problem;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    reports: ReportArgs,
    #[command(flatten)]
    change: ChangeArgs,
    #[command(flatten)]
    store: StoreArgs,
    #[command(flatten)]
    outputs: OutputArgs,
}

pub fn run(args: &Args) -> Result<Exit> {
    let mut inputs = args.reports.named();
    inputs.extend(
        [&args.store.policy, &args.change.diff, &args.change.baseline].into_iter().filter_map(Option::as_deref),
    );
    args.outputs.check(&inputs)?;
    let (ci, ci_error) = match Ci::detect() {
        Ok(ci) => (ci, None),
        Err(error) => (Ci::default(), Some(error)),
    };
    let repo = ci_error.map_or_else(|| open_repo(&args.change), Err);
    let publisher = Publisher::new(&args.outputs, &ci, &args.store, repo.as_ref().ok().and_then(Option::as_ref));
    let judge = |repo: &Option<Repo>| {
        let session = Session::open(repo.as_ref(), &ci, &args.store)?;
        let measured = session.measure(&args.reports, &args.change, &Purpose::Check)?;
        let verdict = publisher.stamped(measured.verdict()?);
        publisher.verdict(&verdict, &measured, &session)?;
        // Freeing millions of records one by one is slower than exiting.
        std::mem::forget(measured);
        Ok(exit_of(verdict.status))
    };
    let judged = repo.as_ref().map_err(Problem::of).and_then(|repo| judge(repo).map_err(|error| Problem::of(&error)));
    Ok(judged.unwrap_or_else(|problem| {
        publisher.failure(&problem);
        Exit::CouldNotJudge
    }))
}

/// Only a diff can stand in for a repository.
pub fn open_repo(change: &ChangeArgs) -> Result<Option<Repo>> {
    if change.diff.is_some() { Repo::discover() } else { Repo::required().map(Some) }
}

pub fn exit_of(status: Status) -> Exit {
    if status == Status::Fail { Exit::PolicyNotMet } else { Exit::Pass }
}
