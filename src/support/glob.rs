//! Expands a glob one level at a time, so that only folders that can match are listed.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use globset::GlobBuilder;

pub fn is_glob(pattern: &str) -> bool {
    pattern.contains(['*', '?', '[', '{'])
}

/// The files and folders that match, in order.
pub fn expand(folder: &Path, pattern: &str) -> Result<Vec<PathBuf>> {
    let mut found = vec![folder.to_owned()];
    for part in Path::new(pattern).components().map(|part| part.as_os_str().to_string_lossy()) {
        found = if part == "**" {
            found.into_iter().flat_map(with_subfolders).collect()
        } else if is_glob(&part) {
            let glob = GlobBuilder::new(&part)
                .build()
                .with_context(|| format!("{pattern} is not a valid glob"))?
                .compile_matcher();
            let matches = |path: &PathBuf| path.file_name().is_some_and(|name| glob.is_match(name));
            found.iter().flat_map(|folder| children(folder)).filter(matches).collect()
        } else {
            found.iter().map(|folder| folder.join(&*part)).collect()
        };
    }
    found.retain(|path| path.exists());
    found.sort();
    found.dedup();
    Ok(found)
}

fn children(folder: &Path) -> impl Iterator<Item = PathBuf> + '_ {
    let listing = std::fs::read_dir(if folder.as_os_str().is_empty() { Path::new(".") } else { folder });
    // A folder or an entry that cannot be read matches nothing.
    let entries = listing.into_iter().flatten().filter_map(Result::ok);
    entries.map(|entry| folder.join(entry.file_name()))
}

fn with_subfolders(folder: PathBuf) -> Vec<PathBuf> {
    let enters = |path: &PathBuf| {
        path.is_dir() && !path.is_symlink() && !path.ends_with(".git") && !path.ends_with("node_modules")
    };
    let below: Vec<PathBuf> = children(&folder).filter(enters).flat_map(with_subfolders).collect();
    [vec![folder], below].concat()
}
