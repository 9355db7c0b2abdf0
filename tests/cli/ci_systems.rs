//! The base under each CI system that plain variables describe, in the checkout that the system makes.

use crate::support::*;

/// The branch release has covered code that main lacks, so against main the topic's one missed line would pass.
/// It has moved on since, and `merged` is the host's test merge.
fn into_release() -> Project {
    let p = Project::new();
    p.commit(&[("src/a.c", &code(1))]);
    p.git("checkout -qb release");
    p.commit(&[("src/a.c", &code(20))]);
    p.git("checkout -qb topic");
    p.commit(&[("src/a.c", &code(22))]);
    p.git("checkout -q release");
    p.commit(&[("src/b.c", &code_from("b", 1, 9))]);
    p.sh("git checkout -qb merged && git merge -q --no-ff -m merge topic && git checkout -q topic");
    p.publish();
    p
}

fn measured(job: Project) -> Project {
    let missed_last = "+".repeat(21) + "-";
    let mut files = vec![("src/a.c", &*missed_last)];
    files.extend(job.has("src/b.c").then_some(("src/b.c", "+++++++++")));
    job.write("lcov.info", lcov(&files)).policy("changed: {lines: 80}");
    job
}

#[test]
fn a_pull_request_into_a_release_branch_is_judged_against_it() {
    let p = into_release();
    let head = p.git("rev-parse topic");
    let (own_head, test_merge) = (("--depth 1 -b topic", "true"), ("--depth 1 -b merged", "true"));
    let treeless = ("--depth 1 -b topic --filter=tree:0", "true");
    p.git(&format!("-C {} config uploadpack.allowFilter true", p.beside("origin.git")));
    let target_into_head = ("-b topic", "git merge -q --no-edit origin/release");
    let head_into_target = ("-b release", "git merge -q --no-edit origin/topic");
    let systems = [
        (
            "TF_BUILD=True SYSTEM_PULLREQUEST_PULLREQUESTID=7 SYSTEM_PULLREQUEST_TARGETBRANCH=refs/heads/release \
          SYSTEM_PULLREQUEST_SOURCECOMMITID=HEAD",
            test_merge,
        ),
        (
            "TF_BUILD=True SYSTEM_PULLREQUEST_PULLREQUESTID=99999999999 SYSTEM_PULLREQUEST_PULLREQUESTNUMBER=7 \
          SYSTEM_PULLREQUEST_TARGETBRANCH=release",
            test_merge,
        ),
        (
            "BITBUCKET_BUILD_NUMBER=1 BITBUCKET_PR_ID=7 BITBUCKET_PR_DESTINATION_BRANCH=release BITBUCKET_COMMIT=SHORT",
            target_into_head,
        ),
        (
            "BUILDKITE=true BUILDKITE_PULL_REQUEST=7 BUILDKITE_PULL_REQUEST_BASE_BRANCH=release BUILDKITE_COMMIT=HEAD \
          JENKINS_URL=x",
            own_head,
        ),
        ("TRAVIS=true TRAVIS_PULL_REQUEST=7 TRAVIS_BRANCH=release TRAVIS_PULL_REQUEST_SHA=HEAD", test_merge),
        ("DRONE=true DRONE_PULL_REQUEST=7 DRONE_TARGET_BRANCH=release DRONE_COMMIT_SHA=HEAD", head_into_target),
        (
            "CI=woodpecker DRONE=true CI_COMMIT_PULL_REQUEST=7 CI_COMMIT_TARGET_BRANCH=release CI_COMMIT_SHA=HEAD",
            treeless,
        ),
        ("GITEA_ACTIONS=true GITHUB_REF=refs/pull/7/head GITHUB_BASE_REF=release", own_head),
        ("JENKINS_URL=x gitlabMergeRequestIid=7 gitlabTargetBranch=release", own_head),
        ("JENKINS_URL=x BITBUCKET_PULL_REQUEST_ID=7 BITBUCKET_TARGET_BRANCH=release", own_head),
    ];
    for (index, (variables, (flags, merge))) in systems.into_iter().enumerate() {
        let job = p.clone_as(&format!("job{index}"), flags);
        job.sh(merge);
        let variables = variables.replace("=HEAD", &format!("={head}")).replace("=SHORT", &format!("={}", &head[..12]));
        measured(job).under(&variables).check("").exits(1).changed(1, 2).has("/pull_request/number", 7).notes_nothing();
    }
}

