//! A change is made of code, whichever lines a tool lists.

use serde_json::json;

use crate::support::*;

const MISSED: &str = "/files/0/uncovered_changed";

/// A file before and after, and the state of each line after, as in `lcov`.
fn edited(path: &str, before: &str, after: &str, lines: &str) -> Project {
    let p = Project::changed(&[(path, before)], &[(path, after)]);
    p.write("lcov.info", lcov(&[(path, lines)]));
    p
}

/// Adds other records to the report.
fn with_records(p: &Project, records: &str) {
    p.write("lcov.info", p.read("lcov.info").replace("end_of", &format!("{records}\nend_of")));
}

#[test]
fn an_edit_within_a_statement_counts_once_at_its_record() {
    let source = |rows: &str| format!("def f():\n    return pay(\n        1,\n{rows}    )\n");
    let p = edited("a.py", &source(""), &source("        2,\n        3,\n"), "+-");
    p.check("").exits(1).changed(0, 1).has(MISSED, json!([4])).says("4 -         2,");
    p.write("lcov.info", lcov(&[("a.py", "++")])).check("").exits(0).changed(1, 1);
    p.policy("changed: {lines: 80, as_reported: true}").check("").changed(0, 0);
}

#[test]
fn the_record_is_the_nearest_above_or_else_the_first() {
    let source = |a: &str, b: &str| format!("void f() {{\n  int {a} =\n    g(1) &&\n      h(2,\n        {b});\n}}\n");
    edited("a.c", &source("x", "3"), &source("x", "4"), "+ +-").check("").changed(0, 1).has(MISSED, json!([5]));
    edited("a.c", &source("x", "3"), &source("y", "3"), "+ +-").check("").changed(1, 1);
}

#[test]
fn a_callbacks_record_does_not_speak_for_the_statement_around_it() {
    let source = |n: u8| format!("run({{\n  a: () => f(),\n  b() {{\n    g();\n  }},\n  c: {n},\n}});\n");
    edited("a.js", &source(1), &source(2), "+- -").check("").exits(0).changed(1, 1);
    let source = |n: u8| format!("export default {{\n  a: () => f(),\n  c: {n},\n}};\n");
    edited("a.js", &source(1), &source(2), " -").check("").exits(0).changed(0, 0);
    let source = |n: u8| format!("const x =\n  all.map((a) => a).join(\n    {n},\n  );\n");
    edited("a.js", &source(1), &source(2), " -").check("").exits(1).changed(0, 1);
}

#[test]
fn a_definition_that_ran_does_not_pay_for_a_body_that_did_not() {
    let source = |n: u8| format!("const pay = () => send(\n  {n},\n);\n");
    let p = edited("a.js", &source(1), &source(2), "+");
    with_records(&p, "FN:1,(anonymous_0)\nFNDA:0,(anonymous_0)");
    p.check("").exits(1).changed(0, 1).says("`pay` never ran").rule("unmeasured", "pass");
}

#[test]
fn only_the_header_of_a_compound_statement_is_continued() {
    let before = "from m import (\n    x,\n)\ndef f(\n    a,\n):\n    if (a and\n            b):\n        g()\n";
    let after = before.replace("x,", "y,").replace("a,", "a=1,") + "    else:\n        h()\n";
    edited("a.py", before, &after, "+  +  + + -").check("").changed(0, 1).has(MISSED, json!([11]));
    edited("a.py", before, &before.replace("b):", "c):"), "+  +  + +").check("").changed(1, 1);
}

#[test]
fn the_branches_around_an_edit_are_changed_and_those_beside_it_are_not() {
    let source = |n: u8| format!("f(\n  a || b,\n  c\n    ? {n}\n    : 0,\n);\n");
    let p = edited("a.js", &source(1), &source(2), "+");
    with_records(&p, "BRDA:2,0,0,0\nBRDA:2,0,1,0\nBRDA:3,1,0,1\nBRDA:3,1,1,0");
    p.check("").changed(1, 1).ratio("/changed/branches", 1, 2);
}

