//! Recognises files whose compilers report other line numbers than the file's own.

use anyhow::Result;

use super::directives;
use super::language::Language;
use super::role::generated;
use crate::support::text;

/// Whether a fresh report may have records past the end of this file.
pub fn may_run_past_the_end(path: &str, source: &[u8]) -> Result<bool> {
    Ok(Language::or_unknown(path).inlines_past_the_end
        || generated::pattern(path, source)?.is_some()
        || has_line_directive(source))
}

pub fn has_line_directive(source: &[u8]) -> bool {
    let may_have_go_directive = text::contains(source, "//line ") || text::contains(source, "/*line ");
    text::lines(source).any(|line| match directives::split(line) {
        Some((name, rest)) => renumbers(name, rest),
        None => may_have_go_directive && is_go_line_directive(line),
    })
}

/// Whether a directive renumbers lines, as `#line 40` does in C and C#, and `#sourceLocation` in Swift.
fn renumbers(name: &[u8], rest: &[u8]) -> bool {
    let has_number = rest.trim_ascii().first().is_some_and(|byte| byte.is_ascii_digit() || *byte == b'(');
    (name == b"line" && has_number) || name == b"sourceLocation"
}

/// Whether a line has Go's `//line a.y:40` or `/*line a.y:40*/`.
fn is_go_line_directive(line: &[u8]) -> bool {
    line.contains(&b':') && (line.starts_with(b"//line ") || text::contains(line, "/*line "))
}
