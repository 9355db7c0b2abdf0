//! Tells the kinds of raw build output apart.

use std::io::Read;
use std::path::Path;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Raw {
    Notes,
    Counts,
    Profile,
}

impl Raw {
    /// gcov's files are known by their extension, since gcov itself finds them by name. An LLVM profile may have any
    /// name, so its first bytes are checked too.
    pub fn of(path: &Path) -> Option<Self> {
        if let Some(kind) = Self::of_name(path) {
            return Some(kind);
        }
        let is_profile = path.is_file() && first_bytes(path).is_ok_and(|start| profile_version(&start).is_some());
        is_profile.then_some(Self::Profile)
    }

    pub fn of_name(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()? {
            "gcno" => Some(Self::Notes),
            "gcda" => Some(Self::Counts),
            "profraw" | "profdata" => Some(Self::Profile),
            _ => None,
        }
    }
}

pub fn first_bytes(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut start = Vec::with_capacity(16);
    std::fs::File::open(path)?.take(16).read_to_end(&mut start)?;
    Ok(start)
}

/// How a .profdata file starts.
const MERGED: &[u8] = b"\xfflprofi\x81";

/// The format version of a raw or an indexed profile that starts with these bytes.
pub fn profile_version(start: &[u8]) -> Option<u32> {
    let word = |at: usize| start.get(at..)?.first_chunk().copied();
    match start.get(..8)? {
        b"\x81rforpl\xff" | b"\x81Rforpl\xff" | MERGED => word(8).map(u32::from_le_bytes),
        b"\xfflprofr\x81" | b"\xfflprofR\x81" => word(12).map(u32::from_be_bytes),
        _ => None,
    }
}

/// Whether these bytes start a .profdata file, and not a raw profile.
pub fn is_merged_profile(start: &[u8]) -> bool {
    start.starts_with(MERGED)
}
