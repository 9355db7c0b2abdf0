//! Finding mutation reports, and those that can never give a pass.

use serde_json::{Value, json};

use crate::support::mutants::*;
use crate::support::*;

const OLD: &str = "pub fn fee(n: u32) -> u32 {\n    n\n}\n";
const NEW: &str = "pub fn fee(n: u32) -> u32 {\n    n + 1\n}\n";

/// With cargo-mutants' results for the one changed line.
fn crate_with(summary: &str) -> Project {
    let p = Project::changed(&[("core/src/lib.rs", OLD)], &[("core/src/lib.rs", NEW)]);
    p.policy(&LIMIT.replace("mutation.json", "core/mutants.out"));
    p.write("lcov.info", lcov(&[("core/src/lib.rs", "+++")]))
        .write("core/mutants.out/outcomes.json", outcomes(summary));
    p
}

fn outcomes(summary: &str) -> String {
    let span = json!({"start": {"line": 2, "column": 7}, "end": {"line": 2, "column": 8}});
    let mutant = json!({"file": "src/lib.rs", "span": span, "replacement": "-"});
    let baseline = json!({"scenario": "Baseline", "summary": "Success", "phase_results": [{"phase": "Build"}]});
    json!({"outcomes": [baseline, {"scenario": {"Mutant": mutant}, "summary": summary}], "end_time": "now"}).to_string()
}

fn planned(line: &str, count: usize) -> String {
    Value::from(vec![json!({"file": "src/lib.rs", "diff": format!("@@ -2 +2 @@\n-{line}\n+x\n")}); count]).to_string()
}

