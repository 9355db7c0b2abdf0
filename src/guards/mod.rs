//! The checks that the inputs can be trusted: `unmeasured`, `stale` and `base`.

pub mod base;
mod finding;
pub mod languages;
pub mod named_as_test;
pub mod packages;
pub mod stale;
pub mod stale_diff;
pub mod stale_mutants;
pub mod unmeasured;

pub use finding::Finding;
