//! The stored format, which docs/baselines.md specifies. Every released version must stay readable.

use std::io::{Read, Write};

use anyhow::Result;

use super::{Baseline, BaselineFile, LineState};
use crate::coverage::{Ratio, RepoPath};
use crate::support::limits::MAX_LINE;
use crate::support::path;
use crate::support::problem::Problem;

pub const MAGIC: &[u8; 8] = b"\x89gatecov";
const VERSION: u32 = 1;
const MAX_SECTION: u64 = 64 << 20;
const MAX_LINES: u64 = 200_000_000;

// Each source line is a symbol of two bits.
const NOT_CODE: u8 = 0;
const MISSED: u8 = 1;
const COVERED: u8 = 2;
/// Stands for a run of lines that are not code, whose length is in the gaps section.
const GAP: u8 = 3;
const MAX_INLINE_GAP: u32 = 16;

pub fn encode(baseline: &Baseline) -> Result<Vec<u8>> {
    let [mut head, mut paths, mut counts, mut gaps, mut symbols] = [const { Vec::<u8>::new() }; 5];
    put_bytes(&mut head, baseline.commit.as_bytes());
    put_number(&mut head, baseline.seconds.cast_unsigned());
    put_number(&mut head, baseline.files.len() as u64);
    let mut previous = "";
    for file in &baseline.files {
        let shared = path::shared_parts(previous.bytes(), file.path.bytes());
        put_number(&mut paths, shared as u64);
        put_bytes(&mut paths, &file.path.as_bytes()[shared..]);
        previous = &file.path;
        put_number(&mut counts, file.lines.len() as u64);
        put_ratio(&mut counts, file.branches);
        put_ratio(&mut counts, file.functions);
        let mut next = 1;
        for line in &file.lines {
            let gap = line.number() - next;
            if gap <= MAX_INLINE_GAP {
                symbols.extend(std::iter::repeat_n(NOT_CODE, gap as usize));
            } else {
                symbols.push(GAP);
                put_number(&mut gaps, gap.into());
            }
            symbols.push(if line.covered() { COVERED } else { MISSED });
            next = line.number() + 1;
        }
    }
    wrap([head, paths, counts, gaps, pack(&symbols)])
}

/// Four symbols to a byte, the first in its lowest bits.
fn pack(symbols: &[u8]) -> Vec<u8> {
    symbols.chunks(4).map(|four| four.iter().rev().fold(0, |byte, symbol| byte << 2 | symbol)).collect()
}

fn unpack(packed: &[u8]) -> impl Iterator<Item = u8> {
    packed.iter().flat_map(|byte| [0, 2, 4, 6].map(|shift| byte >> shift & 3))
}

/// Builds the file: the magic bytes, the version, each section deflated, and the checksum.
pub fn wrap(sections: [Vec<u8>; 5]) -> Result<Vec<u8>> {
    let mut bytes = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
    for section in sections {
        let mut deflate = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::default());
        deflate.write_all(&section)?;
        put_bytes(&mut bytes, &deflate.finish()?);
    }
    bytes.extend(checksum(&bytes));
    Ok(bytes)
}

pub fn decode(bytes: &[u8]) -> Result<Baseline, Problem> {
    let damaged = |why: &str| {
        Problem::new(format!("it is damaged: {why}"))
            .help("save it again, from that commit, with `gatecov baseline save`")
    };
    let rest = bytes.strip_prefix(MAGIC).ok_or_else(|| damaged("it does not start as a baseline does"))?;
    let (version, rest) = rest.split_first_chunk().ok_or_else(|| damaged("it is truncated"))?;
    let version = u32::from_le_bytes(*version);
    if version > VERSION {
        let problem = Problem::new(format!(
            "it is in format version {version}, which is newer than this gatecov reads ({VERSION})"
        ));
        return Err(problem.help("upgrade gatecov"));
    }
    let body = match rest.split_last_chunk() {
        Some((body, sum)) if *sum == checksum(&bytes[..bytes.len() - sum.len()]) => body,
        _ => return Err(damaged("its checksum does not match")),
    };
    let baseline = if version == 1 { decode_version_1(Cursor(body)) } else { None };
    baseline.ok_or_else(|| damaged("its contents are inconsistent"))
}

fn decode_version_1(mut body: Cursor<'_>) -> Option<Baseline> {
    let head = body.section()?;
    let paths = body.section()?;
    let counts = body.section()?;
    let gaps = body.section()?;
    let packed = body.section()?;
    let [mut head, mut paths, mut counts, mut gaps] = [&head, &paths, &counts, &gaps].map(|bytes| Cursor(bytes));
    let mut symbols = unpack(&packed);

    let commit = String::from_utf8(head.bytes()?.into()).ok().filter(|commit| crate::repo::is_commit_id(commit))?;
    let seconds = head.number()?.cast_signed();
    let file_count = head.number()?;
    let mut files: Vec<BaselineFile> = Vec::new();
    let mut name: Vec<u8> = Vec::new();
    let mut line_budget = MAX_LINES;
    for _ in 0..file_count {
        let shared_with_previous = paths.number()?.try_into().ok()?;
        name.truncate(shared_with_previous);
        name.extend(paths.bytes()?);
        let path = RepoPath::new(std::str::from_utf8(&name).ok()?);
        let length = counts.number()?;
        // A path takes memory too, so it counts against the budget of lines.
        let cost_of_path = name.len() as u64 / 4 + 24;
        line_budget = line_budget.checked_sub(length)?.checked_sub(cost_of_path)?;
        let branches = counts.ratio()?;
        let functions = counts.ratio()?;
        let lines = decode_lines(length, &mut symbols, &mut gaps)?;
        if files.last().is_some_and(|last| last.path >= path) {
            return None;
        }
        files.push(BaselineFile { path, lines, branches, functions });
    }
    Some(Baseline { commit, seconds, files })
}

