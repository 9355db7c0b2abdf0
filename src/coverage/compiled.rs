//! What raw build output shows about a source: when it was compiled, and whether from more than one version.

use std::time::SystemTime;

#[derive(Debug, Clone)]
pub struct Compiled {
    /// The path, as messages show it, of the oldest build artifact that holds the source's code or counts.
    pub oldest: String,
    pub oldest_kind: ArtifactKind,
    pub oldest_time: SystemTime,
    pub versions: Versions,
}

#[derive(Debug, Clone, Copy)]
pub enum ArtifactKind {
    /// A gcov unit or an instrumented program.
    Code,
    Profile,
}

impl ArtifactKind {
    /// What the user should do about an artifact of this kind that an earlier build left behind.
    pub fn remedy(self) -> &'static str {
        match self {
            Self::Code => "delete the build folder, build again, and run the tests",
            Self::Profile => "delete the profiles, and run the tests again",
        }
    }
}

/// Whether a build mixes two versions of a source. The variants go from the weakest evidence to the strongest.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Versions {
    NoSignOfTwo,
    /// A function lies on different lines in different places of the build, which an `#if` could also explain.
    PerhapsTwo,
    /// The two named units put one function on lines that cannot both come from one version of the source.
    Two(String, String),
}

impl Compiled {
    /// Merges in what is known of the same source under another path.
    pub fn merge(&mut self, other: Self) {
        if other.oldest_time < self.oldest_time {
            self.oldest = other.oldest;
            self.oldest_kind = other.oldest_kind;
            self.oldest_time = other.oldest_time;
        }
        self.versions = self.versions.clone().max(other.versions);
    }

    /// If the build surely mixes two versions of the source, a message that says so and what to do.
    pub fn mix(&self, source: &str) -> Option<String> {
        let Versions::Two(one, other) = &self.versions else { return None };
        Some(format!("{one} and {other} were compiled from two versions of {source}; {}", ArtifactKind::Code.remedy()))
    }
}
