//! Walks the outer levels of a JSON document and hands serde one entry at a time, so that memory use depends on the
//! largest source file's entry and not on the whole report.

use std::io::BufRead;

use anyhow::{Context, Result};
use serde::de::DeserializeOwned;

use super::json_end::{self, Scanner};
use super::{MAX_NESTING, cut_short, joined_reports, malformed};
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

/// Like `each_document`, but `read` returns whether it recognised the document. If a document after the first is not
/// recognised, a report in another format was joined on, which is an error.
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
    let end = Scanner::new(MAX_NESTING).find_end(head);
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
    // The head may end in the middle of a value, so an error is expected and ignored.
    let _ = json.object(|json, key| {
        if key == name {
            found.get_or_insert(json.position as usize);
        }
        json.skip()
    });
    found
}

impl Json<'_> {
    /// Calls `read` with each key of an object. `read` must consume the key's value.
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
        parse(&self.entry)
    }

    /// A value's bytes, for `parse` to take on another thread.
    pub fn unparsed(&mut self) -> Result<Vec<u8>> {
        self.scan(Bytes::Keep)?;
        Ok(std::mem::take(&mut self.entry))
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
            // If the list is also nested too deep, that is the more useful error, and skipping the list raises it.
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
        let max_depth = MAX_NESTING - self.depth;
        let quick_end = json_end::quick_end(self.input.fill_buf()?, max_depth);
        let mut scanner = Scanner::new(max_depth);
        loop {
            let chunk = self.input.fill_buf()?;
            if chunk.is_empty() {
                return Err(cut_short("inside a JSON value").into());
            }
            let end = if quick_end.is_some() { quick_end } else { scanner.find_end(chunk)? };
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

pub fn parse<T: DeserializeOwned>(entry: &[u8]) -> Result<T> {
    // Given text, serde need not check each key and string for UTF-8.
    let parsed = match std::str::from_utf8(entry) {
        Ok(text) => serde_json::from_str(text),
        Err(_) => serde_json::from_slice(entry),
    };
    parsed.map_err(|error| {
        // Serde's line and column count from the start of the entry and not of the file, so they would mislead.
        let text = error.to_string();
        let cause = text.rsplit_once(" at line ").map_or(text.as_str(), |(cause, _)| cause);
        malformed(crate::support::text::shorten(cause, 200)).into()
    })
}
