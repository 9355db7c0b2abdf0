//! The Action's inputs, and the places where it must start, through act.

use serde_json::{Value, json};

use crate::support::act::{Runner, VERSION_TAG, cut_off};
use crate::support::mutants::{mutant, stryker};
use crate::support::*;

/// The head of pull request 7 at depth 1, with one of its two changed lines missed.
fn in_a_pull_request(test: impl FnOnce(&Runner, &Project, &dyn Fn(&str, Value) -> Run)) {
    cut_off(|| {
        let (p, runner) = (Project::grown(), Runner::start());
        let job = runner.checkout(p.publish(), "job", "topic");
        job.report("+++++-");
        test(&runner, &job, &|setup, step| runner.step(&job, "pull_request", &p.pull_request(), setup, step));
    });
}

/// Puts the folder `bin` beside the job first on its PATH.
fn own_tools(job: &Project) -> String {
    format!("echo '{}' >> \"$GITHUB_PATH\"", job.beside("bin"))
}

/// A stand-in for a toolchain keeps a build quick. Its cargo notes how it was called, and delivers this build.
fn toolchain(job: &Project, folder: &str, version: &str) {
    job.script(&format!("../{folder}/rustc"), &format!("echo rustc {version}"));
    let note = format!("echo \"{version} $1 $3 $RUSTFLAGS$TOKEN\" >> '{}'", job.beside("builds"));
    job.script(
        &format!("../{folder}/cargo"),
        &format!("{note}; mkdir -p \"$5/release\"; cp '{GATECOV}' \"$5/release\""),
    );
}

#[test]
#[ignore = "needs act, and a network namespace"]
fn inputs_stay_text_and_start_at_the_working_directory() {
    in_a_pull_request(|runner, job, step| {
        job.write("out $(touch pwned)/my report.info", lcov(&[("src/a.c", "-++++-")]));
        let setup = format!("mkdir tools src/tools && cp '{GATECOV}' src/tools/near && cp '{GATECOV}' tools/far");
        let (html, junit) = (job.beside("html"), job.beside("junit.xml"));
        let with = json!({
            "reports": "  ../out $(touch pwned)/*.info\n\n",
            "working-directory": "src",
            "binary": "tools/near",
            "fail": false,
            "html": html,
            "junit": junit,
        });
        let run = step(&setup, json!({"with": with})).exits(0).has("/status", "fail").has("/changed", "50.00");
        run.has("/total", "66.66").has("/junit", junit.as_str()).never_says("Saved");
        assert!(job.read(&junit).contains("<failure") && job.has("../html/index.html"));

        let with = json!({"working-directory": "src", "binary": "tools/far", "min-changed": 50, "key": "os 1"});
        step(&setup, json!({"with": with})).exits(0).has("/status", "pass");
        assert_eq!(runner.github.own().len(), 2);

        job.write("my $(touch pwned).json", stryker("src/a.c", "", &[mutant("Survived", 5)]));
        let with = json!({"binary": GATECOV, "mutants": "my $(touch pwned).json\n", "min-changed": 50});
        step("", json!({"with": with})).exits(0).says("1 of 1 mutant on changed code survived");

        let with = json!({"binary": GATECOV, "reports": "absent.info", "fail": false});
        step("", json!({"with": with})).exits(1).has("/status", "error");
        step("", json!({"with": {"binary": GATECOV, "fail": "no"}})).exits(1).says("true or false");
        step("", json!({"with": {"binary": "tools/none"}})).exits(1).says("no program that can be run: tools/none");
    });
}

#[test]
#[ignore = "needs act, and a network namespace"]
fn a_push_to_a_listed_branch_saves_its_baseline_or_says_why_not() {
    cut_off(|| {
        let (p, runner) = (Project::grown(), Runner::start());
        let before = p.git("rev-parse HEAD");
        p.commit(&[("src/a.c", &code(7)), ("gradlew", "#!/bin/sh\n")]);
        let job = runner.checkout(p.publish(), "job", "topic");
        job.report("+++++-+");
        let push_to = |branch: &str, setup: &str| {
            let with = json!({"binary": GATECOV, "baseline-branches": "develop, next\nrelease/*\n"});
            runner.step(&job, "push", &push(branch, &before), setup, json!({"with": with}))
        };
        push_to("developer", "").exits(1).has("/changed", "66.66").never_says("Saved");
        for branch in ["develop", "release/1.2", "main"] {
            push_to(branch, "chmod +x gradlew").exits(0).has("/changed", "100.00").says("Pushed it to origin");
        }
        let run = push_to("main", "sed -i 1s/a_/b_/ src/a.c").exits(0).never_says("contents: write");
        run.says("The baseline was not stored (exit 2): measured files differ from the commit");
    });
}

