//! The stores, against a real bare remote.

use std::net::TcpListener;

use crate::support::server::{Reply, serve};
use crate::support::*;

/// On main, with a report in which every line is covered, and a remote.
fn on_main() -> Project {
    let p = Project::grown();
    p.publish().git("checkout -q main");
    p.report("++++");
    p
}

/// A depth-1 clone of topic in which line 4 has lost its test.
fn job(p: &Project, name: &str) -> Project {
    let job = p.clone_as(name, "--depth 1 -b topic");
    job.policy("baseline: {max_lost_lines: 0}").report("+++-++");
    job
}

fn remote_refs(p: &Project) -> usize {
    p.git("ls-remote origin 'refs/gatecov/*'").lines().count()
}

#[test]
fn saving_touches_nothing_of_the_users_and_needs_no_identity() {
    let p = on_main();
    p.script(".git/hooks/pre-push", "touch fired; exit 1")
        .sh("git config commit.gpgSign true && touch src/a.c lcov.info");
    let state = || p.sh("cksum .git/index .git/HEAD; git for-each-ref refs/heads refs/remotes; ls -A");
    let before = state();
    p.with(&[("GIT_AUTHOR_NAME", ""), ("GIT_COMMITTER_NAME", "")]).gatecov("baseline save --push").exits(0);
    assert_eq!((state(), remote_refs(&p)), (before, 1));
    assert_eq!(p.clone_as("plain", "").git("for-each-ref refs/gatecov"), "");
    p.git("fsck --strict");
}

#[test]
fn saving_refuses_a_tree_that_is_not_the_commit() {
    let p = on_main();
    p.write("src/a.c", code(5)).gatecov("baseline save").exits(2).says("src/a.c");
    p.gatecov("baseline list").says("No baseline");
}

#[test]
fn a_shallow_job_fetches_only_the_nearest_ancestors() {
    let p = Project::new();
    p.commit(&[("src/a.c", &code(4))]);
    p.publish().report("----").gatecov("baseline save --push").exits(0);
    let nearest = p.commit(&[]);
    p.report("++++").gatecov("baseline save --push").exits(0);
    p.sh("for n in $(seq 60); do git commit -q --allow-empty -m more; done; git checkout -qb topic");
    p.commit(&[("src/a.c", &code(6))]);
    p.sh("git checkout -q main && git commit -q --allow-empty -m newer && git push -q origin --all");
    p.report("----").gatecov("baseline save --push").exits(0);

    let job = job(&p, "job");
    job.check("")
        .exits(1)
        .has("/baseline/commit", nearest)
        .has("/baseline/distance", 60)
        .says("60 commits before the base");
    // A line is lost, so the one before is fetched too.
    assert_eq!(job.git("for-each-ref refs/gatecov").lines().count(), 2);
    job.json("baseline show origin/main~1").exits(0).total(4, 4);
}

#[test]
fn a_baseline_more_than_100_commits_back_is_not_used() {
    let p = on_main();
    p.gatecov("baseline save").exits(0);
    p.policy("baseline: {max_drop: 0, missing: fail}")
        .sh("for n in $(seq 100); do git commit -q --allow-empty -m more; done");
    p.check("--base main").exits(0).has("/baseline/distance", 100);
    p.commit(&[]);
    p.check("--base main").exits(1).notes("baseline-missing");
}

#[test]
fn sixteen_saves_at_once_lose_nothing() {
    let p = on_main();
    let clones: Vec<Project> = (0..16).map(|n| p.clone_as(&format!("job{n}"), "")).collect();
    // Half have a key each, and half race for one ref with different contents.
    let key = |n: usize| if n < 8 { format!("os/{n}..x") } else { "shared".into() };
    std::thread::scope(|scope| {
        for (n, clone) in clones.iter().enumerate() {
            let lines = format!("{:04b}", n % 8).replace('0', "+").replace('1', "-");
            scope.spawn(move || {
                clone.report(&lines).gatecov(&format!("baseline save --push --key {}", key(n))).exits(0)
            });
        }
    });
    assert_eq!(remote_refs(&p), 9);
    (0..8usize)
        .for_each(|n| drop(p.json(&format!("baseline show --key {}", key(n))).total(4 - u64::from(n.count_ones()), 4)));
    p.json("baseline show --key shared").exits(0).has("/total/lines/total", 4);
}

#[test]
fn a_refused_push_keeps_both_the_old_remote_baseline_and_the_new_local_one() {
    let p = on_main();
    p.gatecov("baseline save --push").exits(0);
    p.script(&p.beside("origin.git/hooks/pre-receive"), "echo no custom refs here; exit 1");
    p.report("+---")
        .gatecov("baseline save --push")
        .exits(2)
        .says("no custom refs here")
        .says("store: {branch: gatecov-baselines}");
    p.json("baseline show").total(1, 4);
    job(&p, "job").check("").ratio("/baseline/total/lines", 4, 4);
}

