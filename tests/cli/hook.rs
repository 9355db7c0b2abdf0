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
