//! Expands a glob one level at a time, so that only folders that can match are listed.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use globset::GlobBuilder;

use super::files;
use super::problem::recoverable;

pub fn is_glob(pattern: &str) -> bool {
    pattern.contains(['*', '?', '[', '{'])
}

/// The files and folders that match, in order.
pub fn expand(folder: &Path, pattern: &str) -> Result<Vec<PathBuf>> {
    let mut found = vec![folder.to_owned()];
    for component in Path::new(pattern).components().map(|component| component.as_os_str().to_string_lossy()) {
        let mut next = Vec::new();
        if component == "**" {
            for folder in found {
                add_with_subfolders(folder, &mut next)?;
            }
        } else if is_glob(&component) {
            let glob = GlobBuilder::new(&component)
                .build()
                .with_context(|| format!("{pattern} is not a valid glob"))?
                .compile_matcher();
            let matches = |path: &PathBuf| path.file_name().is_some_and(|name| glob.is_match(name));
            for folder in &found {
                next.extend(children(folder)?.into_iter().filter(matches));
            }
        } else {
            next.extend(found.iter().map(|folder| folder.join(&*component)));
        }
        found = next;
    }
    found.retain(|path| path.exists());
    found.sort();
    found.dedup();
    Ok(found)
}

/// Whether `pattern`, which is a path, a folder or a glob, would find `file`. The file need not exist yet.
pub fn would_match(pattern: &str, file: &Path) -> bool {
    let file = files::absolute(file);
    let whole = files::absolute(Path::new(pattern));
    // The current folder's own name may look like a glob.
    let shared = whole.ancestors().find(|folder| file.starts_with(folder)).unwrap_or(Path::new(""));
    let (Ok(pattern), Ok(file)) = (whole.strip_prefix(shared), file.strip_prefix(shared)) else { return false };
    let Ok(glob) = GlobBuilder::new(&files::slashed(pattern)).literal_separator(true).build() else { return false };
    let glob = glob.compile_matcher();
    shared == whole || file.ancestors().any(|path| path != Path::new("") && glob.is_match(path))
}

/// The entries of a folder. As in a shell, a folder that cannot be read is treated as empty.
fn children(folder: &Path) -> Result<Vec<PathBuf>> {
    let listing = std::fs::read_dir(if folder.as_os_str().is_empty() { Path::new(".") } else { folder });
    let paths = listing.and_then(|entries| entries.map(|entry| Ok(folder.join(entry?.file_name()))).collect());
    Ok(recoverable(paths.with_context(|| format!("cannot list {}", files::shown(folder))))?.unwrap_or_default())
}

fn add_with_subfolders(folder: PathBuf, found: &mut Vec<PathBuf>) -> Result<()> {
    for path in children(&folder)? {
        if path.is_dir() && !path.is_symlink() && !path.ends_with(".git") && !path.ends_with("node_modules") {
            add_with_subfolders(path, found)?;
        }
    }
    found.push(folder);
    Ok(())
}
