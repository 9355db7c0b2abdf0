//! Changed code that a marker, a pragma or a tool's settings leave out is shown, and can be limited.

use crate::support::listing::*;
use crate::support::*;

const PYTHON: &str = "
+c|def fee(n):
 x|    if n < 0:  # noqa  # pragma: no cover
 x|        return 0
  |    else:
+c|        n += 1
  |    global seen
  |    count: int
 x|    if DEBUG:
 x|        print(n)
+c|    return 'pragma: no cover'
  |def stub(): ...
";

#[test]
fn a_python_statement_with_no_record_was_excluded() {
    let run = counts_as_listed("a.py", PYTHON, "").exits(0).says("100.00% (3/3), 4 excluded");
    run.says("a.py:2-3  by a marker or a pragma")
        .says("a.py:8-9  by coverage.py's settings")
        .says("marker at a.py:2\n");
}

#[test]
fn a_pragma_in_code_that_does_not_parse_takes_only_its_line() {
    let listing = "+ |def f(n):\n x|    $if n < 0:  # pragma: no cover\n-m|        return 2\n-m|    return 0";
    holds(listed("a.py", listing, "").check(""), listing);
}

#[test]
fn the_limit_fails_the_job_and_raising_it_weakens_the_policy() {
    let p = listed("a.py", PYTHON, "");
    p.policy("changed: {max_excluded: 4}").check("").exits(0).rule("changed.max_excluded", "pass");
    let run = p.policy("changed: {max_excluded: 3}").check("--sarif out.sarif --markdown out.md --html out");
    run.exits(1).has("/rules/0/details/0", "a.py:2-3: excluded by a pragma");
    assert!(
        p.read("out.sarif").contains(r#""level":"error""#)
            && p.read("out.sarif").contains("Lines 2-3 are changed and excluded")
    );
    assert!(p.read("out.md").contains("(3/3), 4 excluded") && p.read("out.md").contains("lines 8-9: by coverage.py"));
    assert!(p.read("out/index.html").contains("4 changed lines excluded"));

    let strict = "changed: {max_excluded: 0, partial: missed}";
    let p = Project::changed(
        &[(".gatecov.yml", strict), ("src/a.c", "a;\n")],
        &[(".gatecov.yml", "changed: {max_excluded: 5}")],
    );
    p.report("+")
        .check("")
        .says("changed.max_excluded goes from 0 to 5")
        .says("changed.partial goes from missed to covered");
}

#[test]
fn what_c8_calls_hit_because_it_ignores_it_does_not_pay() {
    let listing = "
+ |/* c8 ignore start */
+x|audit();
+ |/* c8 ignore stop */
+ |/* c8 ignore next 2 */
+x|one();
+x|two();
+c|three();
+x|four(); /* v8 ignore next */
-m|five();
+ |// Never write /* c8 ignore next */ here.
-m|six('/* c8 ignore next */');
";
    counts_as_listed("a.js", listing, "").says("marker at a.js:1, 4, 8\n");
}

#[test]
fn istanbuls_pragmas_take_the_next_item_or_one_arm() {
    let listing = "
  |class A {
  |  /* istanbul ignore next -- only for the console */
  |  @bound
 x|  dump() {
 x|    print(this);
  |  }
  |  fee(n) {
  |    /* istanbul ignore else */
+c|    if (n) {
+c|      one();
  |    } else {
 x|      two();
  |    }
  |  }
  |  /* v8 ignore next */
 x|  debug() {
 x|    print(this);
  |  }
  |}
";
    counts_as_listed("a.ts", listing, "");
}

#[test]
fn an_attribute_takes_its_item() {
    for (path, attribute, header) in [
        ("A.cs", "[Pure, ExcludeFromCodeCoverage]", "void Dump() {"),
        ("A.java", "@lombok.Generated", "void dump() {"),
        ("A.kt", "@ExcludeAsGenerated", "fun dump() {"),
        ("a.php", "/** @codeCoverageIgnore */", "function dump() {"),
        ("a.rs", "#[cfg_attr(coverage_nightly, coverage(off))]", "fn dump() {"),
    ] {
        let opening = match path {
            "a.php" => "<?php class A {",
            "a.rs" => "impl A {",
            _ => "class A {",
        };
        let other = header.replace("ump", "one");
        let listing =
            format!("  |{opening}\n  |{attribute}\n x|{header}\n x|one();\n  |}}\n  |{other}\n+c|two();\n  |}}\n  |}}");
        counts_as_listed(path, &listing, "").notes("marker-added");
    }
    let listing = "  |class A {\n  |@GeneratedValue\n  |long id() {\n-m|return id;\n  |}\n  |}";
    counts_as_listed("A.java", listing, "").never_says("marker-added");
}

#[test]
fn a_file_that_a_pragma_keeps_out_of_the_report_is_excluded_and_no_pass_under_the_limit() {
    let hidden = "/* istanbul ignore file */\nexport function f() {\n  return 1;\n}\n";
    let p = Project::changed(&[("a.js", "a();\n")], &[("b.js", hidden)]);
    p.write("lcov.info", lcov(&[("a.js", "+")]));
    p.check("").exits(0).rule("unmeasured", "pass").has("/files/1/excluded_changed", vec![2, 3]).notes("marker-added");
    p.policy("changed: {max_excluded: 0}").check("--html out").exits(1).says("b.js:2-3");
    p.gatecov("explain b.js").says("excluded    changed lines 2-3");
}

#[test]
fn only_a_new_pragma_in_product_code_is_a_notice_and_old_code_is_not_counted() {
    let source =
        |n: u8| format!("def f():  # pragma: no cover\n    old()\n    return {n}  # pragma: no cover\nx = 1\n");
    let p = Project::changed(&[("a.py", &source(1))], &[("a.py", &source(2)), ("tests/test_a.py", &source(1))]);
    p.write("lcov.info", lcov(&[("a.py", "   +"), ("tests/test_a.py", "   +")])).policy("changed: {lines: 80}");
    p.check("").has("/files/0/excluded_changed", vec![3]).says(", 1 excluded").notes_nothing();
}

#[test]
fn ordinary_words_exempt_no_file() {
    for (path, measured, text) in [
        ("b.js", "a.js", "// Reads a .gitignore file, with no cover image.\nfunction f() {\n  return 1;\n}\n"),
        ("b.js", "a.js", "// Ids are generated once.\n// Do not modify an id.\nfunction f() {\n  return 1;\n}\n"),
        ("b.py", "a.py", "def is_overloaded(n):\n    return n > 9\n"),
        ("b.py", "a.py", "def f():\n    return '# pragma: no cover'\n"),
    ] {
        let p = Project::changed(&[(measured, "a()\n")], &[(path, text)]);
        p.write("lcov.info", lcov(&[(measured, "+")])).check("").exits(1).rule("unmeasured", "fail");
    }
}
