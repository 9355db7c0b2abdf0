//! The options of `changed.ignore`.

use schemars::JsonSchema;
use serde::Deserialize;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(rename = "Ignored")]
pub enum Ignore {
    Formatting,
    Whitespace,
    Moved,
    Renamed,
    Types,
    Messages,
}

impl Ignore {
    pub const ALL: [Self; 6] =
        [Self::Formatting, Self::Whitespace, Self::Moved, Self::Renamed, Self::Types, Self::Messages];

    pub fn name(self) -> &'static str {
        match self {
            Self::Formatting => "formatting",
            Self::Whitespace => "whitespace",
            Self::Moved => "moved",
            Self::Renamed => "renamed",
            Self::Types => "types",
            Self::Messages => "messages",
        }
    }
}

/// The options that are on.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct IgnoreOptions([bool; Ignore::ALL.len()]);

impl IgnoreOptions {
    pub fn of(options: &[Ignore]) -> Self {
        // `formatting` ignores everything that `whitespace` does.
        let is_implied = |option| option == Ignore::Whitespace && options.contains(&Ignore::Formatting);
        Self(Ignore::ALL.map(|option| options.contains(&option) || is_implied(option)))
    }

    /// Like `has`, but false for `whitespace` when `formatting` is on and so implies it.
    pub fn is_listed(self, option: Ignore) -> bool {
        self.has(option) && !(option == Ignore::Whitespace && self.has(Ignore::Formatting))
    }

    pub fn has(self, option: Ignore) -> bool {
        self.0[option as usize]
    }
}
