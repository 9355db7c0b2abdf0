//! Cobertura XML, as written by coverage.py, gcovr, coverlet, Istanbul and many others.

use std::io::BufRead;

use anyhow::Result;
use compact_str::CompactString;

use super::scan::number::{Count, count, line_number};
use super::scan::xml::{Attributes, Node, each_node};
use super::{Format, Section, Sink};
use crate::support::lines::{digits, split_once};

pub const FORMAT: Format = Format {
    name: "Cobertura",
    recognises: |head| head.has_root("coverage", &["sources", "packages", "package", ""]),
    read,
    for_lines: "check that the tests ran with coverage on, and that the tool's filters leave some source files",
};

struct Method {
    name: CompactString,
    /// Its span and count where the element states them.
    stated: (Option<u64>, Option<u64>, Option<Count>),
    /// The first and the last of its lines.
    span: Option<(u64, u64)>,
    /// The count of the first of its lines that ran.
    first_hit: u64,
}

fn read(input: &mut dyn BufRead, sink: &mut Sink<'_>) -> Result<()> {
    let (mut source, mut class, mut method): (Option<String>, Option<Section>, Option<Method>) = (None, None, None);
    each_node(input, |node| {
        match (node, &mut class) {
            (Node::Open("line", tag), Some(section)) => line(&tag, section, &mut method)?,
            (Node::Open("method", tag), Some(_)) => method = Some(Method::open(&tag)?),
            (Node::Close("method"), Some(section)) => method.take().map_or(Ok(()), |method| method.finish(section))?,
            (Node::Open("class", tag), _) => {
                let outer = class.replace(sink.start(tag.required("filename")?));
                outer.map_or(Ok(()), |section| sink.finish(section))?;
            }
            (Node::Close("class"), _) => class.take().map_or(Ok(()), |section| sink.finish(section))?,
            (Node::Open("source", _), _) => source = Some(String::new()),
            (Node::Text(text), _) => source.iter_mut().for_each(|source| source.push_str(text)),
            (Node::Close("source"), _) => sink.root(&source.take().unwrap_or_default()),
            _ => {}
        }
        Ok(())
    })
}

fn line(tag: &Attributes<'_>, section: &mut Section, method: &mut Option<Method>) -> Result<()> {
    let [number, hits, conditions] = tag.pick(["number", "hits", "condition-coverage"])?;
    let (number, hits) = (line_number(tag.need("number", &number)?)?, count(tag.need("hits", &hits)?)?);
    if let Some(method) = method {
        method.take_line(number, hits.hits);
        return Ok(());
    }
    if let Some((covered, total)) = conditions.as_deref().and_then(fraction) {
        section.tally(number, covered, total)?;
    }
    section.line(number, hits)
}

/// The counts in "50% (1/2)".
fn fraction(conditions: &str) -> Option<(u64, u64)> {
    let (covered, total) = split_once(split_once(split_once(conditions.as_bytes(), b'(')?.1, b')')?.0, b'/')?;
    Some((digits(covered.trim_ascii())?, digits(total.trim_ascii())?))
}

impl Method {
    fn open(tag: &Attributes<'_>) -> Result<Self> {
        let [name, signature, start, end, hits] = tag.pick(["name", "signature", "line", "end-line", "hits"])?;
        let number = |value: Option<std::borrow::Cow<'_, str>>| value.and_then(|value| digits(value.as_bytes()));
        let stated = (number(start), number(end), hits.map(|hits| count(&*hits)).transpose()?);
        let mut name = CompactString::from(name.unwrap_or_default());
        name.push_str(&signature.unwrap_or_default());
        Ok(Self { name, stated, span: None, first_hit: 0 })
    }

    fn take_line(&mut self, number: u64, hits: u64) {
        if number > 0 {
            let (first, last) = self.span.unwrap_or((number, number));
            self.span = Some((first.min(number), last.max(number)));
        }
        if self.first_hit == 0 {
            self.first_hit = hits;
        }
    }

    fn finish(self, section: &mut Section) -> Result<()> {
        let ((start, end, count), (first, last)) = (self.stated, self.span.unwrap_or_default());
        // With neither lines nor a count, as an interface's method has, there is nothing to run.
        if self.span.is_none() && start.is_none() && count.is_none() {
            return Ok(());
        }
        section.function(self.name, start.unwrap_or(first), end.unwrap_or(last), count.unwrap_or(self.first_hit.into()))
    }
}
