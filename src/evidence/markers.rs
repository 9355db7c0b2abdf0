//! Exclusion markers in source files, as lcov, gcovr and grcov spell them, and a language's own.

use std::ops::Range;

use super::simplecov;
use crate::coverage::{Code, FileCoverage, Metric, Notice, RepoPath};
use crate::repo::FileChange;
use crate::support::{ranges, text};
use crate::syntax::language::Language;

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
    /// It excludes the branches, and leaves the lines.
    of_branches: bool,
}

#[derive(Debug, Default, Clone)]
pub struct Markers {
    /// Sorted, and apart from each other.
    pub lines: Vec<Range<u32>>,
    branches: Vec<Range<u32>>,
    functions: Vec<Range<u32>>,
    /// The lines of the markers that exclude something.
    pub excluding: Vec<u32>,
    /// STARTs with no STOP. They exclude nothing.
    pub unclosed: Vec<u32>,
}

impl Markers {
    pub fn find(path: &str, source: &[u8]) -> Self {
        let mut markers = Self::default();
        markers.add_lcovs(source);
        markers.add_toggled(&toggles(path, source));
        // So far, what excludes a line excludes all that is on it.
        markers.branches.extend_from_slice(&markers.lines);
        markers.functions.extend_from_slice(&markers.lines);
        markers.add_directives(path, source);
        ranges::join(&mut markers.lines);
        ranges::join(&mut markers.branches);
        ranges::join(&mut markers.functions);
        markers
    }

    fn add_lcovs(&mut self, source: &[u8]) {
        let mut line = 1;
        let mut counted = 0;
        let mut open_lines = None;
        let mut open_branches = None;
        for at in memchr::memmem::find_iter(source, INFIX) {
            let Some(Marker { kind, of_branches }) = marker_at(source, at) else { continue };
            line += text::line_count(&source[counted..at]);
            counted = at;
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
            self.excluding.push(range.start);
            let excluded = if of_branches { &mut self.branches } else { &mut self.lines };
            excluded.push(range);
        }
        self.unclosed.extend(open_lines.into_iter().chain(open_branches));
    }

    fn add_toggled(&mut self, toggles: &[u32]) {
        let (pairs, unclosed) = toggles.as_chunks();
        for &[start, stop] in pairs {
            self.excluding.push(start);
            self.lines.push(start..stop + 1);
        }
        self.unclosed.extend(unclosed);
    }

    fn add_directives(&mut self, path: &str, source: &[u8]) {
        let found = simplecov::find(path, source);
        let mut disabled = simplecov::disabled(&found, source);
        self.excluding.extend(found.iter().filter(|directive| directive.disables).map(|directive| directive.line));
        self.lines.append(&mut disabled[Metric::Lines]);
        self.branches.append(&mut disabled[Metric::Branches]);
        self.functions.append(&mut disabled[Metric::Functions]);
    }

    pub fn may_be_in(path: &str, source: &[u8]) -> bool {
        text::contains(source, INFIX) || !toggles(path, source).is_empty() || !simplecov::find(path, source).is_empty()
    }

    pub fn excludes(&self, line: u32) -> bool {
        ranges::holds(&self.lines, line)
    }

    pub fn apply(&self, file: &mut FileCoverage) {
        if !self.excluding.is_empty() {
            file.lines.retain(|line| !self.excludes(line.number));
            file.functions.retain(|function| !ranges::holds(&self.functions, function.start));
            file.retain_branches(|line| !ranges::holds(&self.branches, line));
        }
    }
}

/// The notice of a change that adds more markers than it removes.
pub fn added(path: &RepoPath, change: &FileChange) -> Option<Notice> {
    if count_in(path, &change.added) <= count_in(path, &change.removed) {
        return None;
    }
    let marked =
        change.added_lines().filter(|(number, line)| count_in(path, line) > 0 && !change.is_on_target(*number));
    let lines = text::some_of(marked.map(|(number, _)| number.to_string()), 10);
    if lines.is_empty() {
        return None;
    }
    Some(Notice::about(Code::MarkerAdded, path, format!("the change adds an exclusion marker at {path}:{lines}")))
}

/// How many markers in these lines could exclude something.
fn count_in(path: &str, lines: &[u8]) -> usize {
    let of_lcov = memchr::memmem::find_iter(lines, INFIX).filter_map(|at| marker_at(lines, at));
    let disabling = simplecov::find(path, lines).iter().filter(|directive| directive.disables).count();
    of_lcov.filter(|marker| marker.kind != Kind::Stop).count() + toggles(path, lines).len() + disabling
}

/// The lines that are a comment which starts with the language's own marker.
fn toggles(path: &str, source: &[u8]) -> Vec<u32> {
    let language = Language::or_unknown(path);
    let Some(marker) = language.toggle_marker else { return Vec::new() };
    if !text::contains(source, marker) {
        return Vec::new();
    }
    let is_toggle = |line: &[u8]| language.comment_of(line).is_some_and(|words| words.starts_with(marker.as_bytes()));
    (1..).zip(text::lines(source)).filter(|(_, line)| is_toggle(line)).map(|(number, _)| number).collect()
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
