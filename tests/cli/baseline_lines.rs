//! A baseline's lines are followed through the change.

use serde_json::json;

use crate::support::*;

const RATCHET: &str = "baseline: {max_drop: 0, max_lost_lines: 0}\n";

fn against(p: &Project, policy: &str, before: &[(&str, &str)], after: &[(&str, &str)]) -> Run {
    p.policy(policy).write("base.info", lcov(before)).write("lcov.info", lcov(after)).check("--baseline base.info")
}

#[test]
fn lost_and_gained_lines_are_found_after_an_insertion_and_a_rename() {
    let p = Project::changed(&[("src/old.c", &code(6))], &[("src/a.c", &format!("// note\n{}", code(6)))]);
    p.git("rm -q src/old.c");
    let run = against(&p, RATCHET, &[("/ci/src/old.c", "+++++-")], &[("src/a.c", " +++--+")]).exits(1);
    run.has("/files/0/lost", json!([5, 6])).has("/files/0/gained", json!([7])).has("/baseline/delta", -16.67);
}

#[test]
fn deleting_covered_code_is_no_drop() {
    let p = Project::changed(&[("src/a.c", &code(10)), ("src/b.c", "b\n")], &[("src/a.c", &code_from("a", 6, 10))]);
    p.git("rm -q src/b.c");
    let before = [("src/a.c", "++++++++--"), ("src/b.c", "+")];
    against(&p, RATCHET, &before, &[("src/a.c", "+++--")]).exits(0).says("without the deleted lines it was 60.00%");
    against(&p, "baseline: {max_drop: 19.99}", &before, &[("src/a.c", "++---")]).exits(1).says("cover 1 more");
}

#[test]
fn a_line_that_was_edited_or_rewritten_is_not_a_deleted_one() {
    let rest = code_from("a", 4, 6);
    let unlike = "launch();\nwhile (ready) wait;\n*p++ = 0;\n";
    let indented = format!("if (x) {{\n{}}}\n", code(3).replace("a_value", "  a_value"));
    for (edit, unrun) in [(code(3).replace("limit", "most"), "---"), (unlike.into(), "---"), (indented, "---- ")] {
        let p = Project::changed(&[("a.c", &code(6))], &[("a.c", &(edit + &rest))]);
        let drop = |after: &str| against(&p, "baseline: {max_drop: 1}", &[("a.c", "+++---")], &[("a.c", after)]);
        drop(&format!("{unrun}---")).exits(1).has("/baseline/lost_lines", 0);
        drop(&format!("{}---", unrun.replace('-', "+"))).exits(0);
    }
    // Of three lines that give way to one, two are deleted.
    let p = Project::changed(&[("a.c", &code(6))], &[("a.c", &format!("launch();\n{rest}"))]);
    against(&p, RATCHET, &[("a.c", "+++---")], &[("a.c", "+---")]).exits(0).says("it was 25.00% (1/4)");
    against(&p, RATCHET, &[("a.c", "+++---")], &[("a.c", "----")]).exits(1);
}

#[test]
fn the_base_commits_markers_and_todays_patterns_apply_to_the_baseline() {
    let p =
        Project::changed(&[("src/a.c", "a(); // LCOV_EXCL_LINE\nb();\n"), ("gen.c", "g\n")], &[("src/a.c", "b();\n")]);
    against(&p, "exclude: [gen.c]", &[("src/a.c", "-+"), ("gen.c", "-")], &[("src/a.c", "+")]).ratio(
        "/baseline/total/lines",
        1,
        1,
    );
}

#[test]
fn a_file_that_leaves_the_reports_is_lost_unless_carried_forward() {
    let p = Project::changed(&[("a.c", &code(2)), ("b.py", &code(3))], &[]);
    let (before, after) = ([("a.c", "++"), ("b.py", "++-")], [("a.c", "++")]);
    against(&p, RATCHET, &before, &after).exits(1).notes("vanished-file").has("/files/1/lost", json!([1, 2]));
    let carrying = "baseline: {max_lost_lines: 0, carry_forward: true}\nchanged: {lines: 1}";
    against(&p, carrying, &before, &after).exits(0).total(4, 5).has("/files/1/carried", true);
    p.commit(&[("b.py", &(code(3) + "def f():\n    return 1\n"))]);
    against(&p, carrying, &before, &after).exits(1).has("/baseline/lost_lines", 2).rule("unmeasured", "fail");
}

#[test]
fn the_lines_of_a_file_that_leaves_the_reports_count_as_missed() {
    let p = Project::changed(&[("a.c", &code(4)), ("b.c", &code(4))], &[]);
    against(&p, "baseline: {max_drop: 30}", &[("a.c", "+++-"), ("b.c", "+++-")], &[("a.c", "+++-")])
        .exits(1)
        .says("-37.50 points, from 75.00% (6/8) to 37.50% (3/8) with 4 lines that left the reports as missed");
}

