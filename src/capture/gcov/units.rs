//! Pairs each .gcda with the .gcno of the same compilation, wherever the two have been moved.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::Result;
use rayon::prelude::*;

use super::native::notes;
use super::toolchain::{Compiler, Toolchain};
use super::whole::{self, Checked};
use crate::capture::Raw;
use crate::support::files::{self, shown};
use crate::support::path::{self, shared_parts};
use crate::support::problem::Problem;
use crate::support::{Map, Set, text};

/// One compiled source: its .gcno (`notes`) and its .gcda (`counts`). A unit with no counts never ran.
pub struct Unit {
    pub notes: PathBuf,
    pub counts: Option<PathBuf>,
    pub toolchain: Toolchain,
    /// When the notes were written.
    pub compiled: Option<SystemTime>,
    pub has_mcdc: bool,
}

impl Unit {
    /// Whether gcov, given the notes, would find the right counts by itself.
    pub fn is_in_place(&self) -> bool {
        self.counts.as_ref().is_none_or(|counts| *counts == self.notes.with_extension("gcda"))
    }

    /// The path that gcov would give one of the notes' sources.
    pub fn source_path(&self, notes: &notes::Notes<'_>, source: usize) -> String {
        let source = &notes.sources[source];
        if self.toolchain.writes_json() {
            path::join(&path::clean(&text::decode(notes.folder)), source)
        } else {
            self.locate(source)
        }
    }

    /// Finds a source when the notes do not record the compiler's working folder. That folder is taken to be the object
    /// file's folder, or one above it.
    pub fn locate(&self, source: &str) -> String {
        if !path::is_absolute(source) {
            for folder in self.notes.ancestors().skip(1) {
                let candidate = folder.join(source);
                if candidate.is_file() {
                    return path::clean(&files::slashed(&candidate));
                }
            }
        }
        source.to_owned()
    }
}

/// A .gcno that has been checked for truncation.
struct Notes {
    path: PathBuf,
    checked: Checked,
    toolchain: Toolchain,
}

impl Notes {
    fn check(path: PathBuf) -> Result<Self> {
        let (checked, toolchain) = whole::check_notes(&path)?;
        Ok(Self { path, checked, toolchain })
    }

    fn unit(&self, counts: Option<PathBuf>) -> Unit {
        let compiled = files::newest([&self.path]);
        Unit { notes: self.path.clone(), counts, toolchain: self.toolchain, compiled, has_mcdc: self.checked.has_mcdc }
    }
}

pub fn pair(given: &[PathBuf], gcno_dirs: &[PathBuf]) -> Result<Vec<Unit>> {
    let is_counts = |path: &PathBuf| Raw::of_name(path) == Some(Raw::Counts);
    let (counts, notes): (Vec<_>, Vec<_>) = all_files(given, gcno_dirs)?.into_iter().partition(is_counts);
    if counts.is_empty() {
        return Err(never_ran(notes.first().or(given.first())).into());
    }

    let notes = in_order(notes.into_par_iter().map(Notes::check))?;
    let mut by_name: Map<Option<&OsStr>, Vec<&Notes>> = Map::default();
    for notes in &notes {
        by_name.entry(notes.path.file_stem()).or_default().push(notes);
    }
    let mut units = in_order(counts.par_iter().map(|counts| {
        let namesakes = by_name.get(&counts.file_stem()).map_or(&[][..], Vec::as_slice);
        Ok(notes_of(counts, namesakes)?.unit(Some(counts.clone())))
    }))?;

    let ran: Set<PathBuf> = units.iter().map(|unit| unit.notes.clone()).collect();
    for idle in notes.iter().filter(|notes| !ran.contains(&notes.path)) {
        units.push(idle.unit(None));
    }
    Ok(units)
}

/// The given files, the .gcno or .gcda beside each of them, and the .gcno files in `gcno_dirs`, sorted.
fn all_files(given: &[PathBuf], gcno_dirs: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for path in given {
        let path = files::absolute(path);
        paths.extend([path.with_extension("gcno"), path.with_extension("gcda")]);
    }
    for folder in gcno_dirs {
        let found = files::walk(&files::absolute(folder), usize::MAX, &|_| true)?;
        paths.extend(found.into_iter().filter(|path| Raw::of_name(path) == Some(Raw::Notes)));
    }
    paths.sort();
    paths.dedup();
    paths.retain(|path| !is_compiler_probe(path) && path.is_file());
    Ok(paths)
}

/// CMake and Autoconf compile these to test the compiler, with the project's flags.
fn is_compiler_probe(path: &Path) -> bool {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    name.ends_with("CompilerId") || name == "conftest" || name.ends_with("-conftest")
}

/// Finds the .gcno for a .gcda. That is the one beside it, if there is one. Otherwise, of those with the same name and
/// stamp, it is the one whose path ends in the most of the same folders.
fn notes_of<'a>(counts: &Path, namesakes: &[&'a Notes]) -> Result<&'a Notes> {
    let checked = whole::check_counts(counts)?;
    let sibling = counts.with_extension("gcno");
    let candidates = match namesakes.binary_search_by(|notes| notes.path.cmp(&sibling)) {
        Ok(index) => &namesakes[index..=index],
        Err(_) => namesakes,
    };
    let mut fitting = candidates.to_vec();
    fitting.retain(|notes| notes.checked.header == checked.header);
    let likeness = |notes: &&Notes| shared_parts(notes.path.iter().rev().skip(1), counts.iter().rev().skip(1));
    let best = fitting.iter().map(likeness).max();
    fitting.retain(|notes| Some(likeness(notes)) == best);

    let is_short = |notes: &Notes| notes.checked.functions.is_some() && notes.checked.functions < checked.functions;
    let is_overwritten =
        |notes: &Notes| notes.toolchain.compiler == Compiler::Clang && !checked.is_clangs_for(&notes.checked);
    let problem = match (fitting.as_slice(), candidates) {
        ([notes], _) if is_overwritten(notes) => whole::other_build(counts, &notes.path),
        ([notes], _) if is_short(notes) => whole::damaged_notes(&notes.path),
        ([notes], _) => return Ok(notes),
        ([one, other, ..], _) => Problem::new(format!("{} fits two .gcno files", shown(counts)))
            .fact("one is", shown(&one.path))
            .fact("the other", shown(&other.path))
            .help("keep the folders when copying .gcda files, or narrow --gcno-dir"),
        ([], []) => Problem::new(format!("{} has no .gcno", shown(counts)))
            .help("if the counts were moved (GCOV_PREFIX, a device, the kernel), name the build folder with --gcno-dir")
            .help("if it is left from a source that is gone, delete it"),
        ([], [notes, ..]) => {
            Problem::new(format!("stamp mismatch: {} is from another build than {}", shown(counts), shown(&notes.path)))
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

/// Collects parallel results. The error is the first by position, so that the message does not depend on timing.
pub fn in_order<T: Send>(results: impl ParallelIterator<Item = Result<T>>) -> Result<Vec<T>> {
    results.collect::<Vec<_>>().into_iter().collect()
}
