//! Each pass proposes pairs among what the passes before it left over. None decides anything.

mod align;
pub mod edits;
pub mod lines;
pub mod moves;
pub mod statements;
