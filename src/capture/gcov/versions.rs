//! Compares where the units of a build put each function, to see whether they were compiled from one text.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use super::native::notes::{Function, Notes};
use super::units::Unit;
use super::writer::{Compiler, Writer};
use crate::coverage::{ArtifactKind, Compiled, Versions};
use crate::support::Map;
use crate::support::files::shown;

/// A function's first line and its last.
type Extent = (u32, u32);

/// What the units say of each source, by its reported path. Units go by their index.
#[derive(Default)]
pub struct Layouts(Mutex<Map<String, Layout>>);

#[derive(Default)]
struct Layout {
    oldest: Option<(SystemTime, usize)>,
    /// By the hash of a function's name: where it was put, and the first unit that put it there.
    /// Compilers differ on where a function ends, so each is held only to itself.
    functions: Map<(u64, Writer), BTreeMap<Extent, usize>>,
}

impl Layouts {
    pub fn add(&self, index: usize, unit: &Unit, notes: &Notes<'_>) {
        let Some(time) = unit.compiled else { return };
        let hasher = foldhash::fast::FixedState::default();
        let mut by_source = vec![Vec::new(); notes.sources.len()];
        for function in notes.functions.iter().filter(|function| is_from_source(function)) {
            by_source[function.source].push((hasher.hash_one(function.name), extent(function)));
        }
        let paths: Vec<String> = (0..by_source.len()).map(|source| unit.source_path(notes, source)).collect();

        let mut layouts = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for (path, functions) in paths.into_iter().zip(by_source) {
            let layout = layouts.entry(path).or_default();
            if layout.oldest.is_none_or(|oldest| (time, index) < oldest) {
                layout.oldest = Some((time, index));
            }
            for (name, extent) in functions {
                let first = layout.functions.entry((name, unit.writer)).or_default().entry(extent).or_insert(index);
                *first = index.min(*first);
            }
        }
    }

    pub fn compare(self, units: &[Unit]) -> BTreeMap<String, Compiled> {
        let mut compiled = BTreeMap::new();
        for (path, layout) in self.0.into_inner().unwrap_or_else(PoisonError::into_inner) {
            if let Some((oldest_time, oldest)) = layout.oldest {
                let oldest = shown(&units[oldest].notes);
                let versions = layout.versions(units);
                compiled.insert(path, Compiled { oldest, oldest_kind: ArtifactKind::Code, oldest_time, versions });
            }
        }
        compiled
    }
}

impl Layout {
    fn versions(&self, units: &[Unit]) -> Versions {
        let mut surest = Versions::NoSignOfTwo;
        for ((_, writer), places) in &self.functions {
            for ((&one, &of_one), (&other, &of_other)) in places.iter().zip(places.iter().skip(1)) {
                let versions = if of_one != of_other && exclude_each_other(one, other, writer.compiler) {
                    Versions::Two(shown(&units[of_one].notes), shown(&units[of_other].notes))
                } else {
                    Versions::PerhapsTwo
                };
                surest = surest.max(versions);
            }
        }
        surest
    }
}

/// clang's old format does not mark the functions that it writes to initialize globals.
fn is_from_source(function: &Function<'_>) -> bool {
    !function.is_artificial && !function.name.starts_with(b"__cxx_") && !function.name.starts_with(b"_GLOBAL__")
}

/// Where the notes give no end, the last line with code stands for it.
fn extent(function: &Function<'_>) -> Extent {
    if function.end_line > 0 {
        return (function.start_line, function.end_line);
    }
    let own_lines = function
        .locations
        .iter()
        .filter(|location| location.source == function.source)
        .flat_map(|location| &location.lines);
    (function.start_line, own_lines.max().copied().unwrap_or(0))
}

/// An `#if` may choose between two definitions, which lie apart, or between two headers, which share their end.
/// Under clang it may move the last line with code too. `one` starts no later than `other`.
fn exclude_each_other(one: Extent, other: Extent, compiler: Compiler) -> bool {
    let overlap = other.0 < one.1;
    overlap && one.1 != other.1 && (compiler == Compiler::Gcc || one.0 != other.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_extents_that_no_condition_explains_are_of_two_texts() {
        assert!(exclude_each_other((1, 7), (1, 12), Compiler::Gcc));
        assert!(exclude_each_other((1, 7), (3, 9), Compiler::Clang));
        assert!(!exclude_each_other((1, 7), (1, 12), Compiler::Clang));
        assert!(!exclude_each_other((2, 9), (4, 9), Compiler::Gcc));
        assert!(!exclude_each_other((2, 5), (7, 9), Compiler::Gcc));
    }
}
