//! `init`, `explain` and `completions`.

use crate::support::*;

#[test]
fn init_writes_a_policy_that_passes_and_overwrites_nothing() {
    let p = Project::new();
    let files = ["src/a.c", "src/a_test.c", "src/generated/g.c", "tests/t.c", "examples/e.c", "main.c"];
    p.commit(&files.map(|path| (path, "assert(a());\n")));
    p.commit(&[("src/unbuilt.c", FUNCTION), ("contrib/zip/z.c", FUNCTION)]);
    p.gatecov("init").exits(0).says("--coverage");
    assert!(!p.has(".gatecov.yml"));
    p.write("build/lcov.info", lcov(&files.map(|path| (path, "-"))))
        .within("src")
        .gatecov("init --github --action o/gatecov@v1")
        .exits(0);
    insta::assert_snapshot!("first-policy", p.read(".gatecov.yml"));
    p.check("").exits(0).total(0, 2).never_says("unused-pattern");
    assert_eq!(p.read(".gatecov.schema.json"), p.gatecov("schema").stdout);
    let workflow: serde_json::Value = serde_yaml_ng::from_str(&p.read(".github/workflows/coverage.yml")).unwrap();
    assert_eq!(workflow["jobs"]["coverage"]["steps"][2]["uses"], "o/gatecov@v1");

    p.policy("# mine").write(".github/workflows/coverage.yml", "# mine too");
    p.gatecov("init").exits(2).says("exists already");
    p.gatecov("init --github").exits(0);
    assert_eq!(p.read(".gatecov.yml") + &p.read(".github/workflows/coverage.yml"), "# mine# mine too");
}

#[test]
fn init_advises_nothing_for_documentation_and_stray_scripts() {
    let p = Project::new();
    let others = ["docs/a.js", "docs/b.js", "docs/package.json", "www/menu.js", "gen.py", "vendor/x/a.go"];
    p.commit(&[&[("Makefile", ""), ("a.c", "")][..], &others.map(|path| (path, ""))].concat());
    let advice = p.gatecov("init").exits(0).stdout;
    assert_eq!(advice.lines().filter(|line| line.ends_with(':')).collect::<Vec<_>>(), ["C and C++:"]);
}

#[test]
fn init_lists_what_is_unmeasured_today_and_leaves_all_that_comes_later_inside() {
    let p = Project::new();
    p.commit(&["src/a.c", "src/[old].c", "src/inline.h", "src/ab-test.c"].map(|path| (path, FUNCTION)));
    p.write("lcov.info", lcov(&[("src/a.c", "+++"), ("src/ab-test.c", "+--")]));
    p.gatecov("init").exits(0).says("in no report: src/[old].c.").says("by name alone: src/ab-test.c.");
    p.git("checkout -qb topic");
    let check = || p.with(&[("CI", "true")]).check("");
    p.commit(&[("src/[old].c", &FUNCTION.replace('*', "+"))]);
    check().exits(0).rule("unmeasured", "pass").total(4, 6).never_says("unused-pattern");
    p.commit(&[("store/b.c", &FUNCTION.replace('*', "-"))]);
    check().exits(1).says("store/b.c");
}

#[test]
fn init_keeps_a_librarys_test_kit_where_the_tests_are_elsewhere() {
    let p = Project::new();
    let files = ["lib/a.rb", "lib/test_case.rb", "test/1.rb", "test/2.rb", "test/3.rb", "test/4.rb", "test/5.rb"];
    p.commit(&files.map(|path| (path, "class A < TestCase; end\n")));
    p.write("lcov.info", lcov(&files.map(|path| (path, "+"))));
    p.gatecov("init").exits(0).says("not the product: /test/\n").says("by name alone: lib/test_case.rb.");
}

