//! What gcov's and llvm-cov's listings share: they have no closing record, and are often joined.

use std::borrow::Cow;

use anyhow::Result;

use super::Sink;
use super::flaws::Flaw;
use super::scan::cut_short;
use crate::support::problem::Problem;

/// Strips the colours of `gcov -k` or `llvm-cov show -use-color`. Only the first columns are searched for an escape
/// character, since any in the source text itself come further right.
pub fn uncoloured(line: &[u8]) -> Cow<'_, [u8]> {
    const COLUMNS: usize = 16;
    const ESCAPE: u8 = 0x1B;
    let is_coloured = line.iter().take(COLUMNS).any(|byte| *byte == ESCAPE);
    if is_coloured { anstream::adapter::strip_bytes(line).into_vec().into() } else { line.into() }
}

/// Checks a last line that has no newline. If it stops within its columns of numbers, the report was surely truncated,
/// which is an error. Any other line may have been truncated, which is noted as a flaw.
pub fn check_end(line: &[u8], is_listed: bool, sink: &mut Sink<'_>) -> Result<()> {
    let is_rule = line.ends_with(b"--");
    if !is_listed && !is_rule && line.iter().all(|byte| b" 0123456789.kMG*#=-:|".contains(byte)) {
        return Err(cut_short("inside a line").into());
    }
    sink.note(Flaw::NoFinalNewline);
    Ok(())
}

pub fn numbered_again() -> Problem {
    Problem::new("the line numbers start again, under no file's name")
        .help("listings were joined with no newline between them; name each by itself, or their folder")
}
