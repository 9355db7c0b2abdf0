//! Finds C's comments and literals without a grammar, so the result is right even where the parse fails.

use std::ops::Range;

use memchr::memmem;

use crate::support::text::{self, is_word};

/// Two copies of the source, each with the source's length and line breaks, and where its comments are.
pub struct Stripped {
    /// The source with its comments blanked.
    pub code: Vec<u8>,
    /// Like `code`, with literals turned into quotes as well, so that each bracket, `;` and `#` is a real one.
    pub masked: Vec<u8>,
    /// For each line, from the first, whether it has a comment.
    pub has_comment: Vec<bool>,
    /// For each line, whether a comment runs past its end. A directive on such a line continues on the next.
    pub ends_in_comment: Vec<bool>,
    pub comments: Vec<Range<usize>>,
}

pub fn strip(source: &[u8]) -> Stripped {
    let count = text::line_count(source) as usize + 1;
    let mut stripped = Stripped {
        code: source.to_vec(),
        masked: source.to_vec(),
        has_comment: vec![false; count],
        ends_in_comment: vec![false; count],
        comments: Vec::new(),
    };
    let last_close = memmem::rfind(source, b"*/").unwrap_or(0);
    let mut at = 0;
    let mut line = 0;
    while let Some(skipped) = memchr::memchr3(b'/', b'"', b'\'', &source[at..]) {
        let code = &source[at..at + skipped];
        line += text::line_count(code) as usize;
        at += skipped;
        let rest = &source[at..];
        let (lexeme, length) = match rest {
            [b'/', b'/', ..] => (Lexeme::Comment, up_to(rest, b'\n')),
            // A comment that is never closed is treated as code, so that it does not swallow the rest of the file.
            [b'/', b'*', ..] if at + 2 <= last_close => {
                (Lexeme::Comment, memmem::find(&rest[2..], b"*/").map_or(rest.len(), |close| close + 4))
            }
            [b'/', ..] => (Lexeme::Code, 1),
            [b'"', ..] if is_raw_prefix(&source[..at]) => (Lexeme::Literal, raw_string(rest)),
            [b'\'', ..] if ends_in_number(code) => (Lexeme::Code, rest_of_number(rest)),
            _ => (Lexeme::Literal, quoted(rest)),
        };
        for (index, &byte) in (at..).zip(&rest[..length]) {
            stripped.has_comment[line] |= lexeme == Lexeme::Comment;
            if byte == b'\n' {
                stripped.ends_in_comment[line] = lexeme == Lexeme::Comment;
                line += 1;
            } else if lexeme == Lexeme::Comment {
                stripped.code[index] = b' ';
                stripped.masked[index] = b' ';
            } else if lexeme == Lexeme::Literal && byte != b'\\' {
                stripped.masked[index] = b'"';
            }
        }
        if lexeme == Lexeme::Comment {
            stripped.comments.push(at..at + length);
        }
        at += length;
    }
    stripped
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Lexeme {
    Code,
    Comment,
    Literal,
}

/// A number may hold `'`, as in 1'000.
fn ends_in_number(code: &[u8]) -> bool {
    code.iter().rev().take_while(|byte| is_word(**byte)).last().is_some_and(u8::is_ascii_digit)
}

fn rest_of_number(rest: &[u8]) -> usize {
    rest.iter().take_while(|byte| is_word(**byte) || **byte == b'\'').count()
}

/// The length before the first `end` that no backslash joins to the next line.
fn up_to(rest: &[u8], end: u8) -> usize {
    memchr::memchr_iter(end, rest).find(|&at| !rest[..at].ends_with(b"\\")).unwrap_or(rest.len())
}

/// A quote that is not closed, as in `#error don't`, ends with its line.
fn quoted(rest: &[u8]) -> usize {
    let mut at = 1;
    while let Some(&byte) = rest.get(at) {
        match byte {
            b'\\' => at += 2,
            b'\n' => return at,
            _ if byte == rest[0] => return at + 1,
            _ => at += 1,
        }
    }
    rest.len()
}

fn is_raw_prefix(before: &[u8]) -> bool {
    let length = before.iter().rev().take(4).take_while(|byte| is_word(**byte)).count();
    matches!(&before[before.len() - length..], b"R" | b"LR" | b"uR" | b"UR" | b"u8R")
}

fn raw_string(rest: &[u8]) -> usize {
    const LONGEST_DELIMITER: usize = 16;
    let Some(open) = rest.iter().take(LONGEST_DELIMITER + 2).position(|&byte| byte == b'(') else {
        return quoted(rest);
    };
    let closer = [b")", &rest[1..open], b"\""].concat();
    memmem::find(&rest[open..], &closer).map_or(rest.len(), |close| open + close + closer.len())
}