/// Decodes the `length` lines of code of one file.
fn decode_lines(length: u64, symbols: &mut impl Iterator<Item = u8>, gaps: &mut Cursor<'_>) -> Option<Vec<LineState>> {
    /// A damaged file may overstate the length, so no more than this is allocated in advance.
    const MOST_RESERVED: u64 = 1 << 16;
    let mut lines = Vec::with_capacity(length.min(MOST_RESERVED) as usize);
    let mut number = 1u64;
    while (lines.len() as u64) < length {
        if number > MAX_LINE {
            return None;
        }
        match symbols.next()? {
            GAP => number = number.checked_add(gaps.number()?)?,
            NOT_CODE => number += 1,
            symbol => {
                lines.push(LineState::new(number as u32, symbol == COVERED));
                number += 1;
            }
        }
    }
    Some(lines)
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum().to_le_bytes()
}

/// Unsigned LEB128.
fn put_number(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    put_number(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

fn put_ratio(out: &mut Vec<u8>, ratio: Ratio) {
    put_number(out, ratio.covered);
    put_number(out, ratio.missed());
}

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn number(&mut self) -> Option<u64> {
        /// 64 bits, at seven to a byte.
        const MOST_BYTES: usize = 10;
        let last = self.0.iter().take(MOST_BYTES).position(|byte| byte & 0x80 == 0)?;
        let bytes = self.0.split_off(..=last)?;
        Some(bytes.iter().rev().fold(0, |number, byte| number << 7 | u64::from(byte & 0x7f)))
    }

    fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.number()?.try_into().ok()?;
        self.0.split_off(..length)
    }

    fn ratio(&mut self) -> Option<Ratio> {
        let covered = self.number()?;
        let missed = self.number()?;
        Some(Ratio::new(covered, covered.checked_add(missed)?))
    }

    /// Reads the next section and inflates it.
    fn section(&mut self) -> Option<Vec<u8>> {
        let mut section = Vec::new();
        flate2::read::DeflateDecoder::new(self.bytes()?).take(MAX_SECTION).read_to_end(&mut section).ok()?;
        Some(section)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{RngAlgorithm, TestRng};

    use super::*;
    use crate::formats::tests::seeded;

    fn baseline(files: impl Iterator<Item = (String, Vec<LineState>, Ratio)>) -> Baseline {
        let file = |(path, lines, branches): (String, _, _)| BaselineFile {
            path: RepoPath::new(&path),
            lines,
            branches,
            functions: branches,
        };
        Baseline { commit: "a".repeat(40), seconds: 1_700_000_000, files: files.map(file).collect() }
    }

    #[test]
    fn any_baseline_round_trips() {
        let lines = prop::collection::btree_map(prop_oneof![1..60u32, 1..=10_000_000u32], any::<bool>(), 0..30);
        let outcome = seeded(100).run(&prop::collection::btree_map("[a-cé/]{1,8}", lines, 0..6), |files| {
            let states = |lines: std::collections::BTreeMap<u32, bool>| {
                lines.into_iter().map(|(n, hit)| LineState::new(n, hit)).collect()
            };
            let baseline = baseline(files.into_iter().map(|(path, lines)| (path, states(lines), Ratio::new(1, 300))));
            prop_assert_eq!(decode(&encode(&baseline).unwrap()).unwrap(), baseline);
            Ok(())
        });
        assert_eq!(outcome, Ok(()));
    }

    #[test]
    fn two_million_random_lines_fit_in_a_mebibyte() {
        let mut random = TestRng::deterministic_rng(RngAlgorithm::XorShift);
        let files = (0..20_000).map(|index| {
            let mut number = 0;
            let lines = (0..100).map(|_| {
                // Every other line is code and every other is covered, by chance: the hardest case to compress.
                let bits = random.next_u32();
                number += 1 + (bits >> 1).trailing_zeros();
                LineState::new(number, bits & 1 == 1)
            });
            let lines = lines.collect();
            (
                format!("src/module_{:03}/part_{index:05}_{:04x}.c", index / 100, random.next_u32() >> 16),
                lines,
                Ratio::new(u64::from(random.next_u32() % 21), 20),
            )
        });
        let size = encode(&baseline(files)).unwrap().len();
        assert!(size <= 1 << 20, "{size} bytes");
    }

    #[test]
    fn every_cut_and_every_flipped_bit_is_refused() {
        let bytes =
            encode(&baseline([("a.c".into(), vec![LineState::new(3, true)], Ratio::default())].into_iter())).unwrap();
        for at in 0..bytes.len() {
            assert!(decode(&bytes[..at]).is_err());
            let mut flipped = bytes.clone();
            flipped[at] ^= 1 << (at % 8);
            assert!(decode(&flipped).is_err());
        }
    }

    #[test]
    fn a_newer_version_asks_for_an_upgrade() {
        let problem = decode(&[&MAGIC[..], &2u32.to_le_bytes(), b"anything"].concat()).unwrap_err();
        assert!(problem.what.contains("version 2") && problem.help == ["upgrade gatecov"]);
    }
}
