//! Suites: a slow one runs only on main, and is carried forward elsewhere.

use serde_json::json;

use crate::support::*;

const REPORTS: &str =
    "reports:\n  - {path: unit.info, suite: unit}\n  - {path: e2e.info, suite: e2e, carry_forward: true}\n";
const RULES: &str = "changed: {lines: 100}\nbaseline: {max_drop: 0, max_lost_lines: 0}\n";

/// The unit tests run the first half of a.c. The slow suite runs the other half, and b.c.
fn on_main(rules: &str) -> Project {
    let p = Project::new().with(&[("CI", "true")]);
    p.commit(&[("a.c", &code(4)), ("b.c", &code_from("b", 1, 2)), (".gatecov.yml", &format!("{REPORTS}{rules}"))]);
    p.write("unit.info", lcov(&[("a.c", "++--")])).write("e2e.info", lcov(&[("a.c", "--++"), ("b.c", "++")]));
    p
}

fn on_topic(rules: &str) -> Project {
    let p = on_main(rules);
    p.gatecov("baseline save").exits(0).says("suite e2e: lines 66.66% (4/6)");
    p.sh("rm e2e.info && git checkout -qb topic");
    p
}

fn with_unit(p: &Project, lines: &str) -> Run {
    p.write("unit.info", lcov(&[("a.c", lines)])).check("--base main")
}

#[test]
fn an_absent_suite_keeps_its_lines_and_every_output_says_so() {
    let p = on_topic(RULES);
    p.commit(&[("README.md", "words\n")]);
    let run = p.check("--base main --junit j.xml --markdown m.md --sarif s.json --html h").exits(0).total(6, 6);
    run.has("/status", "pass")
        .has("/carried_suites", json!(["e2e"]))
        .says("Carried forward: the suite e2e")
        .notes_nothing();
    for output in ["j.xml", "m.md", "s.json", "h/index.html"] {
        assert!(p.read(output).contains("Carried forward: the suite e2e"), "{output}");
    }
    for reports in ["unit.info", "unit.info e2e.info", "*.info"] {
        p.check(&format!("--base main {reports}")).exits(0).total(6, 6).has("/reports/0/suite", "unit");
    }
}

#[test]
fn carried_lines_are_followed_through_edits_and_renames() {
    let p = on_topic(RULES);
    p.git("mv b.c c.c");
    p.commit(&[("a.c", &(code_from("new", 1, 2) + &code(4)))]);
    with_unit(&p, "++++--").exits(0).total(8, 8).changed(2, 2).has("/files/1/path", "c.c");
}

#[test]
fn a_carried_suite_covers_no_changed_line_and_hides_no_lost_one() {
    let p = on_topic(RULES);
    with_unit(&p, "+---").exits(1).has("/files/0/lost", json!([2]));
    p.commit(&[("a.c", &code(4).replace("(4, limit", "(4, most"))]);
    with_unit(&p, "++--").exits(1).changed(0, 1).says("a carried suite covers no changed line");
}

#[test]
fn changed_code_in_a_file_that_only_the_carried_suite_loads_is_missed() {
    let p = on_topic("changed: {lines: 100}");
    p.commit(&[("b.c", &format!("// Why.\n{}{FUNCTION}", code_from("b", 1, 2).replace("(2, ", "(20, ")))]);
    let run = with_unit(&p, "++--").exits(1).has("/files/1/uncovered_changed", json!([3, 5, 6]));
    run.ratio("/files/1/total/lines", 1, 4).rule("unmeasured", "pass");
}

#[test]
fn a_suite_that_ran_is_not_carried() {
    let p = on_topic(RULES);
    p.write("e2e.info", lcov(&[("a.c", "--+-"), ("b.c", "++")]));
    p.check("--base main").exits(1).has("/files/0/lost", json!([4])).never_says("Carried");
}

#[test]
fn branches_and_functions_are_carried_until_a_line_is_lost() {
    let report = |first: u8, second: u8| {
        let records =
            |line, hits| format!("FN:{line},f{line}\nFNDA:{hits},f{line}\nBRDA:{line},0,0,{hits}\nDA:{line},{hits}\n");
        format!("SF:a.c\n{}{}end_of_record\n", records(1, first), records(3, second))
    };
    let p = on_main("total: {branches: 100, functions: 100}");
    p.write("unit.info", report(1, 0)).write("e2e.info", report(0, 1)).gatecov("baseline save").exits(0);
    p.sh("rm e2e.info");
    p.check("--base main").exits(0).ratio("/total/branches", 2, 2).ratio("/total/functions", 2, 2);
    p.write("unit.info", report(0, 0)).check("--base main").exits(1).ratio("/total/branches", 1, 2);
}

#[test]
fn a_suite_with_no_baseline_gives_a_warning_and_no_false_loss() {
    let p = on_main(&format!("{RULES}total: {{lines: 10}}"));
    p.write("before.yml", "reports: [unit.info, e2e.info]").gatecov("baseline save --policy before.yml").exits(0);
    p.check("--base main").has("/status", "pass");
    p.sh("rm e2e.info");
    let run = p.check("--base main").exits(0).notes("baseline-missing").never_says("vanished-file");
    run.rule("baseline.max_drop", "warn").rule("total.lines", "warn").says("the suite e2e did not run");
}

