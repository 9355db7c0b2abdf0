//! `carry_forward` keeps what was not tested this time, and not what lost its tests.

use crate::support::*;

const TEST: &str = "// Checks.\nconst a = require('../src/a');\nassert(a.one() === 1);\n";

/// Three packages, each with a source and a test, and a baseline of them all. Only `cli` is tested afterwards.
fn monorepo(manifests: &[&str]) -> Project {
    let p = Project::new();
    for package in ["api", "cli", "web"] {
        p.write(&format!("{package}/src/a.js"), "one();\n").write(&format!("{package}/src/b.js"), "two();\n");
        p.write(&format!("{package}/test/a.js"), format!("// {package}\n{TEST}"));
    }
    for manifest in manifests {
        p.write(manifest, "{}");
    }
    p.policy("baseline: {max_lost_lines: 0, carry_forward: true}").sh("git add . && git commit -qm start");
    let all = ["api/src/a.js", "cli/src/a.js", "cli/src/b.js", "web/src/a.js"].map(|path| (path, "+"));
    p.write("lcov.info", lcov(&all)).gatecov("baseline save").exits(0);
    p.write("lcov.info", lcov(&[("cli/src/a.js", "+")])).git("checkout -qb topic");
    p
}

fn lost_after(p: &Project, command: &str) -> Vec<String> {
    p.sh(&format!("git reset -q --hard main && {command}"));
    let run = p.with(&[("CI", "true")]).check("");
    let files = run.json["files"].as_array().unwrap().iter().filter(|file| file["lost"][0] == 1);
    files.map(|file| file["path"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_package_that_lost_test_code_is_not_carried_and_the_others_are() {
    for manifests in [&["package.json", "api/package.json", "cli/package.json", "web/package.json"][..], &[]] {
        let p = monorepo(manifests);
        for (command, lost) in [
            ("git rm -qr api/test", &["api/src/a.js"][..]),
            ("git mv api/test/a.js api/test/a.js.off", &["api/src/a.js"]),
            ("git mv api/test/a.js web/test/b.js", &["api/src/a.js"]),
            ("sed -i 's|^assert|// assert|' api/test/a.js", &["api/src/a.js"]),
            ("sed -i /assert/d cli/test/a.js", &["cli/src/b.js"]),
            ("sed -i s/one/two/ cli/test/a.js", &[]),
            ("sed -i /Checks/d api/test/a.js", &[]),
            ("git mv api/test/a.js api/test/b.js", &[]),
        ] {
            assert_eq!(lost_after(&p, command), lost, "{command}");
        }
    }
}

#[test]
fn what_lost_its_tests_is_not_carried_into_the_next_baseline() {
    let p = monorepo(&[]);
    p.check("").exits(0).notes("carried-forward").never_says("note[carried").says("Carried forward: 3 files");
    p.sh("git rm -qr api/test && git commit -qm less");
    p.check("").exits(1).says("its package lost test code");
    p.gatecov("baseline save").exits(0);
    p.gatecov("baseline show HEAD").says("web/src/a.js").never_says("api/src/a.js");
}
