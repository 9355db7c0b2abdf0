//! Finds a file's items without a grammar, from its comments, strings, brackets and indentation. A scan is some fifty
//! times as fast as a parse, so it pays to find the items that need not be parsed. Where the scan is unsure whether an
//! item ends, it treats two items as one.

mod cuts;
mod ends;
mod items;
pub mod layout;
mod levels;
mod masked;
mod openings;
mod rows;
#[cfg(test)]
mod tests;
mod view;

pub use items::{Item, ItemKind, Level};
pub use view::Scan;
