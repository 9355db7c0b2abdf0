//! The names of tests.

use std::sync::LazyLock;

use regex::bytes::Regex;

use super::sign::{Sign, folders, is_package_level, stem, xcode_ends};
use crate::support::path;
use crate::syntax::language::{Language, TestNames};

const FOLDERS: &[&str] = &[
    "test",
    "tests",
    "__tests__",
    "__test__",
    "__mocks__",
    "__fixtures__",
    "testdata",
    "testsuite",
    "unittest",
    "unittests",
    "unit_tests",
    "unit-tests",
    "integration_tests",
    "integration-tests",
    "e2e",
    "cypress",
    "testfixtures",
];
/// Product code also has folders with these names, for example for a web route.
const PLAIN_WORDS: &[&str] = &["test", "tests", "spec", "specs"];
const BELOW_MAIN: TestNames = TestNames { endings: &[".test", ".spec"], ..TestNames::NONE };

/// What makes this a test file, if anything does.
pub fn sign(file: &str) -> Option<Sign<'_>> {
    let is_test_folder = |folder: &&str| is_usual_folder(folder, file) || is_xcode_folder(folder, file);
    match folders(file).find(is_test_folder) {
        Some(folder) => Some(Sign::Folder(folder)),
        None => name_pattern(file).map(Sign::Name),
    }
}

fn is_usual_folder(folder: &str, file: &str) -> bool {
    let names = Language::or_unknown(file).tests;
    let name = path::name(folder);
    FOLDERS.iter().any(|known| name.eq_ignore_ascii_case(known))
        || (names.has_specs && matches!(name, "spec" | "specs"))
        || ["Tests", ".Test", "_tests", "-tests", "tests__", "fixtures__"].iter().any(|ending| name.ends_with(ending))
        || (name.ends_with("Test") && path::name(path::folder(folder)) == "src")
}

/// Whether a folder is an Xcode test target such as `Tests iOS` or `ShopSpecs`. Those lie beside the product's folder,
/// and not within it.
fn is_xcode_folder(folder: &str, file: &str) -> bool {
    Language::or_unknown(file).has_xcode_folders
        && is_package_level(folder)
        && xcode_ends(path::name(folder)).iter().any(|word| matches!(*word, "Tests" | "Specs"))
}

fn name_pattern(file: &str) -> Option<String> {
    let stem = stem(file);
    let extension = path::extension(file);
    let language = Language::or_unknown(file);
    // Below src/main, ABTest.java and ABTest.cpp are product code.
    let is_below_main = file.contains("src/main/");
    let names = if is_below_main && language.has_packages { &BELOW_MAIN } else { language.tests };
    let counts = |ending: &str| !is_below_main || !ending.starts_with("Test");
    if let Some(ending) = names.endings.iter().find(|ending| stem.ends_with(**ending) && counts(ending)) {
        return Some(format!("*{ending}.{extension}"));
    }
    if let Some(start) = names.starts.iter().find(|start| stem.starts_with(**start)) {
        return Some(format!("{start}*.{extension}"));
    }
    names.stems.contains(&stem).then(|| path::name(file).into())
}

/// Whether a file is certainly a test, because product code never has such a path.
pub fn is_certain(file: &str) -> bool {
    let stem = stem(file);
    let by_name = stem.contains('.') || stem == "conftest" || Language::or_unknown(file).tests.are_reserved;
    if by_name && name_pattern(file).is_some() {
        return true;
    }
    let Some(Sign::Folder(folder)) = sign(file) else { return false };
    if !is_usual_folder(folder, file) {
        return false;
    }
    let parent = path::folder(folder);
    !PLAIN_WORDS.contains(&path::name(folder))
        || parent.is_empty()
        || path::name(parent) == "src"
        || (parent.contains('/') && is_package_level(parent))
}

/// Whether a text shows signs of a test framework, or has a `main` of its own, as tests in C do. A word such as
/// "assert" is not enough, since a library's test client has it too.
pub fn reads_as_test(source: &[u8]) -> bool {
    const MARKS: &[&str] = &[
        r"^\s*(import|from|use|using|require)\b.*(?i:pytest|unittest|[jxn]unit|rspec|minitest|xctest)",
        r#"^\s*(@testable\s|[#@]?import\s+[<"]?(Quick|Nimble|Testing|Kiwi|Specta)\b|[#@]import\s+<?XCTest)"#,
        r#"(require|from|import)[ (]*['"](node:)?(assert|test|tap|tape|ava|chai|vitest|testing|(test|spec)_helper|test/unit)['"/]"#,
        r"(^|[^.\w])(it|test|describe|expect|main|TEST\w*|CHECK|REQUIRE|assert\w*)\s?\(",
        r"^\s*(async )?def test\w*\((?s:.*)^\s*(assert\b|self\.assert)",
        r"TestCase\b|@Test\b|#\[(cfg\()?test\b|\.should\b|\bassert(_\w+)?!\(|RSpec\.",
    ];
    static ANY_MARK: LazyLock<Option<Regex>> = LazyLock::new(|| Regex::new(&format!("(?m-u){}", MARKS.join("|"))).ok());
    ANY_MARK.as_ref().is_some_and(|marks| marks.is_match(source))
}
