//! From what the user names (files, globs, folders, or nothing) to reports that can be read.

mod find;
pub mod mutation;
mod source;
mod unconverted;
pub mod usual;

use std::path::PathBuf;

pub use find::{Found, find};
pub use source::{FoundBy, Outcome, Source};
pub use unconverted::Unconverted;

/// A REPORT argument, or an entry of the policy's `reports`.
#[derive(Debug, Clone, Default)]
pub struct ReportPattern {
    pub pattern: String,
    /// Where a relative pattern starts.
    pub folder: PathBuf,
    /// The repository folder that the report's relative paths start from.
    pub root: Option<String>,
    pub count: Option<usize>,
    pub suite: Option<String>,
    /// Whether the report may be absent, provided that the rest of its suite is absent too.
    pub may_be_absent: bool,
}
