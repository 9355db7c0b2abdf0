//! `gatecov check`.

use std::ffi::OsString;
use std::path::Path;

use anyhow::Result;

use super::overwrite::Output;
use super::publish::{self, OutputArgs, Publisher};
use super::{Exit, supervisor};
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

impl Args {
    /// The input files that the command line names.
    fn inputs(&self) -> Vec<&Path> {
        let mut inputs = self.reports.named();
        inputs.extend(self.store.policy.as_deref());
        inputs.extend(self.change.diff.as_deref());
        inputs.extend(self.change.baseline.as_deref());
        inputs.extend(self.change.mutants.iter().map(Path::new));
        inputs
    }

    fn ci(&self) -> Result<Ci> {
        let mut ci = Ci::detect()?;
        if ci.is_present() && self.outputs.names_a_pull_request() {
            ci.facts.add_pull_request();
        }
        Ok(ci)
    }
}

/// If this returns an error, the caller passes it to `fail`, which writes it to the outputs.
pub fn run(args: &Args) -> Result<Exit> {
    args.outputs.check(&args.inputs())?;
    let unfinished = Problem::new("gatecov was stopped before it had a verdict").help("run it again");
    publish::invalidate_outputs(&args.outputs, &args.store, &unfinished);

    let ci = args.ci()?;
    let repo = open_repo(&args.change)?;
    let session = Session::open(repo.as_ref(), &ci, &args.store)?;
    let measured = session.measure(&args.reports, &args.change, &Purpose::Check)?;
    let publisher = Publisher::new(&args.outputs, &ci, &args.store, repo.as_ref());
    let verdict = publisher.with_comment_context(measured.verdict()?);
    publisher.verdict(&verdict, &measured, &session)?;
    let exit = exit_of(verdict.status);
    // Freeing millions of records one by one is slower than exiting.
    std::mem::forget((measured, verdict));
    Ok(exit)
}

/// Sends the reason that there is no verdict to each output that may be written.
pub fn fail(args: &Args, problem: &Problem) {
    // Detecting CI or opening the repository may be the step that failed, so errors from both are ignored.
    let ci = args.ci().unwrap_or_default();
    // Each call to git starts a thread.
    let repo = supervisor::ensure_memory_for_a_thread().and_then(|()| open_repo(&args.change)).unwrap_or_default();
    Publisher::new(&args.outputs.only_writable(&args.inputs()), &ci, &args.store, repo.as_ref()).failure(problem);
}

/// Invalidates the outputs of an earlier `check`. A command line that cannot be parsed may still name them.
pub fn invalidate_outputs_after_usage_error() {
    let words: Vec<OsString> = std::env::args_os().skip(1).collect();
    let problem = Problem::new("the command line is not valid").help("`gatecov check --help` lists the flags");
    publish::invalidate_outputs(
        &OutputArgs::from_raw_args(&words).filter(Output::has_earlier_output_at),
        &StoreArgs::default(),
        &problem,
    );
}

/// Opens the repository, which is optional only with `--diff`.
pub fn open_repo(change: &ChangeArgs) -> Result<Option<Repo>> {
    if change.diff.is_some() { Repo::discover() } else { Repo::required().map(Some) }
}

pub fn exit_of(status: Status) -> Exit {
    if status == Status::Fail { Exit::PolicyNotMet } else { Exit::Pass }
}
