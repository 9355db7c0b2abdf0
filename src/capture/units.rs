//! Pairs each .gcda with the .gcno of the same compilation, wherever the two have been moved.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use anyhow::Result;
use rayon::prelude::*;

use super::Raw;
use super::gcov_files::{self, Checked, Version};
use crate::support::files::{self, shown};
use crate::support::path::shared_parts;
use crate::support::problem::Problem;
use crate::support::{Map, Set};

/// One compiled source. With no counts, it never ran.
pub struct Unit {
    pub notes: PathBuf,
    pub counts: Option<PathBuf>,
    pub version: Version,
}

impl Unit {
    /// Whether gcov, given the notes, would find the right counts by itself.
    pub fn is_in_place(&self) -> bool {
        self.counts.as_ref().is_none_or(|counts| *counts == self.notes.with_extension("gcda"))
    }
}

pub fn pair(given: &[PathBuf], gcno_dirs: &[PathBuf]) -> Result<Vec<Unit>> {
    let mut paths: Vec<PathBuf> = given.iter().map(|path| files::absolute(path)).collect();
    let siblings = paths.iter().flat_map(|path| ["gcno", "gcda"].map(|kind| path.with_extension(kind)));
    paths = siblings.filter(|path| path.is_file()).collect();
    for folder in gcno_dirs {
        let found = files::walk(&files::absolute(folder), usize::MAX, &|_| true)?;
        paths.extend(found.into_iter().filter(|path| path.extension().is_some_and(|extension| extension == "gcno")));
    }
    paths.retain(|path| !is_compiler_probe(path));
    paths.sort();
    paths.dedup();
    let (counts, notes): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| Raw::of(path) == Some(Raw::Counts));
    if counts.is_empty() {
        return Err(never_ran(notes.first().or(given.first())).into());
    }

    let notes = in_order(notes.par_iter().map(|path| Ok((path.as_path(), gcov_files::check_notes(path)?))))?;
    let mut by_name: Map<Option<&OsStr>, Vec<(&Path, Checked)>> = Map::default();
    notes.iter().for_each(|&(path, checked)| by_name.entry(path.file_stem()).or_default().push((path, checked)));
    let mut units = in_order(counts.par_iter().map(|counts| {
        let checked = gcov_files::check_counts(counts)?;
        let notes = notes_of(counts, checked, by_name.get(&counts.file_stem()).map_or(&[], Vec::as_slice))?;
        Ok(Unit { notes: notes.into(), counts: Some(counts.clone()), version: checked.header.version })
    }))?;

    let ran: Set<PathBuf> = units.iter().map(|unit| unit.notes.clone()).collect();
    let idle = notes.iter().filter(|(path, _)| !ran.contains(*path));
    units.extend(idle.map(|(path, checked)| Unit {
        notes: path.into(),
        counts: None,
        version: checked.header.version,
    }));
    Ok(units)
}

/// The first failure by position, so that the message does not depend on timing.
fn in_order<T: Send>(results: impl ParallelIterator<Item = Result<T>>) -> Result<Vec<T>> {
    results.collect::<Vec<_>>().into_iter().collect()
}

/// CMake and Autoconf compile these to test the compiler, with the project's flags.
fn is_compiler_probe(path: &Path) -> bool {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    name.ends_with("CompilerId") || name == "conftest" || name.ends_with("-conftest")
}

fn notes_of<'a>(counts: &Path, checked: Checked, namesakes: &[(&'a Path, Checked)]) -> Result<&'a Path> {
    let sibling = namesakes.binary_search_by(|(path, _)| (*path).cmp(&counts.with_extension("gcno"))).ok();
    let candidates = sibling.map_or(namesakes, |index| &namesakes[index..=index]);
    let likeness = |notes: &Path| shared_parts(notes.iter().rev().skip(1), counts.iter().rev().skip(1));
    let same_build = candidates.iter().filter(|(_, theirs)| theirs.header == checked.header).map(|(path, _)| *path);
    let lacks_functions = |theirs: &Checked| theirs.functions.is_some() && theirs.functions < checked.functions;
    let is_short = |notes: &Path| candidates.iter().any(|(path, theirs)| *path == notes && lacks_functions(theirs));
    let best = same_build.clone().map(likeness).max();
    let problem = match (
        same_build.filter(|path| Some(likeness(path)) == best).collect::<Vec<_>>().as_slice(),
        candidates,
    ) {
        ([notes], _) if is_short(notes) => gcov_files::damaged(notes).help("delete it and build again"),
        ([notes], _) => return Ok(notes),
        ([one, other, ..], _) => Problem::new(format!("{} fits two .gcno files", shown(counts)))
            .fact("one is", shown(one))
            .fact("the other", shown(other))
            .help("keep the folders when copying .gcda files, or narrow --gcno-dir"),
        ([], []) => Problem::new(format!("{} has no .gcno", shown(counts)))
            .help("if the counts were moved (GCOV_PREFIX, a device, the kernel), name the build folder with --gcno-dir")
            .help("if it is left from a source that is gone, delete it"),
        ([], [(notes, _), ..]) => {
            Problem::new(format!("stamp mismatch: {} is from another build than {}", shown(counts), shown(notes)))
                .help("the code was rebuilt after the tests ran; delete the .gcda files and run the tests again")
        }
    };
    Err(problem.into())
}

fn never_ran(notes: Option<&PathBuf>) -> Problem {
    Problem::new("there are .gcno files but no .gcda at all, so nothing was counted")
        .fact("one is", notes.map(|path| shown(path)).unwrap_or_default())
        .help("run the tests first; the counts are written when the program exits")
        .help(
            "a program that is killed, or never exits, must call __gcov_dump() \
               (__gcov_flush() before GCC 11 and clang 12)",
        )
        .help("if GCOV_PREFIX moved the counts, give their folder, and the build folder with --gcno-dir")
}
