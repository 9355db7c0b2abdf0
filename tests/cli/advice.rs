//! What gatecov tells a person to do works when it is done.

use crate::support::*;

/// The change adds src/pay.c, which is in no report.
fn with_an_unmeasured_file() -> Project {
    let before = [("src/a.c", FUNCTION), ("src/old.c", FUNCTION), ("test/a_test.c", FUNCTION)];
    let p = Project::changed(&before, &[("src/pay.c", "int pay(int n) {\n  return n + 1;\n}\n")]);
    p.report("+++");
    p
}

/// What follows these words on their line.
fn after<'a>(run: &'a Run, words: &str) -> &'a str {
    let (_, rest) = run.text.split_once(words).unwrap_or_else(|| panic!("no {words:?} in {}", run.text));
    rest.lines().next().unwrap().trim()
}

#[test]
fn an_exclusion_can_be_pasted_into_the_policy_that_init_wrote() {
    let p = with_an_unmeasured_file();
    p.sh("git checkout -q main && gatecov init && git checkout -q topic");
    let run = p.check("").exits(1);
    let entry = after(&run, "add under `exclude` in the policy:");
    p.policy(&p.read(".gatecov.yml").replace("exclude:\n", &format!("exclude:\n  {entry}\n"))).check("").exits(0);
}

#[test]
fn an_exclusion_fits_each_way_to_write_the_list() {
    let p = with_an_unmeasured_file();
    for (policy, words, edited) in [
        ("", "add to the policy:", "@\n"),
        ("# exclude: [a]\n", "add to the policy:", "# exclude: [a]\n@\n"),
        ("exclude: [test]\n", "add in the brackets of `exclude` in the policy:", "exclude: [test, @]\n"),
        ("exclude:\n  [\n    test,\n  ]\n", "add in the brackets of `exclude` in the policy:", "exclude: [test, @]\n"),
        ("{\"exclude\": []}", "add in the brackets of `exclude` in the policy:", "{\"exclude\": [@]}"),
        ("exclude:\n- test\n", "add under `exclude` in the policy:", "exclude:\n- test\n@\n"),
        ("exclude:\n", "add under `exclude` in the policy:", "exclude:\n@\n"),
    ] {
        let run = p.policy(policy).check("").exits(1);
        p.policy(&edited.replace('@', after(&run, words))).check("").exits(0);
    }
}

#[test]
fn an_exclusion_is_offered_for_the_policy_that_is_in_force() {
    let p = with_an_unmeasured_file();
    p.check("").exits(1).says("add to a new .gatecov.yml:  exclude:");
    p.git("checkout -q main");
    p.commit(&[(".gatecov.yml", "changed: {lines: 80}\n")]);
    p.sh("git checkout -q topic && git rebase -q main");
    p.check("--policy-from-base").exits(1).says("add to the target branch's policy:  exclude:");
}

#[test]
fn a_mapping_fits_a_policy_that_has_one() {
    let p = Project::grown();
    p.write("lcov.info", lcov(&[("/srv/app/lib/a.c", "+++++-")]));
    let run = p.policy("path_map:\n  /other/: src/\n").check("").exits(2);
    let entry = after(&run, "add to the entries of `path_map` in .gatecov.yml:");
    p.policy(&format!("path_map:\n  /other/: src/\n  {entry}\n")).check("").exits(1).changed(1, 2);
}

#[test]
fn the_offered_ignore_list_keeps_the_options_that_are_set() {
    let before = "def f(amt):\n    g(amt)\n\ndef h():\n    g( 1 )\n";
    let p = Project::changed(&[("a.py", before)], &[("a.py", &before.replace("amt", "cents").replace(" 1 ", "1"))]);
    p.write("lcov.info", lcov(&[("a.py", "+- +-")]));
    let run = p.policy("changed: {lines: 80, ignore: [formatting]}").check("").exits(1);
    let list = after(&run, "`changed.ignore:").split('`').next().unwrap();
    p.policy(&format!("changed: {{lines: 80, ignore: {list}}}")).check("").exits(0);
}

#[test]
fn other_tools_flags_lead_to_ours() {
    let p = Project::grown();
    for (theirs, value, code) in
        [("--fail-under", "40", 0), ("--compare-branch", "topic", 0), ("--fail-under-lines", "90", 1)]
    {
        for typed in [format!("{theirs} {value}"), format!("{theirs}={value}")] {
            let run =
                p.gatecov(&format!("check lcov.info {typed}")).exits(2).never_says("--include").never_says("--pr");
            let ours = after(&run, "use `").split('`').next().unwrap();
            p.gatecov(&format!("check lcov.info {ours} {value}")).exits(code);
        }
    }
    p.gatecov("lcov.info --fail-under 40").exits(2).says("gatecov check lcov.info");
    p.gatecov("--compare-branch main").exits(2).says("`--base`").says("gatecov check");
}

#[test]
fn a_branch_in_place_of_a_file_leads_to_base() {
    let p = Project::grown();
    for flag in ["--diff", "--baseline"] {
        p.check(&format!("{flag} main")).exits(2).says("`--base main`");
    }
}

