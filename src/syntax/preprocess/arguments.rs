//! Finds statements that are passed to a macro, as in `LOCKED({ total += n; })`. No grammar can parse all their forms.

use std::ops::Range;

use crate::support::ranges;
use crate::syntax::line_text::last_word;

/// The parentheses after these keywords may also hold a `;`, but they are not a macro's.
const KEYWORDS: [&[u8]; 7] = [b"for", b"if", b"switch", b"while", b"constexpr", b"return", b"sizeof"];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Bracket {
    /// A parenthesis after a name in capitals.
    Macro,
    /// A parenthesis after any other name.
    Call,
    /// A brace with which an argument starts.
    ArgumentBrace,
    Brace,
    Other,
}

struct Open {
    bracket: Bracket,
    line: u32,
    /// For a macro, the line from which its arguments are statements.
    statements_from: Option<u32>,
}

/// The lines of the statements that are passed to a macro, below the line that names the macro. `lines` are numbered,
/// and must have no comments, strings or directives.
pub fn of_macros<'a>(lines: impl Iterator<Item = (u32, &'a [u8])>) -> Vec<Range<u32>> {
    let mut found = Vec::new();
    let mut open: Vec<Open> = Vec::new();
    let mut last_byte = b' ';
    for (line, text) in lines {
        for (offset, &byte) in text.iter().enumerate() {
            match byte {
                b'(' => open.push(Open { bracket: parenthesis_after(&text[..offset]), line, statements_from: None }),
                b'{' => {
                    let bracket = if b"(,".contains(&last_byte) { Bracket::ArgumentBrace } else { Bracket::Brace };
                    open.push(Open { bracket, line, statements_from: None });
                }
                b')' | b'}' => {
                    if let Some(Open { line: named_at, statements_from: Some(first), .. }) = open.pop() {
                        found.push(first.max(named_at + 1)..line + 1);
                    }
                }
                b';' => note_statement(&mut open),
                _ => {}
            }
            if !byte.is_ascii_whitespace() {
                last_byte = byte;
            }
        }
    }
    ranges::join(&mut found);
    found
}

fn parenthesis_after(before: &[u8]) -> Bracket {
    let name = last_word(before.trim_ascii_end());
    if name.is_empty() || KEYWORDS.contains(&name) {
        Bracket::Other
    } else if name.len() > 2 && !name.iter().any(u8::is_ascii_lowercase) {
        Bracket::Macro
    } else {
        Bracket::Call
    }
}

/// Notes a `;` in each open macro call. A function's argument may hold statements only within a lambda, so a call with
/// statements directly in its arguments is a macro's too, whatever its name.
fn note_statement(open: &mut [Open]) {
    /// Keeps the time linear, whatever the nesting.
    const DEEPEST: usize = 32;
    let mut inner: Option<(Bracket, u32)> = None;
    for (depth, outer) in open.iter_mut().rev().take(DEEPEST).enumerate() {
        let is_bare = depth == 0 || (depth == 1 && matches!(inner, Some((Bracket::ArgumentBrace, _))));
        if outer.bracket == Bracket::Macro || (outer.bracket == Bracket::Call && is_bare) {
            let brace = inner.filter(|(bracket, _)| matches!(bracket, Bracket::ArgumentBrace | Bracket::Brace));
            outer.statements_from.get_or_insert(brace.map_or(outer.line, |(_, line)| line));
        }
        inner = Some((outer.bracket, outer.line));
    }
}

#[cfg(test)]
mod tests {
    fn lines(source: &str) -> Vec<u32> {
        super::of_macros((1..).zip(source.lines().map(str::as_bytes))).into_iter().flatten().collect()
    }

    #[test]
    fn statements_are_found_with_braces_and_without() {
        assert_eq!(lines("LOCKED({\n  a();\n});\nb();"), [2, 3]);
        assert_eq!(lines("locked(\n  a();\n  b();\n);"), [2, 3, 4]);
        assert_eq!(lines("with_lock(m, {\n  a();\n});"), [2, 3]);
        assert_eq!(lines("RUN(pool,\n  size,\n  [&] {\n    a();\n  });"), [3, 4, 5]);
    }

    #[test]
    fn loops_values_and_a_functions_lambda_are_not() {
        for source in [
            "for (i = 0;\n  i < n;\n  i++) {}",
            "CHECK(a,\n  b);",
            "run([&] {\n  a();\n});",
            "run({[&] {\n  a();\n}});",
            "TEST(a, b) {\n  a();\n}",
            "f(({\n  a();\n}));",
            "LOCKED(a(););",
        ] {
            assert_eq!(lines(source), [0; 0], "{source}");
        }
    }
}
