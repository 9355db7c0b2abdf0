//! The Python wheel, on a machine with no Rust.

use crate::support::*;

/// A change with a missed line, on a PATH with neither cargo nor gatecov; and the wheel.
fn without_rust() -> (Project, String) {
    let p = Project::grown();
    let wheel = p.sh(&format!("cp '{SOURCE}'/target/ci/wheels/*.whl .. && realpath ../*.whl"));
    p.sh("mkdir ../bin && ln -s $(python3 -c 'import sys; print(sys.executable)') ../bin/python3");
    p.sh("for tool in bash cat dirname env git pre-commit sh; do ln -s $(command -v $tool) ../bin; done");
    // pip reads the second as "no isolation", so that it fetches no setuptools.
    let p = p.with(&[("PATH", &p.beside("bin")), ("PIP_NO_INDEX", "1"), ("PIP_NO_BUILD_ISOLATION", "0")]);
    p.shell("command -v cargo || command -v gatecov").exits(127);
    (p, wheel)
}

#[test]
#[ignore = "needs Python, and the wheel that .ci/run builds"]
fn it_installs_a_program_that_judges_a_change() {
    let (p, wheel) = without_rust();
    p.sh(&format!("python3 -m venv ../venv && ../venv/bin/pip install {wheel}"));
    p.shell("../venv/bin/gatecov --version").exits(0).says(env!("CARGO_PKG_VERSION"));
    assert_eq!(p.read("../venv/share/man/man1/gatecov.1").trim(), p.sh("../venv/bin/gatecov man"));
    p.shell("../venv/bin/gatecov check").exits(1).says("50.00% (1/2)");
    p.report("++++++").shell("../venv/bin/gatecov check").exits(0);
}

#[test]
#[ignore = "needs pre-commit, and the wheel that .ci/run builds"]
fn pre_commit_installs_it_as_the_manual_says() {
    let (p, wheel) = without_rust();
    let manual = include_str!("../../docs/hook.md");
    let config = manual.split("```yaml\n").find(|block| block.contains("language: python")).unwrap();
    p.git("checkout -q main");
    p.commit(&[(".pre-commit-config.yaml", &config.split("```").next().unwrap().replace("WHEEL", &wheel))]);
    p.publish().sh("git checkout -q topic && git merge -q --no-edit main && pre-commit install --hook-type pre-push");
    p.report("+++++-").shell("git push origin topic").exits(1).says("50.00% (1/2)");
    p.report("++++++").shell("git push origin topic").exits(0).says("100.00% (2/2)");
}
