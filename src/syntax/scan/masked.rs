//! Masks a text: blanks its comments and turns its literals into quotes, so that each bracket left is a real one.

use std::ops::Range;

use memchr::{memchr, memmem};

use super::openings::{Escape, Lexicon, Opening, Quoted};
use crate::syntax::line_text::first_word;

/// How deeply strings may nest within the interpolations of other strings.
const DEEPEST: usize = 20;

pub struct Masked {
    pub text: Vec<u8>,
    /// The byte range of each block comment, without its first byte. Sorted.
    pub block_comments: Vec<Range<u32>>,
}

impl Masked {
    /// None if a comment or a literal is not closed, or the lexer cannot follow the text.
    pub fn of(text: &[u8], lexicon: Lexicon) -> Option<Self> {
        let lexer = Lexer::new(text, lexicon);
        let mut masked = Self { text: text.to_vec(), block_comments: Vec::new() };
        // The bodies of the heredocs that start on the line that is being read.
        let mut heredocs = 0..0;
        let mut at = 0;
        while let Some(skipped) = text[at..].iter().position(|&byte| lexer.may_open[byte as usize]) {
            at += skipped;
            if heredocs.contains(&at) {
                at = heredocs.end;
                continue;
            }
            let Some(opening) = lexer.opening_at(at) else {
                at += 1;
                continue;
            };
            if let Opening::Heredoc(name) = opening {
                let next_line = lexer.line_end(at) + 1;
                heredocs = next_line..lexer.heredoc_end(next_line.max(heredocs.end), name)?;
                masked.fill(heredocs.clone(), b'"');
                at += 2;
                continue;
            }
            let end = lexer.end_of(&opening, at, 0)?;
            let is_comment = matches!(opening, Opening::LineComment | Opening::BlockComment { .. });
            masked.fill(at..end, if is_comment { b' ' } else { b'"' });
            if matches!(opening, Opening::BlockComment { .. }) {
                masked.block_comments.push(at as u32 + 1..end as u32);
            }
            at = end;
        }
        Some(masked)
    }

    fn fill(&mut self, bytes: Range<usize>, filler: u8) {
        for byte in &mut self.text[bytes] {
            *byte = if *byte == b'\n' { b'\n' } else { filler };
        }
    }
}

struct Lexer<'a> {
    text: &'a [u8],
    lexicon: Lexicon,
    may_open: [bool; 256],
}

impl<'a> Lexer<'a> {
    fn new(text: &'a [u8], lexicon: Lexicon) -> Self {
        let may_open = std::array::from_fn(|byte| lexicon.first_bytes.contains(&(byte as u8)));
        Self { text, lexicon, may_open }
    }

    fn opening_at(&self, at: usize) -> Option<Opening<'a>> {
        let (before, rest) = self.text.split_at(at);
        if self.may_open[rest[0] as usize] { (self.lexicon.opening)(before, rest) } else { None }
    }

    fn line_end(&self, at: usize) -> usize {
        memchr(b'\n', &self.text[at..]).map_or(self.text.len(), |length| at + length)
    }

    fn end_of(&self, opening: &Opening<'_>, at: usize, depth: usize) -> Option<usize> {
        match *opening {
            Opening::LineComment => Some(self.line_end(at)),
            Opening::BlockComment { nests } => self.comment_end(at, nests),
            Opening::Quoted(quoted) if depth < DEEPEST => self.quoted_end(quoted, at + quoted.opener, depth),
            Opening::Literal(length) => Some(at + length),
            Opening::Quoted(_) | Opening::Heredoc(_) | Opening::Unknown => None,
        }
    }

    fn comment_end(&self, start: usize, nests: bool) -> Option<usize> {
        let mut open = 1;
        let mut at = start + 2;
        while open > 0 {
            let inside = &self.text[at..at + memmem::find(&self.text[at..], b"*/")?];
            if nests {
                open += memmem::find_iter(inside, b"/*").count();
            }
            open -= 1;
            at += inside.len() + 2;
        }
        Some(at)
    }

    /// The offset after a string. A string that cannot span lines ends with its line at the latest, which copes with an
    /// apostrophe in JSX text.
    fn quoted_end(&self, quoted: Quoted<'_>, mut at: usize, depth: usize) -> Option<usize> {
        let interpolation_start = quoted.interpolation.map_or(b'\n', |opener| opener[0]);
        let may_matter = |byte: &u8| [quoted.closer[0], b'\\', b'\n', interpolation_start].contains(byte);
        loop {
            at += self.text.get(at..)?.iter().position(may_matter)?;
            let rest = &self.text[at..];
            let hashes = || rest[quoted.closer.len()..].iter().take(quoted.hashes).take_while(|byte| **byte == b'#');
            let is_escape = match quoted.escape {
                Escape::Backslash => rest[0] == b'\\',
                Escape::Doubling => rest.starts_with(b"\"\""),
                Escape::None => false,
            };
            if rest.starts_with(b"{{") {
                at += 2;
            } else if let Some(opener) = quoted.interpolation.filter(|opener| rest.starts_with(opener)) {
                at = self.code_end(at + opener.len(), depth + 1)?;
            } else if is_escape {
                at += 2;
            } else if rest.starts_with(quoted.closer) && hashes().count() == quoted.hashes {
                return Some(at + quoted.closer.len() + quoted.hashes);
            } else if rest[0] == b'\n' && !quoted.spans_lines {
                return Some(at);
            } else {
                at += 1;
            }
        }
    }

    /// The offset after the bracket that closes an interpolation such as `${...}`.
    fn code_end(&self, mut at: usize, depth: usize) -> Option<usize> {
        let mut open = 1;
        while open > 0 {
            match *self.text.get(at)? {
                b'(' | b'[' | b'{' => open += 1,
                b')' | b']' | b'}' => open -= 1,
                _ => {}
            }
            at = match self.opening_at(at) {
                Some(opening) => self.end_of(&opening, at, depth)?,
                None => at + 1,
            };
        }
        Some(at)
    }

    fn heredoc_end(&self, mut at: usize, name: &[u8]) -> Option<usize> {
        loop {
            self.text.get(at)?;
            let end = self.line_end(at);
            let line = self.text[at..end].trim_ascii_start();
            if first_word(line) == name {
                return Some(end - line.len() + name.len());
            }
            at = end + 1;
        }
    }
}
