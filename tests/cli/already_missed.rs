//! Edits, line for line, of code that was never tested.

use serde_json::json;

use crate::support::*;

const WARN: &str = "changed: {lines: 80, already_missed: warn}";
const BEFORE: &str = "def due(amt):\n  if amt:\n    return pay(\n      amt * 2,\n    )\n  log(amt, 1)\n";

/// The baseline has only `log` as covered, of the function's two ends.
fn edited(old: &str, new: &str, lines: &str) -> Project {
    let p = Project::changed(&[("a.py", BEFORE)], &[("a.py", &BEFORE.replace(old, new))]);
    p.write("old.info", lcov(&[("a.py", "++-  +")])).write("lcov.info", lcov(&[("a.py", lines)])).policy(WARN);
    p
}

#[test]
fn such_an_edit_warns_or_fails_as_the_policy_says_and_every_output_marks_it() {
    let p = edited("* 2", "* 3", "++-  +");
    p.check("--baseline old.info").exits(0).rule("changed.lines", "warn").changed(0, 1);
    p.policy("changed: {lines: 80}");
    let job = p.in_actions("push", &json!({}));
    let run =
        job.check("--base main --baseline old.info --markdown out.md --junit out.xml --sarif out.sarif --html out");
    let run = run.exits(1).has("/files/0/already_missed", json!([4])).says("`changed.already_missed: warn`");
    run.says("amt * 3,  (already missed)").says("not covered by tests (already missed)");
    for output in ["out.md", "out.xml", "out.sarif", "out/index.html"] {
        assert!(p.read(output).contains("already missed"), "{output}");
    }
    p.gatecov("explain a.py --baseline old.info").says("missed, as it was in the baseline");
}

#[test]
fn new_code_and_a_line_that_lost_its_test_still_fail() {
    for (old, new, lines) in [
        ("* 2,\n", "* 3,\n      audit(),\n", "++-   +"),
        ("amt, 1)", "amt, 2)", "++-  -"),
        (
            "    return pay(\n      amt * 2,\n    )\n",
            "    pass\ndef other(x):\n    return pay(\n      x * 2,\n    )\n",
            "++ +-  +",
        ),
    ] {
        edited(old, new, lines).check("--baseline old.info").exits(1).has("/files/0/already_missed", json!([]));
    }
}

#[test]
fn with_no_baseline_it_fails_and_says_why() {
    edited("* 2", "* 3", "++-  +").check("").exits(1).says("with no baseline");
}

#[test]
fn the_lines_are_followed_from_an_older_baseline() {
    let p = Project::new();
    p.commit(&[("a.py", BEFORE)]);
    p.write("lcov.info", lcov(&[("a.py", "++-  +")])).policy(WARN).gatecov("baseline save").exits(0);
    p.commit(&[("a.py", &format!("import os\n{BEFORE}"))]);
    p.write("a.py", format!("import os\n{}", BEFORE.replace("pay(", "send(")))
        .write("lcov.info", lcov(&[("a.py", "+++-  +")]));
    p.check("--base HEAD").exits(0).has("/files/0/already_missed", json!([4]));
}
