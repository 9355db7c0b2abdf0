//! What .gcno and .gcda files have in common: a header, and then tagged records of 32-bit words.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result};

use super::toolchain::Version;
use crate::support::files::shown;
use crate::support::problem::Problem;

pub const FUNCTION: u32 = 0x0100_0000;
pub const BLOCKS: u32 = 0x0141_0000;
pub const ARCS: u32 = 0x0143_0000;
pub const LINES: u32 = 0x0145_0000;
pub const CONDITIONS: u32 = 0x0147_0000;
pub const ARC_COUNTS: u32 = 0x01a1_0000;
pub const SUMMARIES: [u32; 2] = [0xa100_0000, 0xa300_0000];

const MAX_SIZE: u64 = 256 << 20;

pub fn load(path: &Path) -> Result<Vec<u8>> {
    let cannot_read = || format!("cannot read {}", shown(path));
    let file = std::fs::File::open(path).with_context(cannot_read)?;
    // The Linux kernel's coverage files report a size of 0, so this is not always the real size.
    let claimed = file.metadata().with_context(cannot_read)?.len();
    if claimed > MAX_SIZE {
        return Err(Problem::limit(shown(path), "256 MiB").into());
    }
    let mut bytes = Vec::with_capacity(claimed as usize + 1);
    file.take(MAX_SIZE).read_to_end(&mut bytes).with_context(cannot_read)?;
    Ok(bytes)
}

/// A .gcno and a .gcda that come from one compilation have equal headers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Header {
    pub version: Version,
    pub stamp: u32,
}

/// The bytes still to be read. The methods that read return None if the bytes end too soon.
pub struct Words<'a> {
    bytes: &'a [u8],
    big_endian: bool,
    /// Lengths are in bytes since GCC 12, and in words before.
    length_unit: usize,
}

impl<'a> Words<'a> {
    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// How many whole words are left.
    pub fn len(&self) -> usize {
        self.bytes.len() / 4
    }

    pub fn word(&mut self) -> Option<u32> {
        let (word, rest) = self.bytes.split_first_chunk()?;
        self.bytes = rest;
        Some(if self.big_endian { u32::from_be_bytes(*word) } else { u32::from_le_bytes(*word) })
    }

    /// The low word comes first in either byte order.
    pub fn counter(&mut self) -> Option<i64> {
        let low = u64::from(self.word()?);
        let high = u64::from(self.word()?);
        Some((high << 32 | low).cast_signed())
    }

    pub fn string(&mut self) -> Option<&'a [u8]> {
        let length = self.word()?;
        let padded = self.take(length)?.bytes;
        let end = memchr::memchr(0, padded).unwrap_or(padded.len());
        Some(&padded[..end])
    }

    fn take(&mut self, length: u32) -> Option<Self> {
        let size = (length as usize).checked_mul(self.length_unit)?;
        let (taken, rest) = self.bytes.split_at_checked(size)?;
        self.bytes = rest;
        Some(Self { bytes: taken, ..*self })
    }
}

pub struct Record<'a> {
    pub tag: u32,
    pub data: Words<'a>,
    /// How many counters were left out, since all of them are zero.
    pub zeros: usize,
}

/// Why there are no more records.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum End {
    InsideRecord,
    AfterRecord,
    /// The file is closed by a zero in place of a tag.
    Closed,
    NotUnderstood,
}

pub struct File<'a> {
    pub header: Header,
    /// The compiler's working folder. Empty where the file does not say.
    pub folder: &'a [u8],
    rest: Words<'a>,
}

impl<'a> File<'a> {
    pub fn notes(bytes: &'a [u8]) -> Option<Self> {
        let mut file = Self::open(bytes, *b"gcno")?;
        if file.header.version.major >= 9 {
            file.folder = file.rest.string()?;
        }
        if file.header.version.major >= 8 {
            let _marks_unexecuted_blocks = file.rest.word()?;
        }
        Some(file)
    }

    pub fn counts(bytes: &'a [u8]) -> Option<Self> {
        Self::open(bytes, *b"gcda")
    }

    fn open(bytes: &'a [u8], magic: [u8; 4]) -> Option<Self> {
        let mut rest = Words { bytes, big_endian: bytes.starts_with(&magic), length_unit: 4 };
        if rest.word()?.to_be_bytes() != magic {
            return None;
        }
        let version = Version::from_stamp(rest.word()?.to_be_bytes())?;
        let stamp = rest.word()?;
        if version.major >= 12 {
            rest.length_unit = 1;
            let _checksum = rest.word()?;
        }
        Some(Self { header: Header { version, stamp }, folder: &[], rest })
    }

    pub fn next_record(&mut self) -> Result<Record<'a>, End> {
        if self.rest.is_empty() {
            return Err(End::AfterRecord);
        }
        let tag = self.rest.word().ok_or(End::InsideRecord)?;
        if tag == 0 {
            return Err(End::Closed);
        } else if tag & 0xffff != 0 {
            return Err(End::NotUnderstood);
        }
        let mut length = self.rest.word().ok_or(End::InsideRecord)?;
        let mut zeros = 0;
        if length.cast_signed() < 0 {
            zeros = length.cast_signed().unsigned_abs() as usize / (8 / self.rest.length_unit);
            length = 0;
        }
        let data = self.rest.take(length).ok_or(End::InsideRecord)?;
        Ok(Record { tag, data, zeros })
    }
}

/// The start of a function's record in both the .gcno and the .gcda. It pairs the function's counts with its graph.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Identity {
    pub id: u32,
    pub line_checksum: u32,
    pub graph_checksum: Option<u32>,
}

impl Identity {
    pub fn read(data: &mut Words<'_>, version: Version) -> Option<Self> {
        let id = data.word()?;
        let line_checksum = data.word()?;
        let graph_checksum = if version >= Version::new(4, 7) { Some(data.word()?) } else { None };
        Some(Self { id, line_checksum, graph_checksum })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_stamps_are_read_in_both_byte_orders() {
        for (bytes, version) in
            [(b"adcg*22B", "12.2"), (b"gcda408*", "4.8"), (b"adcg*39A", "9.3"), (b"adcgR15B", "15.1")]
        {
            let file = [bytes.as_slice(), &[1; 8]].concat();
            assert_eq!(File::counts(&file).unwrap().header.version.to_string(), version);
        }
    }
}
