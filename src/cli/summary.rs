//! `gatecov summary`.

use std::path::PathBuf;

use anyhow::Result;

use super::console;
use super::overwrite::Output;
use crate::render::json;
use crate::render::summary::Summary;
use crate::run::tracefiles::{Paths, Tracefiles};
use crate::support::files;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    tracefiles: Tracefiles,
    /// Write the figures as JSON too; with -, only that
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
}

impl Args {
    pub fn discard_earlier_output(&self) {
        if let Some(path) = &self.json {
            Output::Json.discard_earlier(path);
        }
    }
}

pub fn run(args: &Args) -> Result<()> {
    if let Some(path) = &args.json {
        Output::Json.check(path, &args.tracefiles.reports.named())?;
    }
    let (added, notices) = args.tracefiles.add_up(args.tracefiles.find()?, Paths::AsReported)?;
    console::notices(notices.clone());
    let summary = Summary::new(added.into_iter().map(|(path, file)| (path.text, file.totals())), notices);
    if let Some(path) = &args.json {
        files::write_with(path, |out| json::value(&summary, out))?;
    }
    if args.json.as_deref().is_some_and(files::is_stdio) { Ok(()) } else { console::print(&summary.table()) }
}
