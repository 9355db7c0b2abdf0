//! Each CI system, as it really calls the gate.

use serde_json::json;

use crate::support::*;

/// Three commits on main, of 4, 5 and 6 lines, checked out at depth 1.
fn pushed() -> (Project, Project, Vec<String>) {
    let p = Project::new();
    let commits = (4..7).map(|lines| p.commit(&[("src/a.c", &code(lines))])).collect();
    let job = p.publish().clone_as("job", "--depth 1");
    job.report("+++++-");
    (p, job, commits)
}

#[test]
fn a_test_merge_is_judged_from_its_target_and_annotated_at_the_head() {
    let p = Project::changed(&[("src/a.c", &code(10))], &[("src/a.c", &code(12))]);
    let event = p.pull_request();
    p.git("checkout -q main");
    let target = p.commit(&[("src/a.c", &(code_from("top", 1, 5) + &code(10)))]);
    p.sh("git checkout -qb merged && git merge -q --no-ff -m merge topic");
    let job = p.publish().clone_as("job", "--depth 1 -b merged").in_actions("pull_request", &event);
    let run = job
        .report(&("+".repeat(15) + "--"))
        .check("")
        .exits(1)
        .has("/base", target)
        .has("/files/0/uncovered_changed", json!([16, 17]));
    run.says("::error file=src/a.c,line=11,endLine=12,");
    assert_eq!(job.read("../output"), "status=fail\ntotal=88.23\nchanged=0.00\ndelta=\n");
    assert!(job.read("../summary.md").contains(&format!("/o/r/blob/{}/src/a.c#L16-L17", p.git("rev-parse HEAD"))));
}

#[test]
fn annotations_stay_within_the_caps() {
    let p = Project::changed(&[("src/a.c", "")], &[("src/a.c", &code(60))]);
    let run = p.report(&"+-".repeat(30)).in_actions("pull_request", &p.pull_request()).check("").says("12 more ranges");
    assert_eq!(["::error ", "::warning "].map(|level| run.text.matches(level).count()), [10, 9]);
}

#[test]
fn a_push_to_the_default_branch_is_judged_from_the_previous_tip() {
    let (_, job, commits) = pushed();
    job.in_actions("push", &push("main", &commits[0])).check("").changed(1, 2);
}

#[test]
fn a_first_or_forced_push_falls_back_on_what_is_known() {
    let (p, job, commits) = pushed();
    job.in_actions("push", &push("main", &"0".repeat(40))).check("").changed(0, 1).notes("assumed-base");
    let mut forced = push("main", &"1".repeat(40));
    forced["commits"] = json!([{"id": commits[1]}]);
    job.in_actions("push", &forced).check("").changed(1, 2).notes("assumed-base").says("1111111");

    p.git(&format!("checkout -qb replaced {}", commits[0]));
    let replaced = p.commit(&[("src/a.c", &code(6))]);
    p.git("push -q origin replaced");
    job.in_actions("push", &push("main", &replaced)).check("").has("/base", commits[0].as_str());

    let new = Project::new();
    new.commit(&[("src/a.c", &code(2))]);
    new.report("+-").in_actions("push", &push("main", &"0".repeat(40))).check("").exits(1).changed(1, 2);
}

#[test]
fn a_forced_push_of_a_merge_is_not_blamed_for_what_came_since_the_branch_began() {
    let p = Project::changed(&[("src/a.c", &code(4))], &[("src/b.c", &code(1))]);
    let brought = p.git("rev-parse HEAD");
    p.git("checkout -q main");
    let before = p.commit(&[("src/a.c", &code(6))]);
    p.git("merge -q --no-ff -m merge topic");
    let mut forced = push("main", &"1".repeat(40));
    forced["commits"] = json!([{"id": brought}, {"id": p.git("rev-parse HEAD")}]);
    p.write("lcov.info", lcov(&[("src/a.c", "++++--"), ("src/b.c", "+")]));
    p.in_actions("push", &forced).check("").exits(0).has("/base", before);
}

#[test]
fn a_run_by_hand_judges_the_branch_that_it_checked_out() {
    let p = Project::grown();
    p.commit(&[]);
    let main = p.publish().git("rev-parse main");
    let event = json!({"repository": {"default_branch": "main"}});
    for name in ["workflow_dispatch", "issue_comment", "workflow_run"] {
        let job = p.clone_as(name, "--depth 1 -b topic").in_actions(name, &event).with(&[("GITHUB_SHA", &main)]);
        job.report("+++++-").check("").exits(1).changed(1, 2);
    }
    // The default branch has moved on since the run was started, and that is no empty change.
    p.git("push -q origin topic~1:main");
    let job = p.clone_as("later", "--depth 1").in_actions("workflow_dispatch", &event).with(&[("GITHUB_SHA", &main)]);
    job.report("+++++-").check("").exits(1).changed(1, 2).notes("assumed-base");
}

#[test]
fn a_push_to_a_long_lived_branch_is_judged_from_its_previous_tip() {
    let p = Project::grown();
    let before = p.git("rev-parse HEAD");
    p.commit(&[("src/a.c", &code(7))]);
    let job = p.publish().clone_as("job", "--depth 1 -b topic");
    job.report("+++++-+").in_actions("push", &push("topic", &before)).check("--long-lived").exits(0).changed(1, 1);
    let first_push = job.in_actions("push", &push("topic", &"0".repeat(40)));
    first_push.check("--long-lived").changed(2, 3).notes("assumed-base").says("`--base HEAD^`");
    first_push.check("--long-lived --base HEAD^").exits(0).changed(1, 1).never_says("assumed-base");
}

