//! What ran, by the reports of real tools.

use serde_json::{Value, json};

use crate::support::*;

/// The missed lines, the excluded lines, and the words for those that ran in part.
fn found(p: &Project, reports: &str) -> Value {
    let file = p.check(reports).rule("unmeasured", "pass").rule("stale", "pass").json["files"][0].clone();
    let pieces = file["not_run"].as_array().cloned().unwrap_or_default();
    let words: Vec<_> =
        pieces.iter().map(|piece| format!("{} {}", piece["line"], piece["description"].as_str().unwrap())).collect();
    json!([file["uncovered_changed"], file["excluded_changed"], words])
}

fn adding(path: &str, source: &str) -> Project {
    Project::changed(&[("README", "")], &[(path, source)])
}

#[test]
#[ignore = "needs Node.js, c8 and nyc"]
fn c8_nyc_and_both_together_miss_and_exclude_the_same() {
    let p = adding(
        "a.js",
        "exports.half = (n) => n / 2;
function ship(express, grams) {
  const cents = express
    ? surcharge(grams)
    : grams * 2;
  if (grams > 50) {
    return [
      'heavy',
      cents,
    ];
  }
  return {
    north: 4,
    south: cents,
  };
}
/* c8 ignore start */
/* istanbul ignore next */
function audit(n) {
  return n;
}
/* c8 ignore stop */
ship(false, 3);
",
    );
    p.sh("c8 -r lcovonly -r json -o c8 node a.js && nyc -r lcovonly -r json --report-dir nyc node a.js");
    for name in ["lcov.info", "coverage-final.json"] {
        for reports in [format!("c8/{name}"), format!("nyc/{name}"), format!("c8/{name} nyc/{name}")] {
            let found = found(&p, &reports);
            assert_eq!([&found[0], &found[1]], [&json!([1, 4, 7]), &json!([19, 20])], "{reports}");
            assert!(
                found[2].as_array().unwrap().contains(&json!("6 `grams > 50` was never true")),
                "{reports}: {found}"
            );
        }
    }
}

#[test]
#[ignore = "needs Node.js, c8 and nyc"]
fn a_run_that_only_loads_a_file_takes_nothing_from_another_tools_full_run() {
    let p = adding(
        "a.js",
        "function fee(
  n,
  rate = 2,
) {
  let cut;
  let rest;
  try {
    switch (n) {
      case 0:
        throw new Error();
      default:
        cut = n * rate;
    }
  } catch (error) {
    cut = 0;
  } finally {
    rest = n - cut;
  }
  if (rest) {
    return [1].map(
      function (one) {
        return one;
      },
    );
  } else {
    return cut;
  }
}
process.argv.slice(2).forEach((n) => fee(Number(n)));
",
    );
    p.sh("c8 -r lcovonly -r json -o c8 node a.js && nyc -r lcovonly -r json --report-dir nyc node a.js 0 1");
    p.policy("changed: {lines: 100, branches: 100, functions: 100, partial: missed}");
    for name in ["lcov.info", "coverage-final.json"] {
        p.check(&format!("c8/{name}")).exits(1);
        p.check(&format!("nyc/{name}")).exits(0);
        p.check(&format!("c8/{name} nyc/{name}")).exits(0).never_says("never ran");
    }
}

#[test]
#[ignore = "needs Node.js and c8"]
fn c8s_shards_together_miss_no_more_branches_than_one_run() {
    let band = "function band(n) {\n  if (n > 100) {\n    return 3;\n  }\n  if (n > 10) {\n    return 2;\n  }\n  return 1;\n}\n";
    let p = adding("a.js", &format!("{band}process.argv.slice(2).forEach((n) => band(n));\n"));
    p.sh("for n in 1 50 500; do c8 -r lcovonly -r json -o shard$n node a.js $n; done");
    for name in ["lcov.info", "coverage-final.json"] {
        p.check(&format!("shard*/{name}")).has("/total/branches/percent", 100.0);
        assert_ne!(p.check(&format!("shard5*/{name}")).json["total"]["branches"]["percent"], 100.0);
    }
}

