//! The pre-push hook, called by git itself.

use crate::support::*;

/// On topic, with one missed line, a remote that has only main, and the hook installed.
fn hooked() -> Project {
    let p = Project::new();
    p.commit(&[("src/a.c", &code(4))]);
    p.publish().gatecov("hook install").exits(0);
    p.git("checkout -qb topic");
    p.commit(&[("src/a.c", &code(6))]);
    p.report("+++++-");
    p
}

#[test]
fn a_push_gets_the_verdict_that_ci_would_give() {
    let p = hooked();
    p.shell("git push origin topic").exits(1).says("50.00% (1/2)").says("--no-verify");
    p.git("push -q --no-verify origin topic");
    p.commit(&[("src/a.c", &code(7))]);
    p.report("+++++-+").shell("git push origin topic").exits(1).says("(2/3)");
    p.git("push -q --no-verify origin HEAD~1:main");
    p.git("update-ref refs/remotes/origin/main main");
    p.shell("git push origin topic:main").exits(0).says("(1/1)");
}

#[test]
fn deletions_tags_and_baselines_go_through() {
    let p = hooked();
    p.sh("git tag -am v1 v1 && git push -q --no-verify origin topic:old && gatecov baseline save");
    p.shell("git push origin v1 :old 'refs/gatecov/*:refs/gatecov/*'").exits(0).never_says("changed lines");
    p.shell("git push origin main").exits(0);
}

#[test]
fn it_says_when_the_pushed_commit_is_not_what_was_measured() {
    let p = hooked();
    p.write("src/a.c", code(5))
        .report("+++++")
        .shell("git push origin topic")
        .exits(0)
        .says("uncommitted changes in src/a.c");
    p.git("checkout -qf main");
    p.shell("git push origin topic:other").exits(0).says("other (").says("is not checked");
}

#[test]
fn an_old_report_stops_the_push_unless_the_policy_refreshes_it() {
    let p = hooked();
    p.report("++++++").sh("touch -t 200001010000 lcov.info");
    p.with(&[("CI", "true")]).shell("git push origin topic").exits(1).says("lcov.info is older");
    p.policy("hook: {run: exit 3}").shell("git push origin topic").exits(1).says("exit code 3");
    p.policy("hook: {run: touch lcov.info}").shell("git push origin topic").exits(0);
}

#[test]
fn a_hook_that_lacks_a_fresh_report_says_how_to_make_one_and_how_to_push() {
    for lack in ["rm lcov.info", "touch -t 200001010000 lcov.info", "echo nonsense > lcov.info"] {
        let p = hooked();
        p.write("Makefile", "coverage:\n\tcp fresh lcov.info\n").write("fresh", lcov(&[("src/a.c", "++++++")]));
        p.sh(&format!("cp fresh lcov.info && {lack}"));
        let run = p.shell("git push origin topic").exits(1).says("`hook.run`");
        assert_eq!(run.text.matches("git push --no-verify").count(), 1, "{}", run.text);
        let (_, line) = run.text.split_once("as in:").unwrap();
        p.policy(line.lines().next().unwrap()).shell("git push origin topic").exits(0);
    }
}

#[test]
fn every_other_stop_says_how_to_push() {
    let p = hooked();
    for policy in ["changed: {lnies: 1}", "hook: {run: exit 3}", "hook: {run: rm lcov.info}"] {
        let run = p.policy(policy).shell("git push origin topic").exits(1).never_says("set `hook.run`");
        assert_eq!(run.text.matches("git push --no-verify").count(), 1, "{}", run.text);
    }
    p.sh(&format!("mkdir ../gone && cp {GATECOV} ../gone && ../gone/gatecov hook install && rm -r ../gone"));
    let run = p.with(&[("PATH", "/usr/bin:/bin")]).shell("git push origin topic");
    run.exits(1).says("gatecov is not on PATH").says("git push --no-verify");
}

#[test]
fn the_advice_for_an_existing_hook_says_where_the_line_goes() {
    let p = hooked();
    p.script(".git/hooks/pre-push", "exit 0");
    let run = p.gatecov("hook install --base origin/main").exits(2).says("above any `exit`");
    p.script(".git/hooks/pre-push", &format!("{}\nexit 0", run.line_to_paste()));
    p.shell("git push origin topic").exits(1).says("(1/2)").says("Base: origin/main");
    p.write(".git/hooks/pre-push", "#!/usr/bin/env python3\n").gatecov("hook install").exits(2).never_says("||");
    p.write(".git/hooks/pre-push.before-gatecov", "").gatecov("hook install --chain").exits(2).says("move away");
}

