//! The export's list of functions, in which each instance of a template is a separate entry.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::Deserialize;

use super::Region;
use super::branches::{self, Condition, Position};
use crate::formats::scan::number::Count;
use crate::support::Map;

/// The index of each field in a region.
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
    /// The function's own file, and then the file of each macro that it expands.
    filenames: Vec<String>,
    regions: Vec<Region>,
    branches: Option<Vec<Region>>,
}

/// All the instances that start at one place.
#[derive(Default)]
pub struct Function {
    /// The instance name that sorts first.
    pub name: String,
    pub end: u64,
    pub calls: u64,
    /// Each instance's conditions, if the export lists them.
    pub conditions: Vec<Vec<Condition>>,
}

/// The functions, by file and then by start position.
#[derive(Default)]
pub struct Functions(Map<String, BTreeMap<Position, Function>>);

impl Functions {
    pub fn add(&mut self, instance: Instance) -> Result<()> {
        let own = instance.regions.iter().filter(|region| region.get(FILE).is_some_and(|file| file.hits == 0));
        // Rust's regions do not nest, so the function ends where the last of the regions in its own file ends.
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
            // A macro within another macro's argument may have no recorded use, and llvm-cov then does not count its
            // branches.
            if file > 0 && used_at.is_none() {
                continue;
            }
            conditions.push(Condition::new(branch, used_at)?);
        }
        branches::number_repeats(&mut conditions);
        Ok(Some(conditions))
    }

    /// Maps each macro expansion's file index to the position in the function's own file that expands it, directly or
    /// through other macros.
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
