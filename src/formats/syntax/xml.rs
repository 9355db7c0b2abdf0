//! XML as a stream of elements and text. Entities and DTDs are never resolved.

use std::borrow::Cow;
use std::io::{self, BufRead, Read};

use anyhow::{Context, Result};
use quick_xml::events::Event;

use super::{MAX_NESTING, MAX_TOKEN, cut_short, malformed, nested_too_deep, token_too_long};
use crate::support::problem::Problem;

pub enum Node<'a> {
    Open(&'a str, Attributes<'a>),
    Close(&'a str),
    /// Text may come in several pieces.
    Text(&'a str),
}

pub struct Attributes<'a> {
    element: &'a str,
    /// What follows the element's name in its tag.
    text: &'a str,
}

pub type Value<'a> = Option<Cow<'a, str>>;

impl<'a> Attributes<'a> {
    /// The values of several attributes, in one pass.
    #[inline(always)]
    pub fn pick<const N: usize>(&self, names: [&str; N]) -> Result<[Value<'a>; N]> {
        let (mut values, mut rest) = ([const { None }; N], self.text.trim_ascii_start());
        while !rest.is_empty() {
            let (name, value, after) = attribute(rest).ok_or_else(|| self.broken())?;
            if let Some(index) = names.iter().position(|wanted| *wanted == name) {
                values[index] =
                    Some(if value.bytes().any(|byte| byte == b'&') { unescaped(value)? } else { value.into() });
            }
            rest = after.trim_ascii_start();
        }
        Ok(values)
    }

    #[cold]
    fn broken(&self) -> anyhow::Error {
        malformed(format!("a <{}> has an attribute that is not name=\"value\"", self.element)).into()
    }

    #[inline]
    pub fn need<'v>(&self, name: &str, value: &'v Value<'_>) -> Result<&'v str> {
        value.as_deref().ok_or_else(|| malformed(format!("a <{}> has no `{name}`", self.element)).into())
    }

    pub fn required(&self, name: &str) -> Result<String> {
        let [value] = self.pick([name])?;
        self.need(name, &value).map(str::to_owned)
    }
}

/// The name and the value of the attribute that `text` starts with, and what follows it.
#[inline(always)]
fn attribute(text: &str) -> Option<(&str, &str, &str)> {
    let (name, rest) = text.split_at(text.bytes().position(|byte| byte == b'=')?);
    let rest = rest[1..].trim_ascii_start();
    let quote = rest.bytes().next().filter(|byte| matches!(byte, b'"' | b'\''))?;
    let (value, after) = rest[1..].split_at(rest[1..].bytes().position(|byte| byte == quote)?);
    Some((name.trim_ascii_end(), value, &after[1..]))
}

pub fn each_node(input: &mut dyn BufRead, mut visit: impl FnMut(Node<'_>) -> Result<()>) -> Result<()> {
    let mut reader = quick_xml::Reader::from_reader(Metered { input, token: 0, position: 0 });
    let (mut buffer, mut depth) = (Vec::new(), 0);
    loop {
        buffer.clear();
        reader.get_mut().token = 0;
        let event = reader.read_event_into(&mut buffer).map_err(explain);
        let is_at_markup = matches!(event, Ok(Event::Start(_) | Event::Empty(_)));
        let mut visited = match event {
            Ok(Event::Eof) if depth == 0 => return Ok(()),
            Ok(Event::Eof) => return Err(cut_short("inside an element").into()),
            Ok(Event::Start(_) | Event::Empty(_)) if depth == MAX_NESTING => Err(nested_too_deep().into()),
            Ok(Event::Start(tag)) => {
                depth += 1;
                visit(open(tag.name().0, tag.attributes_raw()))
            }
            Ok(Event::Empty(tag)) => {
                visit(open(tag.name().0, tag.attributes_raw())).and_then(|()| visit(Node::Close(tag.name().0)))
            }
            Ok(Event::End(tag)) => {
                depth = depth.saturating_sub(1);
                visit(Node::Close(tag.name().0))
            }
            Ok(Event::Text(text)) => visit(Node::Text(&text)),
            Ok(Event::CData(text)) => visit(Node::Text(&text)),
            Ok(Event::GeneralRef(name)) => {
                unescaped(&format!("&{};", &*name)).and_then(|text| visit(Node::Text(&text)))
            }
            Ok(_) => Ok(()),
            Err(error) => Err(error),
        };
        if is_at_markup && depth < MAX_NESTING {
            visited = visited.and_then(|()| run_of_empty_elements(reader.get_mut(), &mut visit));
        }
        visited.with_context(|| format!("near byte {}", reader.get_ref().position))?;
    }
}

#[inline(always)]
fn open<'a>(element: &'a str, text: &'a str) -> Node<'a> {
    Node::Open(element, Attributes { element, text })
}

/// Reports are mostly runs of `<line .../>`. Taking those straight from the buffer is three times as fast as the
/// general reader, which keeps no state for them, and which goes on at anything else.
fn run_of_empty_elements(input: &mut Metered<'_>, visit: &mut impl FnMut(Node<'_>) -> Result<()>) -> Result<()> {
    let (chunk, mut taken) = (input.fill_buf()?, 0);
    while let Some((tag, length)) = empty_element(&chunk[taken..]) {
        let (name, attributes) = tag.split_at(tag.bytes().position(|byte| byte <= b' ').unwrap_or(tag.len()));
        visit(open(name, attributes))?;
        visit(Node::Close(name))?;
        taken += length;
    }
    input.consume(taken);
    Ok(())
}

/// What stands between `<` and `/>`, and the length up to there, if `bytes` start with a plain empty element.
#[inline(always)]
fn empty_element(bytes: &[u8]) -> Option<(&str, usize)> {
    let rest =
        bytes.trim_ascii_start().strip_prefix(b"<").filter(|rest| rest.first().is_some_and(u8::is_ascii_alphabetic))?;
    let end = memchr::memchr2(b'>', b'\'', rest).filter(|&end| rest[end] == b'>')?;
    let tag = rest[..end].strip_suffix(b"/")?;
    // After a value's closing quote, the `/>` cannot be within a value; an opening quote follows `=` or a space.
    let is_closed = matches!(tag.trim_ascii_end(), [.., last, b'"'] if *last != b'=' && !last.is_ascii_whitespace());
    Some((std::str::from_utf8(tag).ok().filter(|_| is_closed)?, bytes.len() - rest.len() + end + 1))
}

#[cold]
fn unescaped(text: &str) -> Result<Cow<'_, str>> {
    let help = "XML entities are never resolved; write the text itself, with & as &amp;";
    quick_xml::escape::unescape(text).map_err(|error| Problem::new(error.to_string()).help(help).into())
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
    position: u64,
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
        self.position += amount as u64;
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
