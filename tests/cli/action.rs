//! Executes the steps of action.yml, as the runner would.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::support::github::{GitHub, TOKEN};
use crate::support::*;

/// Values by their full names, as in `inputs.token`.
type Context = BTreeMap<String, String>;

fn expand(template: &Value, context: &Context) -> String {
    let mut parts = template.as_str().unwrap_or_default().split("${{");
    let start = parts.next().unwrap().to_owned();
    parts
        .map(|part| part.split_once("}}").unwrap())
        .fold(start, |text, (name, rest)| text + context.get(name.trim()).map_or("", String::as_str) + rest)
}

fn holds(condition: &Value, context: &Context) -> bool {
    condition.as_str().is_none_or(|condition| {
        let [name, operator, value] = condition.split(' ').collect::<Vec<_>>()[..] else { panic!("{condition}") };
        (context.get(name).map_or("", String::as_str) == value.trim_matches('\'')) == (operator == "==")
    })
}

/// Runs the Action in a new job. Its outputs are in the result's `json`.
fn run_action(job: &Project, cache: &str, inputs: &[(&str, &str)]) -> Run {
    let action: Value = serde_yaml_ng::from_str(include_str!("../../action.yml")).unwrap();
    let github = [
        ("token", TOKEN),
        ("action_path", SOURCE),
        ("action_repository", "o/gatecov"),
        ("action_ref", "v1"),
        ("event.repository.default_branch", "main"),
    ];
    let mut context: Context =
        github.iter().map(|(name, value)| (format!("github.{name}"), value.to_string())).collect();
    assert!(inputs.iter().all(|(name, _)| action["inputs"].get(name).is_some()));
    for (name, input) in action["inputs"].as_object().unwrap() {
        let given = inputs.iter().find(|(given, _)| given == name).map(|(_, value)| value.to_string());
        context.insert(format!("inputs.{name}"), given.unwrap_or_else(|| expand(&input["default"], &context)));
    }
    let temp = job.beside("runner temp");
    job.sh(&format!("rm -rf '{temp}' && mkdir '{temp}'"));
    let job = job.with(&[("RUNNER_TEMP", &temp), ("RUNNER_OS", "Linux"), ("RUNNER_ARCH", "X64"), ("GITHUB_TOKEN", "")]);

    let mut all = Run { code: Some(0), stdout: String::new(), text: String::new(), json: Value::Null };
    for step in action["runs"]["steps"].as_array().unwrap() {
        if all.code != Some(0) || !holds(&step["if"], &context) {
            continue;
        } else if let Some(uses) = step["uses"].as_str() {
            let (path, entry) = (
                expand(&step["with"]["path"], &context),
                format!("{cache}/{}", expand(&step["with"]["key"], &context)),
            );
            let (from, to) = if uses.starts_with("actions/cache/save@") { (path, entry) } else { (entry, path) };
            job.sh(&format!("mkdir -p '{cache}' && if [ -d '{from}' ]; then cp -R '{from}' '{to}'; fi"));
            continue;
        }
        let script = step["run"].as_str().unwrap();
        assert!(!script.contains("${{"), "an expression would become script text");
        let env: Vec<(&str, String)> = step["env"]
            .as_object()
            .unwrap()
            .iter()
            .map(|(name, value)| (name.as_str(), expand(value, &context)))
            .collect();
        let here = job
            .write("../output", "")
            .with(&env.iter().map(|(name, value)| (*name, value.as_str())).collect::<Vec<_>>());
        let run = here
            .within(&expand(&step["working-directory"], &context))
            .run("bash", &["--noprofile", "--norc", "-eo", "pipefail", "-c", script]);
        let outputs = job.read("../output");
        let outputs = outputs.lines().map(|line| line.split_once('=').unwrap());
        context.extend(
            outputs
                .map(|(name, value)| (format!("steps.{}.outputs.{name}", step["id"].as_str().unwrap()), value.into())),
        );
        (all.code, all.text) = (run.code, all.text + &run.text);
    }
    all.json = action["outputs"]
        .as_object()
        .unwrap()
        .iter()
        .map(|(name, output)| (name.clone(), expand(&output["value"], &context)))
        .collect();
    all.never_says(TOKEN)
}

