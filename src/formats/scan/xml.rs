//! XML as a stream of elements and text. Entities and DTDs are never resolved.

use std::borrow::Cow;
use std::io::{self, BufRead, Read};

use anyhow::{Context, Result};
use quick_xml::events::{BytesStart, Event};

use super::number::line_number;
use super::xml_tag::{self, Kind, Pair};
use super::{MAX_NESTING, check_stray, cut_short, joined_reports, malformed, nested_too_deep};
use crate::support::limits::{MAX_TOKEN, token_too_long};
use crate::support::problem::Problem;
use crate::support::text::quoted;

pub enum Node<'a> {
    Open(&'a str, Attributes<'a>),
    Close(&'a str),
    /// Text may come in several pieces.
    Text(&'a str),
}

pub struct Attributes<'a> {
    element: &'a str,
    pairs: &'a [Pair<'a>],
    may_have_entities: bool,
}

pub type Value<'a> = Option<Cow<'a, str>>;

impl<'a> Attributes<'a> {
    /// The values of several attributes, in one pass.
    #[inline(always)]
    pub fn pick<const N: usize>(&self, names: [&str; N]) -> Result<[Value<'a>; N]> {
        let mut values = [const { None }; N];
        for &(name, value) in self.pairs {
            if let Some(index) = names.iter().position(|wanted| *wanted == name) {
                values[index] = Some(if self.may_have_entities { unescaped(value)? } else { value.into() });
            }
        }
        Ok(values)
    }

    #[inline]
    pub fn need<'v>(&self, name: &str, value: &'v Value<'_>) -> Result<&'v str> {
        value.as_deref().ok_or_else(|| malformed(format!("a <{}> has no `{name}`", self.element)).into())
    }

    pub fn number(&self, name: &str, value: &Value<'_>) -> Result<u64> {
        line_number(self.need(name, value)?)
    }

    pub fn truth(&self, name: &str, value: &Value<'_>) -> Result<bool> {
        match self.need(name, value)?.trim().to_ascii_lowercase().as_str() {
            "true" | "1" => Ok(true),
            "false" | "0" => Ok(false),
            other => Err(malformed(format!("`{name}` is {}, not true or false", quoted(other.as_bytes()))).into()),
        }
    }

    /// An attribute's value, or the empty string if it is missing.
    pub fn optional(&self, name: &str) -> Result<String> {
        let [value] = self.pick([name])?;
        Ok(value.unwrap_or_default().into())
    }

    pub fn required(&self, name: &str) -> Result<String> {
        let [value] = self.pick([name])?;
        self.need(name, &value).map(str::to_owned)
    }
}

