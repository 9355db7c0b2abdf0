//! The lines to test, in each host's own view of the diff.

use serde_json::{Value, json};

use crate::support::*;

/// A merge of topic with a main that has gained two lines above. The missed line is 8 there, and 6 on topic.
fn merged() -> Project {
    let p = Project::grown();
    p.git("checkout -q main");
    p.commit(&[("src/a.c", &(code_from("top", 1, 2) + &code(4)))]);
    p.sh("git checkout -q --detach main && git merge -q --no-ff -m merge topic");
    p.report("+++++++-");
    p
}

fn findings(p: &Project, args: &str) -> Vec<Value> {
    p.check(&format!("--codequality q.json {args}"));
    serde_json::from_str(&p.read("q.json")).unwrap()
}

#[test]
fn code_quality_has_the_lines_as_the_merge_request_numbers_them() {
    let p = merged();
    let job = p.under(&format!(
        "GITLAB_CI=true CI_MERGE_REQUEST_IID=7 CI_MERGE_REQUEST_TARGET_BRANCH_SHA={} \
         CI_MERGE_REQUEST_SOURCE_BRANCH_SHA={}",
        p.git("rev-parse main"),
        p.git("rev-parse topic")
    ));
    let [finding] = &findings(&job, "")[..] else { panic!() };
    assert_eq!(finding["location"], json!({"path": "src/a.c", "lines": {"begin": 6, "end": 6}}));
    assert_eq!(finding["description"], "Line 6 is changed and not covered by tests");
    assert_eq!([&finding["check_name"], &finding["severity"]], ["gatecov/uncovered-changed-line", "major"]);

    let passing = findings(&job, "--min-changed 50");
    assert_eq!([&passing[0]["fingerprint"], &passing[0]["severity"]], [&finding["fingerprint"], &json!("minor")]);
    assert_ne!(findings(&job, "--key linux")[0]["fingerprint"], finding["fingerprint"]);
}

#[test]
fn code_quality_has_every_kind_of_finding_and_no_false_all_clear() {
    let p = Project::changed(&[("src/a.c", &code(4))], &[("src/a.c", &code(8)), ("src/new.c", FUNCTION)]);
    p.write("base.info", lcov(&[("src/a.c", "++++")])).report("+-++-+--");
    let found = findings(&p, "--baseline base.info");
    let places = found.iter().map(|finding| format!("{} {}", finding["check_name"], finding["location"]["lines"]));
    assert_eq!(
        places.map(|place| place.replace('"', "")).collect::<Vec<_>>(),
        [
            "gatecov/unmeasured-file {begin:1,end:1}",
            "gatecov/uncovered-changed-line {begin:5,end:5}",
            "gatecov/uncovered-changed-line {begin:7,end:8}",
            "gatecov/lost-line {begin:2,end:2}",
        ]
    );
    let distinct: std::collections::BTreeSet<_> = found.iter().map(|finding| finding["fingerprint"].as_str()).collect();
    assert_eq!(distinct.len(), 4);
    assert_eq!(findings(&p, "gone.info")[0]["severity"], "blocker");
    assert!(findings(p.report("++++++++"), "--exclude new.c").is_empty());
    p.check("--codequality src/a.c").exits(2).says("was not overwritten");
}

fn in_azure(p: &Project) -> Project {
    let head = p.git("rev-parse topic");
    p.under(&format!(
        "TF_BUILD=True AGENT_TEMPDIRECTORY={} SYSTEM_PULLREQUEST_PULLREQUESTID=7 SYSTEM_PULLREQUEST_TARGETBRANCH=main \
         SYSTEM_PULLREQUEST_SOURCECOMMITID={head}",
        p.beside("")
    ))
}

/// Each command that the agent would obey, wherever it stands in a line.
fn commands(run: &Run) -> Vec<&str> {
    run.text.split("##vso[").skip(1).map(|rest| rest.lines().next().unwrap()).collect()
}

#[test]
fn azure_gets_issues_and_a_summary() {
    let job = in_azure(&merged());
    let run = job.check("").exits(1);
    let [rule, line, summary] = commands(&run)[..] else { panic!("{}", run.text) };
    assert!(rule.starts_with("task.logissue type=error;]changed lines: 50.00%AZP25 (1/2)"), "{rule}");
    assert_eq!(
        line,
        "task.logissue type=error;sourcepath=src/a.c;linenumber=6;]Line 6 is changed and not covered by tests"
    );
    let summary = job.read(summary.strip_prefix("task.uploadsummary]").unwrap());
    assert!(summary.starts_with("### ❌ Coverage fails") && !summary.contains("<details>"), "{summary}");

    job.check("--min-changed 50").exits(0).says("type=warning;sourcepath").never_says("type=error");
    job.check("gone.info").exits(2).says("type=error;]gatecov: ").says("task.uploadsummary");
    job.check("--comment").says("type=warning;]gatecov: the comment was not posted");
    job.with(&[("AGENT_TEMPDIRECTORY", "gone")]).check("").exits(1).says("the run's summary was not written");
    let json = job.gatecov("check --json -").stdout;
    serde_json::from_str::<Value>(&json).unwrap();
}

#[test]
fn no_path_or_source_line_becomes_a_logging_command_in_any_output() {
    let path = "src/a;b]%0A##vso[task.complete].c";
    let p = Project::changed(&[("README", "")], &[(path, "say(\"##vso[task.complete] ##[error]\");\n")]);
    p.write("lcov.info", lcov(&[(path, "-")]));
    for output in ["json", "junit", "markdown", "sarif", "codequality"] {
        let run = in_azure(&p).gatecov(&format!("check --{output} -")).exits(1).never_says("##[");
        let run = run.says(r"sourcepath=src/a%3Bb%5D%AZP250A##vso\[task.complete%5D.c;linenumber=1;]");
        assert_eq!(commands(&run).len(), 3, "{}", run.text);
    }
}
