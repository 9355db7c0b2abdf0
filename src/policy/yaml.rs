//! A policy's text, and errors that point at a line of it.

use std::fmt;
use std::io::Read;

use anyhow::{Context, Result};
use serde::de::{self, DeserializeSeed, EnumAccess, MapAccess, SeqAccess, Visitor};

use super::{unknown, written};
use crate::formats::input::Input;
use crate::support::problem::Problem;
use crate::support::{Set, text};

const MAX_SIZE: u64 = 1 << 20;
const MAX_NESTING: usize = 128;
const IS_REPEATED: &str = "is repeated";
const QUOTE_PATTERNS: &str = "put quotes around a pattern that starts with *, ! or {";

#[derive(Debug, Clone, Default)]
pub struct Yaml {
    pub name: String,
    text: String,
}

#[derive(Debug, Clone, Copy)]
pub enum ListStyle {
    /// `[a, b]`.
    Brackets,
    /// One entry on each line, after `- `.
    Dashes,
}

impl Yaml {
    pub fn read(name: String, input: Result<Input<'_>>) -> Result<Self> {
        let mut bytes = Vec::new();
        let read = input.and_then(|input| Ok(input.take(MAX_SIZE + 1).read_to_end(&mut bytes)?));
        let size = read.with_context(|| format!("cannot read the policy {name}"))?;
        if size as u64 > MAX_SIZE {
            return Err(Problem::limit(format!("the policy {name}"), "1 MiB").into());
        }
        Ok(Self { name, text: text::decode(&text::normalize(bytes)).into_owned() })
    }

    /// The YAML scanner takes quadratic time on deep brackets, before any limit of its own applies.
    fn check_nesting(&self) -> Result<(), Problem> {
        let mut depth = 0usize;
        for byte in self.text.lines().filter(|line| !line.trim_start().starts_with('#')).flat_map(str::bytes) {
            match byte {
                b'[' | b'{' => depth += 1,
                b']' | b'}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            if depth > MAX_NESTING {
                return Err(self.too_deep());
            }
        }
        Ok(())
    }

    fn too_deep(&self) -> Problem {
        Problem::limit(format!("the nesting of {}", self.name), &MAX_NESTING.to_string())
    }

    /// Parses another tool's YAML file, and merges its `<<` keys.
    pub fn value(&self) -> Result<serde_yaml_ng::Value, Problem> {
        self.check_nesting()?;
        let invalid = |error: serde_yaml_ng::Error| self.at(line_of(&error), without_place(&error.to_string()));
        let mut value: serde_yaml_ng::Value = serde_yaml_ng::from_str(&self.text).map_err(invalid)?;
        value.apply_merge().map_err(invalid)?;
        Ok(value)
    }

    pub fn parse(&self) -> Result<written::Policy, Problem> {
        self.check_nesting()?;
        self.walk(None).map_err(|error| self.explain(&error))?;
        let parsed: Option<written::Policy> =
            serde_yaml_ng::from_str(&self.text).map_err(|error| self.explain(&error))?;
        Ok(parsed.unwrap_or_default())
    }

    /// A problem with the value at `key`, written as in `components[0].total.lines`.
    pub fn problem(&self, key: &str, what: &str) -> Problem {
        let line = self.walk(Some(key)).err().and_then(|error| line_of(&error));
        self.at(line, &format!("{key}: {what}"))
    }

    /// How the top-level list `key` is written, if the policy has it.
    pub fn list_style(&self, key: &str) -> Option<ListStyle> {
        let place = self.walk(Some(key)).err()?.location()?;
        let line = self.text.lines().nth(place.line().saturating_sub(1))?;
        let opens_a_bracket = line.chars().nth(place.column().saturating_sub(1)) == Some('[');
        Some(if opens_a_bracket { ListStyle::Brackets } else { ListStyle::Dashes })
    }

    fn walk(&self, stop_at: Option<&str>) -> Result<(), serde_yaml_ng::Error> {
        Walk { key: String::new(), stop_at }.deserialize(serde_yaml_ng::Deserializer::from_str(&self.text))
    }

    fn at(&self, line: Option<usize>, what: &str) -> Problem {
        let what = text::shorten(what, 300);
        let Some(line) = line else { return Problem::new(format!("{}: {what}", self.name)) };
        let problem = Problem::new(format!("{}:{line}: {what}", self.name));
        match self.text.lines().nth(line.saturating_sub(1)) {
            Some(source) => problem.fact(format!("line {line}"), text::shorten(source.trim(), 120)),
            None => problem,
        }
    }

