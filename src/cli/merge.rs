//! `gatecov merge`.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::console;
use super::overwrite::{self, Output};
use crate::coverage::Ratio;
use crate::formats::write::Target;
use crate::run::tracefiles::{Paths, Tracefiles};
use crate::support::text::plural;
use crate::support::{escape, files, glob};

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
    let reports = &args.tracefiles.reports;
    let mut found = args.tracefiles.find()?;
    let output = files::real(&args.output);
    let is_output = |path: &Path| !files::is_stdio(path) && files::real(path) == output;
    // If the output file is also named as a report, it is merged in, so overwriting it loses no lines.
    let is_named = reports.named().into_iter().any(is_output);
    let is_found = !is_named && found.sources.iter().any(|source| is_output(source.path()));
    if is_found {
        overwrite::check_found_by_merge(&args.output)?;
        found.sources.retain(|source| !is_output(source.path()));
    }
    Output::Sum.check(&args.output, &reports.named())?;
    let will_be_found = || reports.reports.iter().any(|pattern| glob::would_match(pattern, &args.output));
    let is_among_its_reports = is_found || (!is_named && !files::is_stdio(&args.output) && will_be_found());

    let (added, notices) = args.tracefiles.add_up(found, Paths::Resolved)?;
    console::notices(notices);
    files::write_with(&args.output, |out| args.to.write(&added, is_among_its_reports, out))?;
    if !files::is_stdio(&args.output) && !console::is_quiet() {
        let lines = Ratio::count(added.iter().flat_map(|(_, file)| &file.lines).map(|line| line.is_hit()));
        let line = format!("Wrote {}: {}, lines {lines}", files::shown(&args.output), plural(added.len(), "file"));
        console::eprint(&(escape::terminal(&line) + "\n"));
    }
    // Freeing millions of records one by one is slower than exiting.
    std::mem::forget(added);
    Ok(())
}
