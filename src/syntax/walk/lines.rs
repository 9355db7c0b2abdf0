//! Records each token in the `Line` that it is on, and in its statement's list of lines.

use super::state::Walk;
use crate::support::span::Position;
use crate::syntax::{Kind, fingerprint};

/// Keywords that open a block and evaluate nothing.
const BLOCK_KEYWORDS: [&str; 9] = ["else", "try", "finally", "do", "begin", "ensure", "default", "loop", "unsafe"];
/// The keywords of conditions and loops.
const CONDITION_KEYWORDS: [&str; 12] =
    ["if", "elif", "elsif", "unless", "switch", "case", "match", "when", "for", "foreach", "while", "until"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Token {
    Name,
    /// A word that is neither a name nor a literal.
    Keyword,
    /// Any other token that has meaning.
    Word,
    Punctuation,
    /// Punctuation around a block, which is no part of a statement's header.
    Delimiter,
}

impl Walk<'_> {
    /// Records the part of a token that lies on one line.
    pub(super) fn record_token(&mut self, start: Position, piece: &[u8], token: Token) {
        let number = start.line;
        let context = self.frame.context;
        let Some(line) = self.lines.get_mut(number as usize - 1) else { return };
        let column = |offset: usize| u16::try_from(start.column as usize + offset).unwrap_or(u16::MAX);
        let is_in_table = context.table_line.is_some_and(|opened| opened < number);
        if !line.has_tokens() {
            line.columns.0 = column(0);
            line.is_data = true;
            let frames = std::iter::once(&self.frame).chain(self.outer_frames.iter().rev());
            line.opened_at = frames.map(|frame| frame.start.line).find(|&first| first < number).unwrap_or(0);
            line.owner = context.statement.filter(|_| number != self.directive_line);
        }
        line.columns.1 = column(piece.len());
        line.is_data &= token != Token::Name || is_in_table;
        line.fingerprint = fingerprint::mix(line.fingerprint, fingerprint::of(piece));
        line.is_unparsed |= context.is_unparsed;
        if context.is_error {
            self.error_line = number;
        }
        let kind = match token {
            _ if number == self.directive_line => Kind::Directive,
            Token::Punctuation | Token::Delimiter => Kind::Punctuation,
            _ if context.is_type => Kind::Type,
            _ => Kind::Code,
        };
        line.kind = line.kind.max(kind);
        if kind == Kind::Directive || token == Token::Delimiter {
            return;
        }
        let mut is_continued = false;
        if let Some(index) = context.statement {
            let statement = &mut self.outline.statements[index as usize];
            is_continued = statement.is_continued;
            statement.decides |= token == Token::Keyword && is_among(&CONDITION_KEYWORDS, piece);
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
        let is_heading = context.is_heading && context.body_of.is_none();
        let only_opens = token == Token::Keyword && is_among(&BLOCK_KEYWORDS, piece);
        if self.last_word_line == number {
            line.is_shared |= self.last_word_statement != context.statement;
            line.is_heading &= is_heading;
            line.only_opens &= only_opens;
        } else {
            line.starts_in = context.body_of;
            line.is_conditional = context.is_conditional;
            line.is_heading = is_heading;
            line.only_opens = only_opens;
        }
        self.last_word_line = number;
        self.last_word_statement = context.statement;
        if is_continued {
            line.statement = line.statement.or(context.statement);
        }
        if !context.is_inert {
            line.runs_in = line.runs_in.max(context.body_of);
        }
    }
}

fn is_among(keywords: &[&str], piece: &[u8]) -> bool {
    keywords.iter().any(|keyword| keyword.as_bytes() == piece)
}