#[test]
fn permissions_are_blamed_for_a_failed_push_only_when_they_are_the_cause() {
    let p = on_main();
    p.git(&format!("remote set-url origin {}/r", serve(|_| Reply::new(403, ""))));
    p.gatecov("baseline save --push").exits(2).says("contents: write").says("{branch: ");
    p.git(&format!("remote set-url origin {}/r", serve(|_| Reply::new(502, ""))));
    p.gatecov("baseline save --push").exits(2).says("502").never_says("contents: write");
}

#[test]
fn a_loss_since_an_older_baseline_is_said_to_be_perhaps_the_targets() {
    let p = on_main();
    p.gatecov("baseline save --push").exits(0);
    job(&p, "job").check("").exits(1).never_says("the target's");
    p.sh("git commit -q --allow-empty -m later && git checkout -q topic && git rebase -q main");
    p.git("push -qf origin --all");
    let later = job(&p, "later");
    later.check("").exits(1).says("the baseline is 1 commit older than the base, so the loss may be the target's");
    later.report("++++++").check("").exits(0).never_says("the target's");
}

#[test]
fn a_damaged_baseline_is_an_error_that_saving_again_mends() {
    let p = on_main();
    p.gatecov("baseline save --to good.bin").exits(0);
    let tree =
        p.sh("printf '100644 blob %s\\tbaseline\\n' $(head -c 40 good.bin | git hash-object -w --stdin) | git mktree");
    p.sh(&format!("git push -q origin $(git commit-tree -m x {tree}):refs/gatecov/default/$(git rev-parse HEAD)"));
    job(&p, "first").check("").exits(2).says("refs/gatecov/default/").says("damaged");
    p.gatecov("baseline save --push").exits(0);
    job(&p, "second").check("").exits(1).has("/baseline/lost_lines", 1);
    p.sh("head -c 40 good.bin > cut.bin");
    p.check("--baseline cut.bin").exits(2).says("cut.bin").says("checksum");
}

#[test]
fn a_killed_save_leaves_the_old_state_whole() {
    let p = on_main();
    p.gatecov("baseline save").exits(0);
    let git = p.sh("command -v git");
    for step in ["mktree", "update-ref"] {
        p.script("../bin/git", &format!("case \"$*\" in *{step}*) kill -9 $PPID; exit 1;; esac; exec {git} \"$@\""));
        assert_ne!(p.report("----").shell("PATH=$PWD/../bin:$PATH gatecov baseline save").code, Some(0));
        p.json("baseline show").total(4, 4);
    }
}

#[test]
fn an_unreachable_remote_is_not_the_same_as_none_stored() {
    let p = on_main();
    p.policy("baseline: {max_drop: 0}");
    p.check("--base main")
        .exits(0)
        .rule("baseline.max_drop", "warn")
        .says("no baseline is stored")
        .never_says("unreachable");
    // It accepts the connection, and never answers.
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    p.git(&format!("remote set-url origin http://user:hunter2@{}/r.git", silent.local_addr().unwrap()));
    let run = p.with(&[("GATECOV_TIMEOUT", "1")]).check("--base main").exits(0).notes("remote-unreachable");
    run.says("no answer in 1 s").never_says("no baseline is stored").never_says("hunter2");
    p.policy("baseline: {carry_forward: true}")
        .with(&[("GATECOV_TIMEOUT", "1")])
        .gatecov("baseline save")
        .exits(2)
        .says("carried");
}

#[test]
fn a_folder_is_a_store_too() {
    let p = on_main();
    p.policy("baseline: {max_lost_lines: 0, store: {dir: ../kept}}").gatecov("baseline save --push").exits(0);
    assert_eq!(remote_refs(&p), 0);
    job(&p, "job").check("--store-dir ../kept").exits(1).has("/baseline/lost_lines", 1);
    p.write("../kept/default/notes.txt", "mine").gatecov("baseline prune --keep 0").exits(0).says("Removed 1 baseline");
    assert_eq!(p.sh("ls ../kept/default"), "notes.txt");
}

#[test]
fn carried_files_do_not_erode() {
    let p = Project::new();
    p.commit(&[("src/a.c", &code(2)), ("lib/b.c", &code(3)), (".gatecov.yml", "baseline: {carry_forward: true}")]);
    p.write("lcov.info", lcov(&[("src/a.c", "++"), ("lib/b.c", "++-")])).gatecov("baseline save").exits(0);
    for length in 3..6 {
        p.commit(&[("src/a.c", &code(length))]);
        p.report(&"+".repeat(length)).gatecov("baseline save").exits(0);
    }
    p.json("baseline show").total(7, 8);
}

