//! Real mutation tools, run by the manual's own recipes on a change whose test asserts nothing.

use crate::support::mutants::{FEE, LABEL, RULE};
use crate::support::*;

const POLICY: &str = "changed: {lines: 100}\nmutants: {max_survivors: 0}\n";

/// The script under a heading of the manual, as a CI step runs it. Its check writes result.json.
fn follow_recipe(p: &Project, tool: &str) -> Run {
    let (_, section) = include_str!("../../docs/mutants.md").split_once(&format!("### {tool}\n\n```sh\n")).unwrap();
    let script = section.split("\n```").next().unwrap();
    let run = p.run("sh", &["-ec", &format!("{script} --json ../result.json")]);
    Run { json: serde_json::from_str(&p.read("../result.json")).unwrap(), ..run }
}

#[test]
#[ignore = "needs StrykerJS and c8"]
fn stryker_finds_the_test_that_asserts_nothing() {
    let start = "const { equal } = require('node:assert');\nconst { fee, label } = require('./src/fees');\nfee(1);\n";
    let manifest = r#"{"name": "shop", "scripts": {"test": "node fees.test.js"}}"#;
    let p = Project::changed(
        &[("src/fees.js", FEE), ("fees.test.js", start), ("package.json", manifest), (".gatecov.yml", POLICY)],
        &[("src/fees.js", LABEL), ("fees.test.js", &format!("{start}label(1);\nlabel(30);\n"))],
    );
    p.publish().sh(&format!("ln -s '{SOURCE}/target/ci/tools/node/node_modules' .. && git fetch -q"));
    let gate = || {
        p.sh("c8 --reporter=lcovonly node fees.test.js");
        follow_recipe(&p, "StrykerJS").rule("changed.lines", "pass").rule("stale", "pass")
    };
    let run = gate().exits(1).rule(RULE, "fail").says("src/fees.js:5").has("/mutants/detected", 0);
    assert!(run.json.to_string().contains("`kilos > 20` became `kilos >= 20`, and no test failed"), "{}", run.json);

    p.commit(&[("fees.test.js", &format!("{start}equal(label(20), 'light');\nequal(label(21), 'heavy');\n"))]);
    gate().exits(0).has("/status", "pass").rule(RULE, "pass").survivors(&[]).notes_nothing();

    p.commit(&[("src/fees.js", &LABEL.replace("20", "25"))]);
    p.check("coverage/lcov.info --mutants reports").exits(1).rule("stale", "fail");
}

#[test]
#[ignore = "needs cargo-mutants and llvm-22"]
fn cargo_mutants_finds_the_test_that_asserts_nothing() {
    let manifest = "[package]\nname = \"shop\"\nversion = \"1.0.0\"\nedition = \"2021\"\n";
    let old = "pub fn fee(n: u32) -> u32 {\n    n * 2\n}\n";
    let new = format!("{old}pub fn is_heavy(kilos: u32) -> bool {{\n    kilos > 20\n}}\n");
    let test = |body: &str| format!("use shop::*;\n#[test]\nfn weighs() {{\n    fee(1);\n    {body}\n}}\n");
    let p = Project::changed(
        &[("Cargo.toml", manifest), ("src/lib.rs", old), (".gatecov.yml", POLICY), (".gitignore", "target\n")],
        &[("src/lib.rs", &new), ("tests/weight.rs", &test("is_heavy(30);"))],
    );
    p.publish().git("fetch -q");
    // The scratch home has no toolchain, so cargo's own folder comes first.
    let tools = std::path::Path::new(env!("CARGO")).parent().unwrap().display();
    let p = p.with(&[("PATH", &format!("{tools}:{}", p.sh("echo \"$PATH\"")))]);
    let gate = || {
        p.sh("rm -rf target && RUSTFLAGS=-Cinstrument-coverage LLVM_PROFILE_FILE=$PWD/target/profiles/%m.profraw \
              cargo test -q --offline --test weight");
        p.gatecov("merge target/profiles --object target/debug/deps -o lcov.info").exits(0);
        follow_recipe(&p, "cargo-mutants")
    };
    let run = gate().exits(1).rule("changed.lines", "pass").rule(RULE, "fail").says("src/lib.rs:5  kilos > 20");
    for advice in ["`kilos > 20` became `kilos >= 20`, and no test failed", "the body of `is_heavy` became `true`"] {
        assert!(run.json.to_string().contains(advice), "{}", run.json);
    }

    p.commit(&[("tests/weight.rs", &test("assert!(is_heavy(21) && !is_heavy(20));"))]);
    gate().exits(0).has("/status", "pass").rule(RULE, "pass").survivors(&[]).notes_nothing();

    p.commit(&[("src/lib.rs", &new.replace("20", "25"))]);
    p.check("lcov.info --mutants mutants.out").exits(1).rule("stale", "fail").says("src/lib.rs:5 is not the text");
    p.shell("cargo mutants").exits(4);
    p.check("lcov.info --mutants mutants.out").exits(2).says("failed with no mutant");

    p.commit(&[("src/lib.rs", &format!("{old}pub struct Till;\n")), ("tests/weight.rs", &test(""))]);
    gate().exits(0).rule(RULE, "skip").has("/mutants/reports/0/detected", 0);
}
