//! Each pass proposes pairs among the lines that earlier passes left over. Only `accept` decides on a pair.

mod align;
pub mod edits;
pub mod lines;
pub mod moves;
pub mod statements;
