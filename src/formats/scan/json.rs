//! Walks the outer levels of a JSON document and hands serde one entry at a time, so that memory follows the largest
//! source file and not the report.

use std::io::BufRead;

use anyhow::{Context, Result};
use serde::de::DeserializeOwned;

use super::{MAX_NESTING, cut_short, joined_reports, malformed, nested_too_deep};
use crate::support::limits::{MAX_TOKEN, token_too_long};
use crate::support::problem::Problem;

const MAX_ENTRY: usize = 256 << 20;

pub struct Json<'a> {
    input: &'a mut dyn BufRead,
    depth: usize,
    position: u64,
    entry: Vec<u8>,
}

/// Calls `read` for each document: gcov writes one after another.
pub fn each_document(input: &mut dyn BufRead, mut read: impl FnMut(&mut Json<'_>) -> Result<()>) -> Result<()> {
    let mut json = Json { input, depth: 0, position: 0, entry: Vec::new() };
    while json.peek()?.is_some() {
        read(&mut json).with_context(|| format!("near byte {}", json.position))?;
    }
    Ok(())
}

/// As `each_document`, where `read` says whether it knew the document. One in another format may have been joined on.
pub fn each_known(input: &mut dyn BufRead, mut read: impl FnMut(&mut Json<'_>) -> Result<bool>) -> Result<()> {
    let mut is_first = true;
    each_document(input, |json| {
        if !read(json)? && !is_first {
            return Err(joined_reports(b"{").into());
        }
        is_first = false;
        Ok(())
    })
}

/// Calls `read` for the field `name` of each document.
pub fn each_field(
    input: &mut dyn BufRead,
    name: &str,
    mut read: impl FnMut(&mut Json<'_>) -> Result<()>,
) -> Result<()> {
    each_known(input, |json| {
        let mut has_field = false;
        json.object(|json, key| {
            has_field |= key == name;
            if key == name { read(json) } else { json.skip() }
        })?;
        Ok(has_field)
    })
}

/// As much of the first document as the head of a file holds.
pub fn first_document(head: &[u8]) -> &[u8] {
    let end = Scanner { room: MAX_NESTING, ..Scanner::default() }.find_end(head);
    match end {
        Ok(Some(end)) => &head[..end],
        _ => head,
    }
}

/// Where in the head of a file the value of a top-level field starts.
pub fn field_in(head: &[u8], name: &str) -> Option<usize> {
    let mut input = head;
    let mut json = Json { input: &mut input, depth: 0, position: 0, entry: Vec::new() };
    let mut found = None;
    // The head may end anywhere, so an error says nothing.
    let _ = json.object(|json, key| {
        if key == name {
            found.get_or_insert(json.position as usize);
        }
        json.skip()
    });
    found
}

impl Json<'_> {
    /// Calls `read` with each key. It must take the value.
    pub fn object(&mut self, mut read: impl FnMut(&mut Self, String) -> Result<()>) -> Result<()> {
        self.sequence(b'{', b'}', |json| {
            let key = json.value()?;
            json.expect(b':')?;
            read(json, key)
        })
    }

    pub fn array(&mut self, read: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.sequence(b'[', b']', read)
    }

    pub fn value<T: DeserializeOwned>(&mut self) -> Result<T> {
        self.scan(Bytes::Keep)?;
        serde_json::from_slice(&self.entry).map_err(|error| {
            // Serde's place is within the entry, and would mislead.
            let text = error.to_string();
            let cause = text.rsplit_once(" at line ").map_or(text.as_str(), |(cause, _)| cause);
            malformed(crate::support::text::shorten(cause, 200)).into()
        })
    }

    pub fn skip(&mut self) -> Result<()> {
        self.scan(Bytes::Discard)
    }

    /// The next byte that is not white space.
    pub fn peek(&mut self) -> Result<Option<u8>> {
        loop {
            let chunk = self.input.fill_buf()?;
            let blank = chunk.len() - chunk.trim_ascii_start().len();
            let next = chunk.get(blank).copied();
            self.advance(blank);
            if next.is_some() || blank == 0 {
                return Ok(next);
            }
        }
    }

    fn advance(&mut self, length: usize) {
        self.input.consume(length);
        self.position += length as u64;
    }

    /// Moves past the next byte if it is `wanted`, and says whether it was.
    fn take(&mut self, wanted: u8) -> Result<bool> {
        let found = self.peek()?.ok_or_else(|| cut_short("inside a JSON value"))? == wanted;
        if found {
            self.advance(1);
        }
        Ok(found)
    }

    fn expect(&mut self, wanted: u8) -> Result<()> {
        if self.take(wanted)? { Ok(()) } else { Err(malformed(format!("expected `{}`", char::from(wanted))).into()) }
    }

    fn sequence(&mut self, open: u8, close: u8, mut read: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        if self.peek()? == Some(b'[') && open != b'[' {
            // Too deep a nesting is the better explanation, where it holds.
            self.skip()?;
            return Err(malformed("expected an object, found a list").into());
        }
        self.expect(open)?;
        self.depth += 1;
        let mut more = !self.take(close)?;
        while more {
            read(self)?;
            more = self.take(b',')?;
            if !more {
                self.expect(close)?;
            }
        }
        self.depth -= 1;
        Ok(())
    }

    /// Passes over one value, keeping its bytes in `entry` if asked.
    fn scan(&mut self, bytes: Bytes) -> Result<()> {
        self.entry.clear();
        self.peek()?;
        let mut scanner = Scanner { room: MAX_NESTING - self.depth, ..Scanner::default() };
        loop {
            let chunk = self.input.fill_buf()?;
            if chunk.is_empty() {
                return Err(cut_short("inside a JSON value").into());
            }
            let end = scanner.find_end(chunk)?;
            let length = end.unwrap_or(chunk.len());
            if bytes == Bytes::Keep {
                self.entry.extend_from_slice(&chunk[..length]);
            }
            self.advance(length);
            if self.entry.len() > MAX_ENTRY {
                return Err(Problem::limit("one source file's JSON entry", "256 MiB").into());
            } else if end.is_some() {
                return Ok(());
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Bytes {
    Keep,
    Discard,
}

/// Finds the end of one value, which may span many chunks.
#[derive(Default)]
struct Scanner {
    /// How deep the value may nest.
    room: usize,
    depth: usize,
    /// The length of the current token so far.
    token: usize,
    in_string: bool,
    escaped: bool,
}

impl Scanner {
    /// Where in this chunk the value ends, if it does.
    fn find_end(&mut self, chunk: &[u8]) -> Result<Option<usize>, Problem> {
        let mut at = 0;
        while let Some(&byte) = chunk.get(at) {
            if self.token > MAX_TOKEN {
                return Err(token_too_long("a JSON token"));
            }
            if self.in_string {
                at = self.pass_string(chunk, at);
                if !self.in_string && self.depth == 0 && self.token <= MAX_TOKEN {
                    return Ok(Some(at));
                }
                continue;
            }
            match byte {
                b'"' => {
                    self.in_string = true;
                    self.token = 0;
                }
                b'{' | b'[' if self.depth == self.room => return Err(nested_too_deep()),
                b'{' | b'[' => {
                    self.depth += 1;
                    self.token = 0;
                }
                b'}' | b']' | b',' if self.depth == 0 => return Ok(Some(at)),
                b'}' | b']' if self.depth == 1 => return Ok(Some(at + 1)),
                b'}' | b']' => {
                    self.depth -= 1;
                    self.token = 0;
                }
                b',' | b':' => self.token = 0,
                _ => self.token += 1,
            }
            at += 1;
        }
        Ok(None)
    }

    /// Moves past the next quote or backslash of a string.
    fn pass_string(&mut self, chunk: &[u8], from: usize) -> usize {
        // The byte after a backslash ends nothing.
        let start = from + usize::from(std::mem::take(&mut self.escaped));
        let found = chunk[start..].iter().position(|byte| matches!(byte, b'"' | b'\\')).map(|at| start + at);
        match found.map(|at| chunk[at]) {
            Some(b'"') => self.in_string = false,
            Some(_) => self.escaped = true,
            None => {}
        }
        let end = found.map_or(chunk.len(), |at| at + 1);
        // The closing quote is no part of the token.
        self.token += end - from - usize::from(!self.in_string);
        end
    }
}
