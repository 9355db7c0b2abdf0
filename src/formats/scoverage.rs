//! scoverage's own XML, which lists Scala's statements.

use std::io::BufRead;

use anyhow::Result;

use super::scan::number::{count, identifier};
use super::scan::outside;
use super::scan::xml::{Attributes, Node, each_node};
use super::sink::check_buffered;
use super::{Format, Section, Sink};
use crate::support::Map;

pub const FORMAT: Format = Format {
    name: "scoverage",
    recognises: |head| head.has_any_root("scoverage"),
    read,
    no_lines_help: "run `sbt coverage test coverageReport`, and check coverageExcludedPackages",
};

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    let mut class: Option<Class> = None;
    each_node(input, |node| {
        match (node, &mut class) {
            (Node::Open("statement", tag), Some(class)) => class.statement(&tag, sink)?,
            (Node::Open("statement", _), None) => return Err(outside("statement", "class").into()),
            (Node::Close("method"), Some(class)) => class.end_method()?,
            (Node::Open("method", tag), Some(class)) => class.method = tag.optional("name")?,
            (Node::Open("class", tag), _) => {
                if let Some(outer) = class.replace(Class { path: tag.optional("filename")?, ..Class::default() }) {
                    outer.finish(sink)?;
                }
            }
            (Node::Close("class"), _) => {
                if let Some(class) = class.take() {
                    class.finish(sink)?;
                }
            }
            _ => {}
        }
        Ok(())
    })
}

#[derive(Default)]
struct Class {
    /// The path for statements that name no source. It may be relative to a source folder, while a statement's own path
    /// is complete.
    path: String,
    sections: Map<String, Section>,
    method: String,
    span: Option<Span>,
    /// How many branches have been seen at each position. An `if` with no `else` has two branches at one position.
    places: Map<u32, u32>,
}

/// A method's statements in one file.
struct Span {
    path: String,
    first: u64,
    last: u64,
    ran: bool,
}

impl Class {
    fn statement(&mut self, tag: &Attributes<'_>, sink: &Sink<'_>) -> Result<()> {
        let [path, line, hits, branch, ignored, start, end] =
            tag.pick(["source", "line", "invocation-count", "branch", "ignored", "start", "end"])?;
        if ignored.is_some() && tag.truth("ignored", &ignored)? {
            return Ok(());
        }
        let line = tag.number("line", &line)?;
        let hits = count(tag.need("invocation-count", &hits)?)?;
        let path = path.as_deref().unwrap_or(&self.path);
        let section = self.sections.entry(path.into()).or_insert_with(|| sink.start(path));
        section.line(line, hits)?;
        if branch.is_some() && tag.truth("branch", &branch)? {
            let place = identifier(format!("{} {start:?} {end:?}", self.method).as_bytes());
            let met = self.places.entry(place).or_default();
            section.arm(line, (place, *met), hits, false)?;
            *met = met.saturating_add(1);
        }
        if line > 0 {
            let span = self.span.get_or_insert_with(|| Span { path: path.into(), first: line, last: line, ran: false });
            span.ran |= hits.hits > 0;
            if span.path == path {
                span.first = span.first.min(line);
                span.last = span.last.max(line);
            }
        }
        check_buffered(self.places.len() + self.sections.len())
    }

    fn end_method(&mut self) -> Result<()> {
        let Some(span) = self.span.take() else { return Ok(()) };
        // A class's own body is listed under this name, and is no function.
        if self.method.ends_with("<none>") {
            return Ok(());
        }
        let Some(section) = self.sections.get_mut(&span.path) else { return Ok(()) };
        section.function(self.method.as_str(), span.first, span.last, span.ran.into())
    }

    fn finish(self, sink: &mut Sink<'_>) -> Result<()> {
        for section in self.sections.into_values() {
            sink.finish(section)?;
        }
        Ok(())
    }
}
