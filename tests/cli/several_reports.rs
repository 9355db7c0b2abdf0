//! A further report never uncovers code.

use std::collections::BTreeSet;

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::listing::*;
use crate::support::*;

const BAND: &str = "
  |function band(n) {
  |  if (n > 100) {
  |    return 'high';
  |  }
  |  if (n > 10) {
  |    return 'mid';
  |  }
  |  return 'low';
  |}
";

fn report(lines: &str, records: &str) -> String {
    lcov(&[("a.js", lines)]).replace("end_of", &(records.replace(' ', "\n") + "\nend_of"))
}

#[test]
fn v8s_shards_take_the_branches_that_one_run_takes() {
    let p = listed("a.js", BAND, "");
    p.write("high.info", report("++++-----", "BRDA:1,0,0,1 BRDA:4,1,0,0"));
    p.write("mid.info", report("++--+++--", "BRDA:1,0,0,1 BRDA:2,1,0,0 BRDA:7,2,0,0"));
    p.write("low.info", report("++--+--++", "BRDA:1,0,0,1 BRDA:2,1,0,0 BRDA:5,2,0,0"));
    p.check("mid.info low.info").ratio("/total/branches", 3, 4);
    for reports in ["high.info mid.info low.info", "low.info high.info mid.info low.info"] {
        p.check(reports).ratio("/total/branches", 5, 5);
    }
    p.gatecov("merge mid.info low.info -o two.info").exits(0);
    p.check("two.info high.info").ratio("/total/branches", 5, 5);
}

#[test]
fn one_tools_miss_yields_to_anothers_hit_in_lines_branches_and_functions() {
    let p =
        listed("a.js", "  |exports.fee = function (n) {\n  |  return n\n  |    ? one()\n  |    : two();\n  |};", "");
    p.write("nyc.info", report("++", "FN:1,(anonymous_0) FNDA:2,(anonymous_0) BRDA:2,0,0,1 BRDA:2,0,1,1"));
    p.write("never.info", report("+---+", "FN:1,exports.fee FNDA:0,exports.fee BRDA:1,0,0,1"));
    p.write("half.info", report("+++++", "FN:1,exports.fee FNDA:1,exports.fee BRDA:1,0,0,1 BRDA:3,1,0,0"));
    p.policy("changed: {lines: 100, branches: 100, functions: 100, partial: missed}");
    p.check("half.info").exits(1).has("/files/0/uncovered_changed", vec![3]);
    for reports in ["nyc.info", "nyc.info never.info", "half.info nyc.info"] {
        p.check(reports).exits(0).ratio("/changed/functions", 1, 1);
    }
}

#[test]
fn a_simplecov_suite_that_never_loaded_a_file_adds_no_line() {
    let p = listed("a.rb", "  |def row(id)\n  |  {\n  |    id: id\n  |  }\n  |ensure\n  |end", "");
    let suite = |lines: Value| json!({"unit": {"coverage": {"a.rb": {"lines": lines}}, "timestamp": 1}}).to_string();
    p.write("loaded.json", suite(json!([1, 1, null, null, null, null])))
        .write("tracked.json", suite(json!([0, 0, 0, 0, 0, 0])));
    p.check("tracked.json loaded.json").exits(0).total(2, 2).changed(2, 2).never_says("never ran");
}

const MIXED: &str = "const half = (n) => n / 2;
function ship(express, grams) {
  if (grams < 0) throw new Error();
  const cents = express
    ? surcharge(grams)
    : grams * 2;
  switch (cents) {
    case 1:
      return [
        one(),
        2,
      ];
  }
  return items
    .map((item) => item.cost)
    .concat(cents);
}
";

/// The lines that `explain` calls covered.
fn covered(p: &Project, reports: &[String]) -> BTreeSet<u32> {
    let explained = p.gatecov(&format!("explain a.js {}", reports.join(" "))).exits(0).stdout;
    let mut lines = BTreeSet::new();
    for row in explained.lines().filter(|row| row.starts_with("  line") && row.contains(": covered")) {
        let run = row.split_whitespace().nth(1).unwrap();
        let (first, last) = run.split_once('-').unwrap_or((run, run));
        lines.extend(first.parse::<u32>().unwrap()..=last.parse().unwrap());
    }
    lines
}

/// Records of any lines, calls and branches: in lcov, as Istanbul or V8 numbers them, or in JSON with the arms placed.
fn any_report(lines: &str, hits: &[bool], dialect: u8) -> String {
    let n: Vec<u8> = hits.iter().map(|&hit| hit.into()).collect();
    let calls = format!("FN:1,f{dialect} FN:2,ship FNDA:{},f{dialect} FNDA:{},ship", n[0], n[1]);
    match dialect {
        0 => report(
            lines,
            &format!("{calls} BRDA:3,0,0,{} BRDA:3,0,1,{} BRDA:4,1,0,{} BRDA:4,1,1,{}", n[2], n[3], n[4], n[5]),
        ),
        1 => report(lines, &format!("{calls} BRDA:3,0,0,{} BRDA:5,1,0,{} BRDA:6,2,0,{}", n[2], n[4], n[5])),
        2 => report(lines, "FNF:0"),
        _ => {
            let at = |line: u32, from: u32, last: u32| json!({"start": {"line": line, "column": from}, "end": {"line": last, "column": null}});
            let statements =
                json!({"0": at(1, 13, 1), "1": at(3, 2, 3), "2": at(3, 17, 3), "3": at(4, 16, 6), "4": at(9, 6, 12)});
            let branches =
                json!({"0": {"type": "cond-expr", "loc": at(4, 16, 6), "locations": [at(5, 6, 5), at(6, 6, 6)]}});
            let counts = json!({"0": n[0], "1": n[1], "2": n[2], "3": n[3], "4": n[4]});
            json!({"a.js": {"statementMap": statements, "s": counts, "branchMap": branches, "b": {"0": [n[4], n[5]]}}})
                .to_string()
        }
    }
}

#[test]
fn adding_a_report_never_turns_a_covered_line_into_a_missed_one() {
    let p = Project::changed(&[("README", "")], &[("a.js", MIXED)]);
    let report = ("[+-][+ -]{16}", prop::collection::vec(any::<bool>(), 6), 0..4u8);
    for_all(40, (prop::collection::vec(report, 3), any::<bool>()), |(reports, is_strict)| {
        p.policy(if is_strict { "changed: {lines: 80, partial: missed}" } else { "changed: {lines: 80}" });
        let mut names = Vec::new();
        let mut before = BTreeSet::new();
        for (index, (lines, hits, dialect)) in reports.iter().enumerate() {
            names.push(format!("r{index}"));
            p.write(&names[index], any_report(lines, hits, *dialect));
            let now = covered(&p, &names);
            assert!(now.is_superset(&before), "{before:?} became {now:?}: {reports:?}, {is_strict}");
            before = now;
        }
    });
}