#[test]
#[ignore = "needs llvm-22"]
fn a_rust_policy_outlasts_a_new_version() {
    let manifest = |version: &str| format!("[package]\nname = \"app\"\nversion = \"{version}\"\nedition = \"2021\"\n");
    let source = "pub fn one() -> u32 {\n    1\n}\n#[test]\nfn t() {\n    one();\n}\n";
    let p = Project::new();
    p.commit(&[("Cargo.toml", &manifest("1.0.0")), ("src/lib.rs", &format!("{}{source}", "\n".repeat(20)))]);
    // The scratch home has no toolchain, so cargo's own folder comes first.
    let tools = std::path::Path::new(env!("CARGO")).parent().unwrap().display();
    let recipe = format!(
        "rm -rf target/profiles; PATH={tools}:$PATH RUSTFLAGS=-Cinstrument-coverage \
         LLVM_PROFILE_FILE=$PWD/target/profiles/%m.profraw cargo test -q --lib --offline"
    );
    p.sh(&recipe);
    p.gatecov("init").exits(0).says("from target/profiles");
    assert!(p.read(".gatecov.yml").contains(r#"{path: "target/profiles", objects: ["target/debug/deps"]}"#));
    let program = p.sh("mv .gatecov.yml found.yml && ls target/debug/deps/app-* | grep -v '[.]'");
    p.gatecov(&format!("init target/profiles --object {program}")).exits(0);

    p.git("checkout -qb topic");
    p.commit(&[
        ("Cargo.toml", &manifest("1.1.0")),
        ("src/lib.rs", &format!("{source}pub fn two() -> u32 {{\n    2\n}}\n")),
    ]);
    p.sh(&recipe);
    for policy in ["found.yml", ".gatecov.yml"] {
        p.check(&format!("--policy {policy}")).exits(1).changed(0, 2).total(6, 9).rule("stale", "pass");
    }
}

#[test]
fn init_advises_the_tool_that_each_language_here_uses() {
    let p = Project::new();
    p.commit(&[("package.json", r#"{"devDependencies": {"jest": "29"}}"#), ("a.ts", ""), ("b.js", ""), ("c.go", "")]);
    let advice = p.gatecov("init").exits(0).stdout;
    assert_eq!(advice.lines().filter(|line| line.ends_with(':')).collect::<Vec<_>>(), ["Jest:", "Go:"]);
    assert!(advice.contains("--coverageReporters=lcov"));
}

#[test]
fn init_tells_a_c_project_how_to_keep_inline_functions() {
    let advice = |file| {
        let p = Project::new();
        p.commit(&[(file, "")]);
        p.gatecov("init").exits(0)
    };
    advice("include/shop.hpp").says("-fkeep-inline-functions");
    advice("shop.go").never_says("-fkeep-inline-functions");
}

/// Runs the commands that `init` prints, less the installing ones; then `init`; then `check` on an untested edit.
fn follows_the_advice(files: &[(&str, &str)], edit: (&str, &str), missed: &str) {
    let p = Project::new();
    p.commit(files);
    let advice = p.gatecov("init").exits(0).stdout;
    let commands = advice.lines().filter(|line| line.starts_with("  ") && !line.contains("install"));
    let measure = commands.map(|command| command.replace("npx ", "")).collect::<Vec<_>>().join(" && ");
    p.sh(&measure);
    p.gatecov("init").exits(0);
    p.check("").exits(0);
    p.git("checkout -qb topic");
    p.commit(&[(edit.0, &(p.read(edit.0) + edit.1))]);
    p.sh(&format!("find . -name '*.gcda' -delete; {measure}"));
    p.check("").exits(1).rule("changed.lines", "fail").rule("stale", "pass").says(missed);
}

#[test]
#[ignore = "needs make"]
fn a_new_c_project_gets_a_useful_verdict() {
    let makefile = "test: src/area.c tests/check.c\n\t$(CC) $^ -o check && ./check\n";
    let test = "int area(int, int);\nint main(void) { return area(2, 3) - 6; }\n";
    follows_the_advice(
        &[("Makefile", makefile), ("src/area.c", FUNCTION), ("tests/check.c", test)],
        ("src/area.c", "int half(int n) {\n  return n / 2;\n}\n"),
        "return n / 2;",
    );
}

#[test]
#[ignore = "needs coverage.py and pytest"]
fn a_new_python_project_gets_a_useful_verdict() {
    let files = [
        ("shop/__init__.py", "def one():\n    return 1\n"),
        ("tests/test_shop.py", "import shop\ndef test_one():\n    assert shop.one() == 1\n"),
    ];
    follows_the_advice(&files, ("shop/__init__.py", "def two():\n    return 2\n"), "return 2");
}

#[test]
#[ignore = "needs Node.js, c8 and TypeScript"]
fn a_new_typescript_project_gets_a_useful_verdict() {
    let files = [
        (
            "package.json",
            r#"{"scripts": {"test": "tsc --sourceMap --outDir dist src/a.test.ts && node dist/a.test.js"}}"#,
        ),
        ("src/a.ts", "export function one(): number {\n  return 1;\n}\n"),
        ("src/a.test.ts", "import { one } from './a';\none();\n"),
    ];
    follows_the_advice(&files, ("src/a.ts", "export function two(): number {\n  return 2;\n}\n"), "return 2;");
}

#[test]
fn explain_says_why_a_file_counts_or_does_not() {
    let marked = code(6) + "x(); // LCOV_EXCL_LINE\n";
    let p = Project::changed(&[("src/a.c", &code(4)), ("lib/a.c", "a\n"), ("gen/g.c", "g\n")], &[("src/a.c", &marked)]);
    p.policy("exclude: [gen/]\ncomponents: [{name: core, paths: ['src/**']}]")
        .write("base.info", lcov(&[("src/a.c", "++++")]));
    p.write("new.c", "n\n")
        .write("lcov.info", lcov(&[("/ci/r/src/a.c", "+-+++--"), ("/ci/r/gen/g.c", "+"), ("/ci/r/new.c", "+")]));
    let explained = ["a.c", "lib/a.c", "gen/g.c", "../new.c"]
        .map(|path| p.within("src").gatecov(&format!("explain {path} --baseline ../base.info")).exits(0).stdout);
    insta::assert_snapshot!("explain", explained.join("\n").replace(&format!("{}/", p.root.display()), ""));
    p.gatecov("explain absent.c").exits(2).says("absent.c");
}

#[test]
fn completions_know_the_flags() {
    ["bash", "zsh", "fish", "powershell"].iter().for_each(|shell| {
        drop(Project::without_git().gatecov(&format!("completions {shell}")).exits(0).says("min-changed"))
    });
}
