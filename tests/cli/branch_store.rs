//! Baselines on an ordinary branch, of a remote that refuses every other kind of ref.

use crate::support::hosts::{GITHUB, Server, TOKEN};
use crate::support::*;

const POLICY: &str = "baseline: {max_lost_lines: 0, missing: fail, store: {branch: ci/coverage}}";

/// On main, with a report in which every line is covered, and a remote.
fn on_main() -> Project {
    let p = Project::changed(&[("src/a.c", &code(4)), (".gatecov.yml", POLICY)], &[("src/a.c", &code(6))]);
    p.publish().git("checkout -q main");
    p.git(&format!("-C {} config receive.hideRefs refs/gatecov", p.beside("origin.git")));
    p.report("++++");
    p
}

fn save(p: &Project, args: &str) {
    p.gatecov(&format!("baseline save --push {args}")).exits(0);
}

/// A clone of topic in which line 4 has lost its test.
fn job(p: &Project, name: &str, flags: &str) -> Project {
    let job = p.clone_as(name, &format!("--single-branch -b topic {flags}"));
    job.report("+++-++");
    job
}

fn on_origin(p: &Project, args: &str) -> String {
    p.git(&format!("-C {} {args}", p.beside("origin.git")))
}

fn listed(p: &Project) -> usize {
    let list = p.json("baseline list").exits(0).json;
    list["baselines"].as_array().unwrap().iter().filter(|entry| entry["remote"] == true).count()
}

#[test]
fn a_refused_ref_suggests_the_branch_which_then_works() {
    let p = on_main();
    let refused = p.policy("").gatecov("baseline save --push").exits(2);
    refused.says("write  store: {branch: gatecov-baselines}");
    p.git("checkout .gatecov.yml");
    job(&p, "early", "").check("").exits(1).notes("baseline-missing").never_says("unreachable");

    p.script(".git/hooks/pre-push", "exit 1").sh("git config commit.gpgSign true && touch src/a.c lcov.info");
    let state = |p: &Project| p.sh("cksum .git/HEAD .git/config; git for-each-ref refs/heads; ls -A . .git");
    let before = state(&p);
    save(&p.with(&[("GIT_COMMITTER_NAME", "")]), "");
    assert_eq!(state(&p), before);
    assert!(on_origin(&p, "log -1 --format=%cn:%s ci/coverage").starts_with("gatecov:Coverage baseline of"));
    save(&p, "--key other");
    assert!(on_origin(&p, "log -1 --format=%cn:%s ci/coverage").starts_with("test:"));
    assert!(on_origin(&p, "log -1 --format=%s ci/coverage").ends_with("[skip ci]"));
    on_origin(&p, "fsck --strict");

    for (name, flags) in [("full", ""), ("shallow", "--depth 1")] {
        let job = job(&p, name, flags);
        job.check("").exits(1).has("/baseline/lost_lines", 1).never_says("unreachable");
        job.check("--offline").has("/baseline/lost_lines", 1);
    }
    assert!(!p.has("../full/.git/shallow"));
}

/// Baselines of 20 keys, which do not compress. Each takes about 5,000 bytes.
fn with_many_baselines() -> Project {
    let p = on_main();
    let mut seed = 1u32;
    p.commit(&[("src/big.c", &"x();\n".repeat(40_000))]);
    p.git("push -q origin main");
    for key in 0..20 {
        let mut state = || {
            seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            if seed >> 31 == 0 { '+' } else { '-' }
        };
        p.write("lcov.info", lcov(&[("src/big.c", &(0..40_000).map(|_| state()).collect::<String>())]));
        save(&p, &format!("--key k{key}"));
    }
    p
}

#[test]
fn a_job_fetches_the_tip_and_the_one_baseline_that_it_needs() {
    let p = with_many_baselines();
    let bytes_for = |name: &str, protocol: u8| {
        let job = p.clone_as(name, "--single-branch");
        job.git(&format!("config protocol.version {protocol}"));
        let packs = p.beside(&format!("{name}.packs"));
        job.with(&[("GIT_TRACE_PACKFILE", &packs)]).json("baseline show --key k3").has("/total/lines/total", 40_000);
        std::fs::metadata(packs).unwrap().len()
    };
    let fetched = bytes_for("job", 2);
    assert!((10_000..20_000).contains(&fetched), "{fetched}");
    // The old protocol gives out no commit by its id.
    assert!(bytes_for("old", 0) > 100_000);
}

