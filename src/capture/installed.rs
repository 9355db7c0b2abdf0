//! Finds the versions of a tool that are installed.

use std::path::PathBuf;

/// The programs on PATH named `stem`, or `stem-N`; the plain name first, then the newest.
pub fn versions_of(stem: &str) -> Vec<PathBuf> {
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

/// The major version in a program's name: 12 for `gcov-12`, and for MacPorts' `gcov-mp-12`.
fn version_in(name: &str, stem: &str) -> Option<u32> {
    let version = name.strip_prefix(stem)?.strip_prefix('-')?.trim_start_matches("mp-");
    let major = version.split('.').next()?;
    major.parse().ok()
}
