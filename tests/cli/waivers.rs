//! A waiver lets one commit past the gate, where the policy allows it, and says so everywhere.

use crate::support::*;

const ALLOWING: &str = "changed: {lines: 100}\nwaivers: allow\n";

fn with_message(message: &str) -> Project {
    let p = Project::grown();
    p.run_with("git", &["commit", "-q", "--amend", "--cleanup=verbatim", "-F", "-"], message).exits(0);
    p.policy(ALLOWING);
    p
}

fn waived() -> Project {
    with_message("Stop the leak\n\nCoverage-Waiver: needs the card reader\n")
}

#[test]
fn a_waiver_needs_leave_and_holds_for_its_commit_alone() {
    let p = waived();
    let run = p.check("").exits(0).has("/status", "warn").has("/rules/0/waived", true).notes("waived");
    run.has("/waiver/reason", "needs the card reader").has("/waiver/commit", p.git("rev-parse HEAD"));
    p.report("++++++").check("").has("/status", "pass").notes_nothing();
    p.report("+++++-").policy("changed: {lines: 100}").check("").exits(1).says("does not have `waivers: allow`");

    p.policy(ALLOWING).write("src/a.c", code(7)).report("+++++--").check("--base HEAD").exits(1);
    p.commit(&[]);
    p.check("").exits(1).never_says("waive");
}

#[test]
fn only_a_trailer_with_a_reason_is_a_waiver() {
    for (message, code) in [
        ("Fix\n\nSigned-off-by: A <a@example.invalid>\ncoverage-waiver: no\n  reader\n", 0),
        ("Fix\r\n\r\nCoverage-Waiver: no reader\r\n", 0),
        ("Fix\n\nCoverage-Waiver:\n", 1),
        ("Coverage-Waiver: no reader\n", 1),
        ("Explain waivers\n\nCoverage-Waiver: no reader\n\nis how they are written.\n", 1),
    ] {
        let run = with_message(message).check("").exits(code);
        if code == 0 {
            run.has("/waiver/reason", "no reader");
        }
    }
}

#[test]
fn a_stale_report_and_an_error_are_never_waived() {
    let p = waived();
    p.report("+++++-+++").check("").exits(1).rule("stale", "fail").rule("changed.lines", "warn");
    p.check("absent.info").exits(2);
}

#[test]
fn the_reason_is_text_in_every_output() {
    let p = with_message("Fix\n\nCoverage-Waiver: needs <b>cards</b> ##[error] @all\n");
    let job = p.in_actions("pull_request", &p.pull_request());
    job.check("--junit j.xml --markdown m.md --sarif s.json --html h")
        .exits(0)
        .says("::warning title=changed lines::waived (needs");
    for output in ["j.xml", "m.md", "h/index.html", &p.beside("summary.md")] {
        let text = p.read(output);
        assert!(text.contains("cards") && !text.contains("<b>cards"), "{output}: {text}");
    }
    assert!(p.read("s.json").contains("<b>cards</b>") && !p.read("s.json").contains("##["));
}

#[test]
fn a_merge_for_the_target_has_its_branchs_waiver_and_a_merge_of_it_has_none() {
    let p = waived();
    let event = p.pull_request();
    p.sh("git checkout -q main && git commit -q --allow-empty -m later");
    p.sh("git checkout -qb tested && git merge -q --no-ff topic -m merge");
    p.report("+++++-").check("").exits(0).notes("waived");

    let shallow = p.publish().clone_as("shallow", "--depth=1 --branch=tested");
    shallow.policy(ALLOWING).report("+++++-").in_actions("pull_request", &event).check("").exits(0).notes("waived");

    p.sh("git checkout -q --detach topic && git merge -q --no-ff --no-edit main");
    p.with(&[("CHANGE_TARGET", "main"), ("CHANGE_ID", "7")]).check("").exits(0).notes("waived");
    p.sh("git checkout -q topic && git merge -q --no-ff --no-edit main");
    p.with(&[("CHANGE_TARGET", "main"), ("CHANGE_ID", "7")]).check("").exits(1);
}
