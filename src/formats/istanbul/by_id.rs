//! An object whose keys are ids. Istanbul writes them in order, and a list is much quicker to fill than a hash map.

use std::fmt;
use std::marker::PhantomData;

use compact_str::CompactString;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};

/// The entries, sorted by `sort_key`, with each id once.
pub struct ById<T>(Vec<(CompactString, T)>);

/// Sorts numeric ids by value: "9" comes before "10".
fn sort_key(id: &str) -> (usize, &str) {
    (id.len(), id)
}

impl<T> ById<T> {
    fn new(mut entries: Vec<(CompactString, T)>) -> Self {
        if !entries.is_sorted_by(|(a, _), (b, _)| sort_key(a) < sort_key(b)) {
            // If a key is repeated, the last value is kept, as in JavaScript.
            entries.reverse();
            entries.sort_by(|(a, _), (b, _)| sort_key(a).cmp(&sort_key(b)));
            entries.dedup_by(|(a, _), (b, _)| a == b);
        }
        Self(entries)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &T)> {
        self.0.iter().map(|(id, value)| (id.as_str(), value))
    }

    /// Each entry, with what `other` has under the same id.
    pub fn with<'a, U>(&'a self, other: &'a ById<U>) -> impl Iterator<Item = (&'a str, &'a T, Option<&'a U>)> {
        self.iter().enumerate().map(|(index, (id, value))| (id, value, other.get(id, index)))
    }

    fn get(&self, id: &str, likely_index: usize) -> Option<&T> {
        let index = match self.0.get(likely_index) {
            Some((there, _)) if there == id => likely_index,
            _ => self.0.binary_search_by(|(there, _)| sort_key(there).cmp(&sort_key(id))).ok()?,
        };
        let (_, value) = &self.0[index];
        Some(value)
    }
}

impl<T> Default for ById<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for ById<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Entries(PhantomData))
    }
}

struct Entries<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for Entries<T> {
    type Value = ById<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut entries = Vec::with_capacity(16);
        while let Some(entry) = map.next_entry()? {
            entries.push(entry);
        }
        Ok(ById::new(entries))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_meet_by_id_in_any_order_and_the_last_of_a_key_stands() {
        let places: ById<u8> = serde_json::from_str(r#"{"10": 1, "9": 2, "x": 3}"#).unwrap();
        let counts: ById<u8> = serde_json::from_str(r#"{"10": 4, "2": 5, "9": 6, "10": 7}"#).unwrap();
        let met: Vec<_> = places.with(&counts).collect();
        assert_eq!(met, [("9", &2, Some(&6)), ("x", &3, None), ("10", &1, Some(&7))]);
    }
}
