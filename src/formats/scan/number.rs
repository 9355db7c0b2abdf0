//! Line numbers and execution counts, as producers write them.

use anyhow::Result;
use serde::Deserialize;

use super::malformed;
use crate::support::lines::digits;
use crate::support::problem::Problem;
use crate::support::text::quoted;

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(from = "serde_json::Number")]
pub struct Count {
    pub hits: u64,
    /// Whether the count was negative, as racing threads can leave it. A negative count is not a hit.
    pub negative: bool,
}

impl Count {
    pub fn absorb(&mut self, more: Self) {
        self.hits = self.hits.saturating_add(more.hits);
        self.negative |= more.negative;
    }
}

impl From<u64> for Count {
    fn from(hits: u64) -> Self {
        Self { hits, negative: false }
    }
}

impl From<bool> for Count {
    fn from(hit: bool) -> Self {
        u64::from(hit).into()
    }
}

impl From<f64> for Count {
    fn from(value: f64) -> Self {
        Self { hits: value.ceil() as u64, negative: value < 0.0 }
    }
}

impl From<serde_json::Number> for Count {
    fn from(number: serde_json::Number) -> Self {
        match number.as_u64() {
            Some(hits) => hits.into(),
            None => number.as_f64().unwrap_or_default().into(),
        }
    }
}

/// A line number. Some producers use a negative one for code that has no line; that reads as 0.
#[inline]
pub fn line_number(text: impl AsRef<[u8]>) -> Result<u64> {
    let text = text.as_ref().trim_ascii();
    match digits(text) {
        Some(line) => Ok(line),
        None if text.strip_prefix(b"-").and_then(digits).is_some() => Ok(0),
        None => Err(malformed(format!("{} is not a line number", quoted(text))).into()),
    }
}

/// Whether this is one of the line numbers that Microsoft's compilers give to code with no source.
pub fn is_hidden(line: u64) -> bool {
    matches!(line, 0xFE_EFEE | 0xF0_0F00)
}

#[inline]
pub fn count(text: impl AsRef<[u8]>) -> Result<Count> {
    let text = text.as_ref().trim_ascii();
    match digits(text) {
        Some(hits) => Ok(hits.into()),
        None => unusual_count(text),
    }
}

/// Counts such as `-7`, `2.5e+19`, `1,0`, and the `1.2k` of gcov and llvm-cov.
#[cold]
fn unusual_count(text: &[u8]) -> Result<Count> {
    let (number, scale) = match text.split_last() {
        Some((unit, number)) if let Some(power) = b"kMGTPEZY".iter().position(|known| known == unit) => {
            (number, 1000f64.powi(power as i32 + 1))
        }
        _ => (text, 1.0),
    };
    let value = String::from_utf8_lossy(number).replace(',', ".").parse::<f64>().ok().filter(|value| !value.is_nan());
    match value {
        Some(value) if scale > 1.0 => Ok((value * scale).round().into()),
        Some(value) => Ok(value.into()),
        None => Err(not_a_count(text).into()),
    }
}

pub fn not_a_count(text: &[u8]) -> Problem {
    malformed(format!("{} is not a count", quoted(text)))
}

/// A number for a branch that a report names in words. It is the same in every run, so that shards still merge.
pub fn identifier(name: &[u8]) -> u32 {
    match digits(name).map(u32::try_from) {
        Some(Ok(number)) => number,
        _ => fnv1a(name) >> 1,
    }
}

fn fnv1a(bytes: &[u8]) -> u32 {
    const OFFSET_BASIS: u32 = 0x811c_9dc5;
    const PRIME: u32 = 0x0100_0193;
    bytes.iter().fold(OFFSET_BASIS, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(PRIME))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_read_in_every_spelling() {
        for (text, hits) in [("7", 7), ("1.2k", 1200), ("3M", 3_000_000), ("2.5e+19", u64::MAX), ("1,0", 1), ("0.0", 0)]
        {
            assert_eq!(count(text).unwrap(), hits.into(), "{text}");
        }
        assert_eq!(count("-7").unwrap(), Count { hits: 0, negative: true });
        assert!(count("").is_err() && count("NaN").is_err() && count("k").is_err());
    }
}
