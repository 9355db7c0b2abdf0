//! XML as a stream of elements and text. Entities and DTDs are never resolved.

use std::borrow::Cow;
use std::io::{self, BufRead, Read};

use anyhow::{Context, Result};
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::{MAX_NESTING, MAX_TOKEN, cut_short, malformed, nested_too_deep, token_too_long};
use crate::support::problem::Problem;

pub enum Node<'a> {
    Open(&'a str, Attributes<'a>),
    Close(&'a str),
    /// Text may come in several pieces.
    Text(&'a str),
}

pub struct Attributes<'a>(&'a BytesStart<'a>);

pub type Value<'a> = Option<Cow<'a, str>>;

impl<'a> Attributes<'a> {
    /// The values of several attributes, in one pass.
    #[inline]
    pub fn pick<const N: usize>(&self, names: [&str; N]) -> Result<[Value<'a>; N]> {
        let mut values = [const { None }; N];
        for attribute in self.0.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| malformed(error.to_string()))?;
            let Some(index) = names.iter().position(|name| *name == attribute.key.0) else { continue };
            values[index] = Some(if attribute.value.bytes().any(|byte| byte == b'&') {
                quick_xml::escape::unescape(&attribute.value).map_err(unresolved)?.into_owned().into()
            } else {
                attribute.value
            });
        }
        Ok(values)
    }

    #[inline]
    pub fn need<'v>(&self, name: &str, value: &'v Value<'_>) -> Result<&'v str> {
        value.as_deref().ok_or_else(|| malformed(format!("a <{}> has no `{name}`", self.0.name().0)).into())
    }

    pub fn required(&self, name: &str) -> Result<String> {
        let [value] = self.pick([name])?;
        self.need(name, &value).map(str::to_owned)
    }
}

pub fn each_node(input: &mut dyn BufRead, mut visit: impl FnMut(Node<'_>) -> Result<()>) -> Result<()> {
    let mut reader = quick_xml::Reader::from_reader(Metered { input, token: 0 });
    let (mut buffer, mut depth) = (Vec::new(), 0);
    loop {
        buffer.clear();
        reader.get_mut().token = 0;
        let event = reader.read_event_into(&mut buffer).map_err(explain);
        let visited = match event {
            Ok(Event::Eof) if depth == 0 => return Ok(()),
            Ok(Event::Eof) => return Err(cut_short("inside an element").into()),
            Ok(Event::Start(_) | Event::Empty(_)) if depth == MAX_NESTING => Err(nested_too_deep().into()),
            Ok(Event::Start(tag)) => {
                depth += 1;
                visit(Node::Open(tag.name().0, Attributes(&tag)))
            }
            Ok(Event::Empty(tag)) => {
                visit(Node::Open(tag.name().0, Attributes(&tag))).and_then(|()| visit(Node::Close(tag.name().0)))
            }
            Ok(Event::End(tag)) => {
                depth = depth.saturating_sub(1);
                visit(Node::Close(tag.name().0))
            }
            Ok(Event::Text(text)) => visit(Node::Text(&text)),
            Ok(Event::CData(text)) => visit(Node::Text(&text)),
            Ok(Event::GeneralRef(reference)) => character(&reference).and_then(|text| visit(Node::Text(&text))),
            Ok(_) => Ok(()),
            Err(error) => Err(error),
        };
        visited.with_context(|| format!("near byte {}", reader.buffer_position()))?;
    }
}

fn character(reference: &BytesRef<'_>) -> Result<String> {
    Ok(quick_xml::escape::unescape(&format!("&{};", &**reference)).map_err(unresolved)?.into_owned())
}

fn unresolved(error: quick_xml::escape::EscapeError) -> Problem {
    Problem::new(error.to_string()).help("XML entities are never resolved; write the text itself, with & as &amp;")
}

fn explain(error: quick_xml::Error) -> anyhow::Error {
    match error {
        quick_xml::Error::Io(error) => match error.get_ref().and_then(|inner| inner.downcast_ref::<Problem>()) {
            Some(problem) => problem.clone().into(),
            None => anyhow::anyhow!("{error}"),
        },
        quick_xml::Error::Syntax(_) => cut_short("inside a tag, or a tag is broken").into(),
        quick_xml::Error::Encoding(_) => Problem::new("it is not UTF-8, and declares no other encoding")
            .help(r#"save it as UTF-8, or start it with <?xml version="1.0" encoding="windows-1252"?>"#)
            .into(),
        other => malformed(other.to_string()).into(),
    }
}

/// Counts the bytes of the token being read.
struct Metered<'a> {
    input: &'a mut dyn BufRead,
    token: usize,
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.input.read(buffer)
    }
}

impl BufRead for Metered<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.token > MAX_TOKEN {
            return Err(token_too_long("an XML token").into());
        }
        self.input.fill_buf()
    }

    #[inline]
    fn consume(&mut self, amount: usize) {
        self.token += amount;
        self.input.consume(amount);
    }
}

/// The names of the first elements in the head of a document.
pub fn first_elements(head: &[u8]) -> Vec<String> {
    let head = String::from_utf8_lossy(head);
    let mut reader = quick_xml::Reader::from_str(&head);
    let events = std::iter::from_fn(|| reader.read_event().ok().filter(|event| *event != Event::Eof));
    let names = events.filter_map(|event| match event {
        Event::Start(tag) | Event::Empty(tag) => Some(tag.name().0.to_owned()),
        _ => None,
    });
    names.take(2).collect()
}
