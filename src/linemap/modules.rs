//! Follows a file up the module tree, to see whether it is compiled at all, or only for tests.

use crate::repo::Tracked;
use crate::support::Map;
use crate::syntax::modules::{self, Declared};

pub struct Modules<'a> {
    tracked: &'a Tracked,
    /// By the declaring file, so that each is parsed once.
    declarations: Map<String, Map<String, Declared>>,
}

impl<'a> Modules<'a> {
    pub fn new(tracked: &'a Tracked) -> Self {
        Self { tracked, declarations: Map::default() }
    }

    pub fn declared(&mut self, file: &str) -> Declared {
        let mut declared = Declared::Always;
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
