//! Blanks out comments and the insides of strings, so that what is left can be read for its structure.

use super::language::Language;

/// The same lines, at the same columns, holding only code.
pub fn code_only(text: &[u8], language: &Language) -> Vec<u8> {
    let mut code = text.to_vec();
    let mut at = 0;
    while at < text.len() {
        let Some((length, is_string)) = not_code(&text[at..], language) else {
            at += 1;
            continue;
        };
        code[at..at + length].iter_mut().filter(|byte| **byte != b'\n').for_each(|byte| *byte = b' ');
        if is_string {
            code[at] = b'"';
        }
        at += length;
    }
    code
}

/// The length of the comment or string that `rest` starts with, and whether it is a string.
fn not_code(rest: &[u8], language: &Language) -> Option<(usize, bool)> {
    let through = |from: usize, end: &[u8]| {
        memchr::memmem::find(&rest[from..], end).map_or(rest.len(), |at| from + at + end.len())
    };
    let has_slashes = language.comments.contains(&"//");
    match rest {
        _ if language.comments.iter().any(|mark| rest.starts_with(mark.as_bytes())) => Some((through(0, b"\n"), false)),
        [b'/', b'*', ..] if has_slashes => Some((through(2, b"*/"), false)),
        [b'"', b'"', b'"', ..] | [b'\'', b'\'', b'\'', ..] => Some((through(3, &rest[..3]), true)),
        [b'`', ..] if matches!(language.name, "Go" | "JavaScript") => Some((through(1, b"`"), true)),
        [b'r', b'#', b'"', ..] if language.name == "Rust" => Some((through(3, b"\"#"), true)),
        [b'R', b'"', b'(', ..] if language.name == "C" => Some((through(3, b")\""), true)),
        // In Rust, a quote that does not close at once marks a lifetime.
        [b'\'', first, second, ..] if language.name == "Rust" && *first != b'\\' && *second != b'\'' => None,
        [b'"' | b'\'', ..] => quoted(rest, language.name == "Rust").map(|length| (length, true)),
        _ => None,
    }
}

fn quoted(rest: &[u8], spans_lines: bool) -> Option<usize> {
    let mut at = 1;
    loop {
        match *rest.get(at)? {
            b'\\' => at += 2,
            b'\n' if !spans_lines => return None,
            byte if byte == rest[0] => return Some(at + 1),
            _ => at += 1,
        }
    }
}
