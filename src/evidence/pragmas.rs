//! Other tools' ways to say that code is left out on purpose. Their reports then have no record of it.

use std::ops::Range;

use crate::support::{ranges, text};

const FOR_WHAT_FOLLOWS: &[&str] = &[
    "no cover",
    "nocover",
    "istanbul ignore",
    "c8 ignore",
    "v8 ignore",
    "node:coverage ignore",
    ":nocov:",
    "ExcludeFromCodeCoverage",
    "coverage(off)",
    "codeCoverageIgnore",
    "tarpaulin",
    "@Generated",
    "coverage:ignore",
];
const FOR_THE_FILE: &[&str] = &["ignore file", "ignore-file", "exclude file"];
/// One for the file counts only in so many lines at its top.
const TOP_LINES: u32 = 20;
/// How many lines above its code one may stand.
const LINES_ABOVE: u32 = 2;
/// Each start, and its stop.
const FOR_A_STRETCH: &[(&str, &str)] = &[
    ("ignore start", "ignore stop"),
    ("ignore-start", "ignore-end"),
    (":nocov:", ":nocov:"),
    ("codeCoverageIgnoreStart", "codeCoverageIgnoreEnd"),
    ("node:coverage disable", "node:coverage enable"),
];

pub struct Pragmas {
    /// The lines that hold one, and the stretches that they leave out.
    lines: Vec<Range<u32>>,
    stretches: Vec<Range<u32>>,
}

impl Pragmas {
    /// `also` are the language's own.
    pub fn find(source: &[u8], also: &[&str]) -> Self {
        let mut pragmas = Self { lines: Vec::new(), stretches: Vec::new() };
        let mut open: Option<(u32, &str)> = None;
        for (number, line) in (1..).zip(text::lines(source)) {
            let has = |words: &str| text::contains(line, words);
            if number <= TOP_LINES && FOR_THE_FILE.iter().any(|words| has(words)) {
                pragmas.stretches.push(1..u32::MAX);
            }
            if let Some((start, _)) = open.take_if(|(_, stop)| has(stop)) {
                pragmas.stretches.push(start..number);
            } else if let Some((_, stop)) = FOR_A_STRETCH.iter().find(|(start, _)| has(start)) {
                open.get_or_insert((number, stop));
            } else if FOR_WHAT_FOLLOWS.iter().chain(also).any(|words| has(words)) {
                pragmas.lines.push(number..number + 1);
            }
        }
        if let Some((start, _)) = open {
            pragmas.stretches.push(start..u32::MAX);
        }
        ranges::join(&mut pragmas.stretches);
        pragmas
    }

    /// Whether one stands on these lines or just above them, or a stretch holds their start.
    pub fn apply_to(&self, header: Range<u32>) -> bool {
        ranges::holds(&self.stretches, header.start)
            || ranges::overlaps(&self.lines, &(header.start.saturating_sub(LINES_ABOVE)..header.end))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pragma_reaches_two_lines_down_and_a_stretch_to_its_stop() {
        let source = b"// istanbul ignore next\n\n\n\n// c8 ignore start\n\n\n\n// c8 ignore stop\n\n";
        let pragmas = Pragmas::find(source, &[]);
        let left_out: Vec<u32> = (1..=10).filter(|&line| pragmas.apply_to(line..line + 1)).collect();
        assert_eq!(left_out, [1, 2, 3, 5, 6, 7, 8]);
    }
}
