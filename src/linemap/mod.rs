//! Turns the change and its outlines into a `LineMap`, which has one `Origin` for each line. It knows nothing about
//! coverage.
//!
//! The `passes` propose pairs of an old line and a new one, and `accept` turns each pair into an `Origin`.
//!
//! The `passes` propose pairs of an old line and a new one, and `accept` decides what each pair comes to.

mod accept;
mod blocks;
mod in_place;
mod map;
mod mapper;
mod origin;
mod pairs;
mod passes;
mod renames;
mod roles;
mod tree;
mod unchanged;
mod version;

pub use map::{FileMap, LineMap, Successors};
pub use mapper::LineMapper;
pub use origin::{Diff, Difference, MappedLine, OldLine, Origin, Refactoring, RefusalReason};
pub use tree::WorkingTree;