#[test]
fn what_is_not_code_neither_pays_nor_costs() {
    let after = "/**\n * Why.\n */\ninterface A {\n  b: 1;\n}\nfunction f() {\n  g();\n}\n";
    let p = edited("a.ts", "", after, "+++++++--");
    with_records(&p, "BRDA:9,0,0,0");
    p.check("").changed(0, 1).total(7, 9).ratio("/changed/branches", 0, 0);
    p.policy("changed: {as_reported: true}").check("").changed(7, 9).ratio("/changed/branches", 0, 1);
    edited("a.h", "", "#define A 1\n#define B(x) \\\n  g(x);\n", "---").check("").has(MISSED, json!([3]));
}

#[test]
fn a_comment_is_no_change_and_taking_one_from_around_code_is() {
    edited("a.c", "f(1, 2);\n", "f(1, /* why */ 2);  // and why\n", "-").check("").exits(0).changed(0, 0);
    edited("a.c", "f(\"//a\");\n", "f(\"//b\");\n", "-").check("").changed(0, 1);
    let long = "// One.\n// Two.\n// Three.\n";
    edited("a.c", &format!("f();\n{long}"), &format!("{long}f();\n"), "   -").check("").changed(0, 0);
    edited("a.c", "/*\nf();\n*/\n", "f();\n", "-").check("").exits(1).changed(0, 1);
}

#[test]
fn an_indented_copy_does_not_make_the_original_new() {
    let before = "a();\nb(); // Why.\nc();\nd();\n";
    let after = "d();\nif (x) {\n  a();\n  b(); // Why.\n  c();\n}\n";
    edited("a.js", before, after, "------").check("").has(MISSED, json!([2, 3, 4, 5]));
}

#[test]
fn a_line_under_a_new_comment_or_layout_can_still_be_lost() {
    let p = edited("a.py", "f(1)\ng(1)\n", "f(1)  # why\ng(\n    1,\n)\n", "--");
    p.write("old.info", lcov(&[("a.py", "++")]));
    p.check("--baseline old.info").has("/files/0/lost", json!([1])).says("1 only reformatted");
    p.policy("changed: {ignore: [formatting]}")
        .check("--baseline old.info")
        .changed(0, 0)
        .has("/files/0/lost", json!([1, 2]));
}

#[test]
fn formatting_leaves_out_layout_and_never_meaning() {
    for (path, before, after, counted) in [
        ("a.py", "if a:\n  f('x')\n", "if a:\n    f(\"x\")\n", 0),
        ("a.py", "if a:\n  f()\n  g()\n", "if a:\n  f()\ng()\n", 1),
        ("a.js", "f(`\n a`);\n", "f(`\n   a`);\n", 1),
        ("a.js", "f();\ng();\n", "g();\nf();\n", 1),
        ("a.js", "f(1);\n", "f(\n  1,\n);\nf(1);\n", 1),
        ("a.js", "g();\nf(1);\nf(\n  1);\n", "g(); // Why.\nf(1); // Why.\nf(1);\n", 0),
        ("a.lua", "f()\n", "  f()\n", 0),
        ("a.ts", "f(a as (() => B));\n", "f(a as () => B);\n", 0),
        ("a.c", "#define F(a,b) { a=-b; g(); }\n", "#define F(a, b) \\\n  { \\\n    a = -b; \\\n    g(); \\\n  }\n", 0),
        ("a.c", "#define F(a) g(- -a);\n", "#define F(a) g(--a);\n", 1),
        ("a.c", "#define F(a) g(\" \");\n", "#define F(a) g(\"\");\n", 1),
        ("a.c", "#define F(a) g(a);\n", "#define F (a) g(a);\n", 1),
    ] {
        let p = edited(path, before, after, &"-".repeat(after.lines().count()));
        p.policy("changed: {ignore: [formatting]}").check("").changed(0, counted);
    }
}

#[test]
fn rusts_inline_tests_are_tests() {
    let after = "fn f() {\n    g();\n}\n#[cfg(test)]\nmod checks {\n    fn t() {\n        h();\n    }\n}\n";
    let p = edited("src/lib.rs", "", after, "---  +++");
    p.check("").exits(1).changed(0, 2).total(3, 6);
    p.policy("changed: {count_tests: true}").check("").changed(2, 4);
}

