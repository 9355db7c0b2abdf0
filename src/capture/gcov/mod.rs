//! .gcno and .gcda files: pairs them, and chooses between reading them here and running gcov.

mod leftovers;
mod native;
mod records;
mod run;
mod tool;
mod toolchain;
mod units;
mod versions;
mod whole;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::Result;
use rayon::prelude::*;

use super::{Collect, Options};
use crate::coverage::{Code, Notice};
use crate::formats::ReportMetadata;
use crate::support::files::shown;
use crate::support::progress::Stage;
use tool::Gcov;
use toolchain::Toolchain;
use units::{Unit, in_order};

/// The most units in one call of gcov. This fits Windows' command line, and keeps the progress line moving.
const BATCH: usize = 48;

enum Reader {
    Native,
    Tool(Gcov),
}

impl Reader {
    /// `example` is one of the toolchain's files, for an error to name.
    fn choose(toolchain: Toolchain, example: &Path, options: &Options) -> Result<Self> {
        let named = options.gcov_tool.clone().or_else(|| std::env::var("GCOV").ok());
        if let Some(name) = named.filter(|name| !name.trim().is_empty()) {
            return Ok(Self::Tool(Gcov::named(&name, toolchain, example)?));
        }
        if toolchain.is_tested() {
            return Ok(Self::Native);
        }
        match Gcov::installed(toolchain, example) {
            Ok(tool) => Ok(Self::Tool(tool)),
            Err(_) if toolchain.has_known_layout() => Ok(Self::Native),
            Err(problem) => Err(problem.into()),
        }
    }

    fn batch_size(&self, units: usize) -> usize {
        match self {
            Self::Native => 1,
            Self::Tool(_) => {
                // Each thread gets as many batches as the others.
                let threads = rayon::current_num_threads();
                let rounds = units.div_ceil(BATCH * threads);
                units.div_ceil(rounds * threads)
            }
        }
    }

    fn read(&self, batch: &[&Unit], collect: Collect<'_>) -> Result<ReportMetadata> {
        match self {
            Self::Native => native::read(batch[0], collect),
            Self::Tool(tool) => run::run(tool, batch, collect),
        }
    }
}

pub fn capture(files: &[PathBuf], options: &Options, collect: Collect<'_>) -> Result<ReportMetadata> {
    let mut all = ReportMetadata { format: "gcov", ..ReportMetadata::default() };
    let units = leftovers::drop_leftovers(units::pair(files, &options.gcno_dirs)?, &mut all)?;
    all.has_mcdc = units.iter().any(|unit| unit.has_mcdc);
    let mut by_toolchain = BTreeMap::<Toolchain, Vec<&Unit>>::new();
    for unit in &units {
        by_toolchain.entry(unit.toolchain).or_default().push(unit);
    }

    let stage = Stage::counting("reading .gcda files", units.len());
    for (toolchain, units) in by_toolchain {
        let example = &units[0].notes;
        let reader = Reader::choose(toolchain, example, options)?;
        if matches!(reader, Reader::Native) && !toolchain.is_tested() {
            all.notices.push(untested(toolchain, example));
        }
        let read = |batch: &[&Unit]| {
            let facts = reader.read(batch, collect);
            stage.advance(batch.len());
            facts
        };
        for facts in in_order(units.par_chunks(reader.batch_size(units.len())).map(read))? {
            all.absorb(facts);
        }
    }
    Ok(all)
}

fn untested(toolchain: Toolchain, example: &Path) -> Notice {
    let message = format!(
        "no gcov here can read what {toolchain} wrote ({}), so gatecov read it itself, which is not tested for that \
         version; for gcov's own counts, install {}, or name the compiler's with --gcov-tool",
        shown(example),
        toolchain.tool()
    );
    Notice::new(Code::UntestedCompiler, message)
}

/// Reads one unit from memory, with every check that its files would get.
#[cfg(any(test, fuzzing))]
pub fn read_bytes(notes: &[u8], counts: Option<&[u8]>, emit: crate::formats::Emit<'_>) -> Result<ReportMetadata> {
    let name = Path::new("unit.gcno");
    let (_, toolchain) = whole::notes(notes).ok_or_else(|| whole::damaged_notes(name))?;
    let unit = Unit {
        notes: name.into(),
        counts: counts.map(|_| name.with_extension("gcda")),
        toolchain,
        compiled: None,
        has_mcdc: false,
    };
    if counts.is_some_and(|counts| whole::counts(counts).is_none()) {
        return Err(whole::damaged_counts(&name.with_extension("gcda")).into());
    }
    native::read_bytes(&unit, notes, counts, emit)
}
