//! Where llvm-profdata and llvm-cov may be installed.

use std::path::{Path, PathBuf};

use crate::capture::installed;
use crate::support::process::Process;

/// Every copy of `tool`, or only the one that `variable` names.
pub fn candidates(tool: &str, variable: &str) -> Vec<PathBuf> {
    if let Some(named) = std::env::var_os(variable).filter(|named| !named.is_empty()) {
        return vec![which::which(&named).unwrap_or_else(|_| named.into())];
    }
    let from_xcode = Process::new("xcrun").args(["--find", tool]).text().ok().map(PathBuf::from);
    let from_rustup = || {
        let libraries = Process::new("rustc").args(["--print", "target-libdir"]).text().ok()?;
        which::which(Path::new(&libraries).with_file_name("bin").join(tool)).ok()
    };
    from_xcode.into_iter().chain(installed::versions_of(tool)).chain(from_rustup()).collect()
}

/// The copies of llvm-cov to try. The one installed with this llvm-profdata comes first, since it can read its output.
pub fn exporters_for(profdata: &Path) -> Vec<PathBuf> {
    let name = profdata.file_name().unwrap_or_default().to_string_lossy().replace("profdata", "cov");
    let mut exporters = candidates("llvm-cov", "LLVM_COV");
    let twin = profdata.with_file_name(name);
    if std::env::var_os("LLVM_COV").is_none_or(|named| named.is_empty()) && twin.is_file() {
        exporters.retain(|exporter| *exporter != twin);
        exporters.insert(0, twin);
    }
    exporters
}
