//! The little of the .gcno and .gcda formats that it takes to pair them, pick a tool, and see that they are whole.

use std::fmt;
use std::path::Path;

use anyhow::{Context, Result};

use crate::support::files::shown;
use crate::support::problem::Problem;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version {
    pub major: u8,
    pub minor: u8,
}

impl Version {
    /// "408*" is 4.8, "B22*" is 12.2.
    fn from_stamp(stamp: [u8; 4]) -> Option<Self> {
        let digit = |byte: u8| byte.is_ascii_digit().then(|| byte - b'0');
        match stamp[0] {
            tens @ b'A'..=b'J' => Some(Self { major: (tens - b'A') * 10 + digit(stamp[1])?, minor: digit(stamp[2])? }),
            major => Some(Self { major: digit(major)?, minor: digit(stamp[1])? * 10 + digit(stamp[2])? }),
        }
    }

    /// clang does not write its own version, but one of these.
    pub fn may_be_clang(self) -> bool {
        self.major <= 4 || (self.major, self.minor) == (11, 1)
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.major, self.minor)
    }
}

/// Equal in a .gcno and a .gcda that come from one compilation.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Header {
    pub version: Version,
    pub stamp: u32,
}

/// A file's 32-bit words, in the byte order of the machine that wrote it.
struct Words<'a> {
    bytes: &'a [u8],
    big_endian: bool,
}

impl<'a> Words<'a> {
    fn new(bytes: &'a [u8], magic: &[u8; 4]) -> Option<Self> {
        [true, false]
            .into_iter()
            .map(|big_endian| Self { bytes, big_endian })
            .find(|words| words.at(0) == Some(u32::from_be_bytes(*magic)))
    }

    fn at(&self, offset: usize) -> Option<u32> {
        let word = *self.bytes.get(offset..)?.first_chunk()?;
        Some(if self.big_endian { u32::from_be_bytes(word) } else { u32::from_le_bytes(word) })
    }

    fn header(&self) -> Option<Header> {
        Some(Header { version: Version::from_stamp(self.at(4)?.to_be_bytes())?, stamp: self.at(8)? })
    }

    /// gcov reads some truncated counts as code that never ran, and says nothing.
    fn counts_are_whole(&self, version: Version) -> bool {
        const SUMMARIES: [u32; 2] = [0xa100_0000, 0xa300_0000];
        let (mut offset, unit) = if version.major >= 12 { (16, 1) } else { (12, 4) };
        let (first, mut has_summary) = (offset, false);
        loop {
            match (self.at(offset), self.at(offset + 4)) {
                (Some(0), _) => return true,
                (Some(tag), Some(length)) => {
                    has_summary |= SUMMARIES.contains(&tag);
                    // A negative length stands for counters that are all zero, and are left out.
                    offset += 8 + usize::try_from(length.cast_signed()).unwrap_or(0) * unit;
                }
                // The kernel writes neither a summary nor a closing zero, and GCC before 4.8 no closing zero.
                _ => return offset == self.bytes.len() && offset > first && (!has_summary || version.major < 5),
            }
        }
    }
}

pub fn notes_header(path: &Path) -> Result<Header> {
    let start = super::first_bytes(path).with_context(|| format!("cannot read {}", shown(path)))?;
    let damaged = || Problem::new(format!("{} is empty or damaged", shown(path))).help("delete it and build again");
    Ok(Words::new(&start, b"gcno").and_then(|words| words.header()).ok_or_else(damaged)?)
}

pub fn counts_header(path: &Path) -> Result<Header> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", shown(path)))?;
    let whole = Words::new(&bytes, b"gcda")
        .and_then(|words| words.header().filter(|header| words.counts_are_whole(header.version)));
    let damaged = || {
        Problem::new(format!("{} is truncated or damaged", shown(path)))
            .help("the program was stopped while it wrote its counts, or the copy was; delete the .gcda files and run the tests again")
    };
    Ok(whole.ok_or_else(damaged)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_stamps_are_read_in_both_byte_orders() {
        for (bytes, version) in [(b"oncg*22B....", "12.2"), (b"gcno408*....", "4.8"), (b"oncg*39A....", "9.3")] {
            assert_eq!(Words::new(bytes, b"gcno").unwrap().header().unwrap().version.to_string(), version);
        }
    }
}
