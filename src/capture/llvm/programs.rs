//! Turns `--object` arguments into programs. Builds leave old programs behind, so from a glob or a folder only the
//! programs that wrote one of the profiles are taken.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use memchr::memmem;
use rayon::prelude::*;

use super::program::Program;
use crate::capture::raw;
use crate::support::files::{self, shown};
use crate::support::problem::Problem;
use crate::support::{Set, glob, text};

/// Returns the absolute paths of the programs to give to llvm-cov.
pub fn choose(objects: &[PathBuf], profiles: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut chosen = Vec::new();
    let mut searched = Vec::new();
    let mut candidates = Vec::new();
    for object in objects {
        if let Some(program) = named(object) {
            chosen.push(program);
        } else {
            candidates.extend(files_of(object)?);
            searched.push(shown(object));
        }
    }
    let programs: Vec<Program> = candidates.par_iter().filter_map(|file| Program::read(file)).collect();
    if !programs.is_empty() {
        let writers = profiles.par_iter().map(|profile| writers_of(profile, &programs));
        let writers: Set<usize> =
            writers.collect::<Result<Vec<_>>>()?.into_iter().flat_map(|writers| writers.indexes).collect();
        let ran = programs.iter().enumerate().filter(|(index, _)| writers.contains(index));
        chosen.extend(ran.map(|(_, program)| program.path.clone()));
    }
    if chosen.is_empty() && !searched.is_empty() {
        return Err(none_ran(&text::some_of(searched, 3), programs.len()).into());
    }
    Ok(chosen.iter().map(|program| files::absolute(program)).collect())
}

/// The file itself, or the program inside an .app, .xctest or .framework bundle.
pub fn named(object: &Path) -> Option<PathBuf> {
    let mut places = vec![object.to_owned()];
    if let (Some(name), Some(_)) = (object.file_stem(), object.extension()) {
        places.extend([object.join(name), object.join("Contents/MacOS").join(name)]);
    }
    places.into_iter().find(|place| place.is_file())
}

fn files_of(object: &Path) -> Result<Vec<PathBuf>> {
    // The checkout's own folder may have a glob's characters in its name.
    let folder = object.ancestors().find(|folder| folder.exists()).unwrap_or(Path::new(""));
    let pattern = object.strip_prefix(folder).unwrap_or(object).to_string_lossy();
    let matches = glob::expand(folder, &pattern)?;
    if matches.is_empty() {
        let what = if glob::is_glob(&pattern) { "matches no file" } else { "does not exist" };
        let problem = Problem::new(format!("the object {} {what}", shown(object)));
        return Err(problem.help("name the instrumented programs, or their folder").into());
    }
    let mut found = Vec::new();
    for path in matches {
        if path.is_dir() {
            found.extend(files::walk(&path, usize::MAX, &|name| !name.ends_with(".dSYM") && name != "node_modules")?);
        } else {
            found.push(path);
        }
    }
    Ok(found)
}

/// The programs that a profile's counts are from.
pub struct Writers {
    /// The programs' indexes in the list that was searched.
    pub indexes: Vec<usize>,
    /// Whether the profile holds a program's build id, which proves that this very build wrote it.
    pub are_proven: bool,
}

pub fn writers_of(profile: &Path, programs: &[Program]) -> Result<Writers> {
    let bytes = std::fs::read(profile).with_context(|| format!("cannot read {}", shown(profile)))?;
    let holds = |part: &Vec<u8>| memmem::find(&bytes, part).is_some();
    let by_id: Vec<Option<bool>> = programs.iter().map(|program| program.build_id.as_ref().map(holds)).collect();
    let has_ids = by_id.contains(&Some(true));
    let wrote = |index: &usize| match by_id[*index] {
        Some(is_named) if has_ids => is_named,
        // A merged profile stores the names in another form, so any program may have written it.
        _ => raw::is_merged_profile(&bytes) || programs[*index].names.iter().any(holds),
    };
    Ok(Writers { indexes: (0..programs.len()).filter(wrote).collect(), are_proven: has_ids })
}

fn none_ran(searched: &str, programs: usize) -> Problem {
    if programs == 0 {
        return Problem::new(format!("there is no instrumented program in {searched}"))
            .help("build with -fprofile-instr-generate -fcoverage-mapping (Rust: -C instrument-coverage)")
            .help("or name the programs with --object");
    }
    Problem::new(format!("no program in {searched} wrote these profiles"))
        .fact("found", text::plural(programs, "instrumented program"))
        .help("the code was rebuilt after the tests ran; delete the profiles and run the tests again")
}
