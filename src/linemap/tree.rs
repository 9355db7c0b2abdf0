//! The working tree, as the policy and a change see it.

use crate::policy::Policy;
use crate::repo::{Change, Tracked};

#[derive(Clone, Copy)]
pub struct WorkingTree<'a> {
    pub policy: &'a Policy,
    pub tracked: &'a Tracked,
    pub change: &'a Change,
}

impl WorkingTree<'_> {
    /// Whether the file is tracked and in scope.
    pub fn counts(&self, path: &str) -> bool {
        self.policy.scope.holds(path) && self.tracked.get(path).is_some()
    }
}
