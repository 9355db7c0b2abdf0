//! The name that keeps one matrix job's baselines and comment apart from another's.

use std::fmt;
use std::str::FromStr;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key(String);

impl Key {
    /// The key as it can stand in a ref's name, a file's name and an HTML comment.
    pub fn encoded(&self) -> String {
        const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_');
        utf8_percent_encode(&self.0, ESCAPED).to_string().replace("--", "-%2D")
    }

    pub fn from_encoded(encoded: &str) -> Option<Self> {
        let name = percent_decode_str(encoded).decode_utf8().ok()?;
        let key: Self = name.parse().ok()?;
        (key.encoded() == encoded).then_some(key)
    }

    /// None for the default key.
    pub fn given(&self) -> Option<&str> {
        (*self != Self::default()).then_some(&self.0)
    }
}

impl Default for Key {
    fn default() -> Self {
        Self("default".into())
    }
}

impl FromStr for Key {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        const LONGEST_ENCODED: usize = 200;
        let key = if name.is_empty() { Self::default() } else { Self(name.into()) };
        if key.encoded().len() > LONGEST_ENCODED {
            return Err("it is too long to name a ref; use a shorter key".into());
        }
        Ok(key)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
