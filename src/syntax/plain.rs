//! Outlines a file without parsing it. This finds blank lines and comment lines, and in some languages finds functions
//! by their indentation.

use regex::bytes::Regex;

use super::language::{Language, ParseMethod};
use super::line_text::indent_of;
use super::packed_lines::PackedLines;
use super::{Function, Kind, Line, Outline, Unparsed, fingerprint};
use crate::support::span::{Position, Span};
use crate::support::text;

pub fn outline(language: &Language, source: &[u8], why: Unparsed) -> Outline {
    let texts: Vec<&[u8]> = text::lines(source).collect();
    let mut lines = lines(language, &texts);
    let mut outline = Outline { unparsed: Some(why), ..Outline::default() };
    if let ParseMethod::Indented(opening) = language.parse_method
        && let Ok(opening) = Regex::new(opening)
    {
        outline.has_functions_by_layout = true;
        let mut index = 0;
        while index < texts.len() {
            index = match opening.find(texts[index]) {
                Some(found) if lines[index].is_code() => {
                    add_function(&mut outline, &mut lines, &texts, index, found.start())
                }
                _ => index + 1,
            };
        }
    }
    Outline { lines: PackedLines::of(lines), ..outline }
}

fn lines(language: &Language, texts: &[&[u8]]) -> Vec<Line> {
    let mut lines = Vec::with_capacity(texts.len());
    // A block comment is recognised only if it starts its line and is closed later. Any other might be part of a
    // string.
    let (open, close) = language.block_comment.unwrap_or_default();
    let last_close = texts.iter().rposition(|line| !close.is_empty() && text::contains(line, close));
    let mut in_comment = false;
    for (index, line) in texts.iter().enumerate() {
        let mut rest = line.trim_ascii();
        if !in_comment
            && Some(index) <= last_close
            && let Some(inside) = rest.strip_prefix(open.as_bytes())
        {
            in_comment = true;
            rest = inside;
        }
        if in_comment {
            let end = memchr::memmem::find(rest, close.as_bytes());
            in_comment = end.is_none();
            rest = end.map_or(&[], |end| rest[end + close.len()..].trim_ascii());
        }
        let is_code = language.is_code(rest);
        let has_comment = rest.len() < line.trim_ascii().len() || (!is_code && !rest.is_empty());
        let line = if is_code {
            let fingerprint = fingerprint::of(rest);
            Line { kind: Kind::Code, has_comment, is_unparsed: true, fingerprint, ..Line::default() }
        } else if has_comment {
            Line { kind: Kind::Comment, has_comment, ..Line::default() }
        } else {
            Line::default()
        };
        lines.push(line);
    }
    lines
}

/// Adds the function that opens at `column` of the line at `first`, and returns the index of the line after it.
fn add_function(outline: &mut Outline, lines: &mut [Line], texts: &[&[u8]], first: usize, column: usize) -> usize {
    let function = Some(outline.functions.len() as u32);

    let mut last = signature_end(texts, first, column);
    let after_signature = if last == first { &texts[first][column..] } else { texts[last] };
    if holds_body(after_signature) {
        lines[last].runs_in = function;
    }
    let body_start = Position::new(last as u32 + 1, Position::END_OF_LINE);

    let mut in_braces = texts[last].trim_ascii_end().ends_with(b"{");
    for (index, text) in texts.iter().enumerate().skip(last + 1) {
        let line = &mut lines[index];
        if !line.is_code() {
            continue;
        }
        let is_deeper = indent_of(text) > indent_of(texts[first]);
        match text.trim_ascii_start() {
            [b'{', ..] if index == last + 1 => in_braces = true,
            [b'}', ..] if !is_deeper => break,
            _ if !is_deeper && !in_braces => break,
            _ => {}
        }
        last = index;
        line.starts_in = function;
        if has_word(text) {
            line.runs_in = function;
        }
    }
    let line = first as u32 + 1;
    let body = Span { start: body_start, end: Position::new(last as u32 + 1, Position::END_OF_LINE) };
    outline.functions.push(Function {
        lines: line..last as u32 + 2,
        line,
        definition: body,
        body,
        ..Function::default()
    });
    last + 1
}

/// The index of the line that closes the signature's parentheses. If the function is itself an argument, the open
/// parentheses belong to the call, so the signature ends on its first line.
fn signature_end(texts: &[&[u8]], first: usize, column: usize) -> usize {
    let count = |line: &[u8], byte: u8| line.iter().filter(|found| **found == byte).count();
    let before = &texts[first][..column];
    let is_argument = count(before, b'(') > count(before, b')');
    let mut last = first;
    let mut open = count(texts[first], b'(').saturating_sub(count(texts[first], b')'));
    while open > 0 && !is_argument && last + 1 < texts.len() {
        last += 1;
        open = (open + count(texts[last], b'(')).saturating_sub(count(texts[last], b')'));
    }
    last
}

fn has_word(text: &[u8]) -> bool {
    text.iter().any(u8::is_ascii_alphanumeric)
}

/// Whether the end of a signature's line holds the body too, as `f(a) = a + 1` or `f(a) { return a; }` does.
fn holds_body(rest: &[u8]) -> bool {
    let mut depth = 0;
    for (index, byte) in rest.iter().enumerate() {
        match byte {
            b'(' => depth += 1,
            b')' => depth -= 1,
            b'{' | b'=' if depth <= 0 => return has_word(&rest[index..]),
            _ => {}
        }
    }
    text::contains(rest, "do: ") || text::contains(rest, " return ")
}
