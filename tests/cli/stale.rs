//! A report of other code is stale, and a fresh one never is.

use crate::support::*;

#[test]
fn a_report_of_other_code_is_stale() {
    let p = Project::changed(&[("src/a.c", "a\r\n"), ("src/b.c", "b\n")], &[("src/b.c", "b\nc\n")]);
    let with_checksum = |checksum: &str| format!("SF:src/a.c\nDA:1,1,{checksum}\nend_of_record\n");
    p.write("lcov.info", with_checksum("DMF1ucDxtqgxw5niaXcmYQ")).check("").exits(0).rule("stale", "pass");
    p.write("lcov.info", with_checksum("kutf/uauL+w61xx3dTFXjw")).check("").exits(1).says("src/a.c:1 is not the text");
    p.write("a.gcov", "-:0:Source:src/b.c\n1:1:other\n").check("a.gcov").exits(1).rule("stale", "fail");
    p.write("a.gcov", "-:0:Source:src/b.c\n-:0:Graph:b.gcno\n1:1:b\n").check("a.gcov").exits(1).says("src/b.c:2");
    p.write("lcov.info", lcov(&[("src/a.c", "++++"), ("src/b.c", "+++")]))
        .check("")
        .exits(0)
        .total(3, 3)
        .notes("stale-report");
    p.write("lcov.info", lcov(&[("src/b.c", "++++")])).check("").exits(1).rule("stale", "fail");
    p.policy("stale: ignore").check("").exits(0);
}

#[test]
fn an_old_report_is_a_warning_here_and_nothing_in_ci() {
    let p = Project::grown();
    p.report("++++++").sh("touch -t 200001010000 lcov.info");
    p.check("").exits(0).rule("stale", "warn");
    p.with(&[("CI", "true")]).check("").rule("stale", "pass");
}
