//! Finds each file's role. In Rust that takes a walk up the module tree, since a module may be declared only for tests.

use std::collections::BTreeSet;

use anyhow::Result;
use rayon::prelude::*;

use crate::policy::Policy;
use crate::repo::Tracked;
use crate::support::Map;
use crate::syntax::modules::{self, ModuleCondition, Step};
use crate::syntax::role::Role;

/// Knows the roles of the files that were given to `Roles::of`, and of no others.
pub struct Roles<'a> {
    policy: &'a Policy,
    tracked: &'a Tracked,
    /// By the declaring file.
    declarations: Map<String, Map<String, ModuleCondition>>,
}

impl<'a> Roles<'a> {
    pub fn of<'f>(policy: &'a Policy, tracked: &'a Tracked, files: impl Iterator<Item = &'f str>) -> Result<Self> {
        let roles = Self { policy, tracked, declarations: Map::default() };
        let steps = files.filter(|file| policy.scope.holds(file)).flat_map(|file| roles.steps_up(file));
        let parents: BTreeSet<String> =
            steps.flat_map(|step| step.parents).filter(|parent| tracked.get(parent).is_some()).collect();
        let read = |parent: String| modules::declarations(&parent, &tracked.text(&parent)?).map(|all| (parent, all));
        let declarations = parents.into_par_iter().map(read).collect::<Result<_>>()?;
        Ok(Self { declarations, ..roles })
    }

    /// None for a file that the policy leaves out.
    pub fn role(&self, file: &str) -> Option<Role> {
        if !self.policy.scope.holds(file) {
            return None;
        }
        Some(if self.declared(file) == ModuleCondition::ForTests { Role::Test } else { self.policy.role(file) })
    }

    pub fn declared(&self, file: &str) -> ModuleCondition {
        let mut declared = ModuleCondition::Always;
        for step in self.steps_up(file) {
            let by_parents = step.parents.iter().filter_map(|parent| self.declarations.get(parent)?.get(step.name));
            declared = declared.max(by_parents.copied().min().unwrap_or_default());
        }
        declared
    }

    fn steps_up<'f>(&self, file: &'f str) -> Vec<Step<'f>> {
        // The policy's `tests` has the last word.
        if self.policy.tests.deciding_pattern(file).is_some() {
            return Vec::new();
        }
        modules::steps_up(file, |root| self.tracked.get(root).is_some())
    }
}