pub fn each_node(input: &mut dyn BufRead, visit: impl FnMut(Node<'_>) -> Result<()>) -> Result<()> {
    let mut reader = quick_xml::Reader::from_reader(CountingReader { input, token: 0, position: 0 });
    // quick-xml does not see the tags that `plain_tags` reads, so `Walk` matches the end tags itself.
    reader.config_mut().check_end_names = false;
    reader.config_mut().allow_unmatched_ends = true;
    let mut buffer = Vec::new();
    let mut walk = Walk { visit, root: None, names: String::new(), open: Vec::new() };
    loop {
        buffer.clear();
        reader.get_mut().token = 0;
        let event = reader.read_event_into(&mut buffer).map_err(explain);
        let is_after_tag = matches!(event, Ok(Event::Start(_) | Event::Empty(_) | Event::End(_)));
        let mut visited = match event {
            Ok(Event::Eof) if walk.open.is_empty() => return Ok(()),
            Ok(Event::Eof) => return Err(cut_short("inside an element").into()),
            Ok(Event::Start(tag)) => walk.any_start(&tag, Kind::Start),
            Ok(Event::Empty(tag)) => walk.any_start(&tag, Kind::Empty),
            Ok(Event::End(tag)) => walk.end(tag.name().0),
            Ok(Event::Text(text)) if walk.open.is_empty() => check_between_documents(&text),
            Ok(Event::Text(text)) => (walk.visit)(Node::Text(&text)),
            Ok(Event::CData(text)) => (walk.visit)(Node::Text(&text)),
            Ok(Event::GeneralRef(name)) => {
                unescaped(&format!("&{};", &*name)).and_then(|text| (walk.visit)(Node::Text(&text)))
            }
            Ok(_) => Ok(()),
            Err(error) => Err(error),
        };
        if is_after_tag && visited.is_ok() {
            visited = walk.plain_tags(reader.get_mut());
        }
        visited.with_context(|| format!("near byte {}", reader.get_ref().position))?;
    }
}

fn check_between_documents(text: &str) -> Result<()> {
    for line in text.lines() {
        check_stray(line.as_bytes())?;
    }
    Ok(())
}

/// Turns tags into nodes, and checks that they nest.
struct Walk<V> {
    visit: V,
    /// The name of the first root element. More documents may follow, if their root has the same name.
    root: Option<String>,
    /// The names of the open elements, end to end.
    names: String,
    open: Vec<OpenElement>,
}

struct OpenElement {
    name_at: usize,
    /// Whether `plain_tags` read the start tag. If quick-xml read it, quick-xml must read the end tag too, since it
    /// remembers each start tag until it sees an end.
    was_plain: bool,
}

impl<V: FnMut(Node<'_>) -> Result<()>> Walk<V> {
    fn any_start(&mut self, tag: &BytesStart<'_>, kind: Kind) -> Result<()> {
        let element = tag.name().0;
        let pairs = xml_tag::any_pairs(tag.attributes_raw())
            .ok_or_else(|| malformed(format!("a <{element}> has an attribute that is not name=\"value\"")))?;
        self.start(Attributes { element, pairs: &pairs, may_have_entities: true }, kind)
    }

    #[inline(always)]
    fn start(&mut self, tag: Attributes<'_>, kind: Kind) -> Result<()> {
        let name = tag.element;
        let was_plain = !tag.may_have_entities;
        if self.open.len() == MAX_NESTING {
            return Err(nested_too_deep().into());
        }
        if self.open.is_empty() && self.root.get_or_insert_with(|| name.into()) != name {
            return Err(joined_reports(format!("<{name}>").as_bytes()).into());
        }
        (self.visit)(Node::Open(name, tag))?;
        if kind == Kind::Empty {
            return (self.visit)(Node::Close(name));
        }
        self.open.push(OpenElement { name_at: self.names.len(), was_plain });
        self.names.push_str(name);
        Ok(())
    }

    fn end(&mut self, name: &str) -> Result<()> {
        match self.open.pop() {
            Some(opened) if self.names[opened.name_at..] == *name => self.names.truncate(opened.name_at),
            _ => {
                let tag = quoted(format!("</{name}>").as_bytes());
                return Err(malformed(format!("{tag} closes no open element")).into());
            }
        }
        (self.visit)(Node::Close(name))
    }

    /// Reports are mostly runs of plain tags. Reading those straight from the buffer is several times as fast as
    /// quick-xml, which takes over again at anything else.
    fn plain_tags(&mut self, input: &mut CountingReader<'_>) -> Result<()> {
        // Each window is checked for UTF-8 as a whole, so a short one wastes little if the plain tags end early.
        const WINDOW: usize = 2048;
        loop {
            input.token = 0;
            let chunk = input.fill_buf()?;
            let window = &chunk[..chunk.len().min(WINDOW)];
            let valid = || window.utf8_chunks().next().map_or("", |start| start.valid());
            let text = std::str::from_utf8(window).unwrap_or_else(|_| valid());
            let mut rest = text;
            let mut pairs = Vec::with_capacity(16);
            while let Some((kind, element, after)) = xml_tag::plain(rest, &mut pairs) {
                match kind {
                    Kind::End if self.open.last().is_some_and(|opened| opened.was_plain) => self.end(element)?,
                    Kind::End => break,
                    _ => self.start(Attributes { element, pairs: &pairs, may_have_entities: false }, kind)?,
                }
                rest = after;
            }
            let left = rest.len();
            let taken = text.len() - left;
            input.consume(taken);
            // If at least half the window is left, the plain tags have ended. Otherwise the window's end probably cut a
            // tag.
            if taken <= left {
                return Ok(());
            }
        }
    }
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
struct CountingReader<'a> {
    input: &'a mut dyn BufRead,
    token: usize,
    position: u64,
}

impl Read for CountingReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.input.read(buffer)
    }
}

impl BufRead for CountingReader<'_> {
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

/// The names of the first two elements in the head of a document.
pub fn first_elements(head: &[u8]) -> Vec<String> {
    let head = String::from_utf8_lossy(head);
    let mut reader = quick_xml::Reader::from_str(&head);
    let mut names = Vec::new();
    while names.len() < 2 {
        match reader.read_event() {
            Ok(Event::Start(tag) | Event::Empty(tag)) => names.push(tag.name().0.to_owned()),
            Ok(Event::Eof) | Err(_) => break,
            Ok(_) => {}
        }
    }
    names
}
