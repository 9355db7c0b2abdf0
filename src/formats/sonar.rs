//! SonarQube's generic coverage XML.

use std::io::BufRead;

use anyhow::Result;

use super::scan::number::count;
use super::scan::xml::{Attributes, Node, each_node};
use super::scan::{joined_reports, outside};
use super::{Format, Section, Sink};

pub const FORMAT: Format = Format {
    name: "Sonar generic",
    recognises: |head| head.has_root("coverage", &["file"]),
    read,
    no_lines_help: "check that the tests ran with coverage on",
};

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    let mut file: Option<Section> = None;
    each_node(input, |node| {
        match node {
            Node::Open("file", tag) => sink.finish_open(file.replace(sink.start(tag.required("path")?)))?,
            Node::Open("lineToCover", tag) => line(&tag, file.as_mut().ok_or_else(|| outside("lineToCover", "file"))?)?,
            Node::Open("line", _) => return Err(joined_reports(b"<line>").into()),
            Node::Close("file") => sink.finish_open(file.take())?,
            _ => {}
        }
        Ok(())
    })
}

fn line(tag: &Attributes<'_>, section: &mut Section) -> Result<()> {
    let [number, covered, branches, taken] =
        tag.pick(["lineNumber", "covered", "branchesToCover", "coveredBranches"])?;
    let number = tag.number("lineNumber", &number)?;
    let covered = tag.truth("covered", &covered)?;
    if let Some(branches) = branches {
        section.tally(number, count(taken.as_deref().unwrap_or("0"))?.hits, count(&*branches)?.hits)?;
    }
    section.line(number, covered.into())
}
