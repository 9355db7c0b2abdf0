//! What a run is for.

use crate::repo::base::Facts;

#[derive(Debug, Clone)]
pub enum Purpose {
    Check,
    /// With what git says of the push.
    Hook(Box<Facts>),
    /// With the file's name. Nothing is judged, so a missing base is no error.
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
