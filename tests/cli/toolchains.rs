//! Real toolchains: gatecov's lines equal those of each one's own tools.

use std::collections::BTreeMap;

use crate::support::*;

/// Whether each line of each file is covered, read with no help from gatecov.
type Lines = BTreeMap<(String, u32), bool>;

fn lines_of(tracefile: &str) -> Lines {
    let (mut lines, mut file) = (Lines::new(), "");
    for record in tracefile.lines() {
        file = record
            .strip_prefix("SF:")
            .map_or(file, |path| path.rsplit_once("/repo/").map_or(path, |(_, inside)| inside));
        if let Some((line, hits)) = record.strip_prefix("DA:").and_then(|fields| fields.split_once(',')) {
            *lines.entry((file.into(), line.parse().unwrap())).or_default() |= hits != "0";
        }
    }
    assert!(lines.values().any(|hit| *hit) && lines.values().any(|hit| !hit), "{tracefile}");
    lines
}

fn read_by_gatecov(p: &Project, args: &str) -> Lines {
    lines_of(&p.gatecov(&format!("merge {args}")).exits(0).stdout)
}

/// A C++ project with templates, inline headers and exceptions, built with CMake and run.
fn shapes(compiler: &str, flags: &str) -> Project {
    let p = Project::new();
    p.sh(&format!("cp -R '{SOURCE}/tests/fixtures/shapes/.' . && git add . && git commit -qm shapes"));
    p.sh(&format!("cmake -B build -DCMAKE_CXX_COMPILER={compiler} -DCMAKE_CXX_FLAGS='{flags}' && cmake --build build"));
    p.sh("cd build && LLVM_PROFILE_FILE=default.profraw ./check");
    p
}

fn equals_lcov_capture(compiler: &str, gcov: &str) -> Project {
    let p = shapes(compiler, "--coverage");
    p.script("../gcov", &format!("exec {gcov} \"$@\""));
    p.sh("lcov -q --capture -d build/CMakeFiles/check.dir --gcov-tool $PWD/../gcov --rc lcov_branch_coverage=1 -o lcov.info");
    assert_eq!(read_by_gatecov(&p, "build"), lines_of(&p.read("lcov.info")));
    assert_eq!(p.check("build").json["total"], p.check("lcov.info").json["total"]);
    p
}

#[test]
#[ignore = "needs g++-11, CMake and lcov"]
fn gcc_11_equals_lcov_capture() {
    equals_lcov_capture("g++-11", "gcov-11");
}

#[test]
#[ignore = "needs g++-12, CMake, lcov, gcovr and diff-cover"]
fn gcc_12_equals_lcov_capture_and_other_tools_accept_the_merge() {
    let p = equals_lcov_capture("g++-12", "gcov-12");
    let branches = |policy: &str| p.policy(policy).check("build").json["total"]["branches"]["total"].as_u64().unwrap();
    assert!(branches("exception_branches: ignore") < branches(""));

    p.within("text").sh("gcov-12 -b -l -p $(find ../build -name '*.gcda')");
    assert_eq!(p.check("text").rule("stale", "pass").json["total"], p.check("build").json["total"]);
    p.sh("gcovr --gcov-executable gcov-12 --json gcovr.json --lcov gcovr.info build");
    let without_checksums: String = p
        .read("gcovr.info")
        .lines()
        .map(|line| line.splitn(3, ',').take(2).collect::<Vec<_>>().join(",") + "\n")
        .collect();
    assert_eq!(read_by_gatecov(&p, "gcovr.json"), lines_of(&without_checksums));

    p.sh("git checkout -q --orphan empty && git rm -rq --cached . && git commit -q --allow-empty -m none && git checkout -qb all");
    p.sh("git add src include && git commit -qm all && gatecov merge build -o all.info && gatecov merge build --include 'src/**' --include 'include/**' --exclude '/usr/*' --to cobertura -o all.xml");
    p.sh("genhtml -q --branch-coverage all.info -o html");
    p.policy("changed: {lines: 80, as_reported: true}");
    let changed = p.check("all.xml --base empty").json["changed"]["lines"].clone();
    for report in ["all.info", "all.xml"] {
        p.shell(&format!("diff-cover {report} --compare-branch empty"))
            .exits(0)
            .says(&format!("Total:   {} lines", changed["total"]));
    }
}