#[test]
fn a_target_that_drone_fast_forwarded_is_not_its_own_base() {
    let p = Project::grown();
    let job = p.publish().clone_as("job", "-b main");
    job.git("merge -q origin/topic");
    let variables = format!(
        "DRONE=true DRONE_PULL_REQUEST=7 DRONE_TARGET_BRANCH=main DRONE_COMMIT_SHA={}",
        p.git("rev-parse topic")
    );
    job.report("+++++-").under(&variables).check("--offline").exits(1).changed(1, 2);
}

#[test]
fn where_the_target_is_not_named_the_assumption_is() {
    let job = measured(into_release().clone_as("job", "--depth 1 -b topic"));
    let circle = "CIRCLECI=true CIRCLE_BRANCH=topic";
    let pull_request = format!("{circle} CIRCLE_PULL_REQUEST=http://127.0.0.1:1/o/r/pull/7");
    for variables in [&pull_request, "CI=true", "TEAMCITY_VERSION=2026.1"] {
        job.under(variables).check("").notes("assumed-base").says("run from origin/main").says("give --base");
        job.under(variables).check("--base release").exits(1).changed(1, 2).notes_nothing();
    }
    job.under(&pull_request).check("").has("/pull_request/number", 7);
    job.under(circle).check("").notes_nothing();
}

#[test]
fn a_push_to_the_default_branch_is_no_empty_change() {
    let p = Project::new();
    let commits: Vec<String> = (4..7).map(|lines| p.commit(&[("src/a.c", &code(lines))])).collect();
    let (before, short) = (&commits[0], &commits[0][..12]);
    let woodpecker = format!("CI=woodpecker CI_COMMIT_BRANCH=main CI_PREV_COMMIT_SHA={before} CI_PREV_PIPELINE_EVENT");
    p.publish();
    for (index, (variables, names_the_previous_tip)) in [
        (format!("TRAVIS=true TRAVIS_PULL_REQUEST=false TRAVIS_BRANCH=main TRAVIS_COMMIT_RANGE={short}...ab"), true),
        (format!("DRONE=true DRONE_TARGET_BRANCH=main DRONE_COMMIT_BEFORE={before}"), true),
        (format!("{woodpecker}=push"), true),
        (format!("{woodpecker}=pull_request"), false),
        ("TF_BUILD=True BUILD_SOURCEBRANCH=refs/heads/main".into(), false),
        ("BITBUCKET_BUILD_NUMBER=1 BITBUCKET_BRANCH=main".into(), false),
        ("BUILDKITE=true BUILDKITE_PULL_REQUEST=false BUILDKITE_BRANCH=main".into(), false),
        ("CIRCLECI=true CIRCLE_BRANCH=main".into(), false),
        ("JENKINS_URL=x GIT_BRANCH=origin/main gitlabTargetBranch=main".into(), false),
    ]
    .into_iter()
    .enumerate()
    {
        let job = p.clone_as(&format!("job{index}"), "--depth 1");
        let run = job.report("+++++-").under(&variables).check("--min-changed 80").exits(1);
        if names_the_previous_tip {
            run.changed(1, 2).notes_nothing()
        } else {
            run.changed(0, 1).notes("assumed-base")
        };
    }
}

#[test]
fn a_checkout_that_cannot_fetch_is_told_azures_setting() {
    let job = measured(into_release().clone_as("job", "--depth 1 -b merged"));
    job.git("remote set-url origin http://127.0.0.1:1/r");
    let azure = job.under("TF_BUILD=True SYSTEM_PULLREQUEST_TARGETBRANCH=release");
    azure.check("").exits(2).says("persistCredentials: true");
}

#[test]
fn a_waiver_is_read_from_the_head_that_bitbucket_abbreviates() {
    let p = into_release();
    p.sh("git commit -q --amend -m work -m 'Coverage-Waiver: hotfix' && git push -qf origin topic");
    let job = p.clone_as("job", "-b topic");
    job.git("merge -q --no-edit origin/release");
    let variables = format!(
        "BITBUCKET_BUILD_NUMBER=1 BITBUCKET_PR_ID=7 BITBUCKET_PR_DESTINATION_BRANCH=release BITBUCKET_COMMIT={}",
        p.git("rev-parse --short=12 topic")
    );
    measured(job).policy("waivers: allow\nchanged: {lines: 80}").under(&variables).check("").exits(0).notes("waived");
}
