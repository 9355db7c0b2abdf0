//! The kinds of record, and how repeats of each combine.

use compact_str::CompactString;
use md5::{Digest, Md5};

use super::Ratio;

/// Packed to 12 bytes: lines are most of the memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(C, packed(4))]
pub struct Line {
    pub number: u32,
    pub hits: u64,
}

impl Line {
    pub fn is_hit(self) -> bool {
        self.hits > 0
    }
}

/// The format that a branch or function came from. Each format numbers and names them differently, so records of two
/// formats are never added together.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct FormatId(pub u8);

impl FormatId {
    /// V8's branches, whichever format they came in.
    pub const V8: Self = Self(u8::MAX);
    /// A template's branches in llvm-cov's JSON, summed over its instances.
    pub const ALL_INSTANCES: Self = Self(u8::MAX - 1);
    /// The branches in a coroutine's body, which gcov leaves out.
    pub const COROUTINE: Self = Self(u8::MAX - 2);
}

/// One way out of a branch. Its `block` and `index` identify it in other reports of the same format too.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Arm {
    pub line: u32,
    pub origin: FormatId,
    pub block: u32,
    pub index: u32,
    pub exception: bool,
    /// A report may say how many of a file's missed branches can never be taken, but not which. That many arms get this
    /// mark, and are left out of the totals. A marked arm still counts on its own line, since it may be a real miss.
    pub is_discounted: bool,
    pub hits: u64,
}

/// The arms on one line. `arms` must be sorted.
pub fn arms_on(arms: &[Arm], line: u32) -> &[Arm] {
    let rest = &arms[arms.partition_point(|arm| arm.line < line)..];
    &rest[..rest.partition_point(|arm| arm.line == line)]
}

/// A line's branches from a format that says how many were taken, but not which.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Tally {
    pub line: u32,
    pub covered: u32,
    pub total: u32,
}

impl Tally {
    pub fn ratio(self) -> Ratio {
        Ratio::new(self.covered.into(), self.total.into())
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Function {
    /// The first line, or 0 where the report gives none. A function with no line counts in totals, but never as
    /// changed.
    pub start: u32,
    /// Equal to `start` where the span is unknown.
    pub end: u32,
    pub origin: FormatId,
    pub name: CompactString,
    pub hits: u64,
}

/// The checksum of a source line's text when the report was made: the first four bytes of its MD5, which is the digest
/// that lcov records.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct LineChecksum {
    pub line: u32,
    pub digest: u32,
}

impl LineChecksum {
    /// Used in place of a digest, to say that the file ended before this line.
    pub const NO_SUCH_LINE: u32 = 0;

    pub fn digest_of(text: &[u8]) -> u32 {
        let digest = Md5::digest(text);
        u32::from_be_bytes([digest[0], digest[1], digest[2], digest[3]])
    }
}

/// A kind of record: what makes two the same, and how they combine.
pub trait Record {
    fn key(&self) -> impl Ord;
    fn absorb(&mut self, same: &Self);
}

impl Record for Line {
    fn key(&self) -> impl Ord {
        self.number
    }

    fn absorb(&mut self, same: &Self) {
        self.hits = self.hits.saturating_add(same.hits);
    }
}

impl Record for Arm {
    fn key(&self) -> impl Ord {
        (self.line, self.origin, self.block, self.index)
    }

    fn absorb(&mut self, same: &Self) {
        self.hits = self.hits.saturating_add(same.hits);
        self.exception |= same.exception;
        self.is_discounted &= same.is_discounted;
    }
}

impl Record for Tally {
    fn key(&self) -> impl Ord {
        self.line
    }

    fn absorb(&mut self, same: &Self) {
        *self = std::cmp::max_by(*self, *same, |a, b| a.ratio().rank(b.ratio()));
    }
}

impl Record for Function {
    fn key(&self) -> impl Ord {
        (self.start, self.origin, &self.name)
    }

    fn absorb(&mut self, same: &Self) {
        self.hits = self.hits.saturating_add(same.hits);
        self.end = self.end.max(same.end);
    }
}

impl Record for LineChecksum {
    fn key(&self) -> impl Ord {
        *self
    }

    fn absorb(&mut self, _: &Self) {}
}

pub fn normalize<R: Record>(records: &mut Vec<R>) {
    if !records.is_sorted_by(|a, b| a.key() < b.key()) {
        records.sort_by(|a, b| a.key().cmp(&b.key()));
        records.dedup_by(|later, kept| {
            let same = later.key() == kept.key();
            if same {
                kept.absorb(later);
            }
            same
        });
    }
    fit(records);
}

/// Frees spare capacity. Shrinking in place would leave a small gap after each file's records, and later allocations
/// would be scattered over those gaps and slow to reach. So a short list is moved to a new allocation instead.
fn fit<R>(records: &mut Vec<R>) {
    const SHORT: usize = 1024;
    if records.len() > SHORT {
        records.shrink_to_fit();
    } else if records.len() < records.capacity() {
        let mut exact = Vec::with_capacity(records.len());
        exact.append(records);
        *records = exact;
    }
}

pub fn merge<R: Record>(ours: &mut Vec<R>, mut theirs: Vec<R>) {
    if theirs.is_empty() {
        return;
    }
    // Shards of one build list the same records.
    if ours.len() == theirs.len() && ours.iter().zip(&theirs).all(|(a, b)| a.key() == b.key()) {
        for (record, same) in ours.iter_mut().zip(&theirs) {
            record.absorb(same);
        }
    } else {
        ours.append(&mut theirs);
        normalize(ours);
    }
}
