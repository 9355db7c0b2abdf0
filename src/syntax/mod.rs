//! Turns a file's text into an `Outline`. All that is known about a language is in its entry in `table.rs` and in its
//! queries.

mod budget;
mod constructs;
mod directives;
mod excerpt;
pub mod fingerprint;
mod gap;
mod grammar;
pub mod highlight;
pub mod language;
mod line;
mod line_text;
mod lookup;
mod marks;
mod messages;
pub mod modules;
pub mod names;
pub mod numbering;
mod outline;
mod packed_lines;
mod parse;
mod pieces;
mod plain;
mod prepared;
mod preprocess;
mod query;
pub mod remarks;
pub mod role;
pub mod scan;
mod scripts;
mod table;
mod tree;
mod walk;
mod watchdog;

pub use constructs::{Block, Choice, Function, Handler, Statement};
pub use gap::Gap;
pub use line::{Kind, Line};
pub use outline::{Outline, Unparsed};
pub use parse::{Document, outline, outline_where};

#[cfg(test)]
mod tests;
