//! A line that comes and goes is no one's loss.

use serde_json::json;

use crate::support::*;

const RATCHET: &str = "baseline: {max_drop: 0, max_lost_lines: 0}\n";

/// Commits each text of src/a.c, and saves a baseline with those states.
fn with_history(history: &[(&str, &str)]) -> Project {
    let p = Project::new();
    for (source, states) in history {
        p.commit(&[("src/a.c", source)]);
        p.report(states).gatecov("baseline save").exits(0);
    }
    p.policy(RATCHET).git("checkout -qb topic");
    p.commit(&[("NOTES.md", "words\n")]);
    p
}

#[test]
fn only_a_line_that_went_and_came_back_is_unstable() {
    let source = code(3);
    let p = with_history(&[(&source, "++-"), (&source, "+--"), (&source, "+++")]);
    let run = p.report("+-+").check("").exits(0).has("/files/0/unstable", json!([2])).has("/baseline/lost_lines", 0);
    run.says("src/a.c:2 came and went").says("with 1 unstable line as covered").never_says("unexplained-loss");
    let run = p.report("+--").check("").exits(1).rule("baseline.max_drop", "fail").has("/files/0/lost", json!([3]));
    run.says("1 line lost, though no source or test changed");
    p.commit(&[("tests/t.c", "t();\n")]);
    p.report("+--").check("").exits(1).never_says("unexplained-loss");
}

#[test]
fn an_edit_between_the_baselines_explains_a_miss_and_a_later_one_does_not() {
    let (source, edited) = (code(2), format!("// Note.\n{}", code(2)));
    let p = with_history(&[(&source, "++"), (&source, "+-"), (&edited, " ++")]);
    p.report(" +-").check("").exits(1);
    let p = with_history(&[(&source, "++"), (&source, "+-"), (&source, "++"), (&edited, " ++")]);
    p.report(" +-").check("").exits(0).has("/files/0/unstable", json!([3]));
}

#[test]
fn only_the_last_twenty_baselines_are_looked_at() {
    let source = code(2);
    let mut history = vec![(&*source, "++"); 20];
    history[1].1 = "+-";
    let p = with_history(&history);
    p.report("+-").check("").exits(0);
    p.git("checkout -q main");
    p.commit(&[]);
    p.report("++").gatecov("baseline save").exits(0);
    p.report("+-").check("").exits(1);
}

#[test]
fn older_baselines_are_fetched_only_when_a_line_would_be_lost() {
    let source = code(2);
    let p = with_history(&[(&source, "++"), (&source, "+-"), (&source, "++")]);
    p.publish().git("push -q origin 'refs/gatecov/*:refs/gatecov/*'");
    let clone = p.clone_as("shallow", "--depth=1 --branch=topic");
    let fetched = || clone.git("for-each-ref refs/gatecov").lines().count();
    clone.policy(RATCHET).report("++").check("").exits(0);
    assert_eq!(fetched(), 1);
    clone.git("remote set-url origin file:///no/such/remote");
    clone.report("+-").check("--base origin/main").exits(1).notes("history-missing");
    clone.git(&format!("remote set-url origin file://{}", p.beside("origin.git")));
    clone.check("").exits(0).notes("unstable-lines");
    assert_eq!(fetched(), 3);
}
