//! A policy's text, and errors that point at a line of it.

use std::fmt;
use std::io::Read;

use anyhow::{Context, Result};
use serde::de::{self, DeserializeSeed, EnumAccess, MapAccess, SeqAccess, Visitor};

use super::written;
use crate::formats::input::Input;
use crate::support::problem::Problem;
use crate::support::{Set, text};

const MAX_SIZE: u64 = 1 << 20;
const MAX_NESTING: usize = 128;
const QUOTE_PATTERNS: &str = "put quotes around a pattern that starts with *, ! or {";

#[derive(Debug, Clone, Default)]
pub struct Yaml {
    pub name: String,
    text: String,
}

impl Yaml {
    pub fn read(name: String, input: Result<Input<'_>>) -> Result<Self> {
        let mut bytes = Vec::new();
        let read = input.and_then(|input| Ok(input.take(MAX_SIZE + 1).read_to_end(&mut bytes)?));
        if read.with_context(|| format!("cannot read the policy {name}"))? as u64 > MAX_SIZE {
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
                return Err(Problem::limit(format!("the nesting of {}", self.name), "128"));
            }
        }
        Ok(())
    }

    /// For another tool's file, with its `<<` keys merged.
    pub fn value(&self) -> Result<serde_yaml_ng::Value, Problem> {
        self.check_nesting()?;
        let merged = serde_yaml_ng::from_str(&self.text).and_then(|mut value: serde_yaml_ng::Value| {
            value.apply_merge()?;
            Ok(value)
        });
        merged.map_err(|error| self.at(error.location().map(|place| place.line()), without_place(&error.to_string())))
    }

    pub fn parse(&self) -> Result<written::Policy, Problem> {
        self.check_nesting()?;
        let parsed = self.walk(None).and_then(|()| serde_yaml_ng::from_str::<Option<written::Policy>>(&self.text));
        parsed.map(Option::unwrap_or_default).map_err(|error| self.explain(&error))
    }

    /// A problem with the value at `key`, written as in `components[0].total.lines`.
    pub fn problem(&self, key: &str, what: &str) -> Problem {
        let line = self.walk(Some(key)).err().and_then(|error| error.location()).map(|place| place.line());
        self.at(line, &format!("{key}: {what}"))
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
        let line = error.location().map(|place| place.line());
        let unknown = [("unknown field `", "key"), ("unknown variant `", "value")]
            .into_iter()
            .find_map(|(words, noun)| Some((message.split_once(words)?, noun)));
        let Some(((place, rest), noun)) = unknown else {
            let plain = [
                ("a sequence", "a list, as in [a, b]"),
                ("u64", "a whole number, 0 or more"),
                ("u32", "a whole number"),
                ("usize", "a whole number"),
                ("missing field", "missing key"),
            ];
            let message = plain.iter().fold(message.to_owned(), |text, (serde, words)| text.replace(serde, words));
            return match () {
                () if message.contains("recursion limit") => {
                    Problem::limit(format!("the nesting of {}", self.name), "128")
                }
                () if message.contains("alias") || message.contains("anchor") || message.contains("alphabetic") => {
                    self.at(line, &message).help(QUOTE_PATTERNS)
                }
                () if self.text.contains("\n\t") => self.at(line, &message).help("indent YAML with spaces, not tabs"),
                () => self.at(line, &message).help("correct it; `gatecov schema` describes every key"),
            };
        };
        let (wrong, expected) = rest.split_once("`, expected").unwrap_or((rest, ""));
        let valid: Vec<&str> = expected.split('`').skip(1).step_by(2).collect();
        let likeness = |name: &&&str| (strsim::jaro_winkler(&wrong.to_lowercase(), name) * 1000.0) as u32;
        let nearest =
            valid.iter().rev().max_by_key(likeness).map_or(String::new(), |name| format!("did you mean `{name}`? "));
        self.at(line, &format!("{place}unknown {noun} `{wrong}`"))
            .help(format!("{nearest}Valid here: {}", valid.join(", ")))
    }
}

fn without_place(message: &str) -> &str {
    message.split(" at line ").next().unwrap_or_default()
}

/// Visits every value. The parser gives a place only to errors, so raising one is how a place is found.
struct Walk<'a> {
    key: String,
    stop_at: Option<&'a str>,
}

impl Walk<'_> {
    fn arrive<E: de::Error>(&self) -> Result<(), E> {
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
    ($($visit:ident: $kind:ty),*) => { $(fn $visit<E: de::Error>(self, _: $kind) -> Result<(), E> { self.arrive() })* };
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
        let is_limit = [".lines", ".branches", ".functions", ".max_drop", ".max_lost_lines", "]"]
            .iter()
            .any(|end| self.key.ends_with(end));
        if is_limit { Err(E::custom("it has no value")) } else { self.arrive() }
    }

    fn visit_enum<A: EnumAccess<'de>>(self, _: A) -> Result<(), A::Error> {
        Err(de::Error::custom(format!("YAML reads this as a tag; {QUOTE_PATTERNS}")))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        self.arrive()?;
        let mut index = 0;
        while items.next_element_seed(Walk { key: format!("{}[{index}]", self.key), ..self })?.is_some() {
            index += 1;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        self.arrive()?;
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
        if self.0.insert(key.into()) { Ok(key.into()) } else { Err(E::custom(format!("the key `{key}` is repeated"))) }
    }
}
