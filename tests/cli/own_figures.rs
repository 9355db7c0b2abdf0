//! Real tools: gatecov's totals equal the figures that each prints itself.

use serde_json::Value;

use crate::support::*;

/// Each of some metrics as "covered/total".
fn figures(run: Run, metrics: &[&str]) -> Vec<String> {
    let total = &run.json["total"];
    metrics.iter().map(|metric| format!("{}/{}", total[metric]["covered"], total[metric]["total"])).collect()
}

const ALL: &[&str] = &["lines", "branches", "functions"];

const SIGN: &str = "function sign(n, zero = 0) {\n  if (n < 0 || n === undefined) {\n    return -1;\n  }\n  \
                    return n ? 1 : zero;\n}\nconst pair = { get: () => 1, set: () => 2 };\n";

/// From Istanbul's `text-summary`, whose rows are as "Lines        : 80% ( 4/5 )".
fn printed_by_istanbul(output: &str) -> Vec<String> {
    let figure = |label: &str| {
        let row = output.lines().find(|row| row.starts_with(label)).unwrap_or_else(|| panic!("{output}"));
        row.split_whitespace().find(|word| word.contains('/')).unwrap().to_owned()
    };
    ["Lines", "Branches", "Functions"].map(figure).into()
}

fn agrees_with_istanbul(p: &Project, command: &str) {
    let printed = printed_by_istanbul(&p.with(&[("NO_COLOR", "1")]).sh(command));
    for report in ["", "coverage/coverage-final.json", "result.json"] {
        assert_eq!(figures(p.check(report).exits(1), ALL), printed, "{command}: {report}");
    }
}

#[test]
#[ignore = "needs Node.js and Jest"]
fn jest() {
    let source = format!("{SIGN}module.exports = {{ sign, pair }};\n");
    let test = "const { sign, pair } = require('./a');\ntest('a', () => { sign(1); pair.get(); });\n";
    let p = Project::changed(&[("package.json", "{}")], &[("a.js", &source), ("a.test.js", test)]);
    p.policy("changed: {lines: 100}");
    for provider in ["babel", "v8"] {
        let reporters = "--coverageReporters=lcovonly --coverageReporters=json --coverageReporters=text-summary";
        let flags = format!("--coverageProvider={provider} {reporters} --json --outputFile=result.json");
        agrees_with_istanbul(&p, &format!("jest --no-watchman --no-cache --coverage {flags}"));
    }
}

#[test]
#[ignore = "needs Node.js 20 and Vitest"]
fn vitest() {
    let source = format!("{SIGN}export {{ sign, pair }};\n");
    let test = "import { sign, pair } from './a.js';\ntest('a', () => { sign(1); pair.get(); });\n";
    let p = Project::changed(&[("package.json", r#"{"type": "module"}"#)], &[("a.js", &source), ("a.test.js", test)]);
    p.policy("changed: {lines: 100}");
    for provider in ["v8", "istanbul"] {
        let reporters = "--coverage.reporter=lcovonly --coverage.reporter=json --coverage.reporter=text-summary";
        let flags = format!("--coverage.provider={provider} {reporters} --reporter=json --outputFile=result.json");
        agrees_with_istanbul(&p, &format!("vitest run --globals --coverage {flags}"));
    }
}

#[test]
#[ignore = "needs Ruby and SimpleCov"]
fn simplecov_over_two_suites() {
    let source = "def sign(n)\n  if n < 0\n    -1\n  elsif n.zero?\n    0\n  else\n    n&.abs\n  end\nend\n\
                  # :nocov:\ndef debug(n)\n  p n if n\nend\n# :nocov:\n";
    let helper = "require 'simplecov'\nSimpleCov.command_name ARGV[0]\nSimpleCov.start { enable_coverage :branch }\n\
                  SimpleCov.at_exit do\n  all = SimpleCov.result.coverage_statistics\n  \
                  puts %i[line branch].map { |kind| \"#{all[kind].covered}/#{all[kind].total}\" }\nend\n\
                  require_relative '../sign'\nsign(ARGV[0].to_i)\n";
    let p = Project::changed(&[("Gemfile", "")], &[("sign.rb", source), ("test/run.rb", helper)]);
    p.sh("ruby test/run.rb -1");
    let printed = p.sh("ruby test/run.rb 1");
    assert_eq!(figures(p.check(""), &ALL[..2]), printed.lines().collect::<Vec<_>>());
}

const MACROS: &str = "#define ONCE(x) do { x; } while (0)\n#define POSITIVE(x) ((x) > 0 ? 1 : 0)\n\
                      #define BOTH(x, y) (POSITIVE(x) && POSITIVE(y))\n\
                      #define DEFINE(name) int name(int v) { return v ? 1 : 0; }\n";
const PROGRAM: &str = "#include \"macros.h\"\ntemplate <class T> T id(T v) { return v > 1 ? v : 1; }\n\
                       double unused() { return id(1.0); }\nDEFINE(first) DEFINE(second)\n\
                       int left() { return 1; } int right() { return 2; }\nint main(int count, char **) {\n  \
                       int n = id(0) + id(5L);\n  ONCE(n++);\n  if (sizeof(int) == 4) n--;\n  \
                       if (BOTH(n, count)) n += first(1) + left();\n  return n < 0;\n}\n";

fn agrees_with_llvm(version: u32) -> Project {
    let p = Project::changed(&[("macros.h", MACROS)], &[("a.cpp", PROGRAM)]);
    p.sh(&format!("clang++-{version} -fprofile-instr-generate -fcoverage-mapping a.cpp -o app"));
    p.sh(&format!("LLVM_PROFILE_FILE=a.profraw ./app && llvm-profdata-{version} merge a.profraw -o a.profdata"));
    let export = format!("llvm-cov-{version} export -instr-profile a.profdata app");
    p.sh(&format!("{export} > a.json && {export} -format=lcov > a.info"));
    let own = &serde_json::from_str::<Value>(&p.read("a.json")).unwrap()["data"][0]["totals"];
    let printed =
        ["branches", "functions"].map(|metric| format!("{}/{}", own[metric]["covered"], own[metric]["count"]));
    for report in ["a.json", "a.profraw --object app"] {
        assert_eq!(figures(p.json(&format!("summary {report}")).notes_nothing(), &ALL[1..]), printed, "{report}");
    }
    assert_eq!(figures(p.json("summary a.info"), &ALL[2..]), printed[1..]);
    p
}

#[test]
#[ignore = "needs clang-19 and llvm-19"]
fn llvm_19() {
    agrees_with_llvm(19).policy("changed: {branches: 1}").check("a.json").never_says("constant-conditions");
}

#[test]
#[ignore = "needs clang-22 and llvm-22"]
fn llvm_22_which_does_not_mark_constant_conditions() {
    let p = agrees_with_llvm(22);
    p.policy("changed: {lines: 1}").check("a.json").never_says("constant-conditions");
    p.policy("changed: {branches: 1}").check("a.profraw --object app").notes("constant-conditions");
}