#[test]
fn a_push_to_the_hooks_own_base_is_judged_from_the_remotes_tip() {
    let p = Project::new();
    p.git("checkout -qb develop");
    p.commit(&[("src/a.c", &code(4))]);
    p.publish().gatecov("hook install").exits(0);
    p.commit(&[("src/a.c", &code(6))]);
    let stopped = p.report("+++++-").shell("git push origin develop").exits(1);
    stopped.says("`gatecov hook install --base BRANCH`").never_says("hook.run");
    p.gatecov("hook install --base develop").exits(0);
    p.shell("git push origin develop").exits(1).says("50.00% (1/2)");
}

#[test]
fn installing_tells_of_hook_run_unless_it_is_set() {
    let p = hooked();
    p.gatecov("hook install").exits(0).says("`hook.run`");
    p.gatecov("init").exits(0).says("`hook.run`");
    p.policy("hook: {run: make}").gatecov("hook install").exits(0).never_says("hook.run");
}

#[test]
fn the_hook_of_an_earlier_release_is_still_ours() {
    let p = hooked();
    let earlier = include_str!("../fixtures/earlier-pre-push");
    p.write(".git/hooks/pre-push", earlier).gatecov("hook install").exits(0).says("Installed");
    p.write(".git/hooks/pre-push", earlier).gatecov("hook uninstall").exits(0).says("Removed");
}

#[test]
fn worktrees_and_a_hooks_path_are_honoured() {
    let p = hooked();
    p.git("worktree add -qb other ../linked");
    let linked = p.within("../linked");
    linked
        .policy("hook: {run: 'test -z \"$GIT_DIR\" && cp ../repo/lcov.info .'}")
        .shell("git push origin other")
        .exits(1)
        .says("(1/2)");
    p.git("config core.hooksPath 'my hooks'");
    p.within("src").gatecov("hook install").exits(0);
    assert!(p.has("my hooks/pre-push"));
    p.shell("git push origin topic").exits(1).says("(1/2)");
}

#[test]
fn an_existing_hook_is_never_harmed() {
    let p = hooked();
    p.gatecov("hook install").exits(0);
    p.gatecov("hook uninstall").exits(0).says("Removed");
    let own = p.script(".git/hooks/pre-push", "wc -l | tr -d ' ' > seen; test ! -f refuse").read(".git/hooks/pre-push");
    p.gatecov("hook install").exits(2).says("--chain");
    p.gatecov("hook uninstall").says("left as it is");
    p.gatecov("hook install --chain").exits(0);
    p.shell("git push origin topic").exits(1).says("(1/2)");
    assert_eq!(p.read("seen"), "1\n");
    p.report("++++++").write("refuse", "").shell("git push origin topic").exits(1).never_says("changed lines");
    p.gatecov("hook uninstall").exits(0);
    assert_eq!(p.read(".git/hooks/pre-push"), own);
}

#[test]
fn nothing_that_was_added_to_the_hook_is_erased() {
    let p = hooked();
    p.run(GATECOV, &["hook", "install", "--base", "it's"]).exits(0);
    let ours = p.read(".git/hooks/pre-push");
    for edited in [
        format!("{} && make lint\n", ours.trim_end()),
        ours.replace("')\npushed", "'); make lint\npushed"),
        ours.replace("--base", "--offline --base"),
        format!("{ours}make lint\n"),
    ] {
        assert_ne!(edited, ours);
        p.write(".git/hooks/pre-push", &edited);
        for (command, code) in [("install", 0), ("install --chain", 0), ("install --base main", 2), ("uninstall", 0)] {
            p.gatecov(&format!("hook {command}")).exits(code).says("left as it is");
        }
        assert_eq!(p.read(".git/hooks/pre-push"), edited);
    }
    p.write(".git/hooks/pre-push", ours).gatecov("hook uninstall").says("Removed");
}

