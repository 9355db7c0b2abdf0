//! Finds new tests that are in the reports but never ran, as when two share a name or the runner does not collect one.

use std::sync::LazyLock;

use regex::Regex;

use super::source::Source;
use super::{LineStatus, MeasuredFile};
use crate::coverage::{Code, Notice};
use crate::linemap::{FileMap, Origin};
use crate::support::text;
use crate::syntax::Function;

/// Matches an attribute that makes a function a test, or a call such as `it("title", ...)` that takes one.
const TEST: &str = concat!(
    r"@(Parameterized)?Test\b|#\[(\w+::)*(test|rstest)\b|\[(Fact|Theory|Test\w*)\b|^\s*TEST\w*\(",
    r#"|\b(it|test|specify)(\.\w+)*\(\s*['"`](?<title>[^'"`\n]*)"#,
);
const SKIPPED: &str = r"(?i)(@|#\[|[\[.(,]\s*|\b)(skip\w*|ignore|disabled?\w*|todo|xfail|pending|runIf|explicit)\b|\bx(it|test|describe)\(|DISABLED_";
/// These words can skip all the tests of a file.
const SKIPPED_FILE: [&str; 2] = ["pytestmark", "importorskip"];

static PATTERNS: LazyLock<Option<[Regex; 2]>> =
    LazyLock::new(|| Some([Regex::new(TEST).ok()?, Regex::new(SKIPPED).ok()?]));

pub fn never_ran(file: &MeasuredFile, source: &[u8]) -> Vec<Notice> {
    let Some(map) = &file.map else { return Vec::new() };
    let outline = &map.outline;
    let mut uncalled: Vec<u32> = file.evidence().uncalled.iter().copied().collect();
    uncalled
        .retain(|&index| (file.is_test || outline.is_test(outline.function(index).line)) && is_new(file, map, index));
    if uncalled.is_empty() || SKIPPED_FILE.iter().any(|word| text::contains(source, word)) {
        return Vec::new();
    }
    let Some([test, skipped]) = PATTERNS.as_ref() else { return Vec::new() };
    uncalled.sort_unstable();
    let decoded = text::decode(source);
    let source = Source::new(&file.path, outline, &decoded);
    let mut notices = Vec::new();
    for function in uncalled.into_iter().map(|index| outline.function(index)) {
        let own_header = header(&source, function);
        let marked = test.captures(&own_header);
        let is_named_so = !function.is_value && function.outer.is_none();
        let name = match (&function.name, &marked) {
            (None, Some(found)) => found.name("title").map_or("", |title| title.as_str()),
            (Some(name), Some(_)) if !function.is_value => name,
            (Some(name), None) if is_named_so && name.starts_with("test") => name,
            _ => continue,
        };
        // The test's name is removed first, so that a title such as "skips a blank line" is not taken for a skip.
        // A title goes with its opening quote, so that `it.skip("skip", …)` keeps its mark.
        let title = marked.as_ref().and_then(|found| found.name("title")).filter(|_| function.name.is_none());
        let as_written = title.map_or(name, |title| &own_header[title.start() - 1..title.end()]);
        let is_skipped = |header: &str| skipped.is_match(&header.replace(as_written, ""));
        if !is_skipped(&headers_around(&source, function)) && !is_skipped(&own_header) {
            let message = format!(
                "{}:{} adds the test `{name}`, and it never ran; another may have its name, or the runner may not collect it",
                file.path, function.line
            );
            notices.push(Notice::about(Code::TestNeverRan, &file.path, message));
        }
    }
    notices
}

/// Whether a function is new. Git may pair its header with that of another function of the same name, so only the body
/// is checked.
fn is_new(file: &MeasuredFile, map: &FileMap, index: u32) -> bool {
    let is_new = |number: u32| map.line(number).is_some_and(|line| line.origin == Origin::New);
    let counts = |number: u32| matches!(file.evidence().status(number), LineStatus::Counts(_));
    let outline = &map.outline;
    // Only old code is left out of the parse, so a function with a gap is not new.
    let is_all_read = outline.gaps_in(&outline.function(index).lines).is_empty();
    is_all_read && outline.body_lines(index).all(is_new) && outline.body_lines(index).any(counts)
}

/// The text from the attributes above a function, or from the call that it is passed to, to the start of its body.
fn header(source: &Source<'_>, function: &Function) -> String {
    let outline = source.outline;
    let mut first = function.lines.start;
    if function.is_value {
        let call = outline.statements_outwards(function.signature).nth(1);
        first = call.and_then(|call| call.lines.first().copied()).unwrap_or(first);
    }
    while source.line(first - 1).trim_start().starts_with("#[") {
        first -= 1;
    }
    text_of(source, first..=outline.signature_end(function).unwrap_or(first))
}

/// The text of the headers around a function: its decorators, its class, and the suites and conditions that hold it.
fn headers_around(source: &Source<'_>, function: &Function) -> String {
    let statements = source.outline.statements_outwards(function.signature);
    text_of(source, statements.flat_map(|statement| statement.lines.iter().copied()))
}

fn text_of(source: &Source<'_>, lines: impl Iterator<Item = u32>) -> String {
    lines.map(|number| source.line(number)).collect::<Vec<_>>().join("\n")
}
