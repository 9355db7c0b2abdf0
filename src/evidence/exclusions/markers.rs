//! The exclusion markers that the reader of a report must apply: lcov's, in gcovr's and grcov's spellings too, and
//! SimpleCov's. Unlike pragmas, markers change the totals.

use std::ops::Range;

use anyhow::Result;

use super::simplecov;
use crate::coverage::{FileCoverage, Metric};
use crate::support::{ranges, text};
use crate::syntax::remarks::{self, Remark, RemarkKind};

const TOOLS: [&str; 3] = ["LCOV", "GCOVR", "GRCOV"];
const INFIX: &str = "_EXCL_";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Line,
    Start,
    Stop,
}

/// One of lcov's markers.
struct Marker {
    kind: Kind,
    /// The marker excludes only branches, and leaves the lines in.
    of_branches: bool,
}

#[derive(Debug, Default, Clone)]
pub struct Markers {
    /// Sorted, and apart from each other.
    pub lines: Vec<Range<u32>>,
    branches: Vec<Range<u32>>,
    functions: Vec<Range<u32>>,
    /// The lines of the markers that could start an exclusion.
    pub written: Vec<u32>,
    /// The lines of START markers that have no STOP. They exclude nothing.
    pub unclosed: Vec<u32>,
}

impl Markers {
    pub fn find(path: &str, source: &[u8]) -> Result<Self> {
        let mut comments = remarks::find(path, source, |text| Self::may_be_in(path, text))?;
        comments.retain(|remark| remark.kind == RemarkKind::Comment);
        let of_ruby = if simplecov::measures(path) { comments.as_slice() } else { &[] };
        let mut markers = Self::default();
        markers.add_lcov_markers(&comments);
        markers.add_toggled(&simplecov::toggles(of_ruby));
        // The markers read so far exclude a line's branches and functions too. SimpleCov's directives name their
        // metrics, so they are added afterwards.
        markers.branches.extend_from_slice(&markers.lines);
        markers.functions.extend_from_slice(&markers.lines);
        markers.add_directives(of_ruby, source);
        ranges::join(&mut markers.lines);
        ranges::join(&mut markers.branches);
        ranges::join(&mut markers.functions);
        Ok(markers)
    }

    fn add_lcov_markers(&mut self, comments: &[Remark]) {
        let mut open_lines = None;
        let mut open_branches = None;
        for (line, Marker { kind, of_branches }) in comments.iter().flat_map(Remark::lines).flat_map(markers_in) {
            if kind != Kind::Stop {
                self.written.push(line);
            }
            let open = if of_branches { &mut open_branches } else { &mut open_lines };
            let range = match kind {
                Kind::Line => line..line + 1,
                Kind::Start => {
                    open.get_or_insert(line);
                    continue;
                }
                Kind::Stop => {
                    let Some(start) = open.take() else { continue };
                    start..line.max(start + 1)
                }
            };
            let excluded = if of_branches { &mut self.branches } else { &mut self.lines };
            excluded.push(range);
        }
        self.unclosed.extend(open_lines.into_iter().chain(open_branches));
    }

    fn add_toggled(&mut self, toggles: &[u32]) {
        let (pairs, unclosed) = toggles.as_chunks();
        for &[start, stop] in pairs {
            self.lines.push(start..stop + 1);
        }
        self.written.extend(toggles);
        self.unclosed.extend(unclosed);
    }

    fn add_directives(&mut self, comments: &[Remark], source: &[u8]) {
        let found = simplecov::directives(comments);
        let mut disabled = simplecov::disabled(&found, source);
        self.written.extend(found.iter().filter(|directive| directive.disables).map(|directive| directive.line));
        self.lines.append(&mut disabled[Metric::Lines]);
        self.branches.append(&mut disabled[Metric::Branches]);
        self.functions.append(&mut disabled[Metric::Functions]);
    }

    /// A quick check of the text for the words of a marker, which spares most files a parse.
    pub fn may_be_in(path: &str, source: &[u8]) -> bool {
        let has_lcov_marker = memchr::memmem::find_iter(source, INFIX).any(|at| marker_at(source, at).is_some());
        has_lcov_marker
            || (simplecov::measures(path) && simplecov::WORDS.iter().any(|word| text::contains(source, word)))
    }

    pub fn excludes(&self, line: u32) -> bool {
        ranges::holds(&self.lines, line)
    }

    pub fn apply(&self, file: &mut FileCoverage) {
        if !self.written.is_empty() {
            file.lines.retain(|line| !self.excludes(line.number));
            file.functions.retain(|function| !ranges::holds(&self.functions, function.start));
            file.retain_branches(|line| !ranges::holds(&self.branches, line));
        }
    }
}

fn markers_in((line, text): (u32, &str)) -> impl Iterator<Item = (u32, Marker)> {
    text.match_indices(INFIX).filter_map(move |(at, _)| Some((line, marker_at(text.as_bytes(), at)?)))
}

/// The marker, if it is one, whose `INFIX` starts at `at`.
fn marker_at(source: &[u8], at: usize) -> Option<Marker> {
    if !TOOLS.iter().any(|tool| source[..at].ends_with(tool.as_bytes())) {
        return None;
    }
    let rest = &source[at + INFIX.len()..];
    let length = rest.iter().take_while(|byte| byte.is_ascii_alphanumeric() || **byte == b'_').count();
    let word = &rest[..length];
    let kind = match word.strip_prefix(b"BR_").unwrap_or(word) {
        b"LINE" => Kind::Line,
        b"START" => Kind::Start,
        b"STOP" => Kind::Stop,
        _ => return None,
    };
    Some(Marker { kind, of_branches: word.starts_with(b"BR_") })
}
