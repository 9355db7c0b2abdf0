//! The two kinds of path: a report's, and git's.

use std::borrow::Borrow;
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

/// A path as a report spells it. It may belong to another machine.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ReportedPath {
    pub text: String,
    /// The module of an aggregate report, where two modules may hold the same path.
    pub module: Option<String>,
}

impl From<String> for ReportedPath {
    fn from(text: String) -> Self {
        Self { text, module: None }
    }
}

/// A path as git spells it, from the repository's root. Each file has exactly one.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RepoPath(Arc<str>);

impl RepoPath {
    pub fn new(path: &str) -> Self {
        Self(path.into())
    }
}

impl Deref for RepoPath {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl Borrow<str> for RepoPath {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for RepoPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