#[test]
fn a_test_file_with_missed_lines_is_named() {
    let p = edited("src/ab-test.js", "", "f();\ng();\n", "+-");
    p.check("").exits(0).notes("test-set-aside").says("src/ab-test.js is a test by its name (*-test.js)");
    p.write("lcov.info", lcov(&[("src/ab-test.js", "++")])).check("").never_says("test-set-aside");
}

#[test]
fn every_output_names_a_function_that_never_ran() {
    let body = "\tn++\n\tn--\n\tn *= 2\n\treturn n\n";
    let after = format!("package a\nfunc One() int {{\n\treturn 1\n}}\nfunc Refund(n int) int {{\n{body}}}\n");
    let p = edited("a.go", "package a\n", &after, " +++------");
    let job = p.in_actions("push", &json!({}));
    let run = job.check("--base main --markdown out.md --junit out.xml --sarif out.sarif --html out").exits(1);
    let run = run.has("/files/0/never_ran", json!([{"name": "Refund", "line": 5, "end_line": 10, "missed_lines": 5}]));
    let run = run.says("`Refund` never ran  a.go:5-10  5 changed lines missed").never_says("n *= 2");
    run.says("line=5,endLine=9,title=Not covered::`Refund` never ran");
    for output in ["out.md", "out.xml", "out.sarif"] {
        assert!(p.read(output).contains("`Refund` never ran"), "{output}");
    }
    assert!(p.read("out.md").find("never ran") < p.read("out.md").find("| Status"));
    assert!(p.read("out/index.html").contains("<code>Refund</code> never ran"));
    assert!(!p.read("out/index.html").contains('`'));
}

#[test]
fn a_function_is_not_said_never_to_have_run_on_weak_evidence() {
    let after = "void f() {\n  a(); // LCOV_EXCL_LINE\n  b();\n}\n";
    edited("a.c", "", after, " +-").check("").changed(0, 1).never_says("never ran");
    let p = edited("a.js", "", "function* f() {\n  yield 1;\n}\n", " -");
    with_records(&p, "FN:1,f\nFNDA:1,f");
    p.check("").changed(0, 1).never_says("never ran");
}

#[test]
fn a_new_function_that_starts_at_its_brace_is_a_changed_one() {
    let p = edited("a.c", "", "int f(void)\n{\n  return 1;\n}\n", " ---");
    with_records(&p, "FN:2,f\nFNDA:0,f");
    p.check("").changed(0, 1).ratio("/changed/functions", 0, 1);
}

#[test]
fn with_no_grammar_the_report_names_the_function() {
    let p = edited("a.lua", "", "function f()\n  return 1\nend\n", "+-");
    with_records(&p, "FN:1,3,pay\nFNDA:0,pay");
    p.check("").changed(1, 2).says("`pay` never ran");
}

#[test]
fn code_with_no_record_in_a_measured_file_warns() {
    let used = "int used() {\n  return 0;\n}\n";
    let spare =
        |n: u8| format!("{used}template <class T> T a() {{\n  return {n};\n}}\nint b() {{\n  return {n};\n}}\n");
    let run = edited("a.cpp", &spare(1), &spare(2), "++").check("").exits(0).rule("unmeasured", "warn");
    run.says("a.cpp:4 changes `a`").says("a.cpp:7 changes `b`").says("never instantiated");
    let off = "fn f() {\n    g();\n    #[cfg(windows)]\n    h();\n}\n";
    edited("a.rs", "fn f() {\n    g();\n}\n", off, "++  +").check("").says("a.rs:4 changes statements");
    edited("a.c", used, "int used() {\n#if A\n  f();\n#else\n  g();\n#endif\n  return 0;\n}\n", "+   + +")
        .check("")
        .says("a.c:3 changes statements")
        .never_says("a.c:5");
}

