//! Raw build output: reads it, or runs gcov, llvm-profdata and llvm-cov on it. Nothing is left in the user's tree.

mod gcov;
mod llvm;
mod llvm_tools;
mod program;
mod programs;

use std::io::Read;
use std::path::{Path, PathBuf};

pub use gcov::capture as gcov;
#[cfg(any(test, fuzzing))]
pub use gcov::read_bytes as gcov_from_bytes;
pub use llvm::capture as llvm;

use crate::coverage::{FileCoverage, ReportedPath};
use crate::formats::Facts;

/// Takes files from several threads at once.
pub type Collect<'a> = &'a (dyn Fn(&Facts, ReportedPath, FileCoverage) + Sync);

#[derive(Debug, Clone, Default)]
pub struct Options {
    pub gcov_tool: Option<String>,
    pub gcno_dirs: Vec<PathBuf>,
    pub objects: Vec<PathBuf>,
    pub arch: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Raw {
    Notes,
    Counts,
    Profile,
}

impl Raw {
    /// gcov finds its files by name, so theirs can be trusted. A profile may have any name.
    pub fn of(path: &Path) -> Option<Self> {
        if let Some(kind) = Self::of_name(path) {
            return Some(kind);
        }
        let is_profile = path.is_file() && first_bytes(path).is_ok_and(|start| llvm::version(&start).is_some());
        is_profile.then_some(Self::Profile)
    }

    pub fn of_name(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()? {
            "gcno" => Some(Self::Notes),
            "gcda" => Some(Self::Counts),
            "profraw" | "profdata" => Some(Self::Profile),
            _ => None,
        }
    }
}

fn first_bytes(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut start = Vec::with_capacity(16);
    std::fs::File::open(path)?.take(16).read_to_end(&mut start)?;
    Ok(start)
}

/// The programs on PATH named `stem`, or `stem-N`; the plain name first, then the newest.
fn installed(stem: &str) -> Vec<PathBuf> {
    let mut versioned: Vec<(u32, String)> = Vec::new();
    for folder in std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()) {
        let Ok(entries) = std::fs::read_dir(folder) else { continue };
        for entry in entries.flatten() {
            if let Ok(name) = entry.file_name().into_string()
                && let Some(version) = version_in(&name, stem)
            {
                versioned.push((version, name));
            }
        }
    }
    versioned.sort_by(|a, b| b.cmp(a));
    versioned.dedup();
    let names = std::iter::once(stem.to_owned()).chain(versioned.into_iter().map(|(_, name)| name));
    names.filter_map(|name| which::which(name).ok()).collect()
}

/// The 12 of `gcov-12`, and of MacPorts' `gcov-mp-12`.
fn version_in(name: &str, stem: &str) -> Option<u32> {
    let version = name.strip_prefix(stem)?.strip_prefix('-')?.trim_start_matches("mp-");
    let major = version.split('.').next()?;
    major.parse().ok()
}
