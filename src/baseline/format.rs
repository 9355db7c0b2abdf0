//! The stored format, which docs/baselines.md specifies. Every released version must go on being read.

use std::io::{Read, Write};

use anyhow::Result;

use super::{Baseline, BaselineFile, LineState};
use crate::coverage::{Ratio, RepoPath, path};
use crate::formats::MAX_LINE;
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
const LONGEST_SPELT_GAP: u32 = 16;

pub fn encode(baseline: &Baseline) -> Result<Vec<u8>> {
    let [mut head, mut paths, mut counts, mut gaps, mut symbols] = [const { Vec::<u8>::new() }; 5];
    put_bytes(&mut head, baseline.commit.as_bytes());
    put(&mut head, baseline.seconds.cast_unsigned());
    put(&mut head, baseline.files.len() as u64);
    let mut previous = "";
    for file in &baseline.files {
        let shared = path::shared_parts(previous.bytes(), file.path.bytes());
        put(&mut paths, shared as u64);
        put_bytes(&mut paths, &file.path.as_bytes()[shared..]);
        previous = &file.path;
        let (branches, functions) = (file.branches, file.functions);
        for count in
            [file.lines.len() as u64, branches.covered, branches.missed(), functions.covered, functions.missed()]
        {
            put(&mut counts, count);
        }
        let mut next = 1;
        for line in &file.lines {
            match line.number() - next {
                gap @ ..=LONGEST_SPELT_GAP => symbols.extend(std::iter::repeat_n(NOT_CODE, gap as usize)),
                gap => {
                    symbols.push(GAP);
                    put(&mut gaps, gap.into());
                }
            }
            symbols.push(if line.covered() { COVERED } else { MISSED });
            next = line.number() + 1;
        }
    }
    let packed: Vec<u8> =
        symbols.chunks(4).map(|four| four.iter().rev().fold(0, |byte, symbol| byte << 2 | symbol)).collect();

    let mut bytes = [&MAGIC[..], &VERSION.to_le_bytes()].concat();
    for section in [head, paths, counts, gaps, packed] {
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
    let whole = rest.split_last_chunk().filter(|(_, sum)| **sum == checksum(&bytes[..bytes.len() - 4]));
    let (body, _) = whole.ok_or_else(|| damaged("its checksum does not match"))?;
    decode_version_1(Cursor(body)).filter(|_| version == 1).ok_or_else(|| damaged("its contents are inconsistent"))
}

fn decode_version_1(mut body: Cursor<'_>) -> Option<Baseline> {
    let mut section = || {
        let mut bytes = Vec::new();
        flate2::read::DeflateDecoder::new(body.bytes()?).take(MAX_SECTION).read_to_end(&mut bytes).ok().map(|_| bytes)
    };
    let (head, paths, counts, gaps, packed) = (section()?, section()?, section()?, section()?, section()?);
    let [mut head, mut paths, mut counts, mut gaps] = [&head, &paths, &counts, &gaps].map(|bytes| Cursor(bytes));
    let mut symbols = packed.iter().flat_map(|byte| [0, 2, 4, 6].map(|shift| byte >> shift & 3));

    let commit = String::from_utf8(head.bytes()?.into()).ok().filter(|commit| crate::repo::is_commit_id(commit))?;
    let seconds = head.number()?.cast_signed();
    let (mut files, mut name, mut room): (Vec<BaselineFile>, Vec<u8>, u64) = (Vec::new(), Vec::new(), MAX_LINES);
    for _ in 0..head.number()? {
        name.truncate(paths.number()?.try_into().ok()?);
        name.extend(paths.bytes()?);
        let path = RepoPath::new(std::str::from_utf8(&name).ok()?);
        let length = counts.number()?;
        // A path takes memory too, so it is charged like lines.
        room = room.checked_sub(length)?.checked_sub(name.len() as u64 / 4 + 24)?;
        let (branches, functions) = (counts.ratio()?, counts.ratio()?);
        let (mut lines, mut number) = (Vec::with_capacity(length.min(1 << 16) as usize), 1u64);
        while (lines.len() as u64) < length {
            match symbols.next().filter(|_| number <= MAX_LINE)? {
                GAP => number = number.checked_add(gaps.number()?)?,
                symbol => {
                    lines.extend((symbol != NOT_CODE).then(|| LineState::new(number as u32, symbol == COVERED)));
                    number += 1;
                }
            }
        }
        files
            .last()
            .is_none_or(|last| last.path < path)
            .then(|| files.push(BaselineFile { path, lines, branches, functions }))?;
    }
    Some(Baseline { commit, seconds, files })
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum().to_le_bytes()
}

/// Unsigned LEB128.
fn put(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

fn put_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    put(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    fn number(&mut self) -> Option<u64> {
        let length = self.0.iter().take(10).position(|byte| byte & 0x80 == 0)? + 1;
        Some(self.0.split_off(..length)?.iter().rev().fold(0, |number, byte| number << 7 | u64::from(byte & 0x7f)))
    }

    fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.number()?.try_into().ok()?;
        self.0.split_off(..length)
    }

    fn ratio(&mut self) -> Option<Ratio> {
        let covered = self.number()?;
        Some(Ratio::new(covered, covered.checked_add(self.number()?)?))
    }
}
