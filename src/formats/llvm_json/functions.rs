//! The export's list of functions, in which each instance of a template stands by itself.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::Deserialize;

use super::Region;
use super::branches::{self, Condition, Position};
use crate::formats::scan::number::Count;
use crate::support::Map;

/// Where a region has each of its fields.
const LINE: usize = 0;
const COLUMN: usize = 1;
const END_LINE: usize = 2;
const FILE: usize = 5;
const EXPANDED_FILE: usize = 6;
const KIND: usize = 7;
/// A branch has two counts before its file.
pub const BRANCH_FILE: usize = FILE + 1;

/// The kind of a region that is a macro's use.
const EXPANSION: u64 = 1;

#[derive(Deserialize)]
pub struct Instance {
    name: String,
    count: Count,
    /// Its own file, then that of each use of a macro.
    filenames: Vec<String>,
    regions: Vec<Region>,
    branches: Option<Vec<Region>>,
}

/// All the instances that start at one place.
#[derive(Default)]
pub struct Function {
    /// The least of their names.
    pub name: String,
    pub end: u64,
    pub calls: u64,
    /// Each instance's, where the export lists them.
    pub conditions: Vec<Vec<Condition>>,
}

/// By file, and by start.
#[derive(Default)]
pub struct Functions(Map<String, BTreeMap<Position, Function>>);

impl Functions {
    pub fn add(&mut self, instance: Instance) -> Result<()> {
        let own = instance.regions.iter().filter(|region| region.get(FILE).is_some_and(|file| file.hits == 0));
        // Rust's regions do not nest, so the span is that of all in its own file.
        let end = own.clone().map(|region| region[END_LINE].hits).max();
        let (Some(first), Some(end), Some(path)) = (own.clone().next(), end, instance.filenames.first()) else {
            return Ok(());
        };
        let of_file = self.0.entry(path.clone()).or_default();
        let function = of_file.entry(Position::new(first[LINE], first[COLUMN])).or_default();
        function.conditions.extend(instance.conditions()?);
        function.end = function.end.max(end);
        function.calls = function.calls.saturating_add(instance.count.hits);
        if function.name.is_empty() || instance.name < function.name {
            function.name = instance.name;
        }
        Ok(())
    }

    pub fn take(&mut self, path: &str) -> BTreeMap<Position, Function> {
        self.0.remove(path).unwrap_or_default()
    }
}

impl Instance {
    fn conditions(&self) -> Result<Option<Vec<Condition>>> {
        let Some(listed) = &self.branches else { return Ok(None) };
        let uses = if listed.is_empty() { Map::default() } else { self.uses() };
        let mut conditions = Vec::new();
        for branch in listed {
            let file = branch.get(BRANCH_FILE).map_or(0, |file| file.hits);
            let used_at = uses.get(&file).copied();
            // A macro within another's argument may be used from no place, and llvm-cov then does not count it.
            if file > 0 && used_at.is_none() {
                continue;
            }
            conditions.push(Condition::new(branch, used_at)?);
        }
        branches::number_repeats(&mut conditions);
        Ok(Some(conditions))
    }

    /// For each macro's text, the place in the function's own file that leads to it, through any other macros.
    fn uses(&self) -> Map<u64, Position> {
        let mut expansions: Vec<&Region> =
            self.regions.iter().filter(|region| region.get(KIND).is_some_and(|kind| kind.hits == EXPANSION)).collect();
        // Files are numbered from the outermost in.
        expansions.sort_by_key(|region| region[FILE].hits);
        let mut uses = Map::default();
        for region in expansions {
            let used_at = match region[FILE].hits {
                0 => Some(Position::new(region[LINE], region[COLUMN])),
                outer_macro => uses.get(&outer_macro).copied(),
            };
            if let Some(position) = used_at {
                uses.insert(region[EXPANDED_FILE].hits, position);
            }
        }
        uses
    }
}
