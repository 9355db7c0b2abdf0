//! The options of a capture, and the callback that receives its files.

use std::path::PathBuf;

use crate::coverage::{FileCoverage, ReportedPath};
use crate::formats::ReportMetadata;

/// Receives each file's coverage. It is called from several threads at once.
pub type Collect<'a> = &'a (dyn Fn(&ReportMetadata, ReportedPath, FileCoverage) + Sync);

#[derive(Debug, Clone, Default)]
pub struct Options {
    pub gcov_tool: Option<String>,
    pub gcno_dirs: Vec<PathBuf>,
    pub objects: Vec<PathBuf>,
    pub arch: Option<String>,
}
