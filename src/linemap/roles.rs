//! What each file is for. In Rust that takes a walk up the module tree, since a module may be declared for tests alone.

use anyhow::Result;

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
    pub fn role(&mut self, file: &str) -> Result<Option<Role>> {
        if !self.policy.scope.holds(file) {
            return Ok(None);
        }
        Ok(Some(if self.declared(file)? == Declared::ForTests { Role::Test } else { self.policy.role(file) }))
    }

    pub fn declared(&mut self, file: &str) -> Result<Declared> {
        let mut declared = Declared::Always;
        // The policy's `tests` has the last word.
        if self.policy.tests.deciding(file).is_some() {
            return Ok(declared);
        }
        for step in modules::steps_up(file, |root| self.tracked.get(root).is_some()) {
            let mut by_parents = Vec::new();
            for parent in step.parents {
                by_parents.extend(self.declared_in(parent, step.name)?);
            }
            declared = declared.max(by_parents.into_iter().min().unwrap_or_default());
        }
        Ok(declared)
    }

    fn declared_in(&mut self, parent: String, name: &str) -> Result<Option<Declared>> {
        if self.tracked.get(&parent).is_none() {
            return Ok(None);
        }
        if !self.declarations.contains_key(&parent) {
            let declarations = modules::declarations(&parent, &self.tracked.text(&parent)?)?;
            self.declarations.insert(parent.clone(), declarations);
        }
        Ok(self.declarations[&parent].get(name).copied())
    }
}
