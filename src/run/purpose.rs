//! What a run is for.

use crate::repo::base::Facts;

#[derive(Debug, Clone)]
pub enum Purpose {
    Check,
    /// Holds what git says about the push.
    Hook(Box<Facts>),
    /// Holds the name of the file to explain. Nothing is judged, so a missing base is not an error.
    Explain(String),
}

impl Purpose {
    /// The name of the file that is being explained.
    pub(super) fn explained_file(&self) -> Option<&str> {
        match self {
            Self::Explain(name) => Some(name),
            Self::Check | Self::Hook(_) => None,
        }
    }
}
