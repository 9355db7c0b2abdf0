//! What a file is for, going by its conventional name.

use crate::support::path;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Product,
    Test,
    /// Examples, benchmarks, fuzzers, scripts, migrations, and build and configuration files.
    Support,
    Generated,
}

const TEST_FOLDERS: &[&str] = &[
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
const SUPPORT_FOLDERS: &[&str] = &[
    "example",
    "examples",
    "sample",
    "samples",
    "demo",
    "demos",
    "bench",
    "benches",
    "benchmark",
    "benchmarks",
    "jmh",
    "fuzz",
    "fuzzer",
    "fuzzers",
    "fuzzing",
    "fuzz_targets",
    "script",
    "scripts",
    "migration",
    "migrations",
    "migrate",
    "alembic",
    "cmake",
    "buildsrc",
    "build-logic",
    "xtask",
    "fastlane",
];
/// These hold product code too, when they lie deeper.
const TOP_SUPPORT_FOLDERS: &[&str] = &["doc", "docs", "ci", "hack"];
const SUPPORT_FILES: &[&str] = &[
    "setup.py",
    "conanfile.py",
    "noxfile.py",
    "fabfile.py",
    "manage.py",
    "wsgi.py",
    "asgi.py",
    "hatch_build.py",
    "build.rs",
    "build.zig",
    "package.swift",
    "magefile.go",
    "gulpfile.js",
    "gruntfile.js",
    "dangerfile.js",
    "dangerfile.ts",
];
const GENERATED_ENDINGS: &[&str] = &[
    ".pb.go",
    ".pb.cc",
    ".pb.h",
    ".pb.swift",
    "_pb2.py",
    "_pb2_grpc.py",
    "_pb.js",
    "_pb.ts",
    ".g.dart",
    ".freezed.dart",
    ".g.cs",
    ".designer.cs",
    ".min.js",
    ".gen.go",
    ".gen.ts",
    "_generated.go",
    "_generated.h",
    ".generated.ts",
];

impl Role {
    pub fn is_product(file: &str) -> bool {
        Self::of(file) == Self::Product
    }

    pub fn of(file: &str) -> Self {
        if test_pattern(file).is_some() {
            Self::Test
        } else if generated_pattern(file).is_some() {
            Self::Generated
        } else if is_support(file) {
            Self::Support
        } else {
            Self::Product
        }
    }
}

/// The folders whose names say something. Those of a JVM package, such as com/example, do not.
fn folders(file: &str) -> impl Iterator<Item = &str> {
    let is_jvm = matches!(path::extension(file), "java" | "kt" | "scala" | "groovy");
    let in_package =
        move |folder: &&str| is_jvm && matches!(*folder, "main" | "commonMain" | "com" | "org" | "net" | "io");
    path::folder(file).split('/').take_while(move |folder| !in_package(folder))
}

fn stem(file: &str) -> &str {
    let name = path::name(file);
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

/// The pattern that makes this a test file, if one does.
pub fn test_pattern(file: &str) -> Option<String> {
    let (stem, extension) = (stem(file), path::extension(file));
    let has_specs = matches!(extension, "rb" | "js" | "jsx" | "ts" | "tsx" | "mjs" | "lua" | "cr");
    let is_test_folder = |folder: &&str| {
        TEST_FOLDERS.contains(&folder.to_ascii_lowercase().as_str())
            || (has_specs && matches!(*folder, "spec" | "specs"))
            || ["Tests", ".Test", "_tests", "-tests"].iter().any(|ending| folder.ends_with(ending))
            || (folder.ends_with("Test") && file.contains(&format!("src/{folder}/")))
    };
    if let Some(folder) = folders(file).find(is_test_folder) {
        return Some(format!("{folder}/"));
    }
    // Where a language has its own convention, other names are product code: ABTest.java below src/main, api_spec.go.
    let in_main = file.contains("src/main/");
    let endings: &[&str] = match extension {
        _ if in_main => &[".test", ".spec"],
        "go" => &["_test"],
        "java" | "kt" | "scala" | "groovy" | "cs" | "swift" | "m" | "mm" | "php" | "cpp" | "cc" => {
            &["Test", "Tests", "_test", "_tests", "_unittest", "-test", ".test"]
        }
        _ if has_specs => &[".test", ".spec", "_test", "_spec", "-test", "-spec", ".cy", ".test-d"],
        _ => &["_test", "_tests", "_unittest", "-test", ".test", ".Tests"],
    };
    let starts: &[&str] = if in_main || extension == "go" { &[] } else { &["test_", "test-", "tst_"] };
    let by_ending =
        endings.iter().find(|ending| stem.ends_with(**ending)).map(|ending| format!("*{ending}.{extension}"));
    let by_start = starts.iter().find(|start| stem.starts_with(**start)).map(|start| format!("{start}*.{extension}"));
    let by_name = (matches!(stem, "test" | "tests" | "conftest" | "setupTests") && !starts.is_empty())
        .then(|| path::name(file).into());
    by_ending.or(by_start).or(by_name)
}

/// The pattern that makes this a generated file, if one does.
pub fn generated_pattern(file: &str) -> Option<String> {
    let name = path::name(file);
    let ending = GENERATED_ENDINGS.iter().find(|ending| name.to_ascii_lowercase().ends_with(**ending));
    let folder = folders(file).find(|folder| matches!(*folder, "generated" | "__generated__" | "Generated"));
    folder
        .map(|folder| format!("{folder}/"))
        .or(ending.and_then(|ending| Some(format!("*{}", name.get(name.len() - ending.len()..)?))))
}

/// Whether the file's opening comment says that a tool wrote it.
pub fn says_generated(text: &[u8]) -> bool {
    let opening = String::from_utf8_lossy(&text[..text.len().min(600)]).to_ascii_lowercase();
    opening.contains("@generated")
        || opening.contains("<auto-generated")
        || (opening.contains("generated") && opening.contains("do not edit"))
}

fn is_support(file: &str) -> bool {
    let (name, stem) = (path::name(file).to_ascii_lowercase(), stem(file).to_ascii_lowercase());
    let is_support_folder = |folder: &str| {
        folder.starts_with('.')
            || folder.ends_with("Benchmarks")
            || SUPPORT_FOLDERS.contains(&folder.to_ascii_lowercase().as_str())
    };
    let is_script = matches!(path::extension(file), "js" | "cjs" | "mjs" | "ts" | "mts" | "cts");
    let words = ["bench", "benchmark", "fuzz", "fuzzer", "example"];
    folders(file).any(is_support_folder)
        || file.split_once('/').is_some_and(|(top, _)| TOP_SUPPORT_FOLDERS.contains(&top))
        || SUPPORT_FILES.contains(&name.as_str())
        || name.starts_with('.')
        || (is_script
            && stem.split('.').skip(1).any(|part| matches!(part, "config" | "conf" | "setup" | "stories" | "d")))
        || [stem.split(['_', '-', '.']).next(), stem.rsplit(['_', '-', '.']).next()]
            .iter()
            .flatten()
            .any(|word| words.contains(word))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn all_are(role: Role, files: &str) {
        files.split_whitespace().for_each(|file| assert_eq!(Role::of(file), role, "{file}"));
    }

    #[test]
    fn tests_are_known_by_each_languages_convention() {
        all_are(
            Role::Test,
            "tests/a.c test_a.py a_test.go src/a.spec.ts src/__tests__/a.js m/src/test/java/com/x/A.java AppTests/Cart.swift
             spec/a_spec.rb App.Tests/A.cs lib/a_unittest.cc src/androidTest/A.kt conftest.py src/gate/tests.rs",
        );
    }

    #[test]
    fn names_that_only_look_special_are_product_code() {
        all_are(
            Role::Product,
            "src/latest.c contest.py src/attestation/a.go src/main/java/com/example/test/ABTest.java src/com/example/A.java
             pkg/spec/api_spec.go src/config.ts src/docs/render.py src/description.js numpy/testing/a.py src/workbench.c",
        );
    }

    #[test]
    fn support_and_generated_files_are_known() {
        all_are(
            Role::Support,
            "examples/a.c vite.config.ts build.rs app/migrations/0001.py parse_fuzzer.cc .github/x.js a.d.ts",
        );
        all_are(Role::Generated, "api/v1.pb.go src/generated/a.ts Form.Designer.cs");
    }
}