#[test]
fn the_command_for_a_missing_baseline_saves_it_under_the_runs_key() {
    let p = Project::grown();
    let run = p.publish().policy("baseline: {max_drop: 50}").check("--key py3").rule("baseline.max_drop", "warn");
    let command = after(&run, "; run `").split('`').next().unwrap();
    p.report("++++").sh(&format!("git checkout -q main && {command} && git checkout -q topic"));
    p.report("+++++-").check("--key py3").rule("baseline.max_drop", "pass");
}

#[test]
fn init_prints_the_commands_for_a_report_even_beside_a_policy() {
    let p = Project::changed(&[("a.py", "n = 1\n")], &[(".gatecov.yml", "changed: {lines: 80}")]);
    p.check("").exits(2).says("`gatecov init` prints the commands");
    p.gatecov("init").exits(2).says("coverage run").says("run `gatecov check`");
}

#[test]
fn the_offered_fetch_brings_the_base_into_a_clone_of_one_branch() {
    let p = Project::grown();
    let job = p.publish().clone_as("job", "--single-branch -b topic");
    let run = job.report("+++++-").check("--offline --base main").exits(2);
    job.sh(&format!("git fetch {}", after(&run, "`git fetch").split('`').next().unwrap()));
    job.check("--offline --base main").exits(1).changed(1, 2);
}

#[test]
fn a_flag_is_guessed_only_from_a_slip() {
    let p = Project::grown();
    p.gatecov("check --min-chagned 1").exits(2).says("did you mean `--min-changed`?");
    p.gatecov("check --branch-coverage").exits(2).never_says("did you mean").says("`gatecov check --help`");
    p.gatecov("summary lcov.info --base main").exits(2).says("`--base` is a flag of `gatecov check`");
    p.gatecov("summary lcov.info --fail-under 9").exits(2).says("with `gatecov check`, use `--min-changed`");
    p.gatecov("check --verbos").exits(2).says("did you mean `--verbose`?");
    p.gatecov("check --push").exits(2).says("`--push` is a flag of `gatecov baseline save`");
    p.gatecov("merge lcov.info --format cobertura").exits(2).says("use `--to`");
    for opposite in ["check --no-comment", "check --online", "init --gitlab"] {
        p.gatecov(opposite).exits(2).never_says("did you mean");
    }
    p.gatecov("chekc").exits(2).says("check");
}

#[test]
fn a_failure_points_once_to_an_explain_command_that_runs() {
    let p = Project::changed(&[("my src/a.c", &code(4))], &[("my src/a.c", &code(6))]);
    p.write("out/my report", lcov(&[("my src/a.c", "+++++-")])).git("branch -m main trunk");
    let run = p.shell("gatecov check --base=trunk --junit j.xml 'out/my report' --offline --markdown c.md").exits(1);
    assert_eq!(run.text.matches("gatecov explain").count(), 1, "{}", run.text);
    assert_eq!(p.read("c.md").matches("gatecov explain").count(), 1);
    let command = format!("gatecov explain {}", after(&run, "gatecov explain"));
    p.shell(&command).exits(0).says("6  counts: missed");
    p.shell("gatecov check --base trunk 'out/my report' --min-changed 50").exits(0).never_says("explain");

    p.shell("gatecov check --base trunk - < 'out/my report'").exits(1).says("give this the same reports and flags");

    let p = with_an_unmeasured_file();
    p.check("").exits(1).says("gatecov explain src/pay.c");
}

#[test]
fn explain_takes_each_form_of_place_that_check_prints() {
    let p = Project::grown();
    p.report("+- ++-");
    let explain = |place: &str| p.gatecov(&format!("explain {place}"));
    for place in ["src/a.c:6", "src/a.c:6:", "src/a.c:6:3", "./src/a.c:6"] {
        explain(place).exits(0).says("6  counts: missed").never_says("counts: covered");
    }
    explain("src/a.c:5-6").exits(0).says("5  counts: covered").says("6  counts: missed");
    explain("src/a.c:1-3,6")
        .exits(0)
        .says("1  not changed: covered")
        .says("2  not changed: missed")
        .says("3  not changed: no report has a record for it");
    explain("src/a.c:7").exits(2).says("src/a.c has 6 lines");
    explain("src/a.c:99999999999").exits(2).says("src/a.c has 6 lines");
    explain("src/b.c:1").exits(2).says("src/b.c is not a file");
    p.commit(&[("src/a.c:6", "a file of that name\n")]);
    explain("src/a.c:6").exits(0).says("src/a.c:6 does not count");
}

#[test]
fn every_output_counts_and_names_the_rules_alike() {
    let p = Project::grown();
    p.policy("changed: {lines: 80}\ntotal: {lines: 90}\nper_file: {lines: 10}\n");
    let run = p.gatecov("check --html out --markdown c.md").exits(1);
    for output in [run.text, p.read("out/index.html"), p.read("c.md")] {
        assert!(output.contains("2 of 3 rules are not met") && output.contains("per-file lines"), "{output}");
    }
    assert!(p.read("c.md").contains("<testsuites") && !p.read("c.md").contains("failures,"));
}
