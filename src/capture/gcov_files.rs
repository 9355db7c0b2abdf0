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

    fn header_size(self) -> usize {
        if self.major >= 12 { 16 } else { 12 }
    }

    /// Lengths are in bytes since GCC 12, and in words before.
    fn length_unit(self) -> usize {
        if self.major >= 12 { 1 } else { 4 }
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

    /// Walks the records from `offset` on.
    fn records(&self, mut offset: usize, version: Version) -> Records {
        let mut records = Records::default();
        loop {
            match (self.at(offset), self.at(offset + 4)) {
                (Some(0), _) => return Records { end: End::Closed, ..records },
                (Some(tag), _) if tag & 0xffff != 0 => return Records { end: End::NotUnderstood, ..records },
                (Some(tag), Some(length)) => {
                    records.functions += usize::from(tag == FUNCTION && length > 0);
                    records.has_summary |= SUMMARIES.contains(&tag);
                    records.last_tag = Some(tag);
                    // A negative length stands for counters that are all zero, and are left out.
                    offset += 8 + usize::try_from(length.cast_signed()).unwrap_or(0) * version.length_unit();
                }
                _ if offset == self.bytes.len() => return Records { end: End::AfterRecord, ..records },
                _ => return records,
            }
        }
    }

    /// Notes have the compiler's folder and a flag between their header and their records.
    fn first_note(&self, version: Version) -> Option<usize> {
        let start = version.header_size();
        let folder = if version.major >= 9 { 4 + self.at(start)? as usize * version.length_unit() } else { 0 };
        Some(start + folder + if version.major >= 8 { 4 } else { 0 })
    }
}

const FUNCTION: u32 = 0x0100_0000;
const BLOCKS: u32 = 0x0141_0000;
const SUMMARIES: [u32; 2] = [0xa100_0000, 0xa300_0000];

#[derive(Default)]
struct Records {
    functions: usize,
    has_summary: bool,
    last_tag: Option<u32>,
    end: End,
}

#[derive(Default, PartialEq)]
enum End {
    #[default]
    InsideRecord,
    AfterRecord,
    /// With a zero in place of a tag.
    Closed,
    NotUnderstood,
}

/// A file that is whole, as far as can be told:
/// gcov reads some truncated ones as code that never ran, and says nothing.
#[derive(Clone, Copy)]
pub struct Checked {
    pub header: Header,
    /// None where the layout is not understood; that is left for gcov to judge.
    pub functions: Option<usize>,
}

pub fn check_notes(path: &Path) -> Result<Checked> {
    check(path, b"gcno", "delete it and build again", |words, version| {
        let records = words.records(words.first_note(version)?, version);
        let stops_early = records.end == End::AfterRecord && matches!(records.last_tag, Some(FUNCTION | BLOCKS));
        Some(records).filter(|records| records.end != End::InsideRecord && !stops_early)
    })
}

pub fn check_counts(path: &Path) -> Result<Checked> {
    let help = "the program or the copy was stopped while writing it; delete the .gcda files and run the tests again";
    check(path, b"gcda", help, |words, version| {
        let records = words.records(version.header_size(), version);
        // The kernel writes neither a summary nor a closing zero, and old GCC no closing zero.
        let needs_no_zero = records.last_tag.is_some() && (!records.has_summary || version.major < 5);
        Some(records).filter(|records| match records.end {
            End::InsideRecord => false,
            End::AfterRecord => needs_no_zero,
            End::Closed | End::NotUnderstood => true,
        })
    })
}

fn check(
    path: &Path,
    magic: &[u8; 4],
    help: &str,
    whole: fn(&Words<'_>, Version) -> Option<Records>,
) -> Result<Checked> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", shown(path)))?;
    let checked = Words::new(&bytes, magic).and_then(|words| {
        let header = words.header()?;
        let records = whole(&words, header.version)?;
        Some(Checked { header, functions: (records.end != End::NotUnderstood).then_some(records.functions) })
    });
    Ok(checked.ok_or_else(|| damaged(path).help(help))?)
}

pub fn damaged(path: &Path) -> Problem {
    Problem::new(format!("{} is truncated or damaged", shown(path)))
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
