//! Files whose compilers give their code other line numbers than its own.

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
    text::lines(source).any(renumbers)
}

/// `#line 40` in C and C#, Swift's `#sourceLocation`, and Go's `//line a.y:40` or `/*line a.y:40*/`.
fn renumbers(line: &[u8]) -> bool {
    match directives::split(line) {
        Some((b"line", rest)) => rest.trim_ascii().first().is_some_and(|byte| byte.is_ascii_digit() || *byte == b'('),
        Some((name, _)) => name == b"sourceLocation",
        None => line.contains(&b':') && (line.starts_with(b"//line ") || text::contains(line, "/*line ")),
    }
}
