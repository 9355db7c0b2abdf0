//! The changed lines are the right ones, whatever the repository and its settings.

use serde_json::json;

use crate::support::*;

#[test]
fn the_change_starts_at_the_merge_base_and_ends_in_the_working_tree() {
    let p = Project::grown();
    p.git("checkout -q main");
    p.commit(&[("src/a.c", &code_from("z", 1, 4))]);
    p.git("checkout -q topic");
    p.write("src/a.c", code_from("top", 1, 1) + &code(6)).report("-+++++-");
    p.check("").exits(1).changed(1, 3).has("/files/0/uncovered_changed", json!([1, 7]));
}

#[test]
fn an_edit_that_git_was_told_to_overlook_is_still_a_change() {
    let p = Project::grown();
    p.git("update-index --assume-unchanged src/a.c");
    p.write("src/a.c", code(7)).report("+++++--").check("").changed(1, 3);
}

#[test]
fn renames_are_followed_whatever_the_settings() {
    let p = Project::changed(&[("src/old.c", &code(20)), (".gitattributes", "*.c -diff\n")], &[("src/a.c", &code(21))]);
    p.sh("git rm -q src/old.c && git config diff.renames false && git config diff.external true");
    p.report(&("-".repeat(20) + "+")).check("").exits(0).changed(1, 1);
}

#[test]
fn hundreds_of_namesakes_keep_their_own_history() {
    let p = Project::new();
    let source = |n: usize| code_from("shared", 1, 10) + &code_from(&format!("own{n}"), 1, 5);
    for n in 0..200 {
        p.write(&format!("old/p{n}/index.js"), source(n));
    }
    p.sh("git add . && git commit -qm one && git checkout -qb topic && git rm -rq old");
    for n in 0..200 {
        p.write(&format!("new/q{}/index.js", 199 - n), source(n) + "added();\n");
    }
    p.git("add .");
    p.write(
        "lcov.info",
        (0..200).map(|n| lcov(&[(&format!("new/q{n}/index.js"), "---------------+")])).collect::<String>(),
    );
    p.check("").exits(0).changed(200, 200);
}

