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
        let is_profile = || path.is_file() && first_bytes(path).is_ok_and(|start| llvm::version(&start).is_some());
        Self::of_name(path).or_else(|| is_profile().then_some(Self::Profile))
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
    let folders = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect::<Vec<_>>();
    let entries = folders.iter().filter_map(|folder| std::fs::read_dir(folder).ok()).flatten().flatten();
    let mut versioned: Vec<(u32, String)> = entries
        .filter_map(|entry| {
            let name = entry.file_name().into_string().ok()?;
            let version = name
                .strip_prefix(stem)?
                .strip_prefix('-')?
                .trim_start_matches("mp-")
                .split('.')
                .next()?
                .parse()
                .ok()?;
            Some((version, name))
        })
        .collect();
    versioned.sort_by(|a, b| b.cmp(a));
    versioned.dedup();
    let names = std::iter::once(stem.to_owned()).chain(versioned.into_iter().map(|(_, name)| name));
    names.filter_map(|name| which::which(name).ok()).collect()
}
