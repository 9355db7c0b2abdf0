//! The one place where input is opened: gzip is unpacked and UTF-16 decoded, for reports, diffs and policies alike.

use std::fs::{File, Metadata};
use std::io::{self, Cursor, Read};
use std::path::Path;

use anyhow::Result;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::gzip;
use crate::support::files;
use crate::support::problem::Problem;

pub type Input<'a> = Box<dyn Read + 'a>;

/// Opens a file, or standard input for `-`, decoded.
pub fn open(path: &Path) -> Result<Input<'static>> {
    if files::is_stdio(path) {
        return decoded(Box::new(io::stdin()), None);
    }
    let file = File::open(path)?;
    let size = file.metadata().ok().filter(Metadata::is_file).map(|metadata| metadata.len());
    decoded(Box::new(file), size)
}

pub fn from_bytes(bytes: &[u8]) -> Result<Input<'_>> {
    decoded(Box::new(bytes), Some(bytes.len() as u64))
}

/// The bytes unpacked, with no byte-order mark, in UTF-8 if they were in UTF-16, and with lines that end in LF.
fn decoded(input: Input<'_>, size: Option<u64>) -> Result<Input<'_>> {
    const LONGEST_MARK: usize = 4;
    let (mut start, mut input) = peek(input, LONGEST_MARK)?;
    if start.starts_with(gzip::MAGIC) {
        (start, input) = peek(Box::new(gzip::Unpacked::new(input, size)), LONGEST_MARK)?;
    }
    let in_utf8 = match (Encoding::for_bom(&start), start.as_slice()) {
        (_, [0xFF, 0xFE, 0, 0] | [0, 0, 0xFE, 0xFF]) => {
            return Err(Problem::new("it is saved as UTF-32").help("save it as UTF-8").into());
        }
        (Some((encoding, mark)), _) if encoding == UTF_8 => skip(input, mark)?,
        (Some((encoding, _)), _) => transcoded(input, encoding),
        // With no byte-order mark, UTF-16 is recognised by the zero byte in each ASCII character.
        (None, [1..128, 0, 1..128, 0]) => transcoded(input, UTF_16LE),
        (None, [0, 1..128, 0, 1..128]) => transcoded(input, UTF_16BE),
        _ => input,
    };
    with_line_feeds(in_utf8)
}

/// Turns CR into LF in text whose lines end in CR alone. Such text would otherwise be read as one line, and a diff
/// would seem to change nothing.
fn with_line_feeds(input: Input<'_>) -> Result<Input<'_>> {
    let (start, input) = peek(input, 4096)?;
    let is_text = start.first().is_some_and(u8::is_ascii) && !start.contains(&0);
    let ends_in_returns = !start.contains(&b'\n') && start.trim_ascii_end().contains(&b'\r');
    Ok(if is_text && ends_in_returns { Box::new(ReturnsAsLineFeeds(input)) } else { input })
}

struct ReturnsAsLineFeeds<'a>(Input<'a>);

impl Read for ReturnsAsLineFeeds<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        for byte in &mut buffer[..length] {
            if *byte == b'\r' {
                *byte = b'\n';
            }
        }
        Ok(length)
    }
}

/// The first bytes, and the input with those bytes still in it.
pub fn peek<'a>(mut input: Input<'a>, length: usize) -> io::Result<(Vec<u8>, Input<'a>)> {
    // Reserve only a little for a file that may be short: a run that is out of memory still peeks at its earlier
    // outputs.
    const MOST_RESERVED: usize = 1 << 16;
    let mut start = Vec::with_capacity(length.min(MOST_RESERVED));
    input.by_ref().take(length as u64).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(input))))
}

pub fn skip(mut input: Input<'_>, length: usize) -> io::Result<Input<'_>> {
    io::copy(&mut input.by_ref().take(length as u64), &mut io::sink())?;
    Ok(input)
}

pub fn transcoded<'a>(input: Input<'a>, encoding: &'static Encoding) -> Input<'a> {
    Box::new(encoding_rs_io::DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(input))
}