#[test]
fn old_lines_that_enter_the_reports_are_no_drop_and_hide_none() {
    let old = [("a.c", &*code(2)), ("b.c", &*code_from("b", 1, 4)), ("c.c", &*code_from("c", 1, 9))];
    let p = Project::changed(&old, &[]);
    let drop = |after: &[(&str, &str)]| against(&p, "baseline: {max_drop: 0}", &[("a.c", "+")], after);
    drop(&[("a.c", "+"), ("b.c", "+---")]).exits(0).says("the baseline lacks it is 100.00% (1/1)");
    drop(&[("a.c", "+-")]).exits(0);
    drop(&[("a.c", "-"), ("b.c", "+---")]).exits(1).says("cover 1 more");

    p.commit(&[("b.c", &code_from("b", 1, 5))]);
    drop(&[("a.c", "+"), ("b.c", "+---+")]).exits(0);
    drop(&[("a.c", "+"), ("b.c", "+----")]).exits(1);

    p.commit(&[("c.c", &code_from("c", 4, 9)), ("new.c", &code_from("c", 1, 3))]);
    let after = [("a.c", "+"), ("new.c", "+--")];
    drop(&after).exits(1);
    against(&p, "baseline: {max_drop: 0}\nchanged: {ignore: [moved]}", &[("a.c", "+")], &after).exits(0);
}

#[test]
fn a_moved_line_is_not_new_and_can_still_be_lost() {
    let block = code_from("moved", 1, 3);
    let p = Project::changed(
        &[("a.c", &(code(9) + &block)), ("b.c", "")],
        &[("a.c", &code(9)), ("b.c", &block.replace("moved_v", "    moved_v"))],
    );
    let (before, after) = ([("a.c", "+++++++++++-")], [("a.c", "+++++++++"), ("b.c", "+--")]);
    against(&p, "changed: {lines: 100}", &before, &after)
        .exits(1)
        .changed(1, 3)
        .says("2 only moved")
        .says("changed.ignore: [moved]");
    against(&p, &format!("{RATCHET}changed: {{lines: 100, ignore: [moved]}}"), &before, &after)
        .changed(0, 0)
        .has("/files/1/lost", json!([2]));
}

#[test]
fn a_line_is_lost_in_a_new_unmeasured_file_and_not_in_one_that_was_never_measured() {
    let block = code_from("moved", 1, 3);
    for (to, lost) in [("new.c", 3), ("io_win32.c", 0)] {
        let p =
            Project::changed(&[("a.c", &(code(9) + &block)), ("io_win32.c", "")], &[("a.c", &code(9)), (to, &block)]);
        against(&p, "changed: {ignore: [moved]}", &[("a.c", "++++++++++++")], &[("a.c", "+++++++++")])
            .has("/baseline/lost_lines", lost);
    }
}

#[test]
fn braces_and_copies_are_not_moved_blocks() {
    let p = Project::changed(
        &[("a.c", &(code(3) + "}\n}\n")), ("b.c", "")],
        &[("a.c", &code(3)), ("b.c", &(code(3) + "x();\n}\n}\n"))],
    );
    p.policy("changed: {ignore: [moved, whitespace]}")
        .write("lcov.info", lcov(&[("b.c", "------")]))
        .check("")
        .changed(0, 4);
    p.policy("changed: {ignore: [moved, whitespace], as_reported: true}").check("").changed(0, 6);
}

#[test]
fn indentation_is_ignored_only_where_it_has_no_meaning() {
    for (path, changed) in [("a.c", 1), ("a.py", 4)] {
        let p = Project::changed(
            &[(path, &code(3))],
            &[(path, &format!("if (x):\n{}", code(3).replace("a_value", "    a_value")))],
        );
        let run = against(&p, "changed: {ignore: [whitespace, moved]}", &[(path, "+++")], &[(path, "+++-")]);
        run.has("/changed/lines/total", changed).has("/baseline/lost_lines", u8::from(changed == 1));
    }
}

#[test]
fn a_baseline_of_format_version_1_opens_whole() {
    let run = Project::without_git()
        .json(&format!("baseline show {SOURCE}/tests/fixtures/baselines/version-1.gatecov"))
        .exits(0);
    let run = run.total(4, 7).ratio("/total/branches", 1, 2).ratio("/total/functions", 1, 1);
    run.has("/files/0/path", "src/a.c").has("/files/1/path", "src/é.c");

    // The fixture's commit, made again from the same contents and dates.
    let p =
        Project::new().with(&[("GIT_AUTHOR_DATE", "2026-01-02T00:00Z"), ("GIT_COMMITTER_DATE", "2026-01-02T00:00Z")]);
    p.commit(&[("src/a.c", &code(300)), ("src/é.c", &code(2))]);
    let inverted = lcov(&[("src/a.c", &format!("-+ -{}+-", " ".repeat(294))), ("src/é.c", "--")]);
    let run = p
        .write("lcov.info", inverted)
        .check(&format!("--baseline {SOURCE}/tests/fixtures/baselines/version-1.gatecov"));
    run.has("/files/0/lost", json!([1, 4, 300]))
        .has("/files/0/gained", json!([2, 299]))
        .has("/files/1/lost", json!([2]));
}
