//! A changed file's text, beside its outline.

use std::ops::Range;

use crate::coverage::{Column, Point};
use crate::support::span::{self, Position, Span};
use crate::support::text;
use crate::syntax::Outline;
use crate::syntax::language::Language;

pub struct Source<'a> {
    pub outline: &'a Outline,
    pub language: &'static Language,
    lines: Vec<&'a str>,
}

impl<'a> Source<'a> {
    pub fn new(path: &str, outline: &'a Outline, text: &'a str) -> Self {
        Self { outline, language: Language::or_unknown(path), lines: text.split('\n').collect() }
    }

    pub fn line(&self, number: u32) -> &'a str {
        self.lines.get((number as usize).wrapping_sub(1)).copied().unwrap_or_default()
    }

    /// The text in some columns of a line, without the line's indentation and the comments at its ends.
    pub fn code(&self, number: u32, columns: Range<u32>) -> &'a [u8] {
        let text = self.line(number).as_bytes();
        let tokens = Some(self.outline.line(number).columns()).filter(|tokens| !tokens.is_empty());
        let tokens = tokens.unwrap_or(if self.outline.line(number).is_code() { 0..u32::MAX } else { 0..0 });
        let end = text.len().min(columns.end.min(tokens.end) as usize);
        text.get(columns.start.max(tokens.start) as usize..end).unwrap_or_default()
    }

    /// Whether these columns of a line hold more than operators and brackets.
    pub fn has_code(&self, number: u32, columns: Range<u32>) -> bool {
        let code = self.code(number, columns);
        let is_of_value = |byte: &u8| text::is_word(*byte) || !byte.is_ascii() || b"\"'`".contains(byte);
        code.iter().any(is_of_value) || matches!(code.trim_ascii(), b"[]" | b"{}")
    }

    /// The span in which a line's code starts, provided that all of the line's code lies within `spans`. The spans must
    /// be sorted and apart from each other.
    pub fn around_line(&self, number: u32, spans: &[Span]) -> Option<Span> {
        self.around(number, 0..Position::END_OF_LINE, spans)
    }

    pub fn first_line_of_code(&self, span: Span) -> Option<u32> {
        span.lines().find(|&number| self.has_code(number, span.columns_on(number)))
    }

    /// Whether the first line of code in `span` lies within `spans`, which must be sorted and apart from each other.
    pub fn starts_within(&self, span: Span, spans: &[Span]) -> bool {
        self.first_line_of_code(span)
            .is_some_and(|number| self.around(number, span.columns_on(number), spans).is_some())
    }

    fn around(&self, number: u32, columns: Range<u32>, spans: &[Span]) -> Option<Span> {
        let mut first = None;
        let mut column = columns.start;
        for span in span::on_line(spans, number, &columns) {
            let Range { start, end } = span.columns_on(number);
            if self.code(number, start.max(columns.start)..end.min(columns.end)).is_empty() {
                continue;
            }
            if self.has_code(number, column..start) {
                return None;
            }
            first.get_or_insert(*span);
            column = end;
        }
        first.filter(|_| !self.has_code(number, column..columns.end))
    }

    /// The start of a span's text, for a message that puts it between backticks.
    pub fn quote(&self, span: Span) -> String {
        const LONGEST: usize = 60;
        const LINES: usize = 4;
        let pieces = span.lines().take(LINES).map(|number| text::decode(self.code(number, span.columns_on(number))));
        let joined = pieces.collect::<Vec<_>>().join(" ").replace('`', "'");
        let words: Vec<&str> = joined.split_whitespace().take(LONGEST).collect();
        let more = if span.lines().len() > LINES { "…" } else { "" };
        text::shorten(&(words.join(" ") + more), LONGEST).into_owned()
    }

    /// Converts a report's point to a position in bytes. An unknown column becomes the end of its line, and a line past
    /// the end of the text is clamped.
    pub fn position(&self, point: Point) -> Position {
        /// Only minified code has longer lines, and counting characters along them for every piece would take minutes.
        const LONGEST_COUNTED: usize = 5000;
        let line = self.line(point.line);
        let must_count = || line.len() <= LONGEST_COUNTED && !line.is_ascii();
        let column = match point.column {
            Column::Utf16(units) if must_count() => byte_at(line, units, char::len_utf16),
            Column::Characters(count) if must_count() => byte_at(line, count, |_| 1),
            Column::Bytes(column) | Column::Utf16(column) | Column::Characters(column) => column,
            Column::Unknown => Position::END_OF_LINE,
        };
        Position::new(point.line.min(self.lines.len() as u32 + 1), column)
    }
}

fn byte_at(line: &str, column: u32, units_of: fn(char) -> usize) -> u32 {
    let mut units = 0;
    for (offset, character) in line.char_indices() {
        if units >= column {
            return offset as u32;
        }
        units += units_of(character) as u32;
    }
    line.len() as u32
}
