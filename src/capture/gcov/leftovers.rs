//! Finds what earlier builds left in a build folder. Build systems do not delete the .gcno and .gcda of a source that
//! was removed.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::Result;
use rayon::prelude::*;

use super::native::notes::{self, Notes};
use super::records;
use super::units::Unit;
use super::versions::Layouts;
use crate::capture::leftovers::{is_gone, notice};
use crate::formats::ReportMetadata;
use crate::support::files::{self, shown};
use crate::support::path;

/// Returns the units to read. Adds to `facts` a notice about the leftover units, and when and from which versions the
/// remaining units compiled each source.
pub fn drop_leftovers(units: Vec<Unit>, facts: &mut ReportMetadata) -> Result<Vec<Unit>> {
    let last_build = units.iter().filter_map(|unit| unit.compiled).max();
    let can_tell = are_sources_here(&units)?;
    let layouts = Layouts::default();
    let look_at = |(index, unit): (usize, &Unit)| {
        let bytes = records::load(&unit.notes)?;
        // If the notes cannot be parsed here, the unit is kept, since gcov may still read it.
        let Some(notes) = notes::read(&bytes) else { return Ok(false) };
        let is_left_over = can_tell && last_use(unit) < last_build && is_source_gone(unit, &notes);
        if !is_left_over {
            layouts.add(index, unit, &notes);
        }
        Ok(is_left_over)
    };
    let are_left_over = super::units::in_order(units.par_iter().enumerate().map(look_at))?;
    facts.compiled = layouts.compare(&units);

    let mut kept = Vec::new();
    let mut left_over = Vec::new();
    for (unit, is_left_over) in units.into_iter().zip(are_left_over) {
        if is_left_over {
            left_over.push(shown(&unit.notes));
        } else {
            kept.push(unit);
        }
    }
    facts.notices.extend(notice(&left_over, "unit", "its .gcda"));
    Ok(kept)
}

/// When the unit last ran, or else when it was compiled. A build may delete a source that it generated, but that
/// source's unit then runs after the last compilation, and so is not taken for a leftover.
fn last_use(unit: &Unit) -> Option<SystemTime> {
    files::newest(&unit.counts).or(unit.compiled)
}

/// Whether the latest build's source paths exist on this machine. Paths from a container or another machine do not.
fn are_sources_here(units: &[Unit]) -> Result<bool> {
    let mut newest_first: Vec<&Unit> = units.iter().collect();
    newest_first.sort_by_key(|unit| std::cmp::Reverse(unit.compiled));
    for unit in newest_first {
        let bytes = records::load(&unit.notes)?;
        let own = notes::read(&bytes).map(|notes| own_sources(unit, &notes)).unwrap_or_default();
        if !own.is_empty() {
            return Ok(own.iter().any(|source| source.is_file()));
        }
    }
    Ok(false)
}

fn is_source_gone(unit: &Unit, notes: &Notes<'_>) -> bool {
    let own = own_sources(unit, notes);
    !own.iter().any(|source| source.is_file()) && own.iter().any(|source| is_gone(&files::absolute(source)))
}

/// The files that a unit is named after: its source, and any grammar from which that was generated.
fn own_sources(unit: &Unit, notes: &Notes<'_>) -> Vec<PathBuf> {
    let unit_name = unit.notes.file_stem().unwrap_or_default().to_string_lossy();
    let mut own = Vec::new();
    for (index, source) in notes.sources.iter().enumerate() {
        if is_named_after(&unit_name, path::name(source)) {
            let placed = unit.locate(&unit.source_path(notes, index));
            own.push(unit.notes.parent().unwrap_or(Path::new("")).join(placed));
        }
    }
    own
}

/// Build systems name the unit of cart.c `cart`, `cart.c`, `app-cart` or `src_cart.c`. A unit is never named after a
/// header such as cart.h.
fn is_named_after(unit_name: &str, source_name: &str) -> bool {
    let Some((stem, extension)) = source_name.rsplit_once('.') else { return false };
    let is_header = extension.starts_with(['h', 'H']) || ["inl", "ipp", "tpp", "tcc"].contains(&extension);
    let ends_in = |name: &str| {
        let prefix = unit_name.strip_suffix(name);
        prefix.is_some_and(|prefix| prefix.is_empty() || prefix.ends_with(['-', '_']))
    };
    let is_of_stem = unit_name.rsplit_once('.').is_some_and(|(unit_stem, _)| unit_stem == stem);
    !is_header && (ends_in(source_name) || ends_in(stem) || is_of_stem)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_is_named_after_its_source_in_each_build_systems_way() {
        for unit in ["cart", "cart.c", "app-cart", "libshop_la-cart", "src_cart.c"] {
            assert!(is_named_after(unit, "cart.c"), "{unit}");
        }
        assert!(is_named_after("cart.c", "cart.y"));
        assert!(!is_named_after("cart", "cart.h") && !is_named_after("gocart", "cart.c"));
    }
}