    fn explain(&self, error: &serde_yaml_ng::Error) -> Problem {
        let message = error.to_string();
        let message = without_place(&message);
        let line = line_of(error);
        if let Some(Unknown { place, name, valid }) = Unknown::in_message(message, "unknown field `") {
            let help = unknown::key_help(place.trim_end_matches(": "), name, &valid);
            return Problem { help, ..self.at(line, &format!("{place}unknown key `{name}`")) };
        }
        if let Some(Unknown { place, name, valid }) = Unknown::in_message(message, "unknown variant `") {
            return self.at(line, &format!("{place}unknown value `{name}`")).help(unknown::value_help(name, &valid));
        }
        let message = in_plain_words(message);
        if message.contains("recursion limit") {
            return self.too_deep();
        }
        let help = if message.contains("alias") || message.contains("anchor") || message.contains("alphabetic") {
            QUOTE_PATTERNS
        } else if message.ends_with(IS_REPEATED) {
            "write the key once: move what stands here to its first place"
        } else if self.text.contains("\n\t") {
            "indent YAML with spaces, not tabs"
        } else if message.contains("mapping values are not allowed") || message.contains("did not find expected key") {
            "check the indent: the keys of one section start in the same column"
        } else {
            "correct it; `gatecov schema` describes every key"
        };
        self.at(line, &message).help(help)
    }
}

/// The parts of a serde message such as "total: unknown field `line`, expected one of `lines`, `branches`".
struct Unknown<'a> {
    place: &'a str,
    name: &'a str,
    valid: Vec<&'a str>,
}

impl<'a> Unknown<'a> {
    fn in_message(message: &'a str, opening: &str) -> Option<Self> {
        let (place, rest) = message.split_once(opening)?;
        let (name, expected) = rest.split_once("`, expected").unwrap_or((rest, ""));
        Some(Self { place, name, valid: expected.split('`').skip(1).step_by(2).collect() })
    }
}

fn in_plain_words(message: &str) -> String {
    message
        .replace("a sequence", "a list, as in [a, b]")
        .replace("a YAML tag starting with '!'", "a single word")
        .replace("u64", "a whole number, 0 or more")
        .replace("u32", "a whole number")
        .replace("usize", "a whole number")
        .replace("missing field", "missing key")
}

fn line_of(error: &serde_yaml_ng::Error) -> Option<usize> {
    error.location().map(|place| place.line())
}

fn without_place(message: &str) -> &str {
    message.split(" at line ").next().unwrap_or_default()
}

/// Visits every value. The parser reports a position only in an error, so the walk finds the position of the key
/// `stop_at` by raising an error there.
struct Walk<'a> {
    key: String,
    stop_at: Option<&'a str>,
}

impl Walk<'_> {
    fn stop_if_target<E: de::Error>(&self) -> Result<(), E> {
        if self.stop_at == Some(self.key.as_str()) { Err(E::custom("here")) } else { Ok(()) }
    }
}

impl<'de> DeserializeSeed<'de> for Walk<'_> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

macro_rules! scalars {
    ($($visit:ident: $kind:ty),*) => { $(fn $visit<E: de::Error>(self, _: $kind) -> Result<(), E> { self.stop_if_target() })* };
}

impl<'de> Visitor<'de> for Walk<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value")
    }

    scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_i128: i128, visit_u128: u128);
    scalars!(visit_f64: f64, visit_str: &str);

    fn visit_none<E: de::Error>(self) -> Result<(), E> {
        Ok(())
    }

    /// A limit with no value would silently drop its rule.
    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        let is_limit = [
            ".lines",
            ".branches",
            ".functions",
            ".max_drop",
            ".max_lost_lines",
            ".max_excluded",
            ".max_survivors",
            "]",
        ]
        .iter()
        .any(|end| self.key.ends_with(end));
        if is_limit { Err(E::custom("it has no value")) } else { self.stop_if_target() }
    }

    fn visit_enum<A: EnumAccess<'de>>(self, _: A) -> Result<(), A::Error> {
        Err(de::Error::custom(format!("YAML reads this as a tag; {QUOTE_PATTERNS}")))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        self.stop_if_target()?;
        let mut index = 0;
        while items.next_element_seed(Walk { key: format!("{}[{index}]", self.key), ..self })?.is_some() {
            index += 1;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        self.stop_if_target()?;
        let mut seen = Set::default();
        while let Some(name) = entries.next_key_seed(NewKey(&mut seen))? {
            let key = if self.key.is_empty() { name } else { format!("{}.{}", self.key, text::shorten(&name, 100)) };
            entries.next_value_seed(Walk { key, ..self })?;
        }
        Ok(())
    }
}

struct NewKey<'a>(&'a mut Set<String>);

impl<'de> DeserializeSeed<'de> for NewKey<'_> {
    type Value = String;

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> Result<String, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl Visitor<'_> for NewKey<'_> {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<String, E> {
        if self.0.insert(key.into()) {
            Ok(key.into())
        } else {
            Err(E::custom(format!("the key `{key}` {IS_REPEATED}")))
        }
    }
}