#[test]
fn a_suite_that_has_never_run_turns_no_rule_off() {
    let p = on_main(RULES);
    p.sh("rm e2e.info");
    p.gatecov("baseline save").exits(0).says("suite e2e: it has not run yet");
    with_unit(&p, "+---").exits(1).notes("baseline-missing").never_says("Carried");
}

#[test]
fn only_a_whole_suite_that_is_carried_may_be_absent() {
    let p = on_topic(RULES);
    p.policy(&format!("{REPORTS}  - {{path: ui.info, suite: e2e, carry_forward: true}}\n"));
    p.write("ui.info", lcov(&[("a.c", "+")])).check("").exits(2).says("e2e.info is absent");
    p.sh("rm ui.info unit.info");
    p.check("").exits(2).says("unit.info does not exist");

    p.policy(&REPORTS.replace("unit}", "unit, carry_forward: true}")).check("--base main").exits(0).total(6, 6);
    p.check("--base main --key other").exits(2).says("no baseline stands in for the suites e2e, unit");
}

#[test]
fn a_component_is_judged_on_its_suites_alone() {
    let component = "components: [{name: fast, paths: ['*.c'], suites: [unit], changed: {lines: 100}, baseline: {max_lost_lines: 0}}]";
    let p = on_main(&format!("{RULES}{component}"));
    p.gatecov("baseline save").exits(0);
    p.git("checkout -qb topic");
    p.write("e2e.info", lcov(&[("a.c", "++++"), ("b.c", "+++")]));
    p.commit(&[("b.c", &code_from("b", 1, 3))]);
    let run = with_unit(&p, "+---").exits(1).changed(1, 1).has("/baseline/lost_lines", 0);
    let run = run.ratio("/components/0/total/lines", 1, 4).ratio("/components/0/changed/lines", 0, 1);
    run.has("/components/0/baseline/lost_lines", 1).says("b.c:3").says("a.c:2");
}

#[test]
fn a_save_without_a_suite_carries_it_on_in_each_store() {
    for store in ["git", "{branch: coverage}", "{dir: ../kept}"] {
        let p = on_main(&format!("baseline: {{max_lost_lines: 0, max_drop: 0, store: {store}}}"));
        p.publish().gatecov("baseline save --push").exits(0);
        p.sh("rm e2e.info");
        for added in 1..=2 {
            p.commit(&[("a.c", &(code_from("new", 1, added) + &code(4)))]);
            p.git("push -q origin main");
            let job = p.clone_as(&format!("job{added}"), "--depth 1");
            job.write("unit.info", lcov(&[("a.c", &format!("{}++--", "+".repeat(added)))]));
            job.gatecov("baseline save --push").exits(0).says("the suite e2e is carried forward").says("100.00%");
        }
        let job = p.clone_as("pull", "--depth 1");
        job.write("unit.info", lcov(&[("a.c", "++++--")])).check("--base HEAD").exits(0).total(8, 8);
        job.json("baseline show").has("/suites/0/name", "e2e").ratio("/suites/0/total/lines", 4, 6);
        let listed = job.json("baseline list").has("/baselines/0/suites", json!(["e2e", "unit"]));
        assert_eq!(listed.json["baselines"].as_array().unwrap().len(), 3, "{store}");

        job.gatecov("baseline prune --keep 1 --remote").exits(0).says("Removed 2 baselines, leaving 1");
        let after = p.clone_as("after", "");
        after.write("unit.info", lcov(&[("a.c", "++++--")])).check("--base HEAD").exits(0).total(8, 8);
        after.gatecov("baseline prune --keep 0 --remote").exits(0);
        after.gatecov("baseline list").says("No baseline is stored");
    }
}

#[test]
fn a_nightly_job_adds_its_suite_to_the_commits_baseline() {
    let p = on_main(RULES);
    p.publish().gatecov("baseline save unit.info --push").exits(0);
    let nightly = p.clone_as("nightly", "");
    nightly.write("e2e.info", p.read("e2e.info")).gatecov("baseline save e2e.info --push").exits(0).says("(6/6)");

    p.sh("rm e2e.info");
    p.commit(&[]);
    p.gatecov("baseline save --push").exits(0).says("(6/6)");
}

#[test]
fn a_package_that_no_suite_tested_keeps_all_its_lines_under_both_kinds_of_carrying() {
    let p = on_main("baseline: {max_lost_lines: 0, carry_forward: true}");
    p.commit(&[("c.c", &code_from("c", 1, 1))]);
    p.write("unit.info", lcov(&[("a.c", "++--"), ("c.c", "+")])).gatecov("baseline save").exits(0);
    p.sh("rm e2e.info");
    p.write("unit.info", lcov(&[("c.c", "+")])).check("--base main").exits(0).total(7, 7);
    p.commit(&[]);
    p.gatecov("baseline save").exits(0).says("(7/7)").says("suite unit: lines 60.00% (3/5)");
}

#[test]
fn a_save_says_that_it_lacks_a_suite_which_is_not_carried() {
    on_main(RULES).gatecov("baseline save e2e.info").exits(0).says("no report of the suite unit was given");
}
