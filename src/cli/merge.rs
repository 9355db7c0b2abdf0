//! `gatecov merge`.

use std::path::PathBuf;

use anyhow::Result;

use super::console;
use super::overwrite::Output;
use crate::coverage::Ratio;
use crate::formats::write::Target;
use crate::run::tracefiles::Tracefiles;
use crate::support::text::plural;
use crate::support::{escape, files};

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    tracefiles: Tracefiles,
    /// Where to write the sum
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// The format to write
    #[arg(long, value_name = "FORMAT", default_value = "lcov")]
    to: Target,
}

pub fn run(args: &Args) -> Result<()> {
    Output::Sum.check(&args.output, &args.tracefiles.reports.named())?;
    let (added, notices) = args.tracefiles.add_up(Some(&args.output))?;
    console::notices(notices);
    files::write_with(&args.output, |out| args.to.write(&added, out))?;
    if !files::is_stdio(&args.output) {
        let lines = Ratio::count(added.iter().flat_map(|(_, file)| &file.lines).map(|line| line.is_hit()));
        let line = format!("Wrote {}: {}, lines {lines}", files::shown(&args.output), plural(added.len(), "file"));
        console::aside(&(escape::terminal(&line) + "\n"));
    }
    // Freeing millions of records one by one is slower than exiting.
    std::mem::forget(added);
    Ok(())
}