#[test]
fn pruning_goes_by_count_and_age_and_can_be_tried_first() {
    let p = Project::new();
    let old = p.with(&[("GIT_COMMITTER_DATE", "2001-01-01T00:00Z")]);
    old.commit(&[("src/a.c", &code(1))]);
    p.publish().report("+");
    let save = |p: &Project| (p.commit(&[]), p.gatecov("baseline save --push").exits(0)).0;
    let commits = [save(&old), save(&old), save(&p), save(&p), save(&p)];
    p.git("push -q origin main");

    let shallow = p.clone_as("shallow", "--depth 1");
    shallow.gatecov("baseline prune --older-than 30 --remote --dry-run").exits(0).says("Would remove 2");
    assert_eq!((remote_refs(&p), shallow.git("for-each-ref refs/gatecov")), (5, String::new()));
    shallow.gatecov("baseline prune --older-than 30 --remote").exits(0);
    p.gatecov("baseline prune --keep 1").exits(0).says("Removed 4");
    let listed =
        p.json("baseline list").has("/baselines/0/commit", commits[4].as_str()).has("/baselines/0/local", true);
    listed.has("/baselines/2/commit", commits[2].as_str()).has("/baselines/2/local", false);
    assert_eq!(remote_refs(&p), 3);
}

#[test]
fn only_a_measured_files_text_stops_a_save() {
    let p = Project::new();
    p.commit(&[("src/a.c", &code(2)), ("src/b.c", "b\n"), ("gen.c", "g\n"), ("badge.svg", "1")]);
    p.policy("exclude: [gen.c]").write("lcov.info", lcov(&[("src/a.c", "+-"), ("gen.c", "++")]));
    p.write("badge.svg", "2").write("gen.c", "g\nh\n").sh("chmod +x src/a.c");
    p.gatecov("baseline save --to saved").exits(0);
    p.json("baseline show saved").total(1, 2);
    p.sh("rm src/b.c");
    p.gatecov("baseline save").exits(2).says("changed  src/b.c");
}

#[test]
fn pruning_counts_each_place_by_itself() {
    let p = on_main();
    p.gatecov("baseline save --push").exits(0);
    p.commit(&[]);
    p.gatecov("baseline save").exits(0);
    p.gatecov("baseline prune --keep 1 --remote").exits(0);
    assert_eq!(remote_refs(&p), 1);
}

#[test]
fn pruning_spares_the_default_branchs_newest_though_other_branches_have_newer() {
    let p = on_main();
    p.gatecov("baseline save --push").exits(0);
    let newest = p.commit(&[]);
    p.gatecov("baseline save --push").exits(0);
    p.commit(&[]);
    p.sh("git push -q origin main && git checkout -qb release");
    let later = p.with(&[("GIT_COMMITTER_DATE", "2099-01-01T00:00Z")]);
    later.commit(&[]);
    p.gatecov("baseline save --push").exits(0);
    p.git("push -q origin release");

    let shallow = p.clone_as("job", "--depth 1 -b release");
    shallow.gatecov("baseline prune --keep 1 --remote").exits(0).says("Removed 1 baseline, leaving 2");
    p.gatecov("baseline prune --keep 1").exits(0).says("Removed 1 baseline, leaving 2");
    p.json("baseline list").has("/baselines/1/commit", newest).has("/baselines/1/remote", true);
}

#[test]
fn a_report_that_would_fail_stale_replaces_no_baseline() {
    let go = "package a\n\nfunc F() {\n\tg()\n}\n";
    let block = |span: &str, hits: u8| format!("mode: set\na.go:{span} 1 {hits}\n");
    for (path, text, fresh, stale) in [
        ("a.c", &*code(2), lcov(&[("a.c", "++")]), lcov(&[("a.c", "--  +")])),
        ("a.py", "f()\n\ng()\n", lcov(&[("a.py", "+ +")]), lcov(&[("a.py", "---")])),
        ("a.go", go, block("3.10,5.2", 1), block("1.1,2.1", 0)),
    ] {
        let p = Project::changed(&[(path, text)], &[]);
        p.write("report", fresh).gatecov("baseline save report").exits(0);
        p.write("report", stale).gatecov("baseline save report").exits(2).says("the report is stale");
        p.gatecov("baseline show").says("100.00%");
        p.policy("stale: warn").gatecov("baseline save report").exits(0).says("note[stale-report]");
    }
}