#[test]
fn a_folder_is_read_without_the_run_before_it() {
    let p = crate_with("MissedMutant");
    p.write("core/mutants.out.old/outcomes.json", outcomes("CaughtMutant"));
    p.write("core/mutants.out/mutants.json", planned("    n + 1", 1)).write("core/mutants.out/log/a.log", "failed");
    for named in ["core", "core/mutants.out*", "core/mutants.out/*.json", "core/mutants.out/mutants.json"] {
        p.check(&format!("--mutants {named}")).exits(1).survivors(&[2]).says("`n + 1` became `n - 1`").notes_nothing();
    }
    let mutant = r#""genre":"FnValue","function":{"function_name":"fee"},"replacement":"0""#;
    p.write("body.json", outcomes("MissedMutant").replace(r#""replacement":"-""#, mutant));
    p.within("core").check("../lcov.info --mutants ../body.json").says("the body of `fee` became `0`");
    p.shell("gzip -c core/mutants.out/outcomes.json | (cd core && gatecov check ../lcov.info --mutants -)").exits(1);
}

#[test]
fn a_run_that_stopped_early_cannot_be_judged() {
    let p = crate_with("CaughtMutant");
    p.write("core/mutants.out/mutants.json", planned("    n + 1", 3));
    p.check("").exits(2).says("core/mutants.out").says("lists 3 mutants, and 1 ran");
    p.check("--mutants core/mutants.out/outcomes.json").exits(2).says("did not finish");
    p.sh("rm core/mutants.out/outcomes.json");
    p.check("").exits(2).says("lists 3 mutants, and 0 ran");
    p.write("core/mutants.out/mutants.json", "[]").check("").exits(0).rule(RULE, "skip");
    p.write("core/mutants.out/a/mutations.xml", "").check("").exits(2).says("mutations.xml: it is empty");
}

#[test]
fn a_run_that_may_have_stopped_early_warns() {
    let p = crate_with("CaughtMutant");
    p.write("core/mutants.out/outcomes.json", outcomes("CaughtMutant").replace("end_time", "other"));
    p.check("").exits(0).rule(RULE, "warn").says("keep mutants.json beside it");
    p.write("core/mutants.out/mutants.json", planned("    n + 1", 1)).check("").has("/status", "pass");
}

#[test]
fn mutants_that_did_not_build_are_no_pass() {
    let p = crate_with("Unviable");
    p.check("").exits(0).rule(RULE, "warn").says("no mutant in core/mutants.out/outcomes.json built");
    p.policy("").check("--mutants core").exits(0).notes("mutants-unjudged");
    let p = labelled(&[mutant("Killed", 2), mutant("CompileError", 5)]);
    p.check("").exits(0).rule(RULE, "warn").says("no mutant on changed code built");
    for tested in ["Killed", "Survived"] {
        labelled(&[mutant(tested, 5), mutant("CompileError", 5)]).check("").never_says("built");
    }
}

#[test]
fn a_report_of_other_text_is_stale_and_its_mutants_are_left_out() {
    let p = labelled(&[]);
    let of =
        |source: &str| p.write("mutation.json", stryker("src/fees.js", source, &[mutant("Survived", 5)])).check("");
    for (source, line) in [(LABEL.replace("20", "30"), 5), (FEE.into(), 4), (format!("{LABEL}f();\n"), 7)] {
        let run = of(&source).exits(1).rule("stale", "fail").rule(RULE, "warn").survivors(&[]);
        run.says(&format!("src/fees.js:{line} is not the text that mutation.json was made from; run the mutation"));
    }
    let unreadable = LABEL.replace("heavy", "h\u{fffd}vy");
    for source in [format!("\u{feff}{}", LABEL.trim_end().replace('\n', "\r\n")), unreadable, String::new()] {
        of(&source).rule("stale", "pass").survivors(&[5]);
    }
    p.write("mutation.json", stryker("src/fees.js", "", &[mutant("Killed", 9)]));
    p.check("").rule("stale", "fail").says("has a mutant at src/fees.js:9, where there is no code");
    p.commit(&[("src/fees.js", &format!("\n{LABEL}"))]);
    p.write("lcov.info", lcov(&[("src/fees.js", " ++ ++")]));
    for (line, status) in [(1, "fail"), (7, "pass")] {
        p.write("mutation.json", stryker("src/fees.js", "", &[mutant("Killed", line)])).check("").rule("stale", status);
    }

    let p = crate_with("CaughtMutant");
    p.write("core/mutants.out/mutants.json", planned("    n + 2", 1)).check("").exits(1).rule("stale", "fail");
    p.policy("stale: ignore\nmutants: {reports: [core], max_survivors: 0}").check("").has("/status", "pass");
}

#[test]
fn a_report_from_before_the_change_is_no_pass_here_or_in_ci() {
    let p = crate_with("CaughtMutant");
    let job = p.in_actions("pull_request", &p.pull_request());
    // As when a later job checks out the code and downloads the reports with their times.
    p.sh("touch -d '+1 hour' core/src/lib.rs");
    job.check("--base main").has("/status", "pass");
    p.sh("touch core/src/lib.rs && touch lcov.info && touch -d '-1 hour' core/mutants.out/outcomes.json");
    for place in [&p, &job] {
        let run = place.check("--base main").exits(0).rule("stale", "warn").rule(RULE, "warn");
        run.says("outcomes.json is older than the changed file core/src/lib.rs; run the mutation tool again");
    }
    p.sh("touch core/mutants.out/outcomes.json");
    p.commit(&[("web/a.js", FEE)]);
    p.check("").rule("stale", "pass");
    p.write("none.json", r#"{"schemaVersion": "1", "files": {}}"#).check("--mutants none.json").rule(RULE, "skip");
    p.sh("touch -d '-1 hour' none.json");
    p.check("--mutants none.json").rule("stale", "warn");
}

#[test]
fn a_committed_report_is_out_of_date_unless_the_change_renews_it() {
    let report = ("mutants.out/outcomes.json", &*outcomes("CaughtMutant"));
    let p = Project::changed(&[("src/lib.rs", OLD), report], &[("src/lib.rs", NEW)]);
    p.write("lcov.info", lcov(&[("src/lib.rs", "+++")]));
    p.sh("touch -d '-1 min' mutants.out/outcomes.json src/lib.rs && git update-index -q --refresh");
    p.check("--mutants mutants.out").rule("stale", "warn");
    p.commit(&[(report.0, &report.1.replace("now", "later"))]);
    p.check("--mutants mutants.out").rule("stale", "pass");
}

#[test]
fn a_missing_report_stops_a_check_of_code_and_only_warns_in_the_hook() {
    let p = labelled(&[]);
    p.sh("rm mutation.json");
    p.check("").exits(2).says("the mutation report mutation.json does not exist");
    p.gatecov("explain src/fees.js").exits(0);
    p.check("--base topic").exits(0).rule(RULE, "skip");
    p.policy("mutants: {max_survivors: 0}").check("").exits(2).says(".gatecov.yml").says("--mutants");

    p.publish().gatecov("hook install").exits(0);
    p.shell("git push origin topic:other").exits(0).says("WARN  mutants").says("no mutation report is given");
}

#[test]
fn a_lost_shard_is_an_error() {
    let p = labelled(&[mutant("Killed", 5)]);
    p.policy("mutants: {reports: [{path: 'mutation*.json', count: 2}]}").check("").exits(2).says("expects 2");
    p.write("mutation-2.json", p.read("mutation.json")).check("").exits(0).has("/mutants/detected", 1);
}

#[test]
fn paths_are_resolved_as_those_of_coverage_are() {
    let p = labelled(&[]);
    let at = |path: &str, root: &str| {
        let report = stryker(path, LABEL, &[mutant("Survived", 5)]);
        p.write("mutation.json", report.replacen('{', &format!("{{\"projectRoot\":{},", json!(root)), 1)).check("")
    };
    at("src\\fees.js", "C:\\work\\shop").survivors(&[5]);
    at("/builds/shop/src/fees.js", "/builds/shop").survivors(&[5]);
    at("fees.js", "/builds/shop/src").survivors(&[5]);
    at("lib/till.js", "/builds/shop").exits(2).says("no file in mutation.json is in this repository");
    p.write("other.json", stryker("src/fees.js", LABEL, &[mutant("Killed", 5)]));
    p.check("--mutants [mo]*.json").exits(0).notes("unused-report");

    let p = Project::changed(&[], &[("a/src/fees.js", LABEL), ("b/src/fees.js", LABEL)]);
    p.write("lcov.info", lcov(&[("a/src/fees.js", "++ ++"), ("b/src/fees.js", "++ ++")]));
    p.write("mutation.json", stryker("src/fees.js", LABEL, &[mutant("Survived", 5)]));
    p.policy(LIMIT).check("").exits(2).says("could be more than one file");
    p.policy("mutants: {reports: [{path: mutation.json, root: b}]}").check("").has("/files/1/survivors/0/line", 5);
    p.within("a").check("../lcov.info --mutants ../mutation.json").has("/files/1/survivors/0/line", 5);
}

#[test]
fn a_report_of_the_other_kind_names_the_flag_to_use() {
    let p = crate_with("CaughtMutant");
    p.write("coverage/lcov.info", p.read("lcov.info"));
    for args in ["check core/mutants.out/outcomes.json", "check core/mutants.out", "summary core/mutants.out/*.json"] {
        p.gatecov(args).exits(2).says("a mutation report").says("with --mutants");
    }
    for named in ["lcov.info", "coverage"] {
        p.check(&format!("lcov.info --mutants {named}")).exits(2).says("name coverage with no flag");
    }
    p.write("a.html", "<html>").check("lcov.info --mutants a.html").exits(2).says("--reporters json");
    p.gatecov("check lcov.info --json core/mutants.out/outcomes.json").exits(2).says("was not overwritten");
}
