//! A repository's life under real runners: act for GitHub Actions, and gitlab-ci-local.

use serde_json::Value;

use crate::support::act::{PINNED, Runner, cut_off};
use crate::support::*;

const PRICE: &str = "int price(int count) {\n  if (count > 9)\n    return count * 2;\n  return count * 3;\n}\n";
const TAX: &str = "int tax(int cents) {\n  return cents / 5;\n}\n";

fn test_of(calls: &str) -> String {
    format!("int price(int), tax(int);\nint main(void) {{\n  {calls}\n  return 0;\n}}\n")
}

/// A C program whose every line is tested.
fn shop() -> Project {
    let p = Project::new();
    let makefile = "test:\n\tmkdir -p build\n\t$(CC) src/price.c test/main.c -o build/test\n\tbuild/test\n\
                    coverage:\n\t$(MAKE) CC='gcc --coverage'\n.PHONY: test coverage\n";
    let test = test_of("price(1); price(10);");
    p.commit(&[("src/price.c", PRICE), ("test/main.c", &test), ("Makefile", makefile), (".gitignore", "build\n")]);
    p.publish();
    p
}

/// Pushes topic, and makes the test merge of pull request 7 as GitHub does. Returns the event, and the merge.
fn propose(p: &Project, runner: &Runner) -> (Value, String) {
    p.git("checkout -q --detach main && git merge -q --no-ff -m merge topic");
    let merge = p.git("rev-parse HEAD");
    p.git(&format!("push -qf origin topic HEAD:refs/pull/7/merge HEAD:refs/kept/{merge} && git checkout -q topic"));
    runner.github.state().pull_request_head = p.git("rev-parse topic");
    let mut event = p.pull_request();
    event["number"] = 7.into();
    (event, merge)
}

#[test]
#[ignore = "needs act, and a network namespace"]
fn from_adoption_to_a_late_rerun_in_github_actions() {
    cut_off(|| {
        let (p, runner) = (shop(), Runner::start());
        runner.release_this_build();
        let run_pull_request = |name: &str, (event, merge): &(Value, String)| {
            runner.workflows(&runner.checkout(&p, name, merge), "pull_request", event)
        };

        p.sh("git checkout -qb topic && make coverage");
        p.gatecov(&format!("init --github --action {PINNED}")).exits(0);
        p.sh("git add . && git commit -qm 'Adopt gatecov'");
        run_pull_request("adoption", &propose(&p, &runner)).exits(0).says("Downloaded").says("baseline-missing");
        assert!(runner.github.own()[0].contains("Coverage passes with warnings"));

        // From here on, only the cache has the program.
        runner.github.state().assets.clear();
        let before = p.git("rev-parse main");
        p.git("checkout -q main && git merge -q --no-ff -m merge topic && git push -q origin main");
        let event = push("main", &before);
        runner.workflows(&runner.checkout(&p, "push", "main"), "push", &event).exits(0).says("Pushed it to origin");
        assert!(p.git("ls-remote origin 'refs/gatecov/*'").ends_with(&p.git("rev-parse main")));

        p.git("checkout -qB topic");
        p.commit(&[("src/price.c", &format!("{PRICE}{TAX}")), ("test/main.c", &test_of("price(1); tax(5);"))]);
        let losing = propose(&p, &runner);
        run_pull_request("loss", &losing).exits(1).says("Updated the comment");
        let comment = runner.github.own().concat();
        assert!(comment.contains("Coverage fails") && comment.contains("src/price.c#L3"), "{comment}");

        let fix = p.commit(&[("test/main.c", &test_of("price(1); price(10); tax(5);"))]);
        run_pull_request("fix", &propose(&p, &runner)).exits(0).never_says("note[");
        let comments = runner.github.own();
        assert!(comments.len() == 1 && comments[0].contains("Coverage passes") && comments[0].contains(&fix[..7]));

        run_pull_request("late", &losing).exits(1).says("Left the comment as it is");
        assert_eq!(runner.github.own(), comments);
    });
}

#[test]
#[ignore = "needs gitlab-ci-local and rsync, and a network namespace"]
fn the_gitlab_example_keeps_a_baseline_and_reports_the_projects_figure() {
    cut_off(|| {
        let p = shop();
        let policy = "total: {lines: 1}\nbaseline: {max_lost_lines: 0}\ninclude: [src, lib]\n\
                      components: [{name: price, paths: [src], total: {lines: 1}}]";
        p.commit(&[
            (".gitlab-ci.yml", include_str!("../../examples/gitlab/.gitlab-ci.yml")),
            (".gatecov.yml", policy),
            ("lib/tax.c", TAX),
            ("Makefile", &p.read("Makefile").replace("src/price.c", "src/price.c lib/tax.c")),
            ("test/main.c", &test_of("price(1); price(10); tax(5);")),
        ]);
        p.git("push -q origin main");
        let pipeline = |variables: &[&str]| {
            let mut args = vec!["--shell-isolation", "--no-color"];
            args.extend(variables.iter().flat_map(|variable| ["--variable", variable]));
            p.run("gitlab-ci-local", &args)
        };
        pipeline(&["CI_COMMIT_BRANCH=main"]).exits(0).says("Saved the baseline").says("100.00% coverage");

        let base = format!("CI_MERGE_REQUEST_DIFF_BASE_SHA={}", p.git("rev-parse HEAD"));
        p.git("checkout -qb topic");
        p.commit(&[("test/main.c", &test_of("price(1); tax(5);"))]);
        let merge_request =
            ["CI_PIPELINE_SOURCE=merge_request_event", "CI_MERGE_REQUEST_TARGET_BRANCH_NAME=main", &base];
        pipeline(&merge_request).exits(1).says("1 line lost").never_says("Saved the baseline");
        p.policy(&policy.replace("max_lost_lines: 0", "max_lost_lines: 1"));
        pipeline(&merge_request).exits(0).says("price: total lines  75.00%").says("83.33% coverage");
    });
}
