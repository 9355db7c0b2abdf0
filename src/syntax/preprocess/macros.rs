//! Examines the `#define`s that hold statements. The grammar does not see them.

use super::lines::{kind_without_grammar, unspliced};
use crate::support::text::{self, is_word};
use crate::syntax::{Kind, directives, fingerprint, line_text};

const STATEMENT_WORDS: [&[u8]; 10] =
    [b"if", b"do", b"while", b"for", b"switch", b"return", b"goto", b"break", b"continue", b"throw"];
const DECLARING_WORDS: [&[u8]; 4] = [b"static_assert", b"_Static_assert", b"_Pragma", b"__attribute__"];

/// What each line of one directive is. The body of a macro that holds statements is code.
pub fn directive_kinds(lines: &[&[u8]]) -> Vec<Kind> {
    let body = macro_body(lines).filter(|body| body.iter().any(|line| holds_statement(line))).unwrap_or_default();
    let kind =
        |(index, line): (usize, &&[u8])| match body.get(index).map_or(Kind::Blank, |part| kind_without_grammar(part)) {
            Kind::Code => Kind::Code,
            Kind::Punctuation if index > 0 => Kind::Punctuation,
            _ if unspliced(line).is_empty() => Kind::Blank,
            _ => Kind::Directive,
        };
    lines.iter().enumerate().map(kind).collect()
}

/// What each line of a `#define` holds after the macro's name and parameters.
fn macro_body<'a>(lines: &[&'a [u8]]) -> Option<Vec<&'a [u8]>> {
    let (b"define", rest) = directives::split(lines[0])? else { return None };
    let rest = rest.trim_ascii_start();
    let mut body = lines.to_vec();
    body[0] = &rest[line_text::first_word(rest).len()..];
    if body[0].starts_with(b"(") {
        for part in &mut body {
            if let Some(close) = part.iter().position(|&byte| byte == b')') {
                *part = &part[close + 1..];
                break;
            }
            *part = &[];
        }
    }
    Some(body)
}

fn holds_statement(line: &[u8]) -> bool {
    line.contains(&b';') || line.split(|byte| !is_word(*byte)).any(|word| STATEMENT_WORDS.contains(&word))
}

/// Whether a `#define` holds executable statements, and not only declarations such as `int count;`.
pub fn runs_statements(lines: &[&[u8]]) -> bool {
    let body = macro_body(lines).unwrap_or_default().join(&b' ');
    let has_keyword = text::words(&body).any(|word| STATEMENT_WORDS.contains(&word));
    has_keyword || body.split(|byte| b";{}".contains(byte)).any(is_call_or_assignment)
}

/// A declaration starts with two words, or with a word and a star. A statement has an operator after its first word.
fn is_call_or_assignment(piece: &[u8]) -> bool {
    let start = piece.iter().position(|byte| !b" \t\\".contains(byte)).unwrap_or(piece.len());
    let (first_word, rest) = piece[start..].split_at(line_text::first_word(&piece[start..]).len());
    match rest.trim_ascii_start() {
        _ if DECLARING_WORDS.contains(&first_word) || text::words(rest).last().is_some_and(is_special_member) => false,
        [b'(' | b'=' | b'.' | b'[' | b'+' | b'-' | b'|', ..] => true,
        [_, b'=', ..] => true,
        [b'*', ..] => first_word.is_empty(),
        _ => false,
    }
}

fn is_special_member(last_word: &[u8]) -> bool {
    last_word == b"delete" || last_word == b"default"
}

/// Hashes a whole `#define`, ignoring line wrapping and any white space that is not needed to separate tokens.
pub fn fingerprint(code: &[&[u8]], masked: &[&[u8]]) -> u64 {
    let mut tight = Vec::new();
    let mut words = 0;
    for (code, masked) in code.iter().zip(masked) {
        let length = code.trim_ascii_end().strip_suffix(b"\\").map_or(code.len(), <[u8]>::len);
        let mut follows_space = true;
        for (&byte, &masked_byte) in code[..length].iter().zip(*masked) {
            if masked_byte.is_ascii_whitespace() {
                follows_space = true;
                continue;
            }
            let last = tight.last().copied().unwrap_or(b' ');
            // The space after the name matters: `#define NAME (x)` has no parameters, but `#define NAME(x)` has one.
            let is_after_name = words == 2 && is_word(last);
            if follows_space && (is_after_name || would_join(last, byte)) {
                tight.push(b' ');
            }
            if is_word(byte) && (follows_space || !is_word(last)) {
                words += 1;
            }
            tight.push(byte);
            follows_space = false;
        }
    }
    fingerprint::of(&tight)
}

fn would_join(left: u8, right: u8) -> bool {
    (is_word(left) && is_word(right)) || (left == right && b"+-&".contains(&left))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_macro_runs_statements_unless_it_only_declares() {
        let runs = |body: &str| super::runs_statements(&[format!("#define M(x) {body}").as_bytes()]);
        for body in ["do { } while (0)", "free(x); x = 0", "(x)->count++;", "*x = 1;", "int n = 0; x *= n;"] {
            assert!(runs(body), "{body}");
        }
        for body in ["int x; char *name;", "void x(int);", "x(const x&) = delete;", "static_assert(x);"] {
            assert!(!runs(body), "{body}");
        }
    }
}
