//! A changed file that no report has anything on. Left alone, it would pass as 0 of 0.

use super::Finding;
use super::new_code::NewCode;
use crate::support::patterns::Patterns;
use crate::support::{escape, ranges, text};
use crate::syntax::language::Language;
use crate::syntax::role::support;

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
const BESIDE_THE_PRODUCT: &[&str] = &["external", "contrib", "tools"];

pub fn check(code: &NewCode<'_>) -> Option<Finding> {
    let path = code.path;
    let in_bodies = code.in_bodies();
    let (certain, what) = if in_bodies.is_empty() {
        if !code.may_hide_a_function() {
            return None;
        }
        (false, "is in no report, and gatecov cannot tell whether its new lines are code".into())
    } else if let Some(doubt) = doubt(code, &in_bodies) {
        (false, format!("has new code and is in no report, but {doubt}"))
    } else {
        (true, "has new code and is in no report: no test loads it, or the coverage tool leaves it out".into())
    };
    let pattern = escape::yaml(&Patterns::literal(path));
    let message = format!("{path} {what}; test it, or add to the policy:  exclude: [{pattern}]");
    Some(Finding { path: path.clone(), certain, message })
}

/// Whether it looks like a program of its own, or like others' code.
pub fn is_beside_the_product(code: &NewCode<'_>) -> bool {
    let top = code.path.split_once('/').map(|(top, _)| top.to_ascii_lowercase());
    code.source.starts_with(b"#!/")
        || support::borrowed(code.path).is_some()
        || top.is_some_and(|top| BESIDE_THE_PRODUCT.contains(&top.as_str()))
}

fn is_conditional(code: &NewCode<'_>, in_bodies: &[u32]) -> bool {
    let opening = &code.source[..code.source.len().min(2000)];
    let mut conditional = code.outline.conditional.clone();
    ranges::join(&mut conditional);
    in_bodies.iter().all(|&number| ranges::holds(&conditional, number))
        || Language::or_unknown(code.path).file_conditions.iter().any(|mark| text::contains(opening, mark))
}

fn doubt(code: &NewCode<'_>, in_bodies: &[u32]) -> Option<&'static str> {
    let lower = code.path.to_ascii_lowercase();
    if let Some(doubt) = Language::or_unknown(code.path).doubt {
        Some(doubt)
    } else if lower.split(['/', '_', '-', '.']).any(|word| PLATFORMS.contains(&word)) {
        Some("its name suggests another platform")
    } else if is_conditional(code, in_bodies) {
        Some("it is compiled only under a condition")
    } else if is_beside_the_product(code) {
        Some("it looks like a tool, or like others' code")
    } else {
        None
    }
}