fn release(github: &GitHub, program: &[u8], checksum: &str) {
    let path = "/o/gatecov/releases/download/v1/gatecov-linux-x64";
    github.state().files = vec![
        (path.into(), program.into()),
        (format!("{path}.sha256"), format!("{checksum}  gatecov-linux-x64\n").into()),
    ];
}

#[test]
#[ignore = "needs bash and curl"]
fn a_push_to_main_and_then_a_pull_request() {
    let (p, github) = (Project::new(), GitHub::start());
    let cache = p.beside("cache");
    release(&github, &std::fs::read(GATECOV).unwrap(), &p.sh(&format!("sha256sum < '{GATECOV}'"))[..64]);
    let before = p.commit(&[("src/a.c", &code(3))]);
    p.commit(&[("src/a.c", &code(4))]);

    let push = json!({"ref": "refs/heads/main", "before": before, "repository": {"default_branch": "main"}});
    let job = github.serving(&p.publish().clone_as("push", "--depth 1").in_actions("push", &push));
    run_action(job.report("+++-"), &cache, &[])
        .exits(1)
        .has("/status", "fail")
        .has("/total", "75.00")
        .says("Pushed it to origin");
    assert_eq!(github.own().len(), 0);

    // From here on, only the cache has the program.
    github.state().files.clear();
    p.git("checkout -qb topic");
    p.commit(&[("src/a.c", &code(6))]);
    let event = p.pull_request();
    p.sh("git checkout -qb merged main && git merge -q --no-ff -m merge topic && git push -q origin topic merged");
    let job = github.serving(&p.clone_as("pull", "--depth 1 -b merged").in_actions("pull_request", &event));
    job.write("out $(touch pwned)/my report.info", lcov(&[("src/a.c", "-++-+-")]));
    let inputs = [
        ("reports", "  ../out $(touch pwned)/*.info\n\n"),
        ("working-directory", "src"),
        ("fail", "false"),
        ("html", "html"),
    ];
    let run = run_action(&job, &cache, &inputs)
        .exits(0)
        .has("/status", "fail")
        .has("/changed", "50.00")
        .has("/delta", "-25.00")
        .never_says("Saved");
    assert!(
        job.read(run.json["junit"].as_str().unwrap()).contains("<failure")
            && job.has("src/html/index.html")
            && !job.has("src/pwned")
    );
    assert!(github.own()[0].contains("1 line lost"));

    run_action(&job, &cache, &[("reports", "absent.info"), ("fail", "false")]).exits(2).has("/status", "error");
    run_action(&job, &cache, &[("fail", "no")]).exits(2).says("true or false");
    run_action(&job, &cache, &[("reports", "out*"), ("min-changed", "50"), ("key", "os 1"), ("binary", GATECOV)])
        .exits(0)
        .has("/status", "pass");
    assert_eq!(github.own().len(), 2);
}

#[test]
#[ignore = "needs bash and curl"]
fn a_download_that_fails_its_checksum_is_not_run() {
    let (p, github) = (Project::grown(), GitHub::start());
    release(&github, b"#!/bin/sh\ntouch ran\n", &"0".repeat(64));
    run_action(&github.serving(&p.in_actions("pull_request", &p.pull_request())), &p.beside("cache"), &[])
        .exits(2)
        .says("checksum");
    assert!(!p.has("ran"));
}

#[test]
#[ignore = "needs bash and curl"]
fn with_no_release_it_builds_from_its_own_source_once() {
    let (p, github) = (Project::grown(), GitHub::start());
    // A stand-in for cargo keeps this quick; it notes how it was called, and delivers the program under test.
    p.script(
        "../bin/cargo",
        &format!(
            "echo \"$PWD $1 $3 $RUSTFLAGS\" >> '{}'; mkdir -p \"$5/release\"; cp '{GATECOV}' \"$5/release\"",
            p.beside("calls")
        ),
    );
    let path = format!("{}:{}", p.beside("bin"), std::env::var("PATH").unwrap());
    let job = github
        .serving(&p.in_actions("pull_request", &p.pull_request()))
        .with(&[("PATH", &path), ("RUSTFLAGS", "-Cinstrument-coverage")]);
    (0..2).for_each(|_| drop(run_action(&job, &p.beside("cache"), &[]).exits(1).has("/changed", "50.00")));
    assert_eq!(p.read("../calls"), format!("{SOURCE} build --locked \n"));
}