#[test]
fn line_endings_and_encodings_are_no_change() {
    let p = Project::changed(&[("src/a.c", code(4).replace('\n', "\r\n").trim_end())], &[("src/a.c", &code(5))]);
    p.report("----+").check("").exits(0).changed(1, 1);
    p.write("src/a.c", format!("\u{feff}{}", code(5)).encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    p.report("----+").check("").exits(0).changed(1, 1);
}

#[test]
fn a_nul_byte_does_not_hide_a_source_file() {
    let p = Project::changed(&[("src/a.c", &code(1))], &[("src/a.c", &(code(1) + "say(\"\0\");\n"))]);
    p.report("+-").check("").exits(1).changed(0, 1);
}

#[test]
fn repositories_that_libgit2_cannot_read_give_the_same_result() {
    let formats = ["--object-format=sha256", "--ref-format=reftable"];
    // Reftable came with git 2.45.
    let mut made = formats
        .map(|format| (Project::without_git(), format))
        .into_iter()
        .filter(|(p, format)| p.shell(&format!("git init -qb main {format}")).code == Some(0))
        .peekable();
    assert!(made.peek().is_some());
    for (p, _) in made {
        p.commit(&[("src/a.c", &code(4))]);
        p.report("++++").gatecov("baseline save").exits(0);
        p.git("checkout -qb topic");
        p.write("src/a.c", code(6)).report("-++++-").check("").exits(1).changed(1, 2).has("/baseline/lost_lines", 1);
    }
}

#[test]
fn files_that_a_sparse_blobless_clone_leaves_out_are_not_deleted() {
    let p = Project::changed(
        &[("src/a.c", &code(4)), ("lib/b.c", &code(2))],
        &[("src/a.c", &code(6)), ("lib/b.c", &code(3))],
    );
    p.publish().git(&format!("-C {} config uploadpack.allowFilter true", p.beside("origin.git")));
    let sparse = p.clone_as("sparse", "--filter=blob:none --sparse -b topic");
    sparse.git("sparse-checkout set --sparse-index src");
    sparse.write("lcov.info", lcov(&[("src/a.c", "++++++"), ("lib/b.c", "++-")])).check("").exits(1).changed(2, 3);
}

#[test]
fn a_base_missing_from_a_shallow_clone_is_fetched() {
    let p = Project::grown();
    p.sh("for n in $(seq 40); do git commit -q --allow-empty -m more; done; git tag v1 main");
    p.publish().git("push -q origin v1");
    for (index, base) in [
        "",
        "--base main",
        "--base origin/main",
        "--base v1",
        "--base HEAD~41",
        &format!("--base {}", p.git("rev-parse main")),
    ]
    .iter()
    .enumerate()
    {
        let job = p.clone_as(&format!("job{index}"), "--depth 1 --no-tags -b topic");
        job.report("+++++-").check(&format!("{base} --offline")).exits(2);
        job.check(base).exits(1).changed(1, 2);
    }
}

#[test]
fn a_git_failure_is_never_an_empty_change() {
    let p = Project::grown();
    p.check("--base nothing").exits(2).says("`nothing`");
    p.sh("git checkout -q --orphan alone && git commit -qm alone");
    p.check("").exits(2).says("no merge base");
    p.git("branch -m main trunk");
    p.check("").exits(2).says("--base");
    p.check("--min-total 50").exits(0).has("/changed", json!(null)).notes("no-base");
    Project::without_git().report("+").gatecov("check lcov.info").exits(2).says("not in a git repository");
}

#[test]
fn an_empty_change_is_said_aloud() {
    Project::grown().check("--base HEAD").exits(0).rule("changed.lines", "skip").says("the change is empty");
}

#[test]
fn a_range_is_refused_as_a_base() {
    Project::grown().check("--base main...HEAD").exits(2).says("is a range");
}

#[test]
fn a_diff_file_gives_what_git_gives() {
    let p = Project::changed(
        &[("src/old é.c", &code(10)), ("gone.c", "x\n")],
        &[("src/a.c", &(code(10) + "++ b/like a header\n-- a\n"))],
    );
    p.sh("git rm -q src/old* gone.c && git commit -qm more");
    p.report("----------+-");
    for command in [
        "git diff main",
        "git diff -U0 --no-prefix main",
        "git -c diff.mnemonicPrefix=true diff main",
        "git diff main | sed 's/$/\\r/' | iconv -f utf-8 -t utf-16",
        "git diff main | tr '\\n' '\\r'",
    ] {
        p.sh(&format!("{command} > change.diff"));
        p.check("--diff change.diff").exits(1).changed(1, 2).rule("stale", "pass");
    }
    p.sh("rm -rf .git");
    p.check("lcov.info --diff change.diff").exits(1).changed(1, 2).has("/base", json!(null));
}

#[test]
fn a_bad_diff_file_is_refused() {
    let p = Project::grown();
    for (command, says) in [
        ("git diff main | sed '$d'", "truncated"),
        ("git diff --color=always main", "colour"),
        ("git diff --stat main", "not a unified diff"),
        ("git diff main | sed s/src/lib/", "none of its files"),
        ("git diff main; git diff main", "twice"),
        ("git diff main | sed 's/+2,5/+99999999,5/'", "limit of 10,000,000"),
    ] {
        p.sh(&format!("({command}) > change.diff"));
        p.check("--diff change.diff").exits(2).says("change.diff").says(says);
    }
    p.sh("git diff main | sed s/value_6/other/ > change.diff");
    p.check("--diff change.diff").rule("stale", "warn");
}

#[test]
fn a_diff_that_runs_backwards_is_stale() {
    for (after, lines) in [
        (("src/a.c", code(6)), "++++--"),
        (("src/a.c", code(3) + "edited();\n"), "+++-"),
        (("src/new.c", FUNCTION.into()), "++++"),
    ] {
        let p = Project::changed(&[("src/a.c", &code(4))], &[(after.0, &after.1)]);
        p.report(lines).sh("git diff topic main > change.diff");
        p.check("--diff change.diff").exits(1).rule("stale", "fail").says("the diff or").says("runs backwards");
    }
    let p = Project::changed(
        &[("src/a.c", &(code(4) + "again();\nagain();\n"))],
        &[("src/a.c", &(code(2) + "again();\n"))],
    );
    p.report("+++").sh("git diff main topic > change.diff");
    p.check("--diff change.diff").exits(0).rule("stale", "pass");
}

/// The branch parent holds `parent`, and is squashed into main. The branch topic, which starts from it, adds `child`.
fn after_a_squash(parent: &[(&str, &str)], child: &[(&str, &str)]) -> Project {
    let p = Project::changed(&[("src/a.c", &code(4))], parent);
    p.sh("git checkout -q main && git merge -q --squash topic && git commit -qm squashed && git checkout -q topic");
    p.commit(child);
    p
}

#[test]
fn a_squashed_parents_lines_are_not_the_childs() {
    let parent = code(8) + "x(); // LCOV_EXCL_LINE\n";
    let child = parent.replace("(6, limit)", "(6, 0)");
    let p = after_a_squash(&[("src/a.c", &parent), ("src/new.c", FUNCTION)], &[("src/a.c", &child)]);
    p.policy("changed: {lines: 100}\nbaseline: {max_drop: 0}").write("base.info", lcov(&[("src/a.c", "++++")]));
    p.report("++++-+--").check("--baseline base.info").exits(0).changed(1, 1).notes_nothing();
    p.gatecov("explain src/a.c").says("the target branch has it already");
    p.report("+++++-++").check("--baseline base.info").exits(1).changed(0, 1).rule("baseline.max_drop", "fail");
    p.publish().clone_as("shallow", "--depth=1 --branch=topic").report("++++-+--").check("").changed(1, 1);
    let fork = p.git("merge-base main topic");
    let gitlab = [("CI_MERGE_REQUEST_TARGET_BRANCH_NAME", "main"), ("CI_MERGE_REQUEST_DIFF_BASE_SHA", &fork)];
    p.clone_as("gitlab", "--depth=1 --branch=topic").with(&gitlab).report("++++-+--").check("").changed(1, 1);

    p.git("-C ../origin.git config uploadpack.allowFilter true");
    let partial = p.clone_as("partial", "--filter=blob:none --branch=topic");
    partial.sh(&format!("git cat-file -p {fork}:src/a.c && git remote set-url origin file:///no/such/remote"));
    partial.report("++++-+--").check("").changed(1, 4).says("has already may count as changed");
}

#[test]
fn a_line_that_the_target_has_by_chance_is_still_new() {
    let function = |name: &str| format!("{}int {name}(void) {{\n  return 0;\n}}\n", code(4));
    let p = Project::changed(&[("src/a.c", &code(4))], &[("src/a.c", &function("ours"))]);
    p.git("checkout -q main");
    p.commit(&[("src/a.c", &function("theirs"))]);
    p.git("checkout -q topic");
    p.report("++++++").check("").changed(2, 2);
}
