//! What a guard finds.

use crate::coverage::RepoPath;

/// A file that is unmeasured, or stale.
#[derive(Debug, Clone)]
pub struct Finding {
    pub path: RepoPath,
    /// An uncertain finding gives only a warning.
    pub certain: bool,
    pub message: String,
}
