//! Runs gcov on a batch of units.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::records;
use super::tool::Gcov;
use super::units::Unit;
use crate::capture::Collect;
use crate::formats::{GCOV_INTERMEDIATE, GCOV_JSON, ReportMetadata};
use crate::support::files::{self, Scratch, shown};
use crate::support::path;
use crate::support::problem::Problem;
use crate::support::process::Finished;

pub fn run(tool: &Gcov, batch: &[&Unit], collect: Collect<'_>) -> Result<ReportMetadata> {
    let scratch = Scratch::new()?;
    let mut names = Vec::new();
    for (index, unit) in batch.iter().enumerate() {
        let in_place = tool.writes_json() && unit.is_in_place();
        names.push(if in_place { unit.notes.clone() } else { stage(unit, index, scratch.path())? });
    }
    let command = tool.command().folder(scratch.path()).arg("-b");
    if tool.writes_json() {
        let read = |output: &mut dyn BufRead| {
            GCOV_JSON.read_from(output, 1, &mut |facts, path, file| collect(facts, path, file))
        };
        let finished = command.args(["--json-format", "--stdout"]).args(&names).stream(read)?;
        check(&finished, batch, &names)?;
        return finished.stdout.context("cannot read gcov's output");
    }
    check(&command.arg("-i").args(&names).run()?, batch, &names)?;
    let mut all = ReportMetadata::default();
    for (unit, name) in batch.iter().zip(&names) {
        let facts = read_intermediate(unit, name, collect);
        all.absorb(facts.with_context(|| format!("gcov's output for {}", shown(&unit.notes)))?);
    }
    Ok(all)
}

/// Puts a unit's two files side by side, under a name that no other unit has.
fn stage(unit: &Unit, index: usize, folder: &Path) -> Result<PathBuf> {
    let notes = folder.join(format!("unit-{index}.gcno"));
    copy(&unit.notes, &notes)?;
    if let Some(counts) = &unit.counts {
        copy(counts, &notes.with_extension("gcda"))?;
    }
    Ok(notes)
}

/// The Linux kernel's coverage files report a size of 0, so they are copied by reading and not linked.
fn copy(from: &Path, to: &Path) -> Result<()> {
    let bytes = records::load(from)?;
    Ok(std::fs::write(to, bytes).map_err(|error| files::cannot_write(to, &error))?)
}

fn read_intermediate(unit: &Unit, staged: &Path, collect: Collect<'_>) -> Result<ReportMetadata> {
    let output =
        ["gcno.gcov", "gcda.gcov"].map(|ending| staged.with_extension(ending)).into_iter().find(|path| path.exists());
    let output = std::fs::File::open(output.context("it is missing")?)?;
    GCOV_INTERMEDIATE.read_from(&mut BufReader::new(output), 1, &mut |facts, mut source, file| {
        source.text = unit.locate(&path::clean(&source.text));
        collect(facts, source, file);
    })
}

/// gcov continues past a bad file, at times with exit code 0, so any unexpected line on its stderr is a failure.
fn check<T>(finished: &Finished<T>, batch: &[&Unit], names: &[PathBuf]) -> Result<()> {
    let unit_of = |line: &str| {
        let is_named = |name: &PathBuf| line.contains(&*name.with_extension("gc").to_string_lossy());
        names.iter().position(is_named).map(|index| batch[index])
    };
    let complaint = finished.stderr.lines().find(|line| !is_harmless(line, unit_of(line)));
    let problem = match complaint {
        Some(line) => {
            let name = match (unit_of(line), batch) {
                (Some(unit), _) | (None, &[unit]) => shown(&unit.notes),
                _ => format!("one of the files from {} on", shown(&batch[0].notes)),
            };
            Problem::new(format!("gcov cannot read {name} or its .gcda")).output("it said", line)
        }
        None if finished.ok() => return Ok(()),
        None => finished.failure(),
    };
    Err(problem.help("delete the .gcda files, build again, and run the tests").into())
}

fn is_harmless(line: &str, about: Option<&Unit>) -> bool {
    const HARMLESS: [&str; 5] =
        ["no functions found", ", prefer ", "is newer than", "is displayed only once", "Cannot open source file"];
    if line.contains("assuming not executed") {
        return about.is_none_or(|unit| unit.counts.is_none());
    }
    line.trim().is_empty() || HARMLESS.iter().any(|text| line.contains(text))
}