#[test]
#[ignore = "needs coverage.py"]
fn coverage_pys_three_formats_say_the_same() {
    let p = adding(
        "a.py",
        "from typing import TYPE_CHECKING
if TYPE_CHECKING:
    import decimal
def fee(n):
    if n > 50:
        return 0
    for step in [1]:
        break
    n += step
    if n < 0:  # pragma: no cover
        return 1
    debug(n)
    return n
def debug(n): return n
def unused(n): return n
fee(1)
",
    );
    p.write(".coveragerc", "[report]\nexclude_also = ^\\s+debug\\(\n");
    p.sh("coverage run --branch a.py && coverage xml && coverage json && coverage lcov");
    for report in ["coverage.xml", "coverage.json", "coverage.lcov"] {
        let pieces = ["5 `n > 50` was never true", "7 line 7 never led to line 9"];
        assert_eq!(found(&p, report), json!([[6, 15], [10, 11, 12], pieces]), "{report}");
    }
}

#[test]
#[ignore = "needs coverage.py"]
fn the_recipe_for_python_measures_a_subprocess() {
    let test = "import subprocess, sys\nsubprocess.run([sys.executable, 'a.py'])\n";
    let p = Project::changed(&[("tests/run.py", test)], &[("a.py", "def main():\n    print(1)\nmain()\n")]);
    p.sh("coverage run --source=. tests/run.py && coverage xml");
    p.check("").exits(1);
    p.write(".coveragerc", "[run]\nsource = .\nbranch = true\npatch = subprocess\n");
    p.sh("coverage run tests/run.py && coverage combine && coverage xml");
    p.check("").exits(0).changed(3, 3);
}

#[test]
#[ignore = "needs clang-19 and llvm-19"]
fn clangs_regions_place_conditions_and_arms() {
    let p = adding(
        "a.c",
        "int main(int c, char **words) {
  if (c > 0 && c > 50) return 1;
  switch (c) { case 1: break; }
  return c == 1
    ? 0
    : c + 1;
}
",
    );
    p.sh("clang-19 -fprofile-instr-generate -fcoverage-mapping a.c -o app && LLVM_PROFILE_FILE=a.profraw ./app");
    let pieces =
        ["2 `c > 0` was never false; `c > 50` was never true; `return 1` never ran", "4 `c == 1` was never false"];
    assert_eq!(found(&p, "a.profraw --object app"), json!([[6], [], pieces]));
}

#[test]
#[ignore = "needs Ruby and SimpleCov"]
fn simplecov_places_arms_and_merges_its_suites_as_it_does_itself() {
    let p = adding(
        "lib/a.rb",
        "def fee(n)
  return 0 unless n
  row = {
    n: n
  }
  n > 50 ? big(row) : n
end
",
    );
    let start = "require 'simplecov'; SimpleCov.start { enable_coverage :branch; track_files 'lib/*.rb'; command_name ARGV[0] }";
    p.write("run.rb", format!("{start}\n(require './lib/a'; fee(1)) if ARGV[0] == 'unit'\n"));
    let printed = p.sh("ruby run.rb unit && ruby run.rb other");
    assert!(printed.lines().last().unwrap().contains("4 / 4 LOC"), "{printed}");
    p.check("coverage/.resultset.json").total(4, 4);
    let pieces = ["2 `n` was never false; `return 0` never ran", "6 `n > 50` was never true; `big(row)` never ran"];
    assert_eq!(found(&p, "coverage/.resultset.json"), json!([[], [], pieces]));
}

#[test]
#[ignore = "needs a JDK and Debian's libjacoco-java"]
fn a_tested_call_that_throws_is_covered_under_jacoco() {
    let p = adding(
        "src/main/java/shop/Brand.java",
        "package shop;
public class Brand {
  static void of(String name) {
    if (name.isEmpty()) {
      reject();
    }
  }
  static void reject() {
    throw new IllegalArgumentException();
  }
  public static void run() {
    of(\"a\");
    try { of(\"\"); } catch (RuntimeException expected) { of(\"b\"); }
  }
}
",
    );
    let jars =
        ["org.jacoco.core", "org.jacoco.report", "asm-all"].map(|name| format!("/usr/share/java/{name}.jar")).join(":");
    p.sh("javac -g --release 11 -d classes src/main/java/shop/Brand.java");
    p.sh(&format!("java -cp {jars} '{SOURCE}/tests/fixtures/Measure.java' classes shop.Brand jacoco.xml"));
    assert!(p.read("jacoco.xml").contains(r#"<line nr="5" mi="1" ci="0""#));
    assert_eq!(found(&p, "jacoco.xml")[0], json!([]));
}
