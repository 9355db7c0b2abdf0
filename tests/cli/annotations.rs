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
