//! dotCover's DetailedXml.

use std::io::BufRead;

use anyhow::Result;

use super::ranges::{Range, Ranges};
use super::scan::xml::{Attributes, Node, each_node};
use super::{Format, Sink};
use crate::support::text::shorten;

pub const FORMAT: Format = Format {
    name: "dotCover",
    recognises: |head| {
        head.has_root("Root", &["FileIndices"])
            || (head.has_any_root("Root") && head.has_attribute("CoveredStatements"))
    },
    read,
    no_lines_help: "make it with --ReportType=DetailedXML; or, where dotCover has no such flag, use Coverlet",
};

/// An element that holds statements is a function: a method, a constructor, a getter or a lambda.
struct OpenElement {
    name: String,
    span: Option<Range>,
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    let mut ranges = Ranges::default();
    let mut open: Vec<OpenElement> = Vec::new();
    each_node(input, |node| {
        match node {
            Node::Open("Statement", tag) => {
                let range = statement(&tag)?;
                match open.last_mut() {
                    Some(parent) => ranges.add(range, &mut parent.span, sink)?,
                    None => ranges.add(range, &mut None, sink)?,
                }
            }
            Node::Open("File", tag) => {
                let [index] = tag.pick(["Index"])?;
                ranges.file(tag.number("Index", &index)?, tag.required("Name")?)?;
            }
            // OwnCoverage holds the statements of a method that has lambdas too.
            Node::Open("OwnCoverage", _) | Node::Close("OwnCoverage" | "Statement" | "File") | Node::Text(_) => {}
            Node::Open(element, tag) => {
                let [name] = tag.pick(["Name"])?;
                let name = match name {
                    Some(name) => name.into_owned(),
                    // A getter or a setter has no name of its own.
                    None => {
                        let outer = open.last().map_or("", |parent| &parent.name);
                        format!("{} {element}", shorten(outer, 200))
                    }
                };
                open.push(OpenElement { name, span: None });
                sink.facts.summary_only |= element == "Assembly";
            }
            Node::Close(_) => {
                if let Some(OpenElement { name, span }) = open.pop() {
                    ranges.function(name, span);
                }
                if open.is_empty() {
                    ranges.finish(sink)?;
                }
            }
        }
        Ok(())
    })
}

fn statement(tag: &Attributes<'_>) -> Result<Range> {
    let [file, first, last, covered] = tag.pick(["FileIndex", "Line", "EndLine", "Covered"])?;
    Ok(Range {
        file: tag.number("FileIndex", &file)?,
        first: tag.number("Line", &first)?,
        last: tag.number("EndLine", &last)?,
        is_hit: tag.truth("Covered", &covered)?,
    })
}