#[test]
fn a_push_to_another_branch_is_judged_from_the_default_one() {
    let p = Project::grown();
    let before = p.commit(&[]);
    p.commit(&[]);
    p.publish()
        .clone_as("job", "--depth 1 -b topic")
        .report("+++++-")
        .in_actions("push", &push("topic", &before))
        .check("")
        .changed(1, 2);
}

#[test]
fn a_merge_queue_names_its_base() {
    let (_, job, commits) = pushed();
    job.in_actions("merge_group", &json!({"merge_group": {"base_sha": commits[0], "base_ref": "refs/heads/main"}}))
        .check("")
        .changed(1, 2);
}

#[test]
fn a_pull_request_that_is_not_checked_out_cannot_pass() {
    let p = Project::grown();
    let event = p.pull_request();
    p.git("checkout -q main");
    for args in ["", "--base main", "--min-total 1"] {
        p.report("++++")
            .in_actions("pull_request_target", &event)
            .check(args)
            .exits(2)
            .says("pull_request_target")
            .says("::error");
    }
    assert_eq!(p.read("../output"), "status=error\n");
}

#[test]
fn jenkins_bamboo_and_gitlab_name_a_target_that_is_then_fetched() {
    let p = Project::new();
    p.commit(&[("src/a.c", &code(1))]);
    p.git("checkout -qb release");
    let fork = p.commit(&[("src/a.c", &code(4))]);
    p.git("checkout -qb topic");
    p.commit(&[("src/a.c", &code(6))]);
    p.publish();
    for (index, env) in [
        [("JENKINS_URL", "http://127.0.0.1:1"), ("CHANGE_TARGET", "release")],
        [("JENKINS_URL", "http://127.0.0.1:1"), ("ghprbTargetBranch", "release")],
        [("bamboo_buildKey", "A-B"), ("bamboo_repository_pr_targetBranch", "release")],
        [("GITLAB_CI", "true"), ("CI_MERGE_REQUEST_TARGET_BRANCH_NAME", "release")],
        [("GITLAB_CI", "true"), ("CI_MERGE_REQUEST_DIFF_BASE_SHA", &fork)],
    ]
    .iter()
    .enumerate()
    {
        p.clone_as(&format!("job{index}"), "--depth 1 -b topic")
            .report("+++++-")
            .with(env)
            .check("")
            .exits(1)
            .changed(1, 2);
    }
}

/// The change is on the main branch of someone's fork, which is the job's origin. Returns the target's address too.
fn from_a_fork() -> (Project, String) {
    let p = Project::grown();
    let [target, fork] = ["team/app.git", "someone/app.git"].map(|name| p.beside(name));
    p.sh(&format!("git clone -q --bare -b main . {target} && git init -q --bare -b main {fork}"));
    p.sh(&format!("git push -q {fork} topic:main && git clone -q {fork} ../job"));
    let job = p.within("../job");
    job.report("+++++-");
    (job, target)
}

#[test]
fn a_fork_in_jenkins_is_compared_with_its_target() {
    let (job, target) = from_a_fork();
    let job = job.with(&[("CHANGE_TARGET", "main"), ("CHANGE_FORK", "someone")]);
    job.check("").exits(2).says("origin is the fork someone").says("git remote add upstream");
    job.git(&format!("remote add upstream {target}"));
    job.check("").exits(1).changed(1, 2).has("/base_name", "upstream/main");

    job.git("remote rename upstream primary");
    for link in
        ["http://127.0.0.1:1/team/app/pull-requests/7", "http://127.0.0.1:1/projects/TEAM/repos/app/pull-requests/7"]
    {
        job.with(&[("CHANGE_URL", link)]).check("").changed(1, 2).has("/base_name", "primary/main");
    }
    // With GitHub, origin is the target, whatever else the job adds.
    job.sh("git remote rename origin upstream && git remote rename primary origin");
    job.with(&[("CHANGE_URL", "http://127.0.0.1:1/team/app/pull/7")]).check("").has("/base_name", "origin/main");
}

#[test]
fn a_gitlab_pipeline_in_a_fork_does_not_take_the_forks_branch_for_the_target() {
    let (job, _) = from_a_fork();
    let merge_request = [
        ("CI_MERGE_REQUEST_TARGET_BRANCH_NAME", "main"),
        ("CI_MERGE_REQUEST_DIFF_BASE_SHA", &job.git("rev-parse HEAD^")),
        ("CI_MERGE_REQUEST_PROJECT_ID", "1"),
        ("CI_PROJECT_ID", "2"),
    ];
    job.with(&merge_request).check("").exits(1).changed(1, 2);
}

#[test]
fn a_reused_workspace_does_not_blame_the_change_for_others_commits() {
    let p = Project::changed(&[("src/a.c", &code(1))], &[]);
    let job = p.publish().clone_as("job", "");
    p.git("checkout -q main");
    p.commit(&[("src/a.c", &code(4))]);
    p.git("checkout -qB topic");
    p.commit(&[("src/a.c", &code(6))]);
    p.git("push -qf origin --all");
    job.sh("git fetch -q origin +topic:topic && git checkout -q topic");
    job.report("----++").with(&[("JENKINS_URL", "x"), ("CHANGE_TARGET", "main")]).check("").exits(0).changed(2, 2);
}

#[test]
fn a_rebuild_of_the_default_branch_is_no_empty_change() {
    let (_, job, commits) = pushed();
    let bamboo = [
        ("bamboo_buildKey", "A-B"),
        ("bamboo_planRepository_branchName", "main"),
        ("bamboo_planRepository_previousRevision", &commits[2]),
    ];
    job.with(&bamboo).check("").exits(1).changed(0, 1);
}
