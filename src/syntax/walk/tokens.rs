//! Lays each token on its lines, and into its statement.

use tree_sitter::{Node, TreeCursor};

use super::state::Walk;
use crate::support::text::{self, is_word};
use crate::syntax::marks::{Mark, MarkSet, first_line, lines_of};
use crate::syntax::{Kind, fingerprint, messages};

const BRACKETS: &[u8] = b"()[]{},;\\";
const QUOTES: &[u8] = b"\"'`#)";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token {
    Word,
    Punctuation,
    /// Punctuation around a block, which is no part of a statement's header.
    Delimiter,
}

impl<'a> Walk<'a> {
    /// Takes the node if it is a comment.
    pub(super) fn comment(&mut self, node: Node<'_>, marks: MarkSet) -> bool {
        let kind = if marks.has(Mark::Comment) {
            Kind::Comment
        } else if marks.has(Mark::Docstring) {
            Kind::Docstring
        } else {
            return false;
        };
        // After an error on its line, it may be the inside of a string.
        if self.error_line == first_line(node) || node.has_error() {
            return false;
        }
        for number in lines_of(node) {
            if let Some(line) = self.outline.lines.get_mut(number as usize - 1) {
                line.kind = line.kind.max(kind);
                line.has_comment = true;
            }
        }
        self.take(node.end_byte());
        true
    }

    /// Text that no node covers, such as a hidden token, is code unless it is plainly not.
    pub(super) fn gap(&mut self, end: usize) {
        let (first, gap) = self.take(end);
        if self.frame.marks.has(Mark::Verbatim) && !gap.is_empty() {
            self.frame.shape.text(gap);
            return self.lay_text(first, gap);
        }
        if gap.trim_ascii().is_empty() {
            return;
        }
        for (number, piece) in (first..).zip(gap.split(|&byte| byte == b'\n')) {
            let piece = piece.trim_ascii();
            if piece != b"\\" && !piece.is_empty() {
                let token = if only_brackets(piece) { Token::Delimiter } else { Token::Word };
                self.frame.shape.token(piece);
                self.lay(number, piece, token);
            }
        }
    }

    pub(super) fn token(&mut self, cursor: &TreeCursor<'_>, marks: MarkSet) {
        let node = cursor.node();
        let (first, written) = self.take(node.end_byte());
        let is_text = marks.has(Mark::Text);
        if written.is_empty() || (!is_text && !node.is_named() && written.trim_ascii().is_empty()) {
            return;
        }
        let is_brace_of_arm = marks.has(Mark::Punctuation) && self.frame.arm.is_some();
        if marks.has(Mark::Optional) || is_brace_of_arm || first == self.directive_line {
            // It leaves no trace in the statement.
        } else if marks.has(Mark::Identifier) {
            self.name(marks, written);
        } else if self.frame.place.is_message && (is_text || marks.has(Mark::Quote) || written[0] == b'\\') {
            self.add_to_message(marks, written);
        } else if marks.has(Mark::Quote) {
            self.frame.shape.quote(written);
        } else if marks.has(Mark::Prose) {
            for word in written.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
                self.frame.shape.part(fingerprint::of(word));
            }
        } else if is_text {
            self.frame.shape.text(written);
        } else {
            self.frame.shape.token(written);
        }

        self.last_tokens = [self.last_tokens[1], written];
        if is_text {
            return self.lay_text(first, written);
        }
        let token = self.classify(cursor, marks, written);
        for (number, piece) in (first..).zip(written.split(|&byte| byte == b'\n')) {
            let piece = if marks.has(Mark::Prose) { piece.trim_ascii() } else { piece };
            if !piece.trim_ascii().is_empty() {
                self.lay(number, piece, token);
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
            self.frame.shape.part(fingerprint::of(placeholder));
        }
    }