#[test]
fn code_that_needs_no_record_does_not_warn() {
    for (path, after) in [
        ("a.c", "int f() {\n#if A\n  int n;\n#endif\n}\n"),
        ("a.js", "x();\nconst shapes = {\n  a: /(b){4}/,\n};\n"),
        ("a.js", "x();\n/* istanbul ignore next */\nrun(\n  1,\n  2,\n  () => {\n    f();\n  },\n);\n"),
        ("a.ts", "x();\ntype A = {\n  f: (a: 1) => {\n    b: 2;\n  };\n};\n"),
        ("a.py", "x()\nclass A:  # pragma: no cover\n    a = 1\n    b = 2\n\n    def f(self):\n        return 1\n"),
        ("a.py", "x()\ndef f():\n    raise NotImplementedError\n"),
        ("a.rb", "x\n# :nocov:\n\n\n\ndef f\n  1\nend\n# :nocov:\n"),
    ] {
        edited(path, "", after, "+").check("").rule("unmeasured", "pass");
    }
}

#[test]
fn a_file_in_no_report_fails_for_new_code_alone_with_or_without_a_grammar() {
    for (extension, before, after, status) in [
        ("js", "", "const f = (a) =>\n  a + 1;\n", "fail"),
        ("js", "function f() {\n  g(1);\n}\n", "function f() {\n  g(1); // why\n}\n", "pass"),
        ("js", "function f() {\n  g(1);\n}\n", "function f() {\n  g(\n    1,\n  );\n}\n", "pass"),
        ("rs", "", "with_net! {\n    fn f() { g() }\n}\n", "warn"),
        ("dart", "", "int f(int a) {\n  return a;\n}\n", "fail"),
        ("dart", "", "const a = 1;\n", "pass"),
        ("erl", "", "f() -> 1.\n", "warn"),
    ] {
        let [known, new] = ["known", "new"].map(|name| format!("src/{name}.{extension}"));
        let p = Project::changed(&[(&known, "x\n"), (&new, before)], &[(&new, after)]);
        p.write("lcov.info", lcov(&[(&known, "+")])).policy("changed: {ignore: [formatting]}");
        p.check("").rule("unmeasured", status);
    }
}

#[test]
fn a_file_that_is_not_parsed_counts_as_reported_and_says_so() {
    let after = format!("// Why.\nf(\n);\nx = {}1{};\n", "[".repeat(5000), "]".repeat(5000));
    edited("a.js", "", &after, "+--+").check("").changed(1, 3).notes("unparsed-file").rule("unmeasured", "pass");
    let with_no_record = edited("a.js", "", &after, " + +").check("").exits(0).rule("unmeasured", "warn");
    with_no_record.says("a.js:3 is changed and has no record");
}

#[test]
fn the_new_options_weaken_a_policy_and_the_base_can_hold_them_off() {
    let p = Project::changed(
        &[("a.py", "f(1)\n"), (".gatecov.yml", "changed: {lines: 80}")],
        &[("a.py", "f( 1 )\n"), (".gatecov.yml", "changed: {lines: 80, as_reported: true, ignore: [formatting]}")],
    );
    p.write("lcov.info", lcov(&[("a.py", "-")]));
    p.check("").exits(0).says("changed.ignore gains formatting").says("changed.as_reported is turned on");
    p.check("--policy-from-base").exits(1);
}

#[test]
fn explain_gives_a_reason_for_each_changed_line() {
    let before = "fn old() {\n    a(1);\n    b(2);\n    c(\n        3,\n    );\n}\n";
    let after = "use std::{\n    fmt,\n};\n\n/// Why.\nfn old() {\n    a(1); // why\n    b( 2 );\n    c(\n        4,\n    );\n    let n;\n}\n\
                 fn new() {\n    d();\n}\n#[test]\nfn t() {}\n";
    let p = edited("a.rs", before, after, "     ++++    --- +");
    p.policy("changed: {lines: 80, ignore: [formatting]}\ncomponents: [{name: raw, paths: [a.rs], changed: {as_reported: true}}]");
    insta::assert_snapshot!("explain-lines", p.gatecov("explain a.rs").exits(0).stdout);
}
