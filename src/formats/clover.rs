//! Clover XML, as written by OpenClover, PHPUnit and Istanbul.

use std::io::BufRead;

use anyhow::Result;

use super::scan::number::{count, line_number};
use super::scan::xml::{Attributes, Node, each_node};
use super::{Format, Section, Sink};

pub const FORMAT: Format = Format {
    name: "Clover",
    recognises: |head| head.has_root("coverage", &["project", "testproject"]),
    read,
    for_lines: "make the report with line detail (OpenClover's `includeLineInfo`)",
};

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    let (mut in_tests, mut file): (bool, Option<Section>) = (false, None);
    each_node(input, |node| {
        match node {
            Node::Open("testproject", _) => in_tests = true,
            Node::Close("testproject") => in_tests = false,
            Node::Open("file", tag) if !in_tests => {
                let [path, name] = tag.pick(["path", "name"])?;
                file = Some(sink.start(tag.need("name", &path.or(name))?));
            }
            Node::Open("line", tag) => file.as_mut().map_or(Ok(()), |section| line(&tag, section))?,
            Node::Close("file") => file.take().map_or(Ok(()), |section| sink.finish(section))?,
            _ => {}
        }
        Ok(())
    })
}

fn line(tag: &Attributes<'_>, section: &mut Section) -> Result<()> {
    let [number, kind, hits, yes, no, name, signature] =
        tag.pick(["num", "type", "count", "truecount", "falsecount", "name", "signature"])?;
    let number = line_number(tag.need("num", &number)?)?;
    let (yes, no) = (count(yes.as_deref().unwrap_or("0"))?, count(no.as_deref().unwrap_or("0"))?);
    match (kind.as_deref(), hits.as_deref().map(count).transpose()?) {
        (Some("method"), hits) => {
            section.function(name.or(signature).unwrap_or_default(), number, 0, hits.unwrap_or_default())
        }
        // Istanbul's form: the two counts are of branches taken and not taken.
        (Some("cond"), Some(hits)) => {
            section.tally(number, yes.hits, yes.hits.saturating_add(no.hits))?;
            section.line(number, hits)
        }
        (Some("cond"), None) => {
            section.tally(number, u64::from(yes.hits > 0) + u64::from(no.hits > 0), 2)?;
            section.line(number, yes.hits.saturating_add(no.hits).into())
        }
        (Some("stmt") | None, _) => section.line(number, count(tag.need("count", &hits)?)?),
        _ => Ok(()),
    }
}
