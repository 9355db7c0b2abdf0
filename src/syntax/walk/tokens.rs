//! Classifies each token, and adds it to its statement's hash.

use super::lines::Token;
use super::state::Walk;
use crate::support::span::Position;
use crate::support::text::{self, is_word};
use crate::syntax::line_text::indent_of;
use crate::syntax::marks::{Mark, MarkSet};
use crate::syntax::tree::Node;
use crate::syntax::{Kind, fingerprint, messages};

const BRACKETS: &[u8] = b"()[]{},;\\";
const QUOTES: &[u8] = b"\"'`#)";

impl<'a> Walk<'a> {
    /// If the node is a comment or a docstring, records it and returns true.
    pub(super) fn comment(&mut self, node: Node<'_>, marks: MarkSet) -> bool {
        let kind = if marks.has(Mark::Comment) {
            Kind::Comment
        } else if marks.has(Mark::Docstring) {
            Kind::Docstring
        } else {
            return false;
        };
        // After a syntax error on the same line, what looks like a comment may be the inside of a string.
        if self.error_line == node.first_line() || node.has_error() {
            return false;
        }
        for number in node.lines() {
            if let Some(line) = self.lines.get_mut(number as usize - 1) {
                line.kind = line.kind.max(kind);
                line.has_comment = true;
            }
        }
        self.take(node.end_byte());
        true
    }

    /// Takes the text up to `end` that no node covers, such as a hidden token. It counts as code unless it is white
    /// space, brackets or a line continuation.
    pub(super) fn take_uncovered(&mut self, end: usize) {
        let (start, uncovered) = self.take(end);
        if self.frame.marks.has(Mark::Verbatim) && !uncovered.is_empty() {
            self.frame.hasher.text(uncovered);
            return self.record_literal(start, uncovered);
        }
        if uncovered.trim_ascii().is_empty() {
            return;
        }
        for (position, piece) in by_line(start, uncovered).map(trimmed) {
            if piece != b"\\" && !piece.is_empty() {
                let token = if only_brackets(piece) { Token::Delimiter } else { Token::Word };
                self.frame.hasher.token(piece);
                self.record_token(position, piece, token);
            }
        }
    }

    pub(super) fn token(&mut self, node: Node<'_>, marks: MarkSet) {
        let (start, written) = self.take(node.end_byte());
        let is_text = marks.has(Mark::Text);
        if written.is_empty() || (!is_text && !node.is_named() && written.trim_ascii().is_empty()) {
            return;
        }
        let is_brace_of_arm = marks.has(Mark::Punctuation) && self.frame.arm.is_some();
        if marks.has(Mark::Optional) || is_brace_of_arm || start.line == self.directive_line {
            // The token does not go into the statement's hash.
        } else if marks.has(Mark::Identifier) {
            self.name(marks, written);
        } else if self.frame.context.is_message && (is_text || marks.has(Mark::Quote) || written[0] == b'\\') {
            self.add_to_message(marks, written);
        } else if marks.has(Mark::Quote) {
            self.frame.hasher.quote(written);
        } else if marks.has(Mark::Prose) {
            for word in written.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
                self.frame.hasher.part(fingerprint::of(word));
            }
        } else if is_text {
            self.frame.hasher.text(written);
        } else {
            self.frame.hasher.token(written);
        }

        self.last_tokens = [self.last_tokens[1], written];
        if is_text {
            return self.record_literal(start, written);
        }
        let token = self.classify(node, marks, written);
        for piece in by_line(start, written) {
            let (position, piece) = if marks.has(Mark::Prose) { trimmed(piece) } else { piece };
            if !piece.trim_ascii().is_empty() {
                self.record_token(position, piece, token);
            }
        }
    }

    fn add_to_message(&mut self, marks: MarkSet, written: &[u8]) {
        if marks.has(Mark::Quote) {
            self.message.quote(written);
        } else if marks.has(Mark::Text) {
            self.message.text(written);
        } else {
            self.message.token(written);
        }
        for placeholder in messages::placeholders(written) {
            self.frame.hasher.part(fingerprint::of(placeholder));
        }
    }

    /// Records the lines of a literal. Everything within a literal is code, including its indentation and its blank
    /// lines.
    fn record_literal(&mut self, start: Position, written: &[u8]) {
        for (position, piece) in by_line(start, written) {
            let number = position.line;
            let is_last = number == self.line;
            let Some(line) = self.lines.get_mut(number as usize - 1) else { return };
            line.ends_in_string |= !is_last;
            if piece.is_empty() && (is_last || line.has_tokens()) {
                continue;
            }
            let closes_literal = number > start.line && is_last && piece.iter().all(|byte| QUOTES.contains(byte));
            self.record_token(position, piece, if closes_literal { Token::Punctuation } else { Token::Word });
        }
    }

    fn classify(&self, node: Node<'_>, marks: MarkSet, written: &[u8]) -> Token {
        let is_named = node.is_named();
        let has_word = written.iter().any(|byte| is_word(*byte) || !byte.is_ascii());
        if marks.has(Mark::Punctuation) {
            return Token::Delimiter;
        }
        if self.frame.is_empty_value && self.frame.start.line == self.line {
            return Token::Word;
        }
        let is_punctuation = if has_word {
            false
        } else if marks.has(Mark::Quote) || (!is_named && written.iter().any(|byte| b"\"'`".contains(byte))) {
            // A quote on the line where its literal starts is code, since `""` is a value. The closing quote of a
            // multi-line literal is only punctuation.
            self.frame.start.line < self.line
        } else if only_brackets(written) {
            !is_named || node.is_error()
        } else {
            let is_operator = matches!(node.field_name(), Some("operator" | "operators" | "op"));
            !is_named && !is_operator && !self.frame.context.is_error
        };
        if marks.has(Mark::Identifier) {
            Token::Name
        } else if has_word && !is_named {
            Token::Keyword
        } else if !is_punctuation {
            Token::Word
        } else if self.frame.marks.has(Mark::Block) {
            Token::Delimiter
        } else {
            Token::Punctuation
        }
    }

    /// The text up to `end` that no token has taken yet, and where it starts.
    fn take(&mut self, end: usize) -> (Position, &'a [u8]) {
        let taken = self.text.get(self.offset..end).unwrap_or_default();
        let start = Position::new(self.line, (self.offset - self.line_start) as u32);
        if let Some(last_feed) = memchr::memrchr(b'\n', taken) {
            self.line += text::line_count(taken);
            self.line_start = self.offset + last_feed + 1;
        }
        self.offset += taken.len();
        (start, taken)
    }
}

/// Each line's piece of a text, and where it starts.
fn by_line(start: Position, text: &[u8]) -> impl Iterator<Item = (Position, &[u8])> {
    let starts = std::iter::once(start).chain((start.line + 1..).map(|line| Position::new(line, 0)));
    starts.zip(text.split(|&byte| byte == b'\n'))
}

fn trimmed((start, piece): (Position, &[u8])) -> (Position, &[u8]) {
    (Position::new(start.line, start.column + indent_of(piece) as u32), piece.trim_ascii())
}

fn only_brackets(piece: &[u8]) -> bool {
    piece.iter().all(|byte| BRACKETS.contains(byte) || byte.is_ascii_whitespace())
}
