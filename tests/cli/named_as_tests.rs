//! A test is set aside; product code with a test's name is not, or not in silence.

use crate::support::*;

const PICK: &str = "exports.pick = function (n) {\n  return n % 2;\n};\n";

#[test]
fn a_file_that_is_set_aside_with_misses_counts_once_the_suggested_line_is_pasted() {
    for path in ["src/ab-test.js", "src/routes/test/[id].js", "tests.js"] {
        let p = Project::changed(&[("src/a.js", "a();\n")], &[(path, PICK)]);
        p.write("lcov.info", lcov(&[("src/a.js", "+"), (path, "+-")]));
        let run = p.check("").exits(0).changed(0, 0).notes("test-set-aside");
        p.policy(run.line_to_paste()).check("").exits(1).changed(0, 1).never_says("test-set-aside");
        p.gatecov(&format!("explain {path}")).says("product code, by !");
    }
}

#[test]
fn the_policy_names_more_tests() {
    let p = Project::changed(&[("src/a.js", "a();\n")], &[("checks/one.js", PICK), ("checks/two.js", PICK)]);
    p.write("lcov.info", lcov(&[("src/a.js", "+"), ("checks/one.js", "+-")]));
    p.check("").exits(1).rule("changed.lines", "fail").rule("unmeasured", "fail");
    p.policy("tests: [checks/]\nchanged: {lines: 80}").check("").exits(0).changed(0, 0).notes_nothing();
    p.policy("tests: [checks/, '!two.js']").check("").exits(1).changed(0, 0).rule("unmeasured", "fail");
    p.policy("tests: [cheks/]").check("").notes("unused-pattern");
}

#[test]
fn a_file_in_no_report_is_named_where_only_its_name_makes_it_a_test() {
    let test = "it('picks', () => {\n  pick(1);\n});\n";
    for (files, is_named) in [
        (&[("src/ab-test.js", PICK)][..], true),
        (&[("src/routes/test/page.js", PICK)], true),
        (&[("src/pick-test.js", test)], false),
        (&[("test/helper.js", PICK)], false),
        (&[("src/pick/test/helper.js", PICK), ("src/pick/test/pick.js", test)], false),
    ] {
        let p = Project::changed(&[("src/a.js", "a();\n")], files);
        let run = p.write("lcov.info", lcov(&[("src/a.js", "+")])).check("--min-changed 80").exits(0);
        if is_named {
            run.notes("test-set-aside").says(files[0].0)
        } else {
            run.notes_nothing()
        };
    }
}