    /// All within a literal is code, its indentation and its blank lines too.
    fn lay_text(&mut self, first: u32, written: &[u8]) {
        for (number, piece) in (first..).zip(written.split(|&byte| byte == b'\n')) {
            let is_last = number == self.line;
            let Some(line) = self.outline.lines.get_mut(number as usize - 1) else { return };
            line.ends_in_string |= !is_last;
            if piece.is_empty() && (is_last || line.has_tokens()) {
                continue;
            }
            let closes_literal = number > first && is_last && piece.iter().all(|byte| QUOTES.contains(byte));
            self.lay(number, piece, if closes_literal { Token::Punctuation } else { Token::Word });
        }
    }

    fn classify(&self, cursor: &TreeCursor<'_>, marks: MarkSet, written: &[u8]) -> Token {
        let is_named = cursor.node().is_named();
        let has_word = written.iter().any(|byte| is_word(*byte) || !byte.is_ascii());
        if marks.has(Mark::Punctuation) {
            return Token::Delimiter;
        }
        if self.frame.is_empty_value && self.frame.first_line == self.line {
            return Token::Word;
        }
        let is_punctuation = if has_word {
            false
        } else if marks.has(Mark::Quote) || (!is_named && written.iter().any(|byte| b"\"'`".contains(byte))) {
            // An empty literal is a value. The quote that ends a long one is not.
            self.frame.first_line < self.line
        } else if only_brackets(written) {
            !is_named || cursor.node().is_error()
        } else {
            let is_operator = matches!(cursor.field_name(), Some("operator" | "operators" | "op"));
            !is_named && !is_operator && !self.frame.place.is_error
        };
        if !is_punctuation {
            Token::Word
        } else if self.frame.marks.has(Mark::Block) {
            Token::Delimiter
        } else {
            Token::Punctuation
        }
    }

    /// Adds one line's piece of a token.
    fn lay(&mut self, number: u32, piece: &[u8], token: Token) {
        let place = self.frame.place;
        let Some(line) = self.outline.lines.get_mut(number as usize - 1) else { return };
        if !line.has_tokens() {
            let frames = std::iter::once(&self.frame).chain(self.outer_frames.iter().rev());
            line.opened_at = frames.map(|frame| frame.first_line).find(|&first| first < number).unwrap_or(0);
            line.owner = place.statement.filter(|_| number != self.directive_line);
        }
        line.fingerprint = fingerprint::mix(line.fingerprint, fingerprint::of(piece));
        line.is_unparsed |= place.is_unparsed;
        if place.is_error {
            self.error_line = number;
        }
        let kind = match token {
            _ if number == self.directive_line => Kind::Directive,
            Token::Punctuation | Token::Delimiter => Kind::Punctuation,
            Token::Word if place.is_type => Kind::Type,
            Token::Word => Kind::Code,
        };
        line.kind = line.kind.max(kind);
        if kind == Kind::Directive || token == Token::Delimiter {
            return;
        }
        let mut is_continued = false;
        if let Some(index) = place.statement {
            let statement = &mut self.outline.statements[index as usize];
            is_continued = statement.is_continued;
            if statement.lines.last() < Some(&number) {
                statement.lines.push(number);
            }
            if matches!(piece, b"(" | b"[" | b"{") {
                statement.lead_end = statement.lead_end.min(number);
            }
        }
        if kind != Kind::Code {
            return;
        }
        if self.last_word_line == number {
            line.is_shared |= self.last_word_statement != place.statement;
        } else {
            line.starts_in = place.body_of;
        }
        self.last_word_line = number;
        self.last_word_statement = place.statement;
        if is_continued {
            line.statement = line.statement.or(place.statement);
        }
        if !place.is_inert {
            line.runs_in = line.runs_in.max(place.body_of);
        }
    }

    /// The text up to `end` that no token has taken yet, and the line on which it starts.
    fn take(&mut self, end: usize) -> (u32, &'a [u8]) {
        let taken = self.text.get(self.offset..end).unwrap_or_default();
        let first = self.line;
        self.offset += taken.len();
        self.line += text::line_count(taken);
        (first, taken)
    }
}

fn only_brackets(piece: &[u8]) -> bool {
    piece.iter().all(|byte| BRACKETS.contains(byte) || byte.is_ascii_whitespace())
}