#[test]
#[ignore = "needs clang-19, llvm-19, CMake and lcov"]
fn clang_with_gcov_files_equals_lcov_capture() {
    equals_lcov_capture("clang++-19", "llvm-cov-19 gcov");
}

#[test]
#[ignore = "needs clang-19, llvm-19 and CMake"]
fn clang_with_profiles_equals_llvm_cov_in_each_of_its_formats() {
    let p = shapes("clang++-19", "-fprofile-instr-generate -fcoverage-mapping");
    p.sh("llvm-profdata-19 merge build/default.profraw -o p.profdata");
    let llvm_cov = |command: &str| p.sh(&format!("llvm-cov-19 {command} -instr-profile p.profdata build/check")) + "\n";
    p.write("l.info", llvm_cov("export -format=lcov"))
        .write("l.json", llvm_cov("export"))
        .write("l.txt", llvm_cov("show -show-branches=count -show-expansions"));
    for report in ["build --object build/check", "l.json", "l.txt"] {
        assert_eq!(read_by_gatecov(&p, report), lines_of(&p.read("l.info")), "{report}");
    }
}

#[test]
#[ignore = "needs Go"]
fn go_agrees_with_its_own_cover_tool() {
    let source = "package num\n\nfunc Sign(n int) int {\n\tif n < 0 {\n\t\tn = -1\n\t\treturn n\n\t}\n\treturn 1\n}\n";
    let test = "package num\n\nimport \"testing\"\n\nfunc TestSign(t *testing.T) { Sign(1) }\n";
    let p = Project::changed(
        &[("svc/go.mod", "module example.invalid/app\n\ngo 1.19\n")],
        &[("svc/num/sign.go", source), ("svc/num/sign_test.go", test)],
    );
    let go = p.within("svc").with(&[("GOFLAGS", "-mod=mod"), ("GOPROXY", "off")]);
    go.sh("go test -coverprofile=coverage.out ./... && go tool cover -html=coverage.out -o cover.html");
    // The page colours spans of text. A line is covered if a covered span touches it.
    let (page, mut wanted, mut line) = (go.read("cover.html"), Lines::new(), 1);
    for piece in page.split_once("<pre").unwrap().1.split_once("</pre>").unwrap().0.split('<') {
        let last = line + piece.matches('\n').count() as u32;
        (line..=last).filter(|_| piece.starts_with("span")).for_each(|n| {
            *wanted.entry(("example.invalid/app/num/sign.go".into(), n)).or_default() |= !piece.contains("cov0")
        });
        line = last;
    }
    assert_eq!(read_by_gatecov(&go, "coverage.out"), wanted);
    p.check("").exits(1).changed(3, 5).has("/files/0/path", "svc/num/sign.go");
}

#[test]
#[ignore = "needs a JDK and Debian's libjacoco-java"]
fn jacoco_agrees_with_its_own_counters() {
    let source = "package com.example;\npublic class Sign {\n  static int of(int n) {\n    if (n < 0)\n      return -1;\n    return 1;\n  }\n  public static void run() {\n    of(1);\n  }\n}\n";
    let p = Project::changed(&[("README", "")], &[("app/src/main/java/com/example/Sign.java", source)]);
    let jars =
        ["org.jacoco.core", "org.jacoco.report", "asm-all"].map(|name| format!("/usr/share/java/{name}.jar")).join(":");
    p.sh("javac -g --release 11 -d classes app/src/main/java/com/example/Sign.java");
    let counters =
        p.sh(&format!("java -cp {jars} '{SOURCE}/tests/fixtures/Measure.java' classes com.example.Sign jacoco.xml"));
    let total =
        p.check("jacoco.xml").exits(1).has("/files/0/uncovered_changed", serde_json::json!([5])).json["total"].clone();
    assert_eq!(
        ["lines", "branches", "functions"]
            .map(|metric| format!("{}/{}", total[metric]["covered"], total[metric]["total"]))
            .join(" "),
        counters
    );
}

