//! A line that ran in part, and the piece of it that did not.

use serde_json::{Value, json};

use crate::support::listing::*;
use crate::support::*;

const GUARD: &str = "
  |function fee(c) {
+c|  if (c > 50) throw new Error('<big>');
+c|  return c;
  |}
";

fn not_run(run: &Run) -> Vec<String> {
    let pieces = run.json["files"][0]["not_run"].as_array().cloned().unwrap_or_default();
    pieces.iter().map(|piece| format!("{} {}", piece["line"], piece["description"].as_str().unwrap())).collect()
}

#[test]
fn every_output_shows_the_piece() {
    let p = listed("a.js", GUARD, "BRDA:2,0,0,0 BRDA:2,0,1,1");
    let run = p
        .check("--markdown out.md --sarif out.sarif --codequality out.json --junit out.xml --html out")
        .exits(0)
        .changed(2, 2);
    assert_eq!(not_run(&run), ["2 `c > 50` was never true; `throw new Error('<big>')` never ran"]);
    run.has("/files/0/partial_changed", vec![2]).says("a.js:2  `c > 50` was never true");
    for file in ["out.md", "out.sarif", "out.json"] {
        assert!(p.read(file).contains("`c > 50` was never true"), "{file}");
    }
    assert!(p.read("out.sarif").contains(r#""level":"note""#));
    assert!(p.read("out.xml").contains("a.js:2: `c &gt; 50` was never true"));
    let html = p.read("out/index.html");
    assert!(html.contains("50 was never true") && !html.contains("<big>"));
    let annotated = p.in_actions("pull_request", &p.pull_request()).check("--offline");
    annotated.says("::notice file=a.js,line=2,endLine=2,title=Partly covered::This line ran in part: `c > 50`");
    p.policy("changed: {branches: 100}")
        .check("")
        .never_says("ran in part")
        .has("/rules/0/details/0", "a.js:2: `c > 50` was never true; `throw new Error('<big>')` never ran");
}

#[test]
fn the_policy_may_call_it_missed() {
    let p = listed("a.js", GUARD, "BRDA:2,0,0,0 BRDA:2,0,1,1");
    p.policy("changed: {lines: 80, partial: missed}").check("").exits(1).changed(1, 2).total(2, 2).says("never true");
    let counted = listed("a.c", "+c|int f(int c) {\n+c|  return c ? g() : 0;\n  |}", "BRDA:2,0,0,0 BRDA:2,0,1,1");
    assert_eq!(not_run(&counted.check("").has("/files/0/partial_changed", vec![2])), [""; 0]);
    counted.policy("changed: {lines: 80, partial: missed}").check("").exits(1).says("a.c:2  1 of 2 branches taken");
}

#[test]
fn istanbuls_columns_count_as_javascript_does() {
    let p = listed("a.js", "+c|say('é😀', quiet ? hush() : shout());", "");
    let at = |from: u32, to: Value| json!({"start": {"line": 1, "column": from}, "end": {"line": 1, "column": to}});
    // The first arm lost its end in a source map.
    let arms = [at(19, Value::Null), at(28, 35.into())];
    let branch = json!({"type": "cond-expr", "loc": at(11, 35.into()), "locations": arms});
    let file =
        json!({"statementMap": {"0": at(0, 37.into())}, "s": {"0": 1}, "branchMap": {"0": branch}, "b": {"0": [0, 1]}});
    let run = p.write("final.json", json!({"a.js": file}).to_string()).check("final.json").changed(1, 1);
    assert_eq!(not_run(&run), ["1 `quiet` was never true; `hush()` never ran"]);
}

#[test]
fn a_marker_takes_the_lines_branches_and_their_words() {
    let listing = "+c|def f(n):\n+c|    if n:  # LCOV_EXCL_BR_LINE\n+c|        return 1";
    let p = listed("a.py", listing, "");
    p.write(
        "lcov.info",
        p.read("lcov.info").replace("end_of", "BRDA:2,0,jump to line 3,1\nBRDA:2,0,return from function 'f',0\nend_of"),
    );
    assert_eq!(not_run(&p.check("")), [""; 0]);
    p.write("a.py", p.read("a.py").replace("LCOV", "NO"));
    assert_eq!(not_run(&p.check("")), ["2 `n` was never false"]);
}

#[test]
fn a_piece_never_ran_only_if_it_ran_in_no_report() {
    let p = listed("a.js", "+c|pay(a || b || c);", "BRDA:1,0,0,1 BRDA:1,0,1,0 BRDA:1,0,2,0");
    let first = p.read("lcov.info");
    p.write("second.info", first.replace("0,1,0", "0,1,1"));
    assert_eq!(not_run(&p.check("lcov.info")), ["1 `b` never ran; `c` never ran"]);
    assert_eq!(not_run(&p.check("lcov.info second.info")), ["1 `c` never ran"]);
}

#[test]
fn the_comment_folds_many_of_them_away() {
    let records: String = (1..=6).map(|n| format!("BRDA:{n},{n},0,1 BRDA:{n},{n},1,0 ")).collect();
    let p = listed("a.js", &"+c|pay(a || b);\n".repeat(6), &records);
    p.gatecov("check --markdown -")
        .says("<summary>6 changed lines ran in part</summary>")
        .says("line 6: `b` never ran");
}
