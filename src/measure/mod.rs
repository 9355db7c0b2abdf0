//! Coverage and the change meet the sources: markers apply, old code is told from new, and the guards look for gaps.

pub mod inspect;
pub mod markers;
mod measurement;
mod moves;
pub mod stale;
pub mod unmeasured;

pub use measurement::{Added, BaselineUsed, Finding, MeasuredFile, Measurement};
pub use moves::{Kept, Moves};
