//! A value in codecov.yml. Reading a key removes it, so the keys that remain at the end were not carried over.

use serde_yaml_ng::{Mapping, Value};

use crate::coverage::Percent;
use crate::support::problem::Problem;

#[derive(Clone)]
pub struct Node {
    /// The path of keys to this value, such as `coverage.status.patch`.
    pub key: String,
    value: Value,
}

impl Node {
    pub fn root(value: Value) -> Self {
        Self { key: String::new(), value }
    }

    fn child(&self, name: &str, value: Value) -> Self {
        Self { key: if self.key.is_empty() { name.into() } else { format!("{}.{name}", self.key) }, value }
    }

    pub fn is_absent(&self) -> bool {
        self.value.is_null()
    }

    pub fn has_keys(&self) -> bool {
        self.value.is_mapping()
    }

    /// Whether the key `name` has a value other than a mapping or null.
    pub fn has_scalar(&self, name: &str) -> bool {
        self.value.get(name).is_some_and(|value| !value.is_mapping() && !value.is_null())
    }

    pub fn take(&mut self, name: &str) -> Self {
        let value = self.value.as_mapping_mut().and_then(|keys| keys.shift_remove(name));
        self.child(name, value.unwrap_or_default())
    }

    /// Each key that is left, with its name.
    pub fn entries(&self) -> Vec<(String, Self)> {
        let mut entries = Vec::new();
        for (name, value) in self.value.as_mapping().into_iter().flatten() {
            if let Some(name) = scalar(name) {
                let entry = self.child(&name, value.clone());
                entries.push((name, entry));
            }
        }
        entries
    }

    /// The items of a list. Any other value but null is treated as a list of one item.
    pub fn items(&self) -> Vec<Self> {
        let item =
            |(index, value): (usize, &Value)| Self { key: format!("{}[{index}]", self.key), value: value.clone() };
        match &self.value {
            Value::Null => Vec::new(),
            Value::Sequence(values) => values.iter().enumerate().map(item).collect(),
            _ => vec![self.clone()],
        }
    }

    /// Adds each key of `defaults` that this mapping lacks.
    pub fn or_defaults(mut self, defaults: &Self) -> Self {
        let mut merged: Mapping = defaults.value.as_mapping().cloned().unwrap_or_default();
        merged.extend(self.value.as_mapping().cloned().unwrap_or_default());
        self.value = merged.into();
        self
    }

    pub fn text(&self) -> Result<Option<String>, Problem> {
        match &self.value {
            Value::Null => Ok(None),
            // YAML reads an unquoted `!tests/` as a tag, but people write patterns that way, so it is accepted.
            Value::Tagged(tagged) if tagged.value.is_null() => Ok(Some(tagged.tag.to_string())),
            other => scalar(other).map(Some).ok_or_else(|| self.problem("it is not text")),
        }
    }

    pub fn texts(&self) -> Result<Vec<String>, Problem> {
        let mut texts = Vec::new();
        for item in self.items() {
            texts.extend(item.text()?);
        }
        Ok(texts)
    }

    /// The value as a boolean. Codecov reads YAML 1.1, which also accepts `yes`, `no`, `on` and `off`.
    pub fn as_bool(&self) -> Option<bool> {
        match scalar(&self.value)?.to_lowercase().as_str() {
            "true" | "yes" | "on" => Some(true),
            "false" | "no" | "off" => Some(false),
            _ => None,
        }
    }

    pub fn is_on(&self) -> Result<bool, Problem> {
        if self.is_absent() {
            return Ok(false);
        }
        self.as_bool().ok_or_else(|| self.problem("it is neither true nor false"))
    }

    /// Fails unless the value is a mapping, a boolean or absent.
    pub fn section(self) -> Result<Self, Problem> {
        let is_valid = self.is_absent() || self.has_keys() || self.as_bool().is_some();
        if is_valid { Ok(self) } else { Err(self.problem("it should have keys of its own")) }
    }

    pub fn percent(&self) -> Result<Option<Percent>, Problem> {
        let Some(text) = self.text()? else { return Ok(None) };
        text.parse().map(Some).map_err(|why: String| self.problem(&why))
    }

    pub fn problem(&self, what: &str) -> Problem {
        Problem::new(if self.key.is_empty() { what.into() } else { format!("{}: {what}", self.key) })
    }
}

fn scalar(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        Value::Bool(boolean) => Some(boolean.to_string()),
        _ => None,
    }
}
