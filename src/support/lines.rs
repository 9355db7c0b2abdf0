//! Streams line-based input, a report or a diff, and takes its lines apart.

use std::io::BufRead;

use anyhow::{Context, Result};

use super::limits::{MAX_TOKEN, token_too_long};

/// Calls `visit` with each line, less its LF, and whether it had one. Errors gain the line's number.
pub fn each_line(input: &mut dyn BufRead, first: u64, mut visit: impl FnMut(&[u8], bool) -> Result<()>) -> Result<()> {
    each_line_start(input, first, |bytes| take_line(bytes, &mut visit))
}

/// Like `each_line`, for a reader that finds the ends of lines as it parses them. `take` is given bytes that start with
/// a whole line, and returns the bytes after that line.
pub fn each_line_start(
    input: &mut dyn BufRead,
    first: u64,
    mut take: impl FnMut(&[u8]) -> Result<&[u8]>,
) -> Result<()> {
    let mut take_all = |mut lines: &[u8], mut number: u64| -> Result<u64> {
        while !lines.is_empty() {
            lines = take(lines).with_context(|| place(number))?;
            number += 1;
        }
        Ok(number)
    };
    let mut number = first;
    // The start of a line that runs on into the next chunk.
    let mut carried = Vec::new();
    loop {
        let chunk = input.fill_buf()?;
        if chunk.is_empty() {
            take_all(&carried, number)?;
            return Ok(());
        }
        let mut unended = chunk;
        if let Some(first_end) = memchr::memchr(b'\n', chunk)
            && let Some(last_end) = memchr::memrchr(b'\n', chunk)
        {
            carry(&mut carried, &chunk[..first_end], number)?;
            carried.push(b'\n');
            number = take_all(&carried, number)?;
            number = take_all(&chunk[first_end + 1..=last_end], number)?;
            carried.clear();
            unended = &chunk[last_end + 1..];
        }
        carry(&mut carried, unended, number)?;
        let length = chunk.len();
        input.consume(length);
    }
}

/// Calls `visit` with the first line of `bytes` and whether it has an LF, and returns what follows.
pub fn take_line(bytes: &[u8], visit: impl FnOnce(&[u8], bool) -> Result<()>) -> Result<&[u8]> {
    match memchr::memchr(b'\n', bytes) {
        Some(end) => {
            visit(&bytes[..end], true)?;
            Ok(&bytes[end + 1..])
        }
        None => {
            visit(bytes, false)?;
            Ok(&[])
        }
    }
}

fn carry(carried: &mut Vec<u8>, more: &[u8], number: u64) -> Result<()> {
    if carried.len() + more.len() > MAX_TOKEN {
        return Err(token_too_long(&place(number)).into());
    }
    carried.extend_from_slice(more);
    Ok(())
}

fn place(number: u64) -> String {
    format!("line {number}")
}

pub fn split_once(bytes: &[u8], separator: u8) -> Option<(&[u8], &[u8])> {
    let at = bytes.iter().position(|&byte| byte == separator)?;
    Some((&bytes[..at], &bytes[at + 1..]))
}

pub fn rsplit_once(bytes: &[u8], separator: u8) -> Option<(&[u8], &[u8])> {
    let at = bytes.iter().rposition(|&byte| byte == separator)?;
    Some((&bytes[..at], &bytes[at + 1..]))
}

/// Parses text that consists only of digits. A number that is too large becomes `u64::MAX`.
#[inline]
pub fn digits(text: &[u8]) -> Option<u64> {
    let (value, rest) = leading_digits(text)?;
    rest.is_empty().then_some(value)
}

/// The number that `text` starts with, and what follows it.
#[inline]
pub fn leading_digits(text: &[u8]) -> Option<(u64, &[u8])> {
    const ALWAYS_FITS: usize = 19;
    let mut value = 0u64;
    let mut length = 0;
    while let Some(digit @ 0..=9) = text.get(length).map(|byte| u64::from(byte.wrapping_sub(b'0'))) {
        value = if length < ALWAYS_FITS { value * 10 + digit } else { value.saturating_mul(10).saturating_add(digit) };
        length += 1;
    }
    (length > 0).then(|| (value, &text[length..]))
}