#[test]
fn a_hook_that_may_go_by_its_name_is_not_moved() {
    let p = hooked();
    p.gatecov("hook uninstall").exits(0);
    let by_name = [
        r#"exec sh "hooks/$(basename "$0")""#,
        r#". "$(dirname "$0")/shared""#,
        r#"[ -f shared ] && source shared"#,
        r#"case ${0##*/} in pre-push) exit 1;; esac"#,
    ];
    for body in by_name {
        p.script(".git/hooks/pre-push", body).gatecov("hook install --chain").exits(2).says("gatecov hook run");
        assert!(p.read(".git/hooks/pre-push").contains(body));
    }
    p.script(".git/hooks/pre-push", r#"cd "$(dirname "$0")" && exit 0"#).gatecov("hook install --chain").exits(0);
    p.script(".git/hooks/pre-push.before-gatecov", by_name[0]).gatecov("hook install").exits(2).says("hook uninstall");
}

#[test]
fn a_list_of_refs_that_another_command_took_is_no_silent_pass() {
    let p = hooked();
    p.script(".git/hooks/pre-push", r#"cat > refs; gatecov hook run "$@""#);
    p.shell("git push origin topic").exits(0).says("nothing is checked");
    p.shell("git push origin topic").exits(0).never_says("nothing is checked");
}

#[test]
fn it_warns_of_a_manager_that_is_not_set_up_yet() {
    let p = hooked();
    p.write("package.json", r#"{"scripts": {"pre-push": "lint"}}"#).gatecov("hook install").never_says("Setting up");
    p.write("lefthook.yml", "pre-push: {}").gatecov("hook install").exits(0).says("Setting up lefthook");
    p.write(".husky/pre-commit", "lint").gatecov("hook install").exits(0).says("Setting up husky");
}

/// Refuses to install beside a manager's hook, and returns what it says to add to `settings`.
fn advice(p: &Project, settings: &str) -> String {
    p.gatecov("hook install").exits(2).never_says("--chain");
    let run = p.gatecov("hook install --chain --base origin/main").exits(2).says(&format!("to {settings}"));
    run.text.rsplit(":  ").next().unwrap().trim().to_owned()
}

/// The user's own check, which fails once `refuse` exists, and gatecov each stop a push.
fn both_checks_run(p: &Project) {
    p.gatecov("hook install").exits(0).says("runs gatecov already");
    p.shell("git push origin topic").exits(1).says("(1/2)");
    p.report("++++++").write("refuse", "").shell("git push origin topic").exits(1);
    p.shell("rm refuse && git push origin topic").exits(0).says("(2/2)");
}

#[test]
#[ignore = "needs husky"]
fn with_husky_the_line_that_is_offered_works() {
    let p = hooked();
    p.write(".husky/pre-push", "test ! -f refuse\n").sh("gatecov hook uninstall && husky");
    let line = advice(&p, ".husky/pre-push");
    both_checks_run(p.write(".husky/pre-push", format!("test ! -f refuse\n{line}\n")));
}

#[test]
#[ignore = "needs lefthook"]
fn with_lefthook_the_line_that_is_offered_works() {
    let p = hooked();
    p.commit(&[("README", "words\n")]);
    p.write("lefthook.yml", "pre-push: {commands: {own: {run: test ! -f refuse}}}");
    p.sh("gatecov hook uninstall && lefthook install");
    let line = advice(&p, "lefthook.yml");
    both_checks_run(p.write("lefthook.yml", line.replace("commands: {", "commands: {own: {run: test ! -f refuse}, ")));
    p.sh("git branch -qu origin/topic && git rm -q README && git commit -qm 'Only delete'");
    p.report("+++++-").shell("git push origin topic").exits(1).says("(1/2)");
}

#[test]
#[ignore = "needs simple-git-hooks"]
fn with_simple_git_hooks_the_line_that_is_offered_works() {
    let p = hooked();
    p.write("package.json", r#"{"simple-git-hooks": {"pre-push": "test ! -f refuse"}}"#);
    p.sh("gatecov hook uninstall && simple-git-hooks");
    let line = advice(&p, "package.json").replace("gatecov", "test ! -f refuse && gatecov");
    p.write("package.json", format!("{{{line}}}")).sh("simple-git-hooks");
    both_checks_run(&p);
}

#[test]
#[ignore = "needs pre-commit"]
fn pre_commit_runs_the_hook() {
    let p = hooked();
    p.gatecov("hook uninstall").exits(0);
    let hooks = Project::new();
    let revision = hooks.commit(&[(".pre-commit-hooks.yaml", include_str!("../../.pre-commit-hooks.yaml"))]);
    let config =
        format!("repos: [{{repo: '{}', rev: '{revision}', hooks: [{{id: gatecov-system}}]}}]", hooks.root.display());
    p.commit(&[(".pre-commit-config.yaml", &config)]);
    p.sh("pre-commit install --hook-type pre-push");
    p.shell("git push origin topic").exits(1).says("50.00% (1/2)");
    p.report("++++++").shell("git push origin topic").exits(0).says("100.00% (2/2)");
}
