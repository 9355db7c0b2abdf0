//! The annotated sources that GCC's gcov and `llvm-cov gcov` write.

use std::collections::BTreeMap;
use std::io::BufRead;

use anyhow::Result;

use super::flaws::Unusable;
use super::head::Head;
use super::listing::{check_end, numbered_again, uncoloured};
use super::scan::check_stray;
use super::scan::number::{Count, count};
use super::{Format, Section, Sink};
use crate::coverage::LineChecksum;
use crate::support::lines::{digits, each_line, split_once};
use crate::support::text;

pub const FORMAT: Format = Format {
    name: "gcov text",
    recognises,
    read,
    no_lines_help: "run gcov where it can find the .gcno files and the sources, or give gatecov the build folder",
};

fn recognises(head: &Head<'_>) -> bool {
    let first = head.lines().next().and_then(columns);
    matches!(first, Some(Columns { hits: b"-", number: 0, source }) if source.starts_with(b"Source:"))
}

/// A line of a listing: `hits:number:source`. The header's lines have the number 0.
struct Columns<'a> {
    hits: &'a [u8],
    number: u64,
    source: &'a [u8],
}

fn columns(line: &[u8]) -> Option<Columns<'_>> {
    let (hits, rest) = split_once(line, b':')?;
    let (number, source) = split_once(rest, b':')?;
    let number = digits(number.trim_ascii())?;
    let hits = hits.trim_ascii();
    if hits.contains(&b' ') { None } else { Some(Columns { hits, number, source }) }
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    let mut open: Option<Listing> = None;
    each_line(input, sink.first_line, |line, ended| {
        let line = &*uncoloured(text::without_cr(line));
        if !ended {
            check_end(line, columns(line).is_some(), sink)?;
        }
        match (columns(line), &mut open) {
            (Some(Columns { number: 0, source, .. }), _) => header(source, &mut open, sink),
            (Some(listed), Some(listing)) => listing.line(listed),
            (None, Some(listing)) => {
                check_stray(line)?;
                listing.annotation(&text::decode(line))
            }
            (_, None) => Ok(()),
        }
    })?;
    if let Some(listing) = open {
        listing.finish(sink)?;
    }
    Ok(())
}

/// Takes one line of a header. `Source:` starts the next listing.
fn header(field: &[u8], open: &mut Option<Listing>, sink: &mut Sink<'_>) -> Result<()> {
    if let Some(path) = field.strip_prefix(b"Source:") {
        let next = Listing::new(sink.start(text::decode(path.trim_ascii())));
        if let Some(previous) = open.replace(next) {
            previous.finish(sink)?;
        }
        return Ok(());
    }
    if field.starts_with(b"Colorization:") {
        return Ok(());
    }
    let Some(listing) = open else { return Ok(()) };
    if listing.last_line > 0 {
        return Err(numbered_again().into());
    }
    listing.is_whole_file |= field.starts_with(b"Graph:");
    if let Some(root) = field.strip_prefix(b"Working directory:") {
        sink.root(&text::decode(root));
    }
    Ok(())
}

struct Listing {
    section: Section,
    /// A template's lines are listed once in sum and again for each instance, so the highest count is kept.
    counts: BTreeMap<u64, Count>,
    line: u64,
    last_line: u64,
    /// Whether a line of dashes came after the last source line. An instance's listing follows such a line, and its
    /// line numbers go back to the template's first line.
    is_below_rule: bool,
    branches_on_line: u32,
    /// Functions that start on the next listed line.
    functions: Vec<(String, Count)>,
    /// Whether the listing must reach the end of the source file.
    is_whole_file: bool,
}

impl Listing {
    fn new(section: Section) -> Self {
        Self {
            section,
            counts: BTreeMap::new(),
            line: 0,
            last_line: 0,
            is_below_rule: false,
            branches_on_line: 0,
            functions: Vec::new(),
            is_whole_file: false,
        }
    }

    fn line(&mut self, Columns { hits, number, source }: Columns<'_>) -> Result<()> {
        if number < self.line && !self.is_below_rule {
            return Err(numbered_again().into());
        }
        self.is_below_rule = false;
        // gcov writes this in place of a source line that it could not read.
        let has_source = source != b"/*EOF*/";
        if number > self.last_line {
            self.is_whole_file &= has_source && number == self.last_line + 1;
            self.last_line = number;
            super::sink::check_span(number, number)?;
            if has_source {
                self.section.checksum(number, LineChecksum::digest_of(source))?;
            }
        }
        self.line = number;
        self.branches_on_line = 0;
        for (name, calls) in self.functions.drain(..) {
            self.section.function(name, number, 0, calls)?;
        }
        let hits = match hits.strip_suffix(b"*").unwrap_or(hits) {
            b"-" => return Ok(()),
            b"#####" | b"=====" => Count::default(),
            hits => count(hits)?,
        };
        let known = self.counts.entry(number).or_insert(hits);
        known.hits = known.hits.max(hits.hits);
        Ok(())
    }

    fn annotation(&mut self, line: &str) -> Result<()> {
        self.is_below_rule |= line.starts_with("------");
        if let Some((name, rest)) = line.strip_prefix("function ").and_then(|rest| rest.rsplit_once(" called ")) {
            self.functions.push((name.into(), count(rest.split(' ').next().unwrap_or_default())?));
        } else if let Some(rest) = line.strip_prefix("branch ") {
            // gcov never rounds a branch that was taken down to 0%.
            let taken = match rest.split_once("taken ") {
                Some((_, figure)) => count(figure.split([' ', '%']).next().unwrap_or_default())?,
                None => Count::default(),
            };
            self.section.arm(self.line, (0, self.branches_on_line), taken, rest.contains("(throw)"))?;
            self.branches_on_line = self.branches_on_line.saturating_add(1);
        } else if line.starts_with("condition outcomes ") {
            self.section.has_mcdc = true;
        } else if line.starts_with(' ') && line.contains(':') && !line.contains("-block ") {
            // Only a source line's columns start like this, but these could not be parsed.
            self.section.note(Unusable::NotARecord);
        }
        Ok(())
    }

    fn finish(mut self, sink: &mut Sink<'_>) -> Result<()> {
        if self.is_whole_file && self.last_line > 0 {
            self.section.checksum(self.last_line + 1, LineChecksum::NO_SUCH_LINE)?;
        }
        for (line, hits) in self.counts {
            self.section.line(line, hits)?;
        }
        sink.finish(self.section)
    }
}
