//! Puts a unit's functions together, line by line, as gcov lists them.

use anyhow::Result;

use super::lines::{LineContribution, LineCount};
use super::notes::{Function, Notes};
use crate::capture::gcov::toolchain::Compiler;
use crate::coverage::FormatId;
use crate::formats::scan::number::Count;
use crate::formats::{Section, Sink};
use crate::support::{Map, text};

pub struct Table<'a> {
    compiler: Compiler,
    /// How many functions start on each line of each source.
    starts: Map<(usize, u32), usize>,
    sources: Vec<Source<'a>>,
    functions_added: usize,
}

#[derive(Default)]
struct Source<'a> {
    /// Each function, with how often it was called.
    functions: Vec<(&'a Function<'a>, i64)>,
    entries: Vec<Entry>,
    of_coroutines: Vec<LineContribution>,
}

struct Entry {
    /// Functions that start on the same line, as a template's instances do, each get a separate listing, and this is
    /// its number. It is None for the one listing that all other functions share.
    own_listing: Option<usize>,
    contribution: LineContribution,
}

impl<'a> Table<'a> {
    pub fn new(notes: &Notes<'_>, compiler: Compiler) -> Self {
        let mut starts = Map::default();
        for function in notes.functions.iter().filter(|function| !function.is_artificial) {
            *starts.entry((function.source, function.start_line)).or_default() += 1;
        }
        let sources = notes.sources.iter().map(|_| Source::default()).collect();
        Self { compiler, starts, sources, functions_added: 0 }
    }

    pub fn add(&mut self, function: &'a Function<'a>, calls: i64, contributions: Vec<LineContribution>) {
        let shares_its_start = self.starts.get(&(function.source, function.start_line)).is_some_and(|&count| count > 1);
        let is_listed_apart = shares_its_start && self.compiler == Compiler::Gcc;
        let span = function.start_line..=function.end_line;
        for contribution in contributions {
            let is_within = contribution.source == function.source && span.contains(&contribution.line);
            let own_listing = (is_listed_apart && is_within).then_some(self.functions_added);
            self.sources[contribution.source].entries.push(Entry { own_listing, contribution });
        }
        self.sources[function.source].functions.push((function, calls));
        self.functions_added += 1;
    }

    /// The body's first line is skipped, since the code that resumes the coroutine is recorded there. That line keeps
    /// the count of the function that starts the coroutine.
    pub fn add_coroutine_body(&mut self, body: &Function<'_>, mut contributions: Vec<LineContribution>) {
        contributions.retain(|contribution| contribution.source == body.source && contribution.line > body.start_line);
        self.sources[body.source].of_coroutines.extend(contributions);
    }

    /// `place` gives a source's path.
    pub fn write(self, place: impl Fn(usize) -> String, sink: &mut Sink<'_>) -> Result<()> {
        for (index, mut source) in self.sources.into_iter().enumerate() {
            let mut section = sink.start(place(index));
            let key = |entry: &Entry| (entry.contribution.line, entry.own_listing);
            source.entries.sort_by_key(key);
            for of_line in source.entries.chunk_by(|a, b| key(a) == key(b)) {
                write_line(of_line, &mut section)?;
            }
            for contribution in &source.of_coroutines {
                write_extra_line(contribution, &mut section)?;
            }
            for (function, calls) in source.functions {
                // llvm-cov gives no end line, even where the notes have one.
                let end_line = if self.compiler == Compiler::Gcc { function.end_line } else { 0 };
                section.function(
                    text::decode(function.name),
                    function.start_line.into(),
                    end_line.into(),
                    signed(calls),
                )?;
            }
            sink.finish(section)?;
        }
        Ok(())
    }
}

fn write_line(entries: &[Entry], section: &mut Section) -> Result<()> {
    let line = u64::from(entries[0].contribution.line);
    let mut entered: Option<i64> = None;
    let mut listed: i64 = 0;
    for entry in entries {
        match entry.contribution.count {
            LineCount::Entered(count) => entered = Some(entered.unwrap_or(0).wrapping_add(count)),
            LineCount::Listed(count) => listed = listed.wrapping_add(count),
        }
    }
    section.line(line, signed(entered.unwrap_or(listed)))?;
    let branches = entries.iter().flat_map(|entry| &entry.contribution.branches);
    for (index, branch) in (0..).zip(branches) {
        section.arm(line, (0, index), signed(branch.count), branch.is_throw)?;
    }
    Ok(())
}

fn write_extra_line(contribution: &LineContribution, section: &mut Section) -> Result<()> {
    let (LineCount::Entered(count) | LineCount::Listed(count)) = contribution.count;
    section.extra_line(contribution.line.into(), signed(count))?;
    for (index, branch) in (0..).zip(&contribution.branches) {
        section.extra_arm(
            contribution.line.into(),
            FormatId::COROUTINE,
            (0, index),
            signed(branch.count),
            branch.is_throw,
        )?;
    }
    Ok(())
}

fn signed(count: i64) -> Count {
    Count { hits: u64::try_from(count).unwrap_or(0), negative: count < 0 }
}