#[test]
#[ignore = "needs act, and a network namespace"]
fn a_download_that_fails_its_checksum_is_not_run() {
    in_a_pull_request(|runner, job, step| {
        runner.release("v1", b"another program");
        runner.github.state().assets[0].bytes = format!("#!/bin/sh\ntouch '{}'\n", job.beside("ran")).into();
        step("", json!({"uses": "o/gatecov@v1"})).exits(1).says("does not match its checksum");
        assert!(!job.has("../ran"));
    });
}

#[test]
#[ignore = "needs act, and a network namespace"]
fn a_private_server_gives_the_release_for_the_token() {
    in_a_pull_request(|runner, _, step| {
        runner.release_this_build();
        runner.github.state().is_private = true;
        step("", json!({})).has("/changed", "50.00").says(&format!("from the release {VERSION_TAG}"));
    });
}

#[test]
#[ignore = "needs act, and a network namespace"]
fn a_commit_after_the_release_is_built_from_its_own_source_once() {
    in_a_pull_request(|runner, job, step| {
        runner.release(VERSION_TAG, b"an earlier program");
        runner.edit_the_source();
        runner.github.state().is_private = true;
        toolchain(job, "bin", "1.100.0");
        for _ in 0..2 {
            step(&own_tools(job), json!({"env": {"RUSTFLAGS": "-Cinstrument-coverage"}})).has("/changed", "50.00");
        }
        assert_eq!(job.read("../builds"), "1.100.0 build --locked \n");
    });
}

#[test]
#[ignore = "needs act, and a network namespace"]
fn a_job_that_pinned_an_older_rust_is_built_with_a_newer_one() {
    in_a_pull_request(|runner, job, step| {
        for (folder, version) in [("bin", "1.70.0"), ("pinned", "1.70.0"), ("stable", "1.99.0")] {
            toolchain(job, folder, version);
        }
        let rustup = |listed: &str, install: &str| {
            let all = job.beside("");
            let cases = format!(
                "'toolchain list') printf '{listed}';; 'toolchain install') {install};; \
                 run*) exec {all}/$2/$3;; which*) echo {all}/$3/$4;;"
            );
            job.script("../bin/rustup", &format!("case \"$1 $2\" in {cases} esac"));
            step(&own_tools(job), json!({}))
        };
        rustup("pinned (default)\\n", "exit 1").exits(1).says("there is no Rust 1.").says("the input 'binary'");
        rustup("pinned (default)\\nstable\\n", "exit 1").has("/changed", "50.00");
        runner.edit_the_source();
        let install = format!("test -n \"$RUSTUP_HOME\" && cp -R {0}/stable {0}/$3", job.beside(""));
        rustup("pinned (default)\\n", &install).has("/changed", "50.00");
        let builds = job.read("../builds");
        assert!(builds.lines().count() == 2 && builds.lines().all(|line| line.starts_with("1.99.0")), "{builds}");
    });
}

#[test]
#[ignore = "needs act, and a network namespace"]
fn another_users_checkout_is_read_by_a_git_that_takes_no_trust_from_the_environment() {
    in_a_pull_request(|_, job, step| {
        let real = job.sh("command -v git");
        let old_git = |version: &str| {
            let version = format!("[ \"$1\" = --version ] && exec echo git version {version}");
            job.script("../bin/git", &format!("{version}\nexec env -u GIT_CONFIG_COUNT {real} \"$@\""));
        };
        let setup = format!("{}; mkdir app && mv .git src lcov.info app", own_tools(job));
        let with = json!({"binary": GATECOV, "working-directory": "app/src"});
        old_git("2.34.1");
        let env = json!({"GIT_TEST_ASSUME_DIFFERENT_OWNER": "1"});
        step(&setup, json!({"with": with, "env": env})).has("/changed", "50.00").never_says("gatecov needs");
        old_git("2.25.1");
        let env = json!({"GIT_TEST_ASSUME_DIFFERENT_OWNER": "1", "GIT_CONFIG_GLOBAL": job.beside("own.gitconfig")});
        step(&setup, json!({"with": with, "env": env})).has("/changed", "50.00").says("this git is 2.25.1");
        assert!(!job.has("../own.gitconfig") && !job.has("../.gitconfig"));
    });
}
