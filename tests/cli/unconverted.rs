//! A tool's own data is no report yet, and gets the command that makes it one.

use crate::support::*;

const PYTHON: &[u8] = b"SQLite format 3\0 CREATE TABLE coverage_schema";
const V8: &[u8] = br#"{"result":[{"scriptId":"1","url":"file:///a.js","functions":[]}]}"#;

/// A file, its start, what a user would name, and the command.
const DATA: &[(&str, &[u8], &str, &str)] = &[
    (".coverage", PYTHON, ".coverage", "`coverage xml`"),
    (".coverage.host.12", PYTHON, ".coverage.host.12", "`coverage combine --keep . && coverage xml`"),
    (
        "TestResults/1/run.coverage",
        b"PCH\0\x01",
        "TestResults",
        "`dotnet-coverage merge TestResults/1/run.coverage -f cobertura -o TestResults/1/coverage.cobertura.xml`",
    ),
    ("target/jacoco.exec", b"\x01\xC0\xC0\x10", "target/jacoco.exec", "`mvn org.jacoco:jacoco-maven-plugin:report`"),
    ("build/jacoco/test.exec", b"\x01\xC0\xC0\x10", "build", "`./gradlew jacocoTestReport`"),
    ("covdata/covmeta.1f", b"\0cvm\x01", "covdata", "`go tool covdata textfmt -i=covdata -o=coverage.out`"),
    (
        "App.xcresult/Info.plist",
        b"",
        "App.xcresult",
        "`xcrun xccov view --archive --json App.xcresult > App.xccov.json`",
    ),
    (
        "coverage/tmp/coverage-1-2-0.json",
        V8,
        "coverage",
        "`npx c8 report --temp-directory=coverage/tmp --reporter=lcov`",
    ),
];

#[test]
fn each_kind_gets_its_command_whether_named_or_found() {
    for (file, start, named, command) in DATA {
        let p = Project::changed(&[("README", "")], &[("src/a.c", FUNCTION)]);
        p.write(file, start);
        for args in [*named, ".", ""] {
            p.check(args).exits(2).says("not a report yet").says(command);
        }
        p.gatecov("init").says(command);
    }
}

#[test]
fn a_path_is_one_word_of_the_command() {
    let p = Project::without_git();
    p.write("my $run/data.db", PYTHON);
    p.shell("gatecov summary my*/data.db").exits(2).says("--data-file='my $run/data.db' -o 'my $run/coverage.xml'");
}

#[test]
fn data_beside_other_reports_is_told_of_until_it_is_converted() {
    let p = Project::changed(&[("src/a.c", FUNCTION), ("tool.py", "print(1)\n")], &[("README", "")]);
    p.write("lcov.info", lcov(&[("src/a.c", " ++")])).write(".coverage", PYTHON);
    for args in ["", "."] {
        p.check(args).exits(0).notes("unused-report").says("was not read; run `coverage xml`");
    }
    p.write("coverage/lcov.info", lcov(&[("tool.py", "+")]));
    p.check("").exits(0).never_says("coverage xml");
}

#[test]
fn other_files_with_such_names_are_left_alone() {
    let p = Project::changed(&[("README", "")], &[("src/a.c", FUNCTION)]);
    p.write(".coveragerc", "[run]\n").write("run.exec", "#!/bin/sh\n").write("notes.coverage", "all of it\n");
    p.check("").exits(2).says("none in the usual places");
}

/// Runs the command that gatecov gives, after which it finds the report by itself.
fn follow_the_advice(p: &Project) -> Run {
    let said = p.gatecov("check").exits(2).text;
    p.sh(said.split('`').nth(1).unwrap().trim_start_matches("npx "));
    p.check("").never_says("was not read")
}

#[test]
#[ignore = "needs coverage.py"]
fn the_command_for_coverage_py_works() {
    for flags in ["", "--parallel-mode"] {
        let p = Project::changed(&[("README", "")], &[("a.py", "if __name__:\n    n = 1\nelse:\n    n = 2\n")]);
        p.sh(&format!("coverage run {flags} a.py"));
        follow_the_advice(&p).total(2, 3);
    }
}

#[test]
#[ignore = "needs Node.js and c8"]
fn the_command_for_v8_works() {
    let p = Project::changed(&[("README", "")], &[("a.js", "if (!process) {\n  f();\n}\n")]);
    p.sh("NODE_V8_COVERAGE=v8 node a.js");
    follow_the_advice(&p).total(1, 3);
}