#[test]
fn pruning_leaves_nothing_of_the_others_in_the_branchs_history() {
    let p = on_main();
    let commits: Vec<String> = (0..5).map(|_| (p.commit(&[]), save(&p, "")).0).collect();
    save(&p, "--key other");
    p.git("push -q origin main");
    let shallow = p.clone_as("shallow", "--depth 1");
    shallow.gatecov("baseline prune --keep 5 --remote").exits(0).says("Removed 0");
    p.gatecov("baseline prune --keep 2 --remote --dry-run").exits(0).says("Would remove 3");
    assert_eq!(on_origin(&p, "rev-list --count ci/coverage"), "6");
    p.gatecov("baseline prune --keep 2 --remote").exits(0).says("Removed 3");
    assert_eq!((on_origin(&p, "rev-list --count ci/coverage"), listed(&shallow)), ("3".into(), 3));
    p.clone_as("fresh", "").json("baseline show HEAD~1").has("/commit", commits[3].as_str()).total(4, 4);

    on_origin(&p, "config receive.denyNonFastForwards true");
    p.gatecov("baseline prune --keep 0 --remote").exits(2).says("must allow a forced push");
    save(&p, "--key third");
    on_origin(&p, "config receive.denyNonFastForwards false");
    p.gatecov("baseline prune --keep 0 --remote").exits(0);
    assert_eq!((on_origin(&p, "rev-list --count ci/coverage"), listed(&p)), ("1".into(), 0));
    save(&p, "");
    assert_eq!(listed(&p), 1);
}

#[test]
fn saves_that_race_with_each_other_and_with_a_prune_lose_nothing() {
    let p = on_main();
    let clones: Vec<Project> = (0..12).map(|n| p.clone_as(&format!("job{n}"), "--depth 1")).collect();
    // The first wave races to make the branch.
    for (wave, clones) in clones.chunks(6).enumerate() {
        std::thread::scope(|scope| {
            for (n, clone) in clones.iter().enumerate() {
                let lines = format!("{n:04b}").replace('0', "+").replace('1', "-");
                scope.spawn(move || save(clone.report(&lines), &format!("--key {wave}-{n}")));
            }
            if wave == 1 {
                p.gatecov("baseline prune --keep 0 --key 0-0 --remote").exits(0);
            }
        });
    }
    assert_eq!(listed(&p), 11);
    for (wave, n) in (0..2).flat_map(|wave| (1..6u64).map(move |n| (wave, n))) {
        p.json(&format!("baseline show --key {wave}-{n}")).total(4 - u64::from(n.count_ones()), 4);
    }
}

#[test]
fn a_branch_that_holds_anything_else_is_never_written() {
    let p = on_main();
    let before = on_origin(&p, "rev-parse topic");
    p.policy(&POLICY.replace("ci/coverage", "topic"));
    for command in ["baseline save --push", "baseline prune --keep 0 --remote", "baseline list"] {
        p.gatecov(command).exits(2).says("the branch topic on origin cannot be the store").says("does not exist yet");
    }
    job(&p, "job", "").policy(&p.read(".gatecov.yml")).check("").exits(2).says("cannot be the store");
    assert_eq!(on_origin(&p, "rev-parse topic"), before);
}

#[test]
fn a_damaged_index_stops_the_run_and_a_silent_remote_does_not() {
    let p = on_main();
    save(&p, "");
    let vandal = p.clone_as("vandal", "-b ci/coverage");
    vandal.sh("echo oops >> gatecov-index && git commit -qam edit && git push -q");
    let job = job(&p, "job", "");
    job.check("").exits(2).says("gatecov-index is damaged at line 3");
    job.git("remote set-url origin http://127.0.0.1:1/r");
    job.check("--base origin/topic~1").exits(1).notes("remote-unreachable");
}

#[test]
fn the_checkouts_own_credentials_and_kind_of_repository_are_used() {
    let (p, host) = (on_main(), Server::start(&GITHUB));
    host.state().hosted = Some(p.clone());
    p.git(&format!("remote set-url origin {}/o/r.git", host.url()));
    p.gatecov("baseline save --push").exits(2);
    // As actions/checkout keeps them, in a file that only this repository includes.
    let secret = p.sh(&format!("printf x-access-token:{TOKEN} | base64"));
    p.write("../credentials", format!("[http]\nextraheader = Authorization: Basic {secret}\n[a]\nb = it's\n"));
    p.git(&format!("config includeIf.gitdir:{}/.git.path {}", p.root.display(), p.beside("credentials")));
    save(&p, "");

    let p = Project::without_git();
    p.git("init -q -b main --object-format=sha256 && git init -q --bare --object-format=sha256 ../it\\'s.git");
    p.commit(&[("src/a.c", &code(1)), (".gatecov.yml", POLICY)]);
    p.git("remote add origin ../it\\'s.git && git worktree add -q ../linked");
    save(p.within("../linked").report("+"), "");
    assert_eq!(listed(&p), 1);
}