#[test]
#[ignore = "needs Node.js and c8"]
fn c8s_formats_agree_with_its_lcov() {
    let p = Project::changed(
        &[("README", "")],
        &[("src/a.js", "function sign(n) {\n  if (n < 0) {\n    return -1;\n  }\n  return 1;\n}\nsign(1);\n")],
    );
    p.sh("c8 -r lcovonly -r json -r clover -r cobertura -r json-summary node src/a.js");
    for report in ["coverage-final.json", "clover.xml", "cobertura-coverage.xml"] {
        assert_eq!(
            read_by_gatecov(&p, &format!("coverage/{report}")),
            lines_of(&p.read("coverage/lcov.info")),
            "{report}"
        );
    }
    assert_eq!(p.check("coverage/coverage-final.json").json["total"], p.check("coverage/lcov.info").json["total"]);
    p.check("").says("Read: coverage/lcov.info (lcov).");
    p.check("coverage").exits(0).changed(4, 5);
}

/// The missed changed lines and the functions that never ran, which must not depend on the tool.
fn to_test(p: &Project, report: &str) -> serde_json::Value {
    let file = p.check(report).exits(1).rule("unmeasured", "pass").json["files"][0].clone();
    let names: Vec<_> = file["never_ran"].as_array().unwrap().iter().map(|function| &function["name"]).collect();
    serde_json::json!([file["uncovered_changed"], names])
}

#[test]
#[ignore = "needs Node.js, c8 and nyc"]
fn c8_and_nyc_name_the_same_untested_code() {
    let before = "function fee(n) {\n  if (n < 0) {\n    throw new RangeError(\n      'below zero',\n    );\n  }\n  return n;\n}\nfee(1);\n";
    let refund =
        "/**\n * Gives it back.\n */\nexports.refund = (n) => {\n  const cut = fee(n);\n  return n - cut;\n};\n";
    let p = Project::changed(&[("a.js", before)], &[("a.js", &(before.replace("below", "under") + refund))]);
    p.sh("c8 -r lcovonly -o c8 node a.js && nyc -r lcovonly -r json --report-dir nyc node a.js");
    for report in ["c8/lcov.info", "nyc/lcov.info", "nyc/coverage-final.json"] {
        assert_eq!(to_test(&p, report), serde_json::json!([[4, 14, 15], ["refund"]]), "{report}");
    }
}

#[test]
#[ignore = "needs clang-19 and llvm-19"]
fn gcc_and_clang_name_the_same_untested_code() {
    let before = "#include <stdio.h>\n#define LIMIT 1\nint main(int count, char **words) {\n  if (count > LIMIT) {\n    printf(\"%d\",\n           2);\n  }\n  return 0;\n}\n";
    let refund = "int refund(int n) {\n#ifndef FREE\n  n -= LIMIT; /* the fee */\n#endif\n  return n;\n}\n";
    let after = before.replace("LIMIT 1", "LIMIT 5").replace("2)", "3)") + refund;
    let p = Project::changed(&[("a.c", before)], &[("a.c", &after)]);
    p.within("gcc").sh("gcc --coverage ../a.c -o app && ./app");
    p.within("clang")
        .sh("clang-19 -fprofile-instr-generate -fcoverage-mapping ../a.c -o app && LLVM_PROFILE_FILE=a.profraw ./app");
    for report in ["gcc", "clang --object clang/app"] {
        assert_eq!(to_test(&p, report), serde_json::json!([[6, 10, 12, 14], ["refund"]]), "{report}");
    }
}
