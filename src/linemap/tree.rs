//! The working tree, as the policy and a change see it.

use crate::policy::Policy;
use crate::repo::{Change, FileChange, Tracked};

#[derive(Clone, Copy)]
pub struct WorkingTree<'a> {
    pub policy: &'a Policy,
    pub tracked: &'a Tracked,
    pub change: &'a Change,
}

impl<'a> WorkingTree<'a> {
    /// The changed file at this index in the change.
    pub fn file(&self, index: u32) -> &'a FileChange {
        &self.change.files()[index as usize]
    }

    /// Whether the file is tracked and in scope.
    pub fn counts(&self, path: &str) -> bool {
        self.policy.scope.holds(path) && self.tracked.get(path).is_some()
    }
}
