//! Coverage and the change meet the sources: markers apply, old code is told from new, and the guards look for gaps.

pub mod against_baseline;
pub mod files;
pub mod guards;
pub mod inspect;
pub mod markers;
mod measurement;
mod moves;
pub mod stale;
mod unmeasured;

pub use measurement::{Added, BaselineUsed, Finding, MeasuredFile, Measurement};
pub use moves::{Kept, Moves};

use crate::policy::Policy;
use crate::repo::{Change, Tracked};

/// The working tree, as the policy and a change see it.
#[derive(Clone, Copy)]
pub struct Tree<'a> {
    pub policy: &'a Policy,
    pub tracked: &'a Tracked,
    pub change: &'a Change,
}

impl Tree<'_> {
    /// Whether the file is tracked and in scope.
    fn counts(&self, path: &str) -> bool {
        self.policy.scope.holds(path) && self.tracked.get(path).is_some()
    }
}
