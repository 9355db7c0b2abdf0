//! Takes the scripts out of a Vue or Svelte component.

use super::prepared::Prepared;
use super::{Kind, Line, fingerprint};
use crate::support::text;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Region {
    Markup,
    Comment,
    Tag,
    Script,
}

/// Blanks everything but the scripts. Lines of markup count as code whose syntax is unknown.
pub fn prepare(source: &[u8]) -> Prepared {
    let regions = regions(source);
    let mut prepared = Prepared { text: Vec::with_capacity(source.len()), ..Prepared::default() };
    let mut offset = 0;
    for run in regions.chunk_by(|a, b| a == b) {
        if run[0] == Region::Comment {
            prepared.comments.push(offset..offset + run.len());
        }
        offset += run.len();
    }
    let mut regions = regions.as_slice();
    for source in text::lines(source) {
        let mut line = Line::default();
        let mut markup = Vec::new();
        for (&byte, &region) in source.iter().zip(regions) {
            prepared.text.push(if region == Region::Script { byte } else { b' ' });
            line.has_comment |= region == Region::Comment;
            if region == Region::Markup {
                markup.push(byte);
            }
            let kind = match region {
                _ if byte.is_ascii_whitespace() => Kind::Blank,
                Region::Script => Kind::Blank,
                Region::Comment => Kind::Comment,
                Region::Tag => Kind::Punctuation,
                Region::Markup => Kind::Code,
            };
            line.kind = line.kind.max(kind);
        }
        if line.is_code() {
            line.is_markup = true;
            line.fingerprint = fingerprint::of(markup.trim_ascii());
        }
        prepared.text.push(b'\n');
        prepared.lines.push(line);
        regions = regions.get(source.len() + 1..).unwrap_or_default();
    }
    prepared
}

/// The region that each byte belongs to.
fn regions(source: &[u8]) -> Vec<Region> {
    let mut regions = vec![Region::Markup; source.len()];
    let find = |needle: &str, from: usize| memchr::memmem::find(&source[from..], needle.as_bytes()).map(|at| from + at);
    let mut at = 0;
    // A component's own `<script>` starts a line or follows another tag, unlike one that is mentioned in a string.
    let starts_line = |at: usize| {
        source[..at].iter().rev().find(|byte| !b" \t".contains(byte)).is_none_or(|byte| b"\n>".contains(byte))
    };
    while let Some(open) = find("<", at) {
        let rest = &source[open..];
        at = open + 1;
        if rest.starts_with(b"<!--") {
            let Some(close) = find("-->", open + 4) else { break };
            at = close + 3;
            regions[open..at].fill(Region::Comment);
        } else if opens_script(rest) && starts_line(open) {
            let Some(length) = tag_length(rest) else { break };
            let start = open + length;
            at = start;
            regions[open..start].fill(Region::Tag);
            if source[..start].ends_with(b"/>") {
                continue;
            }
            let Some(end) = find("</script", start) else { break };
            at = find(">", end).map_or(source.len(), |close| close + 1);
            regions[start..end].fill(Region::Script);
            regions[end..at].fill(Region::Tag);
        }
    }
    regions
}

fn opens_script(tag: &[u8]) -> bool {
    matches!(tag.strip_prefix(b"<script"), Some([b'>' | b' ' | b'\t' | b'\n', ..]))
}

/// An attribute may hold `>`, as in `generic="T extends Map<K, V>"`.
fn tag_length(tag: &[u8]) -> Option<usize> {
    let mut quote = None;
    for (index, &byte) in tag.iter().enumerate() {
        match (quote, byte) {
            (None, b'>') => return Some(index + 1),
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
    }
    None
}
