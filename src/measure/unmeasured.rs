//! Changed code that no report has anything on. Left alone, it would pass as 0 of 0.

use super::Finding;
use super::markers::Markers;
use crate::coverage::{FileCoverage, RepoPath};
use crate::repo::FileChange;
use crate::support::patterns::Patterns;
use crate::support::{Set, escape, path, text};
use crate::syntax::bodies::{self, Body};
use crate::syntax::language::{Functions, Language};
use crate::syntax::role::{self, Role};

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
/// Other tools' ways to say that code is left out on purpose.
const PRAGMAS: &[&str] = &[
    "no cover",
    "nocover",
    "istanbul ignore",
    "c8 ignore",
    "v8 ignore",
    ":nocov:",
    "ExcludeFromCodeCoverage",
    "coverage(off)",
    "codeCoverageIgnore",
    "tarpaulin",
    "@Generated",
    "coverage:ignore",
];

/// Looks at a changed file of a measured language. `measured` is its coverage, if any report names it.
pub fn check(path: &RepoPath, change: &FileChange, source: &[u8], measured: Option<&FileCoverage>) -> Option<Finding> {
    let may_add_function = |coverage| may_add_function(path, change, coverage);
    if !measured.is_none_or(may_add_function) || Role::of(path) != Role::Product || role::says_generated(source) {
        return None;
    }
    let (language, markers) = (Language::of(path), Markers::find(source));
    // Indenting a line does not add code.
    let removed: Set<&[u8]> = text::lines(&change.removed).map(<[u8]>::trim_ascii).collect();
    let is_new = |(number, line): &(u32, &[u8])| {
        Language::is_code(language, line) && !markers.excludes(*number) && !removed.contains(line.trim_ascii())
    };
    let added: Set<u32> = change.added_lines().filter(is_new).map(|(number, _)| number).collect();
    let finding = |certain, message| Some(Finding { path: path.clone(), certain, message });
    let remedy = format!("test it, or add to the policy:  exclude: [{}]", escape::yaml(&Patterns::literal(path)));

    let Some(mut bodies) = language.and_then(|language| bodies::find(source, language)) else {
        let message =
            format!("{path} is in no report, and gatecov cannot tell whether its new lines are code; {remedy}");
        return finding(false, message)
            .filter(|_| measured.is_none() && !added.is_empty() && !path::extension(path).is_empty());
    };
    let lines: Vec<&[u8]> = text::lines(source).collect();
    bodies.retain(|body| {
        !body.is_test && body.lines.iter().any(|line| added.contains(line)) && !is_left_out(body, &lines)
    });

    if let Some(coverage) = measured {
        let has_record = |body: &Body| {
            let next = coverage.lines.get(coverage.lines.partition_point(|line| line.number < body.start));
            next.is_some_and(|line| Some(&{ line.number }) <= body.lines.last())
        };
        let body = bodies.iter().find(|body| added.contains(&body.start) && !has_record(body))?;
        let causes = "it may be unused and inline, a template, or not built here";
        return finding(
            false,
            format!("{path}:{} adds a function that no report has a record for; {causes}", body.start),
        );
    }
    match doubt(path, source, &bodies) {
        _ if bodies.is_empty() => None,
        Some(doubt) => finding(false, format!("{path} has new code and is in no report, but {doubt}; {remedy}")),
        None => finding(true, format!("{path} has new code and is in no report; {remedy}")),
    }
}

/// Spares reading the structure of most measured files: a function opens on a line with no record.
fn may_add_function(path: &str, change: &FileChange, coverage: &FileCoverage) -> bool {
    let needs_brace = Language::of(path).is_some_and(|language| language.functions == Functions::Signature);
    let may_open = |line: &[u8]| !needs_brace || line.iter().any(|byte| matches!(byte, b'{' | b'>'));
    change.added_lines().any(|(number, line)| may_open(line) && coverage.line(number).is_none())
}

fn is_left_out(body: &Body, lines: &[&[u8]]) -> bool {
    let has_pragma = |line: &&[u8], pragmas: &[&str]| pragmas.iter().any(|pragma| text::contains(line, pragma));
    let around_header = lines.iter().take(body.start as usize).rev().take(3).any(|line| has_pragma(line, PRAGMAS));
    around_header || lines.iter().take(20).any(|line| has_pragma(line, &["ignore file", "ignore-file", "exclude file"]))
}

fn doubt(path: &str, source: &[u8], bodies: &[Body]) -> Option<&'static str> {
    let lower = path.to_ascii_lowercase();
    let opening = &source[..source.len().min(2000)];
    if Language::is_header(path) {
        Some("it is a header, whose code is counted only where it is used")
    } else if lower.split(['/', '_', '-', '.']).any(|word| PLATFORMS.contains(&word)) || path::extension(path) == "cu" {
        Some("its name suggests another platform")
    } else if bodies.iter().all(|body| body.conditional)
        || ["//go:build", "#![cfg("].iter().any(|mark| text::contains(opening, mark))
    {
        Some("it is compiled only under a condition")
    } else if source.starts_with(b"#!/") || lower.split_once('/').is_some_and(|(top, _)| BORROWED.contains(&top)) {
        Some("it looks like a tool, or like others' code")
    } else {
        None
    }
}
