//! Rules are exact, and apply to the right files.

use crate::support::*;

#[test]
fn a_figure_at_its_limit_passes_and_one_just_below_does_not() {
    let p = Project::changed(&[("src/a.c", "")], &[("src/a.c", &code(100))]);
    p.report(&("+".repeat(57) + &"-".repeat(43)));
    p.check("--min-changed 57 --min-total 57%").exits(0);
    p.check("--min-changed 57.000001").exits(1).says("cover 1 more");
    p.check("--min-changed 0.9").exits(0).notes("odd-limit");
}

#[test]
fn the_default_applies_only_where_no_rule_is_set() {
    let p = Project::grown();
    p.policy("exclude: [gen]").check("").exits(1).notes("default-policy").notes("unused-pattern");
    p.policy("changed: {allow_uncovered: 1}").check("").exits(0).says("up to 1 line may be missed");
    p.policy("").check("--min-total 50").exits(0).changed(1, 2);
    p.policy("changed: {lines: 100}").check("--min-changed 50").exits(0);
}

#[test]
fn branches_and_functions_change_with_their_lines() {
    let p = Project::grown();
    let records =
        "FN:1,2,old\nFN:3,5,edited\nFNDA:1,edited\nFN:6,added\nBRDA:1,0,0,0\nBRDA:5,0,0,1\nBRDA:5,e0,1,-\nend_of";
    p.write("lcov.info", lcov(&[("src/a.c", "++++++")]).replace("end_of", records));
    let run = p.policy("changed: {branches: 100, functions: 100}").check("").exits(1).says("added is never called");
    run.ratio("/changed/branches", 1, 2).ratio("/changed/functions", 1, 2).ratio("/total/functions", 1, 3);
    p.policy("changed: {branches: 100}\nexception_branches: ignore").check("").exits(0);
}

#[test]
fn a_minimum_on_a_metric_that_no_report_carries_is_an_error() {
    let policy = "components:\n  - name: a\n    paths: [src]\n    per_file:\n      functions: 1\n";
    Project::grown().policy(policy).check("").exits(2).says(".gatecov.yml:5:").says("function data");
}

#[test]
fn tests_blanks_and_comments_are_in_the_total_and_not_in_the_change() {
    let p = Project::changed(&[("src/a.c", "")], &[("src/a.c", "a();\n\n  // why\n#if X\n"), ("tests/t.c", &code(4))]);
    p.write("lcov.info", lcov(&[("src/a.c", "+---"), ("tests/t.c", "++++")]))
        .check("")
        .exits(0)
        .changed(1, 1)
        .total(5, 8);
    p.policy("changed: {count_tests: true}").check("").exits(0).changed(5, 5);
    p.policy("changed: {count_tests: true, as_reported: true}").check("").exits(0).changed(5, 6);
}

#[test]
fn components_have_their_own_rules_and_severity() {
    let p = Project::changed(&[("core/a.c", &code(2)), ("ui/b.c", &code(2)), ("ui/c.c", &code(2))], &[]);
    p.write("lcov.info", lcov(&[("core/a.c", "++"), ("ui/b.c", "--"), ("ui/c.c", "++")]));
    let policy = |severity: &str| {
        format!(
            "components:\n- {{name: core, paths: [core], total: {{lines: 100}}}}\n- {{name: ui, paths: [ui], severity: {severity}, per_file: {{lines: 1}}}}"
        )
    };
    p.policy(&policy("warn")).check("").exits(0).has("/status", "warn").rule("total.lines", "pass").ratio(
        "/components/1/total/lines",
        2,
        4,
    );
    p.policy(&policy("fail")).check("").exits(1).says("the lowest is ui/b.c");
    p.check("--exclude b.c").exits(0).total(4, 4);
    p.check("--include core").exits(0).rule("per_file.lines", "skip");
}

#[test]
fn a_scope_that_holds_nothing_cannot_pass() {
    Project::grown().policy("include: ['scr/**']").check("").exits(2).says("leave none");
}

#[test]
fn a_change_cannot_lower_its_own_bar_unseen() {
    let p = Project::changed(
        &[("src/a.c", &code(4)), (".gatecov.yaml", "changed: {lines: 90}")],
        &[("src/a.c", &code(6)), (".gatecov.yaml", "changed: {lines: 10}")],
    );
    p.report("+++++-").check("").exits(0).says("changed.lines goes from 90 to 10");
    p.check("--policy-from-base").exits(1).notes("policy-weakened");
    p.write(".gatecov.yaml", "nonsense: [").check("--policy-from-base").exits(1);
    p.policy("").check("").exits(2).says("both");
    Project::grown().policy("changed: {lines: 10}").check("--policy-from-base").exits(0).notes("policy-source");
}

#[test]
fn the_headline_counts_the_rules_below_it() {
    let p = Project::grown();
    p.policy("changed: {lines: 80}\ntotal: {lines: 1}").check("").exits(1).says("1 of 2 rules is not met");
    p.commit(&[("src/new.c", FUNCTION)]);
    p.report("+++++-").check("").exits(1).says("2 of 3 rules are not met");
}
