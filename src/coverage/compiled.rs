//! What a raw build shows of when, and from how many versions, it compiled a source.

use std::time::SystemTime;

#[derive(Debug, Clone)]
pub struct Compiled {
    /// The oldest output that holds the source's code or counts, as messages name it.
    pub oldest: String,
    pub oldest_kind: ArtifactKind,
    pub oldest_time: SystemTime,
    pub versions: Versions,
}

#[derive(Debug, Clone, Copy)]
pub enum ArtifactKind {
    /// A unit or a program.
    Code,
    Profile,
}

impl ArtifactKind {
    /// For one that an earlier build left.
    pub fn remedy(self) -> &'static str {
        match self {
            Self::Code => "delete the build folder, build again, and run the tests",
            Self::Profile => "delete the profiles, and run the tests again",
        }
    }
}

/// From the least sign of two versions to the surest.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Versions {
    NoSignOfTwo,
    /// The builds differ, as they also may under an `#if`.
    PerhapsTwo,
    /// These two units put one function on lines that no single text has room for.
    Two(String, String),
}

impl Compiled {
    /// Takes in the same source under another path.
    pub fn merge(&mut self, other: Self) {
        if other.oldest_time < self.oldest_time {
            self.oldest = other.oldest;
            self.oldest_kind = other.oldest_kind;
            self.oldest_time = other.oldest_time;
        }
        self.versions = self.versions.clone().max(other.versions);
    }

    /// What is wrong and what to do, where the build surely mixes two versions of the source.
    pub fn mix(&self, source: &str) -> Option<String> {
        let Versions::Two(one, other) = &self.versions else { return None };
        Some(format!("{one} and {other} were compiled from two versions of {source}; {}", ArtifactKind::Code.remedy()))
    }
}
