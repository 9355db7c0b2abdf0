//! A stretch of a file that is left out of its parse.

use std::ops::Range;

use super::scan::ItemKind;

/// A run of whole items.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Gap {
    pub lines: Range<u32>,
    pub holds: ItemKind,
}
