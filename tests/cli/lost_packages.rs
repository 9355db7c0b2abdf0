//! No rule goes quiet for code that is in no report.

use serde_json::json;

use crate::support::*;

const RATCHET: &str = "baseline: {max_drop: 0.5, max_lost_lines: 0}";

/// Main has had a whole run, and then two that lost the package `api`.
fn after_partial_runs() -> Project {
    let p = Project::new().with(&[("CI", "true")]);
    let tests = ("api/tests/test_api.py", "def test_api():\n    assert serve()\n");
    p.commit(&[("api/a.py", &code(2)), ("cli/c.py", &code_from("c", 1, 2)), tests, (".gatecov.yml", RATCHET)]);
    p.write("lcov.info", lcov(&[("api/a.py", "++"), ("cli/c.py", "++")])).gatecov("baseline save").exits(0);
    p.write("lcov.info", lcov(&[("cli/c.py", "++")])).commit(&[]);
    p.gatecov("baseline save").exits(0).says("this run lost 1 covered file").says("api/a.py");
    p.commit(&[("api/a.py", &format!("# Why.\n{}", code(2)))]);
    p.gatecov("baseline save").exits(0).never_says("this run lost");
    p.git("checkout -qb topic");
    p
}

#[test]
fn a_package_that_one_run_lost_is_held_to_its_last_coverage() {
    let p = after_partial_runs();
    p.json("baseline show").total(2, 2).has("/unreported", json!(["api/a.py"]));
    let with_api = |lines| p.write("lcov.info", lcov(&[("api/a.py", lines), ("cli/c.py", "++")])).check("--base main");
    with_api(" ++").has("/status", "pass");
    with_api(" --").exits(1).rule("baseline.max_drop", "fail").has("/files/0/lost", json!([2, 3]));
}

#[test]
fn a_package_that_stays_out_of_the_reports_fails_no_change_and_warns_when_its_tests_go() {
    let p = after_partial_runs();
    p.check("--base main").has("/status", "pass");
    p.sh("git rm -qr api/tests && git commit -qm less");
    p.check("--base main").exits(0).has("/status", "warn").says("removes test code near api/a.py");
    p.gatecov("baseline save").exits(0);
    p.json("baseline show").has("/unreported", json!([]));
}

#[test]
fn a_component_with_sources_in_no_report_warns() {
    let p = Project::changed(&[("src/a.c", &code(2)), ("pay/b.go", "package pay\n"), ("docs/a.md", "a\n")], &[]);
    let status = |component: &str| {
        p.policy(&format!("components: [{{name: part, {component}}}]")).report("++").check("").json["status"].clone()
    };
    assert_eq!(status("paths: [pay], total: {lines: 95}"), "warn");
    assert_eq!(status("paths: [pay], per_file: {lines: 95}"), "warn");
    assert_eq!(status("paths: [docs], total: {lines: 95}"), "pass");
    assert_eq!(status("paths: [pay], changed: {lines: 95}"), "pass");
    p.commit(&[("pay/b.go", "package pay\n\nvar limit = find()\n")]);
    assert_eq!(status("paths: [pay], changed: {lines: 95}"), "warn");
}
