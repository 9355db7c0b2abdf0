//! Changed code that no report has anything on. Left alone, it would pass as 0 of 0.

use std::cell::OnceCell;
use std::ops::Range;

use super::markers::Markers;
use super::pragmas::Pragmas;
use super::{Edit, Finding};
use crate::coverage::RepoPath;
use crate::policy::ChangeCounting;
use crate::repo::FileChange;
use crate::support::patterns::Patterns;
use crate::support::{Set, escape, path, ranges, text};
use crate::syntax::Outline;
use crate::syntax::language::Language;

const PLATFORMS: &[&str] = &[
    "win",
    "win32",
    "win64",
    "windows",
    "msvc",
    "mac",
    "macos",
    "osx",
    "darwin",
    "apple",
    "ios",
    "android",
    "linux",
    "unix",
    "posix",
    "bsd",
    "freebsd",
    "openbsd",
    "netbsd",
    "solaris",
    "aix",
    "plan9",
    "wasm",
    "wasi",
    "emscripten",
    "arm",
    "arm64",
    "aarch64",
    "x86",
    "amd64",
    "riscv",
    "riscv64",
    "ppc64",
    "s390x",
    "neon",
    "avx2",
    "avx512",
];
const BORROWED: &[&str] =
    &["vendor", "vendored", "third_party", "third-party", "3rdparty", "external", "contrib", "tools"];

/// The lines of code that a change adds to one file of the product.
pub struct NewCode<'a> {
    pub path: &'a RepoPath,
    pub outline: &'a Outline,
    source: &'a [u8],
    /// Sorted.
    lines: Vec<u32>,
    /// The lines below the start of each function's body, joined.
    bodies: Vec<Range<u32>>,
    pragmas: OnceCell<Pragmas>,
}

impl<'a> NewCode<'a> {
    /// A line is new if it is so under any of the `countings`.
    pub fn find(
        path: &'a RepoPath,
        change: &FileChange,
        edit: &'a Edit,
        source: &'a [u8],
        countings: &[ChangeCounting],
    ) -> Self {
        let outline = &edit.outline;
        let markers = Markers::find(source);
        // Indenting a line does not add code, whatever the policy.
        let removed: Set<&[u8]> = text::lines(&change.removed).map(<[u8]>::trim_ascii).collect();
        let indented: Set<u32> = change
            .added_lines()
            .filter(|(_, line)| removed.contains(line.trim_ascii()))
            .map(|(number, _)| number)
            .collect();
        let mut lines = Vec::new();
        for counting in countings {
            let counting = ChangeCounting { as_reported: false, ..*counting };
            for added in edit.added(counting) {
                if outline.line(added.line).is_code()
                    && added.ignored_as(counting).is_none()
                    && !indented.contains(&added.line)
                    && !markers.excludes(added.line)
                    && !ranges::holds(&outline.tests, added.line)
                {
                    lines.push(added.line);
                }
            }
        }
        lines.sort_unstable();
        lines.dedup();
        let mut bodies = outline.functions.iter().map(|function| function.body_start + 1..function.lines.end).collect();
        ranges::join(&mut bodies);
        Self { path, outline, source, lines, bodies, pragmas: OnceCell::new() }
    }

    pub fn within(&self, lines: &Range<u32>) -> &[u32] {
        ranges::within(&self.lines, lines)
    }

    /// Whether a line holds a statement that runs, or might, within a function.
    pub fn is_in_body(&self, number: u32) -> bool {
        let line = self.outline.line(number);
        let is_in_doubt = line.is_unparsed && self.outline.unparsed.is_none() && ranges::holds(&self.bodies, number);
        line.runs_in.is_some() || is_in_doubt
    }

    /// Whether a pragma stands at this line, at its statement, or at one around that.
    pub fn is_left_out(&self, number: u32, statement: Option<u32>) -> bool {
        let pragmas =
            self.pragmas.get_or_init(|| Pragmas::find(self.source, Language::or_unknown(self.path).never_measured));
        let mut headers = self.outline.outwards(statement).filter_map(|statement| {
            let first = *statement.lines.first()?;
            Some(first..if statement.is_continued { first } else { *statement.lines.last()? } + 1)
        });
        pragmas.apply_to(number..number + 1) || headers.any(|header| pragmas.apply_to(header))
    }

    /// For a file that is in no report.
    pub fn without_report(&self) -> Option<Finding> {
        let path = self.path;
        let remedy = format!("test it, or add to the policy:  exclude: [{}]", escape::yaml(&Patterns::literal(path)));
        let finding = |certain, message| Some(Finding { path: path.clone(), certain, message });
        let in_bodies: Vec<u32> = self.lines.iter().copied().filter(|&number| self.needs_a_report(number)).collect();
        if in_bodies.is_empty() {
            let message =
                format!("{path} is in no report, and gatecov cannot tell whether its new lines are code; {remedy}");
            return if self.may_hide_a_function() { finding(false, message) } else { None };
        }
        match self.doubt(&in_bodies) {
            Some(doubt) => finding(false, format!("{path} has new code and is in no report, but {doubt}; {remedy}")),
            None => finding(true, format!("{path} has new code and is in no report; {remedy}")),
        }
    }

    fn needs_a_report(&self, number: u32) -> bool {
        let line = self.outline.line(number);
        let function = line.runs_in.map(|index| &self.outline.functions[index as usize]);
        self.is_in_body(number)
            && !self.is_left_out(
                function.map_or(number, |function| function.line),
                function.and_then(|function| function.signature),
            )
    }

    fn may_hide_a_function(&self) -> bool {
        // What does not parse in a header is nearly always a declaration under some macro.
        let is_header = self.outline.unparsed.is_none() && Language::or_unknown(self.path).doubt.is_some();
        !self.outline.has_functions_by_layout
            && !is_header
            && !path::extension(self.path).is_empty()
            && self.lines.iter().any(|&number| self.outline.line(number).is_unparsed && !self.is_left_out(number, None))
    }

    fn doubt(&self, in_bodies: &[u32]) -> Option<&'static str> {
        let language = Language::or_unknown(self.path);
        let lower = self.path.to_ascii_lowercase();
        let opening = &self.source[..self.source.len().min(2000)];
        let mut conditional = self.outline.conditional.clone();
        ranges::join(&mut conditional);
        if language.doubt.is_some() {
            language.doubt
        } else if lower.split(['/', '_', '-', '.']).any(|word| PLATFORMS.contains(&word)) {
            Some("its name suggests another platform")
        } else if in_bodies.iter().all(|&number| ranges::holds(&conditional, number))
            || language.file_conditions.iter().any(|mark| text::contains(opening, mark))
        {
            Some("it is compiled only under a condition")
        } else if self.source.starts_with(b"#!/")
            || lower.split_once('/').is_some_and(|(top, _)| BORROWED.contains(&top))
        {
            Some("it looks like a tool, or like others' code")
        } else {
            None
        }
    }
}
