//! What each file is for. In Rust that takes a walk up the module tree, since a module may be declared for tests alone.

use crate::policy::Policy;
use crate::repo::Tracked;
use crate::support::Map;
use crate::syntax::modules::{self, Declared};
use crate::syntax::role::Role;

pub struct Roles<'a> {
    policy: &'a Policy,
    tracked: &'a Tracked,
    /// By the declaring file, so that each is parsed once.
    declarations: Map<String, Map<String, Declared>>,
}

impl<'a> Roles<'a> {
    pub fn new(policy: &'a Policy, tracked: &'a Tracked) -> Self {
        Self { policy, tracked, declarations: Map::default() }
    }

    /// None for a file that the policy leaves out.
    pub fn role(&mut self, file: &str) -> Option<Role> {
        let is_in_scope = self.policy.scope.holds(file);
        is_in_scope.then(|| if self.declared(file) == Declared::ForTests { Role::Test } else { self.policy.role(file) })
    }

    pub fn declared(&mut self, file: &str) -> Declared {
        let mut declared = Declared::Always;
        // The policy's `tests` has the last word.
        if self.policy.tests.deciding(file).is_some() {
            return declared;
        }
        for step in modules::steps_up(file, |root| self.tracked.get(root).is_some()) {
            let by_parents = step.parents.into_iter().filter_map(|parent| self.declared_in(parent, step.name));
            declared = declared.max(by_parents.min().unwrap_or_default());
        }
        declared
    }

    fn declared_in(&mut self, parent: String, name: &str) -> Option<Declared> {
        self.tracked.get(&parent)?;
        let read = |parent: &String| modules::declarations(parent, &self.tracked.text(parent).unwrap_or_default());
        self.declarations.entry(parent).or_insert_with_key(read).get(name).copied()
    }
}
