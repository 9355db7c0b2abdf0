//! Helpers for both gcov units and LLVM programs that an earlier build left behind.

use std::path::Path;

use crate::coverage::{Code, Notice};
use crate::support::text;

/// Whether a source was deleted from a checkout on this machine. A missing path outside any checkout, such as another
/// machine's or a toolchain's, does not count as deleted.
pub fn is_gone(source: &Path) -> bool {
    source.is_absolute() && !source.is_file() && source.ancestors().any(|folder| folder.join(".git").exists())
}

pub fn notice(left_over: &[String], noun: &str, its_counts: &str) -> Option<Notice> {
    let first = left_over.first()?;
    let message = format!(
        "an earlier build left {} whose source is gone, passed over: {}; delete each with {its_counts}",
        text::plural(left_over.len(), noun),
        text::some_of(left_over, 3)
    );
    Some(Notice::about(Code::UnusedReport, first, message))
}
