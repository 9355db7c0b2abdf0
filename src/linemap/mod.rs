//! The change and outlines in, a `LineMap` out: which lines hold new code. It knows no coverage.

mod map;
mod modules;
mod moves;
mod origin;
mod restyled;
mod tree;

pub use map::{FileMap, LineMap, LineMapper};
pub use origin::{Added, Refactoring, Seen};
pub use tree::WorkingTree;
