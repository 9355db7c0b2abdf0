//! The minimum that a rule sets for the percentage of covered lines, branches or functions.

use std::fmt;
use std::str::FromStr;

use crate::coverage::Percent;

/// The code that a minimum applies to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Group {
    Total,
    PerFile,
    Changed,
}

impl fmt::Display for Group {
    /// Writes the group's key in the policy.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Total => "total",
            Self::PerFile => "per_file",
            Self::Changed => "changed",
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Minimum {
    Fixed(Percent),
    /// The baseline's total minus `less` percentage points. This is allowed only for changed code.
    Auto {
        less: Percent,
    },
}

impl Minimum {
    /// Whether a change could fail `other` and pass this minimum. If only one of the two is `auto`, the answer is true
    /// if that could happen with some baseline.
    pub fn may_be_below(self, other: Self) -> bool {
        match (self, other) {
            (Self::Fixed(this), Self::Fixed(other)) => this < other,
            (Self::Auto { less: this }, Self::Auto { less: other }) => this > other,
            (Self::Fixed(this), Self::Auto { less }) => this < Percent::ALL.minus(less),
            (Self::Auto { .. }, Self::Fixed(other)) => other > Percent::ZERO,
        }
    }
}

impl FromStr for Minimum {
    type Err = String;

    fn from_str(written: &str) -> Result<Self, String> {
        let Some(rest) = written.trim().strip_prefix("auto") else { return written.parse().map(Self::Fixed) };
        match rest.trim_start().strip_prefix('-') {
            Some(points) => Ok(Self::Auto { less: points.trim().parse()? }),
            None if rest.is_empty() => Ok(Self::Auto { less: Percent::ZERO }),
            None => Err(format!("`{written}` is neither `auto` nor, as in `auto - 5`, some points below it")),
        }
    }
}

impl fmt::Display for Minimum {
    /// Writes the minimum in the policy's syntax.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Fixed(percent) => percent.fmt(f),
            Self::Auto { less: Percent::ZERO } => f.write_str("auto"),
            Self::Auto { less } => write!(f, "auto - {less}"),
        }
    }
}
