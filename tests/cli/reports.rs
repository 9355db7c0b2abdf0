//! Reports are found, resolved and held against the sources.

use crate::support::*;

#[test]
fn one_run_in_several_formats_is_read_once() {
    let p = Project::changed(&[("web/package.json", "{}"), ("web/a.js", &code(2)), ("m.py", &code(2))], &[]);
    let sonar = |path: &str| {
        format!(r#"<coverage><file path="{path}"><lineToCover lineNumber="2" covered="true"/></file></coverage>"#)
    };
    p.write("web/coverage/lcov.info", lcov(&[("a.js", "+")]))
        .write("web/coverage/clover.xml", sonar("a.js"))
        .write("coverage.xml", sonar("m.py"));
    p.check("").exits(0).total(2, 2).says("coverage.xml (Sonar generic), web/coverage/lcov.info (lcov)");
    Project::changed(&[("a.c", "")], &[]).check("").exits(2).says("usual places");
}

#[test]
fn folders_globs_and_standard_input_are_read() {
    let p = Project::grown();
    p.write("out/a/1.info", lcov(&[("src/a.c", "    +-")])).write("out/b/2.info", lcov(&[("src/a.c", "    -+")]));
    p.write("out/b/other.info", lcov(&[("elsewhere/z.c", "+")])).write("out/notes.txt", "words\nSF:quoted\n");
    for pattern in ["out", "out/**/*.info", "out/[ab]"] {
        p.check(pattern).exits(0).changed(2, 2).notes("unused-report");
    }
    p.check("out/b/other.info lcov.info").exits(2).says("elsewhere/z.c");
    p.check("out/b/o*.info").exits(2).says("elsewhere/z.c");
    p.check("out/*.txt").exits(2).says("out/notes.txt");
    p.check("out/*.xml").exits(2).says("matches no file");
    p.run_with(GATECOV, &["check", "-"], &p.read("lcov.info")).exits(1).says("50.00% (1/2)");
    p.write("out/b/cut.info", "SF:src/a.c\nDA:1,").check("out").exits(2).says("out/b/cut.info");
}

#[test]
fn a_missing_shard_is_an_error() {
    let p = Project::grown();
    p.policy("reports: [{path: 'out/*.info', count: 2}]").write("out/1.info", p.read("lcov.info"));
    p.within("src").check("").exits(2).says("out/*.info matches 1 report");
    p.write("out/2.info", p.read("lcov.info")).within("src").check("").exits(1);
}

#[test]
fn an_unknown_file_lists_what_is_read() {
    Project::grown()
        .write("x.txt", "<html>")
        .check("x.txt")
        .exits(2)
        .says("x.txt")
        .says("lcov, Cobertura")
        .says("Sonar generic");
}

#[test]
fn the_suggested_path_map_works_when_pasted() {
    let p = Project::grown();
    let run =
        p.write("lcov.info", lcov(&[("/srv/app/lib/a.c", "+++++-")])).check("").exits(2).says("git tracks  src/a.c");
    p.policy(run.line_to_paste()).check("").exits(1).changed(1, 2);
}

#[test]
fn a_tie_stops_the_run_only_when_it_touches_the_change() {
    let p =
        Project::changed(&[("x/a.py", &code(1)), ("y/a.py", &code(1)), ("y/b.py", &code(1))], &[("y/b.py", &code(2))]);
    let class = |name: &str| format!(r#"<class filename="{name}"><lines><line number="1" hits="1"/></lines></class>"#);
    p.write(
        "c.xml",
        format!(
            "<coverage><sources><source>x</source><source>y</source></sources>{}{}</coverage>",
            class("a.py"),
            class("b.py")
        ),
    );
    p.check("c.xml").exits(0).notes("ambiguous-path").total(1, 1);
    p.write("x/a.py", code(2)).check("c.xml").exits(2).says("x/a.py, y/a.py");
}

#[test]
fn links_lead_to_the_tracked_file() {
    let p = Project::grown();
    p.sh(&format!("ln -s src alias && ln -s repo {}", p.beside("link")));
    for path in ["alias/a.c", &p.beside("link/alias/a.c")] {
        p.write("lcov.info", lcov(&[(path, "+++++-")])).check("").exits(1).changed(1, 2);
    }
}

#[test]
fn a_submodules_files_are_left_to_it() {
    let p = Project::grown();
    p.write("lib/x.c", code(1)).git("init -q lib");
    p.write("lcov.info", lcov(&[("src/a.c", "++++++"), ("lib/x.c", "-")]));
    p.check("").exits(0).total(6, 6).says("of a submodule").never_says("git add");
}

#[test]
fn only_tracked_files_count() {
    let p = Project::grown();
    p.write("src/new.c", code(1))
        .write("lcov.info", lcov(&[("src/a.c", "++++++"), ("src/new.c", "-"), ("/elsewhere/z.c", "-")]));
    p.check("").exits(0).total(6, 6).notes("untracked-file").notes("unmatched-path");
    p.git("add src/new.c");
    p.check("").exits(1).total(6, 7);
}

#[test]
fn go_modules_nest_and_dependencies_stay_out() {
    let files = [
        ("go.mod", "module example.com/m // root\n"),
        ("tools/go.mod", "module \"example.com/m/v2\"\n"),
        ("a.go", "a\n"),
        ("v2/a.go", "a\n"),
        ("tools/a.go", "a\n"),
    ];
    let p = Project::changed(&files, &[]);
    p.write("c.out", "mode: set\nexample.com/m/a.go:1.1,1.2 1 0\nexample.com/m/v2/a.go:1.1,1.2 1 1\nother.org/dep/a.go:1.1,1.2 1 1\n");
    p.check("c.out").total(1, 2).has("/files/1/path", "tools/a.go");
}

#[test]
fn jvm_packages_are_found_across_modules_and_outside_their_folder() {
    let source = "package com.x\nclass A\n";
    let files = ["core/src/main/java/com/x/A.java", "web/src/main/java/com/x/A.java", "web/src/main/kotlin/Flat.kt"]
        .map(|path| (path, source));
    let p = Project::changed(&files, &[("core/src/main/kotlin/Flat.kt", "package org.y\n")]);
    let package = |name: &str, ci: u8| {
        format!(
            r#"<package name="com/x"><sourcefile name="{name}"><line nr="2" mi="1" ci="{ci}"/></sourcefile></package>"#
        )
    };
    let groups = format!(
        r#"<group name="core">{}</group><group name="web">{}{}</group>"#,
        package("A.java", 0),
        package("A.java", 1),
        package("Flat.kt", 1)
    );
    p.write("all.xml", format!("<report>{groups}</report>"))
        .check("all.xml")
        .total(2, 3)
        .ratio("/files/0/total/lines", 0, 1)
        .has("/files/2/path", files[2].0);
    p.write("web/target/jacoco.xml", format!("<report>{}</report>", package("A.java", 1)))
        .check("web/target/jacoco.xml")
        .has("/files/0/path", files[1].0);
}

#[test]
fn bazels_output_is_read_through_its_links() {
    let p = Project::grown();
    p.write(
        &p.beside("cache/logs/one/coverage.dat"),
        lcov(&[("src/a.c", "+++++-"), ("external/dep/src/a.c", "++++++")]),
    );
    p.write(&p.beside("cache/logs/two/coverage.dat"), "")
        .sh(&format!("ln -s {} bazel-testlogs", p.beside("cache/logs")));
    p.check("bazel-testlogs/**/coverage.dat").exits(1).changed(1, 2);
}

#[test]
fn markers_exclude_lines_branches_and_functions() {
    let marked = "a(); // LCOV_EXCL_LINE\n// GCOVR_EXCL_START\nb();\nc(); // GRCOV_EXCL_STOP\nd(); // LCOV_EXCL_BR_LINE\n// LCOV_EXCL_START\ne();\n";
    let p = Project::changed(&[("src/a.c", "")], &[("src/a.c", marked)]);
    p.write(
        "lcov.info",
        lcov(&[("src/a.c", "- -++ -")]).replace("end_of", "FN:3,b\nBRDA:5,0,0,0\nBRDA:4,0,0,1\nend_of"),
    );
    p.check("")
        .changed(2, 3)
        .ratio("/total/branches", 1, 1)
        .ratio("/total/functions", 0, 0)
        .notes("marker-added")
        .notes("marker-unclosed");
}

#[test]
fn rubys_nocov_excludes_in_pairs() {
    let marked = "a\n  # :nocov:\nb\n  #:nocov: until here\nc # :nocov:\n# :nocov:\nd\n";
    let p = Project::changed(&[("a.rb", ""), ("a.py", "")], &[("a.rb", marked), ("a.py", marked)]);
    let run = p.write("lcov.info", lcov(&[("a.rb", "+ - + -"), ("a.py", "+ - + -")])).check("");
    let run = run.ratio("/files/0/total/lines", 2, 4).ratio("/files/1/total/lines", 2, 3);
    run.says("marker at a.rb:2, 4, 6").says("a.rb:6 starts an exclusion");
}

#[test]
fn simplecovs_directives_exclude_what_they_name() {
    let marked = "a\n# simplecov:disable line, method slow\nb\n# simplecov : enable\nc # simplecov:disable branch\n\
                  d '# simplecov:disable'\n  # simplecov:disable legacy\ne\n";
    let p = Project::changed(&[("a.rb", "")], &[("a.rb", marked)]);
    let records: String =
        [1, 3, 5, 6, 8].iter().map(|line| format!("DA:{line},0\nBRDA:{line},0,0,0\nFN:{line},f{line}\n")).collect();
    let run = p.write("lcov.info", format!("SF:a.rb\n{records}end_of_record\n")).check("");
    let run = run.has("/files/0/uncovered_changed", serde_json::json!([1, 5, 6]));
    run.ratio("/total/branches", 0, 3).ratio("/total/functions", 0, 3).says("marker at a.rb:2, 5, 7");
}

#[test]
fn simplecovs_formatted_run_is_taken_in_place_of_its_results() {
    let p = Project::changed(&[("a.rb", "")], &[("a.rb", "a\nb\n")]);
    p.write("coverage/.resultset.json", r#"{"unit": {"coverage": {"a.rb": {"lines": [1, 0]}}}}"#);
    p.write("coverage/coverage.json", r#"{"meta": {}, "coverage": {"a.rb": {"lines": [1, "ignored"]}}}"#);
    for args in ["", "coverage"] {
        p.check(args).total(1, 1);
    }
    p.sh("touch -t 200001010000 coverage/coverage.json");
    p.check("").total(1, 2);
}

#[test]
fn each_test_projects_report_is_found_under_its_own_name() {
    let p = Project::changed(&[("A.cs", "")], &[("A.cs", "a();\nb();\n")]);
    for (name, first) in [("1/host_10.cobertura.xml", 1), ("2/host_11.cobertura.xml", 0)] {
        let lines = format!(r#"<line number="1" hits="{first}"/><line number="2" hits="{}"/>"#, 1 - first);
        let report = format!(r#"<coverage><packages><class filename="A.cs">{lines}</class></packages></coverage>"#);
        p.write(&format!("TestResults/{name}"), report);
    }
    p.check("").total(2, 2);
}

#[test]
fn what_was_skipped_is_said_by_every_command() {
    let p = Project::changed(&[("a.js", "")], &[("a.js", "a();\n")]);
    p.write("lcov.info", "SF:a.js\nBRDA:undefined,0,0,1\nDA:1,1\nend_of_record\n");
    for command in ["check", "summary", "merge -o sum.info"] {
        p.gatecov(&format!("{command} lcov.info"))
            .says("note[skipped-records]: lcov.info has 1 record with no line number");
    }
}

#[test]
fn functions_with_no_line_serve_a_total_and_no_rule_on_the_change() {
    let p = Project::changed(&[("a.kt", "")], &[("a.kt", "fun f() = 1\n")]);
    p.write("lcov.info", "SF:a.kt\nFN:0,f\nFN:0,g\nFNDA:1,f\nDA:1,1\nend_of_record\n");
    p.policy("total: {functions: 60}").check("").exits(1).ratio("/total/functions", 1, 2);
    p.policy("changed: {functions: 60}").check("").exits(2).says("functions and their lines");
}
