//! Tells from a file's path whether it is product code, a test, a support file or generated.

pub mod generated;
mod sign;
pub mod support;
pub mod testing;

pub use sign::Sign;

use crate::support::path;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Product,
    Test,
    /// Examples, documentation, benchmarks, fuzzers, scripts, migrations, and build and configuration files.
    Support,
    Generated,
}

impl Role {
    pub fn of(file: &str) -> Self {
        if testing::sign(file).is_some() {
            Self::Test
        } else if generated::sign(file).is_some() {
            Self::Generated
        } else if support::sign(file).is_some() {
            Self::Support
        } else {
            Self::Product
        }
    }
}

/// Whether a manifest belongs to one of the project's own packages, and not to an example or a fixture. Only reports in
/// such a package are the project's.
pub fn is_own_package(manifest: &str) -> bool {
    match support::sign(manifest) {
        // A package such as test-utils may have tests of its own.
        Some(Sign::Folder(folder)) => folder == path::folder(manifest) && path::name(folder).contains(['-', '_']),
        _ => Role::of(manifest) == Role::Product,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn all_are(role: Role, files: &str) {
        for file in files.split_whitespace() {
            assert_eq!(Role::of(file), role, "{file}");
        }
    }

    #[test]
    fn tests_are_known_by_each_languages_convention() {
        all_are(
            Role::Test,
            "tests/a.c test_a.py a_test.go src/a.spec.ts src/__tests__/a.js m/src/test/java/com/x/A.java AppTests/Cart.swift
             spec/a_spec.rb App.Tests/A.cs lib/a_unittest.cc src/androidTest/A.kt conftest.py src/gate/tests.rs
             p/__typetests__/a.ts p/__testfixtures__/a.js src/__Tests__/a.js src/__Fixtures__/a.js
             io/src/test/java/shop/PipeCheck.java net/org/src/androidTest/A.kt src/main/x_test.go src/main/a_test.cc",
        );
    }

    #[test]
    fn names_that_only_look_special_are_product_code() {
        all_are(
            Role::Product,
            "src/latest.c contest.py src/attestation/a.go src/main/java/com/example/test/ABTest.java src/com/example/A.java
             pkg/spec/api_spec.go src/config.ts src/docs/render.py src/description.js numpy/testing/a.py src/workbench.c
             botocore/docs/a.py src/ab-test/pick.js lib/demo-mode/a.rb src/sandbox/run.c app/fixtures/league.py
             packages/contest/src/a.js src/playground/editor.ts lib/shop/db/a.rb packages/build-kit/a.js builder/a.py stats/dist/normal.go
             io/src/main/java/io/test/A.java src/main/ABTest.cpp src/performance/timer.js",
        );
    }

    #[test]
    fn support_and_generated_files_are_known() {
        all_are(
            Role::Support,
            "examples/a.c vite.config.ts build.rs app/migrations/0001.py parse_fuzzer.cc .github/x.js a.d.ts
             packages/playground/src/a.js playgrounds/vue/a.ts packages/docs/src/a.tsx apps/website/a.js Documentation/a.py
             packages/size-benchmark/a.js crates/bench-vm/src/a.rs test-nostd/src/lib.rs tests_crashes/a.rs e2e-app/a.ts
             fixtures/blog/app.js packages/core/fixtures/a.js crates/test_helpers/src/a.rs db/seeds.rb
             config/environments/production.rb perf/run.js example-app/src/a.js _examples/a.go
             shop-python/docs/conf.py packages/core/docs/a.js engine/db/update/a.rb build-plugins/copy.ts build/a.js
             performance/run.rb",
        );
        all_are(Role::Generated, "api/v1.pb.go src/generated/a.ts Form.Designer.cs dist/a.js");
    }

    #[test]
    fn a_folders_pattern_holds_that_folder_alone() {
        let pattern = |file| testing::sign(file).unwrap().pattern();
        assert_eq!(pattern("test/a.js"), "/test/");
        assert_eq!(pattern("web/[id]/tests/a.js"), r"web/\[id\]/tests/");
        assert_eq!(pattern("src/__tests__/a.js"), "__tests__/");
        assert_eq!(pattern("src/a.spec.ts"), "*.spec.ts");
    }

    #[test]
    fn only_some_names_leave_no_doubt_of_a_test() {
        for file in ["test/a.js", "packages/x/tests/a.py", "m/src/test/A.kt", "src/a.test.js", "x/a_test.go"] {
            assert!(testing::is_certain(file), "{file}");
        }
        for file in ["src/ab-test.js", "src/routes/test/page.js", "jinja/tests.py", "src/SpeedTest.cs"] {
            assert!(!testing::is_certain(file), "{file}");
        }
    }

    #[test]
    fn a_test_reads_as_one_and_code_about_tests_does_not() {
        for test in ["import pytest", "def test_a():\n    assert a()", "const t = require('tap')", "int main(void) {"] {
            assert!(testing::reads_as_test(test.as_bytes()), "{test}");
        }
        for product in ["def test_odd(n):\n    return n % 2", "assert n, 'for testing'", "if (/a/.test(b)) mock()"] {
            assert!(!testing::reads_as_test(product.as_bytes()), "{product}");
        }
    }

    #[test]
    fn a_header_says_generated_only_in_a_comment_at_the_top() {
        let licence = "// Permission is granted.\n".repeat(40);
        let is_generated = |file, text: &str| generated::by_header(file, text.as_bytes()).unwrap();
        for header in [
            "// Code generated by x. DO NOT EDIT.",
            "/* A Bison parser, made by GNU Bison 3.8. */",
            "// This file is generated.\n// Do not modify it by hand.",
        ] {
            assert!(is_generated("a.c", &format!("{licence}{header}\n")), "{header}");
        }
        assert!(is_generated("a.py", "\"\"\"Autogenerated; do not edit.\"\"\"\nimport os\n"));
        assert!(is_generated("a.php", "<?php\n// Generated by the compiler. DO NOT EDIT!\n"));
        assert!(!is_generated("a.py", "import os\nprint('# Code generated. DO NOT EDIT.')\n"));
        assert!(!is_generated("a.js", &format!("{licence}f();\n// Code generated by x. DO NOT EDIT.\n")));
        assert!(!is_generated("a.js", "// Ids are generated by the server.\n// Do not modify an id.\n"));
    }
}
