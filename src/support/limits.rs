//! The limits that several stages share.

use super::problem::Problem;

pub const MAX_LINE: u64 = 10_000_000;
/// For one line of a line-based input, and for one JSON or XML token.
pub const MAX_TOKEN: usize = 16 << 20;
/// The number of paths or refs that fit in one command line on every platform.
pub const ARGUMENTS_AT_ONCE: usize = 100;

#[cold]
pub fn line_too_high(line: u64) -> anyhow::Error {
    Problem::limit(format!("line number {line}"), "10,000,000").into()
}

pub fn token_too_long(what: &str) -> Problem {
    Problem::limit(what, "16 MiB")
}
