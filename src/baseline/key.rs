//! The name that keeps one matrix job's baselines and comment apart from another's.

use std::fmt;
use std::str::FromStr;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(String);

/// The role of a stored baseline among those that are saved together for one commit and key.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Member<'a> {
    Whole,
    Suite(&'a str),
    Unreported,
}

// These suffixes need no percent-encoding, so every release of gatecov can list a key that has one.
const SUITE: &str = "__suite__";
const UNREPORTED: &str = "__unreported";

impl Key {
    /// The derived key that a member is stored under.
    pub fn of(&self, member: Member<'_>) -> Self {
        match member {
            Member::Whole => self.clone(),
            Member::Suite(name) => Self(format!("{self}{SUITE}{name}")),
            Member::Unreported => Self(format!("{self}{UNREPORTED}")),
        }
    }

    /// Which member of `whole` this key stores, or None if this key is neither `whole` nor derived from it.
    pub fn member_of(&self, whole: &Self) -> Option<Member<'_>> {
        match self.0.strip_prefix(&whole.0)? {
            "" => Some(Member::Whole),
            UNREPORTED => Some(Member::Unreported),
            rest => rest.strip_prefix(SUITE).map(Member::Suite),
        }
    }

    /// The key that this key is derived from, or this key itself if it is not derived.
    pub fn whole(&self) -> Self {
        let of_suite = self.0.split_once(SUITE).map(|(whole, _)| whole);
        Self(of_suite.or(self.0.strip_suffix(UNREPORTED)).unwrap_or(&self.0).into())
    }

    /// The key in a form that is safe in a ref name, a file name and an HTML comment.
    pub fn encoded(&self) -> String {
        const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_');
        utf8_percent_encode(&self.0, ESCAPED).to_string().replace("--", "-%2D")
    }

    pub fn from_encoded(encoded: &str) -> Option<Self> {
        let key = Self(percent_decode_str(encoded).decode_utf8().ok()?.into());
        (!encoded.is_empty() && key.encoded() == encoded).then_some(key)
    }

    /// The key's text, or None for the default key.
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
