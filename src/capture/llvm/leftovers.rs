//! Finds the programs and the profiles that earlier builds left in a build folder.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::Result;
use rayon::prelude::*;

use super::program::Program;
use super::programs::{self, Writers};
use crate::capture::leftovers::{is_gone, notice};
use crate::coverage::{ArtifactKind, Compiled, Notice, Versions};
use crate::support::Set;
use crate::support::files::{self, shown};

/// The programs and profiles to read, and the age of the oldest artifact of each source.
pub struct Selection {
    pub objects: Vec<PathBuf>,
    pub profiles: Vec<PathBuf>,
    pub compiled: BTreeMap<String, Compiled>,
    pub notice: Option<Notice>,
}

/// Leaves out each program that has a deleted source and has not run since the last build, unless it is in `named`.
/// Profiles that only such programs wrote are left out too.
pub fn drop_leftovers(objects: &[PathBuf], named: &[PathBuf], profiles: &[PathBuf]) -> Result<Selection> {
    let build = Build::read(objects, profiles)?;
    let mut left_over = build.left_over();
    left_over.retain(|&index| !named.contains(&build.programs[index].path));

    let is_of_leftovers = |writers: &Writers| {
        !writers.indexes.is_empty() && writers.indexes.iter().all(|index| left_over.contains(index))
    };
    let kept: Vec<&Profile<'_>> = build.profiles.iter().filter(|profile| !is_of_leftovers(&profile.writers)).collect();
    let passed_over: Vec<&PathBuf> = left_over.iter().map(|&index| &build.programs[index].path).collect();
    let names: Vec<String> = passed_over.iter().map(|program| shown(program)).collect();
    Ok(Selection {
        objects: objects.iter().filter(|object| !passed_over.contains(object)).cloned().collect(),
        profiles: kept.iter().map(|profile| profile.path.clone()).collect(),
        compiled: build.oldest_for_each_source(&left_over, &kept),
        notice: notice(&names, "program", "its profiles"),
    })
}

struct Build<'a> {
    programs: Vec<Program>,
    /// Each program's sources, in the order of `programs`.
    sources: Vec<Set<String>>,
    profiles: Vec<Profile<'a>>,
    last_built: Option<SystemTime>,
}

struct Profile<'a> {
    path: &'a PathBuf,
    writers: Writers,
    is_before_last_build: bool,
}

impl<'a> Build<'a> {
    fn read(objects: &[PathBuf], profiles: &'a [PathBuf]) -> Result<Self> {
        let programs: Vec<Program> = objects.par_iter().filter_map(|object| Program::read(object)).collect();
        let last_built = files::newest(objects);
        let look_at = |path: &'a PathBuf| {
            let writers = programs::writers_of(path, &programs)?;
            Ok(Profile { path, writers, is_before_last_build: files::newest([path]) < last_built })
        };
        let profiles = profiles.par_iter().map(look_at).collect::<Result<_>>()?;
        Ok(Self { sources: programs.par_iter().map(Program::sources).collect(), programs, profiles, last_built })
    }

    /// If no test has run since the last build, leftovers cannot be told from the rest, and the whole report is old.
    fn has_fresh_profile(&self) -> bool {
        self.profiles.iter().any(|profile| !profile.is_before_last_build)
    }

    fn left_over(&self) -> Vec<usize> {
        let fresh = self.profiles.iter().filter(|profile| !profile.is_before_last_build);
        let have_run: Set<usize> = fresh.flat_map(|profile| profile.writers.indexes.clone()).collect();
        let has_lost_a_source = |index: usize| self.sources[index].iter().any(|source| is_gone(Path::new(source)));
        let mut left_over = Vec::new();
        if !self.has_fresh_profile() {
            return left_over;
        }
        for (index, program) in self.programs.iter().enumerate() {
            let is_newest = files::newest([&program.path]) == self.last_built;
            // If even the newest program lacks a source, then the paths are another checkout's, or the build deletes
            // what it generates. A missing source then proves nothing.
            if is_newest && has_lost_a_source(index) {
                return Vec::new();
            }
            if !have_run.contains(&index) && has_lost_a_source(index) {
                left_over.push(index);
            }
        }
        left_over
    }

    fn oldest_for_each_source(&self, left_over: &[usize], profiles: &[&Profile<'_>]) -> BTreeMap<String, Compiled> {
        let mut of_earlier_builds: Vec<&Profile<'_>> = Vec::new();
        if self.has_fresh_profile() {
            of_earlier_builds
                .extend(profiles.iter().filter(|profile| profile.is_before_last_build && !profile.writers.are_proven));
        }
        let mut compiled: BTreeMap<String, Compiled> = BTreeMap::new();
        for (index, program) in self.programs.iter().enumerate().filter(|(index, _)| !left_over.contains(index)) {
            // A profile whose program is gone may hold the counts of any source.
            let may_hold = |writers: &Writers| writers.indexes.is_empty() || writers.indexes.contains(&index);
            let mut outputs = Vec::from_iter(output(&program.path, ArtifactKind::Code));
            for profile in of_earlier_builds.iter().filter(|profile| may_hold(&profile.writers)) {
                outputs.extend(output(profile.path, ArtifactKind::Profile));
            }
            let Some(oldest) = outputs.into_iter().min_by_key(|output| output.oldest_time) else { continue };
            for source in &self.sources[index] {
                compiled
                    .entry(source.clone())
                    .and_modify(|known| known.merge(oldest.clone()))
                    .or_insert(oldest.clone());
            }
        }
        compiled
    }
}

fn output(path: &PathBuf, oldest_kind: ArtifactKind) -> Option<Compiled> {
    let oldest_time = files::newest([path])?;
    Some(Compiled { oldest: shown(path), oldest_kind, oldest_time, versions: Versions::NoSignOfTwo })
}
