//! Line-based formats.

use std::io::BufRead;

use anyhow::{Context, Result};

use super::{MAX_TOKEN, token_too_long};

/// Calls `visit` with each line, less its LF, and whether it had one. Errors gain the line's number.
pub fn each_line(input: &mut dyn BufRead, first: u64, mut visit: impl FnMut(&[u8], bool) -> Result<()>) -> Result<()> {
    let mut number = first;
    let mut carried = Vec::new();
    loop {
        let chunk = input.fill_buf()?;
        if chunk.is_empty() {
            return if carried.is_empty() { Ok(()) } else { visit(&carried, false).with_context(|| place(number)) };
        }
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', chunk) {
            let mut line = &chunk[start..end];
            if !carried.is_empty() {
                carry(&mut carried, line, number)?;
                line = &carried;
            }
            visit(line, true).with_context(|| place(number))?;
            carried.clear();
            (start, number) = (end + 1, number + 1);
        }
        carry(&mut carried, &chunk[start..], number)?;
        let length = chunk.len();
        input.consume(length);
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
