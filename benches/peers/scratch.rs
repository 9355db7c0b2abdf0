//! The folders, files and repositories that workloads are made of.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

/// Makes a repository that ignores the files at its top.
pub const START: &str = "git init -qb main; echo '/*.*' >> .git/info/exclude; echo /ready >> .git/info/exclude";

/// Makes a folder once, and keeps it for later runs.
pub fn once(name: &str, make: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("bench").join(name);
    if !folder.join("ready").exists() {
        eprintln!("generating {}", folder.display());
        let _ = std::fs::remove_dir_all(&folder);
        std::fs::create_dir_all(&folder)?;
        make(&folder)?;
        std::fs::write(folder.join("ready"), "")?;
    }
    Ok(folder)
}

pub fn sh(folder: &Path, line: &str) -> Result<()> {
    let mut shell = Command::new("sh");
    for role in ["AUTHOR", "COMMITTER"] {
        shell.env(format!("GIT_{role}_NAME"), "bench").env(format!("GIT_{role}_EMAIL"), "bench@example.invalid");
    }
    ensure!(shell.args(["-ec", line]).current_dir(folder).status()?.success(), "`{line}` failed");
    Ok(())
}

/// Commits the folder. The objects go straight into a pack, as they would be in a clone.
pub fn commit(folder: &Path) -> Result<()> {
    sh(folder, "git -c core.bigFileThreshold=1 add -A && git -c gc.auto=0 commit -qm work")
}

pub fn write(path: PathBuf, fill: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<()> {
    if let Some(folder) = path.parent() {
        std::fs::create_dir_all(folder)?;
    }
    let mut out = BufWriter::new(File::create(path)?);
    fill(&mut out)?;
    Ok(out.flush()?)
}
