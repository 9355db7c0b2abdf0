//! Runs gcov on .gcno and .gcda files, in parallel batches.

use std::collections::BTreeMap;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rayon::prelude::*;

use super::gcov_tool::Gcov;
use super::units::{self, Unit};
use super::{Collect, Options};
use crate::formats::{Facts, GCOV_INTERMEDIATE, GCOV_JSON};
use crate::support::files::{self, Scratch, shown};
use crate::support::path;
use crate::support::problem::Problem;
use crate::support::process::Finished;

/// Small enough for Windows' command line, and for the progress bar to move.
const BATCH: usize = 48;

pub fn capture(files: &[PathBuf], options: &Options, collect: Collect<'_>) -> Result<Facts> {
    let units = units::pair(files, &options.gcno_dirs)?;
    let mut by_version = BTreeMap::<_, Vec<&Unit>>::new();
    units.iter().for_each(|unit| by_version.entry(unit.version).or_default().push(unit));

    let progress = Progress::new(units.len());
    let mut all = Facts { format: "gcov", ..Facts::default() };
    for (version, units) in by_version {
        let tool = Gcov::find(version, &units[0].notes, options.gcov_tool.as_deref())?;
        let threads = rayon::current_num_threads();
        let size = units.len().div_ceil(units.len().div_ceil(BATCH * threads) * threads);
        let batches =
            units.par_chunks(size).map(|batch| run(&tool, batch, collect).inspect(|_| progress.advance(batch.len())));
        for facts in batches.collect::<Vec<_>>() {
            all.absorb(facts?);
        }
    }
    Ok(all)
}

fn run(tool: &Gcov, batch: &[&Unit], collect: Collect<'_>) -> Result<Facts> {
    let scratch = Scratch::new()?;
    let mut names = Vec::new();
    for (index, unit) in batch.iter().enumerate() {
        let in_place = tool.writes_json() && unit.is_in_place();
        names.push(if in_place { unit.notes.clone() } else { stage(unit, index, scratch.path())? });
    }
    let command = tool.command().folder(scratch.path()).arg("-b");
    if tool.writes_json() {
        let read = |output: &mut dyn std::io::BufRead| GCOV_JSON.read_from(output, 1, &mut |a, b, c| collect(a, b, c));
        let finished = command.args(["--json-format", "--stdout"]).args(&names).stream(read)?;
        check(&finished, batch, &names)?;
        return finished.stdout.context("cannot read gcov's output");
    }
    check(&command.arg("-i").args(&names).run()?, batch, &names)?;
    let mut all = Facts::default();
    for (unit, name) in batch.iter().zip(&names) {
        all.absorb(
            read_intermediate(unit, name, collect)
                .with_context(|| format!("gcov's output for {}", shown(&unit.notes)))?,
        );
    }
    Ok(all)
}

/// Puts a unit's two files side by side, under a name that no other unit has.
fn stage(unit: &Unit, index: usize, folder: &Path) -> Result<PathBuf> {
    let notes = folder.join(format!("unit-{index}.gcno"));
    for (from, to) in [(Some(&unit.notes), notes.clone()), (unit.counts.as_ref(), notes.with_extension("gcda"))] {
        if let Some(from) = from {
            // The kernel's files claim to be empty, so they are read and not linked.
            let bytes = std::fs::read(from).with_context(|| format!("cannot read {}", shown(from)))?;
            std::fs::write(&to, bytes).map_err(|error| files::cannot_write(&to, &error))?;
        }
    }
    Ok(notes)
}

fn read_intermediate(unit: &Unit, staged: &Path, collect: Collect<'_>) -> Result<Facts> {
    let output =
        ["gcno.gcov", "gcda.gcov"].map(|ending| staged.with_extension(ending)).into_iter().find(|path| path.exists());
    let output = std::fs::File::open(output.context("it is missing")?)?;
    GCOV_INTERMEDIATE.read_from(&mut BufReader::new(output), 1, &mut |facts, mut source, file| {
        // These versions do not record the compiler's folder. It is the object's, or one above it.
        let relative = path::clean(&source.text);
        let found = unit.notes.ancestors().skip(1).map(|folder| folder.join(&relative)).find(|path| path.is_file());
        source.text = found.map_or(relative, |path| path::clean(&files::slashed(&path)));
        collect(facts, source, file);
    })
}

/// gcov goes on past a bad file, at times with exit code 0, so anything unexpected that it says is a failure.
fn check<T>(finished: &Finished<T>, batch: &[&Unit], names: &[PathBuf]) -> Result<()> {
    const HARMLESS: [&str; 6] = [
        "assuming not executed",
        "no functions found",
        ", prefer ",
        "is newer than",
        "is displayed only once",
        "Cannot open source file",
    ];
    let is_about = |line: &str, name: &Path| line.contains(&*name.with_extension("gc").to_string_lossy());
    let unit_of = |line: &str| batch.iter().zip(names).find(|(_, name)| is_about(line, name)).map(|(unit, _)| unit);
    let is_harmless = |line: &str| {
        let lost_its_counts = line.contains(HARMLESS[0]) && unit_of(line).is_some_and(|unit| unit.counts.is_some());
        line.trim().is_empty() || (HARMLESS.iter().any(|text| line.contains(text)) && !lost_its_counts)
    };
    let problem = match finished.stderr.lines().find(|line| !is_harmless(line)) {
        Some(line) => {
            let unit = unit_of(line).or(batch.first().filter(|_| batch.len() == 1));
            let name = unit.map_or_else(
                || format!("one of the files from {} on", shown(&batch[0].notes)),
                |unit| shown(&unit.notes),
            );
            Problem::new(format!("gcov cannot read {name} or its .gcda")).output("it said", line)
        }
        None if finished.ok() => return Ok(()),
        None => finished.failure(),
    };
    Err(problem.help("delete the .gcda files, build again, and run the tests").into())
}

/// Drawn on a terminal only, and only once a capture has proved long.
struct Progress(ProgressBar);

impl Progress {
    fn new(units: usize) -> Self {
        let style = ProgressStyle::with_template("gcov {bar:30} {pos}/{len} units")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = ProgressBar::hidden().with_style(style).with_finish(ProgressFinish::AndClear);
        bar.set_length(units as u64);
        Self(bar)
    }

    fn advance(&self, units: usize) {
        if self.0.is_hidden() && self.0.elapsed() > Duration::from_millis(500) {
            self.0.set_draw_target(indicatif::ProgressDrawTarget::stderr());
        }
        self.0.inc(units as u64);
    }
}
