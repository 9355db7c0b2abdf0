//! Finds local causes of a git failure. Git's exit code does not tell a full disk from a remote that refuses, so after
//! a failure this module tries the writes that git needs and looks for lock files.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::Git;
use crate::support::files::{self, shown};
use crate::support::problem::{Blame, Problem};

/// The size of the trial write: four times the size of a baseline for two million lines.
const PROBE_BYTES: usize = 4 << 20;

impl Git {
    /// Takes the result of a step that stores objects and updates `refs`. If the step failed and a local cause is
    /// found, such as a full disk or a lock file, that cause replaces the step's error.
    pub fn diagnosed<T>(&self, result: Result<T>, refs: &[&str]) -> Result<T> {
        if result.is_err() {
            self.require_writable(refs)?;
        }
        result
    }

    fn require_writable(&self, refs: &[&str]) -> Result<()> {
        let names = ["objects", "shallow", "reftable/tables.list"].iter().chain(refs);
        let listing = self.command(["rev-parse"]).args(names.flat_map(|name| ["--git-path", *name])).text()?;
        let paths: Vec<PathBuf> = listing.lines().map(|path| self.root().join(path)).collect();
        let Some((objects, updated)) = paths.split_first() else { return Ok(()) };

        try_writing_in(objects, PROBE_BYTES)?;
        for entry in std::fs::read_dir(objects)? {
            let folder = entry?.path();
            if folder.is_dir() {
                try_writing_in(&folder, 0)?;
            }
        }
        for file in updated {
            require_no_lock(file)?;
            if let Some(folder) = file.ancestors().skip(1).find(|folder| folder.is_dir()) {
                try_writing_in(folder, 0)?;
            }
        }
        Ok(())
    }
}

fn try_writing_in(folder: &Path, size: usize) -> Result<(), Problem> {
    let written = tempfile::tempfile_in(folder).and_then(|mut file| file.write_all(&vec![1; size]));
    written.map_err(|error: io::Error| match Blame::of_io(&error) {
        Blame::Machine => files::cannot_write(folder, &error),
        blame => Problem::new(format!("cannot write in {}: {}", shown(folder), error.kind()))
            .blame(blame)
            .help("let this user write to the clone, or give --offline"),
    })
}

fn require_no_lock(file: &Path) -> Result<(), Problem> {
    let lock = file.with_added_extension("lock");
    if !lock.exists() {
        return Ok(());
    }
    let problem = Problem::new(format!("the lock {} is held", shown(&lock))).blame(Blame::Machine);
    Err(problem.help("if no other git is running in this clone, delete that file"))
}
