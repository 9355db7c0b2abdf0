//! `--verbose`, `--quiet` and the progress line.

use crate::support::*;

#[test]
fn verbose_logs_the_base_each_git_command_each_report_and_each_stage() {
    let p = Project::grown();
    p.publish().write("lcov.info", lcov(&[("/srv/app/src/a.c", "+++++-"), ("/usr/include/x.h", "+")]));
    let job = p.in_actions("pull_request", &p.pull_request());
    let plain = job.gatecov("check").exits(1);
    assert_eq!(plain.text, plain.stdout);
    for run in [job.gatecov("check -v"), job.gatecov("--verbose check"), job.under("RUNNER_DEBUG=1").gatecov("check")] {
        assert_eq!(run.stdout, plain.stdout);
        run.exits(1)
            .says("the target is main, from the CI system")
            .says(&format!("base: origin/main ({}), because it is the merge base", p.git("rev-parse main")))
            .says("running git ls-remote --heads -- origin refs/heads/main")
            .says("report lcov.info (lcov): 1 path outside the repository; 1 path resolved by")
            .says("/srv/app/")
            .says("finding the base took")
            .says("reading the reports took");
    }
    job.under("RUNNER_DEBUG=0").gatecov("check").never_says("took");
    p.gatecov("merge lcov.info -v").exits(0).says("report lcov.info (lcov)");
}

#[test]
fn the_log_holds_no_password_and_no_command_for_the_runner() {
    let p = Project::grown();
    p.git("remote add origin http://someone:hunter2@127.0.0.1:1/r.git");
    p.git("config http.extraHeader 'Authorization: Bearer hunter2'");
    p.sh("mv lcov.info \"$(printf 'a\\n::error::b.info')\"");
    let job = p.under("CI=true GATECOV_TOKEN=hunter2").policy("baseline: {store: {branch: b}, max_drop: 1}").clone();
    job.gatecov("check -v *.info").says("running git ls-remote").never_says("hunter2").never_says("\n::error");
    job.gatecov("baseline save --push -v *.info").exits(2).never_says("hunter2");
}

#[test]
fn quiet_prints_only_what_needs_attention() {
    let p = Project::grown();
    p.publish().policy("changed: {lines: 80}\ntotal: {lines: 50}\n");
    let failure = p.check("--quiet").exits(1).changed(1, 2);
    assert_eq!(
        failure.text,
        "FAIL: 1 of 2 rules is not met\nFAIL  changed lines  50.00% (1/2), needs 80%: cover 1 more\n"
    );
    p.gatecov("-q check absent.info").exits(2).says("absent.info");
    p.gatecov("-q check --min-changed 0.5").exits(0).says("note[odd-limit]");
    p.gatecov("-q summary lcov.info").exits(0).says("src/a.c");
    for command in ["check --min-changed 50", "merge lcov.info -o ../sum", "baseline save --push", "hook install"] {
        assert_eq!(p.gatecov(&format!("{command} -q")).exits(0).text, "", "{command}");
    }
    p.policy("baseline: {max_drop: 1}").gatecov("check -q").exits(0).says("WARN  coverage drop");
}

#[test]
#[ignore = "needs script, for a terminal"]
fn a_terminal_shows_a_line_for_long_work_which_is_then_erased() {
    let p = Project::grown();
    // The report comes only once the line is on the screen.
    p.script("../slowly", "until grep -q 'reading the reports' ../screen; do sleep 0.1; done; cat lcov.info");
    let on_a_terminal = "script -qfec 'stty cols 80; timeout 60 ../slowly | gatecov check -' ../screen";
    let run = p.under("TERM=xterm").shell(on_a_terminal).exits(1).says(" s  reading the reports");
    let (before, after) = run.stdout.split_once("FAIL").unwrap();
    assert!(before.rfind("\x1b[2K") > before.rfind("reading") && !after.contains("reading"), "{:?}", run.stdout);

    for (wrapper, flag) in [("script -qefc", "--quiet"), ("sh -c", "")] {
        let line = format!("{wrapper} '(sleep 1.5; cat lcov.info) | gatecov check - {flag}' ../screen");
        p.under("TERM=xterm").shell(&line).exits(1).never_says("reading");
    }
}
