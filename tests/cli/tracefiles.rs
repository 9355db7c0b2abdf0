//! `summary` and `merge`.

use crate::support::*;

fn paths(run: &Run) -> Vec<&str> {
    run.json["files"].as_array().unwrap().iter().map(|file| file["path"].as_str().unwrap()).collect()
}

#[test]
fn summary_shows_paths_as_reported_and_joins_their_spellings() {
    let p = Project::without_git();
    p.write("a.info", lcov(&[("./a.c", "+-"), ("a.c", "-+"), ("C:\\b.c", "-")]));
    let run = p.json("summary a.info").exits(0).total(2, 3).says("66.66% (2/3)");
    assert_eq!(paths(&run), ["./a.c", "C:\\b.c"]);
}

#[test]
fn lcovs_extract_and_remove_patterns_work() {
    let p = Project::without_git();
    let own_test = format!("{}/lib/deep/tests/t.c", p.root.display());
    p.write(
        "a.info",
        lcov(&[("/usr/include/x.h", "+"), ("/ci/usr/src/a.c", "+"), ("tests/t.c", "+"), (&own_test, "+")]),
    );
    assert_eq!(paths(&p.json("summary a.info --exclude /usr/* --exclude */tests/*")), ["/ci/usr/src/a.c"]);
    assert_eq!(paths(&p.json("summary a.info --include src/**")), ["/ci/usr/src/a.c"]);
    assert_eq!(paths(&p.json(&format!("summary a.info --include {}/*", p.root.display()))), [own_test]);
    p.gatecov("merge a.info --include nothing -o out.info").exits(2);
    assert!(!p.has("out.info"));
}

#[test]
fn merging_keeps_apart_the_namesakes_of_two_packages() {
    let p = Project::changed(&[("web/src/a.ts", &code(1)), ("api/src/a.ts", &code(1)), ("py/src/a.py", &code(1))], &[]);
    p.write("web/coverage/lcov.info", lcov(&[("src/a.ts", "+")]))
        .write("api/coverage/lcov.info", lcov(&[("src/a.ts", "-")]));
    p.write("c.xml", r#"<coverage><sources><source>/ci/py/src</source></sources><class filename="a.py"><line number="1" hits="1"/></class></coverage>"#);
    p.gatecov("merge */coverage/lcov.info c.xml -o all.info").exits(0);
    assert_eq!(paths(&p.check("all.info").total(2, 3)), ["api/src/a.ts", "py/src/a.py", "web/src/a.ts"]);
}

#[test]
fn an_earlier_sum_among_the_shards_is_not_added_again() {
    let p = Project::without_git();
    for lines in ["++", "+-"] {
        p.write("shards/1.info", lcov(&[("a.c", lines)])).gatecov("merge shards -o shards/all.info").exits(0);
    }
    p.json("summary shards/all.info").total(1, 2);
}

/// As lcov writes one with branches on.
fn shard(path: &str) -> String {
    format!(
        "TN:\nSF:{path}\nFN:1,f\nFNDA:1,f\nFNF:1\nFNH:1\nBRDA:1,0,0,1\nBRF:1\nBRH:1\nDA:1,1\nLF:1\nLH:1\nend_of_record\n"
    )
}

#[test]
fn no_shard_is_taken_for_an_earlier_sum() {
    let p = Project::without_git();
    p.write("cov/unit.info", shard("a.c")).write("cov/e2e.info", shard("b.c")).write("raw.info", shard("c.c"));
    p.gatecov("merge raw.info -o cov/made.info").exits(0);
    p.sh("ln -s cov/unit.info link.info");
    for output in ["cov/unit.info", "cov/made.info", "link.info"] {
        let before = p.read(output);
        for reports in ["cov/*.info", "cov"] {
            p.gatecov(&format!("merge {reports} -o {output}")).exits(2).says("is one of the reports to add up");
        }
        assert_eq!(p.read(output), before);
    }
    p.gatecov("merge cov/e2e.info -o cov/unit.info").exits(2).says("was not overwritten");

    for _ in 0..2 {
        p.gatecov("merge cov/*.info cov/unit.info -o cov/unit.info").exits(0);
        assert_eq!(paths(&p.json("summary cov/unit.info")), ["a.c", "b.c", "c.c"]);
    }
    p.gatecov("merge cov/*.info -o cov/unit.info").exits(2);
}

#[test]
fn the_same_merge_twice_gives_the_same_sum() {
    for (reports, format) in [("cov/*", "lcov"), ("./**/*.info", "lcov"), (".", "cobertura"), ("c*", "gutter")] {
        let p = Project::without_git().within("[ci]");
        p.write("cov/unit.info", shard("a.c")).write("cov/e2e.info", shard("b.c"));
        let merge = || {
            p.gatecov(&format!("merge {reports} --to {format} -o cov/all.info")).exits(0);
            p.gatecov("merge cov/all.info").stdout
        };
        assert_eq!(merge(), merge(), "{reports}");
    }
}

#[test]
fn a_sum_with_no_mark_is_replaced_where_lcov_could_not_have_written_it() {
    let p = Project::without_git();
    p.write("a.info", lcov(&[("a.c", "+-")]));
    p.write("all.info", "TN:\nSF:a.c\nFNF:0\nFNH:0\nBRF:0\nBRH:0\nDA:1,1\nLF:1\nLH:1\nend_of_record\n");
    p.gatecov("merge a.info -o all.info").exits(0).says("(1/2)");
}

const DECISION: &str = "int main(int n, char **words) {\n  return n > 9 && n != 11 && words[0];\n}\n";

fn only_merge_says_that_mcdc_is_dropped(p: &Project, reports: &str) {
    p.gatecov(&format!("merge {reports}")).exits(0).says("note[mcdc-dropped]").never_says("MCDC:");
    p.json(&format!("summary {reports}")).notes_nothing();
}

#[test]
fn merge_says_that_it_drops_mcdc_data() {
    let p = Project::without_git();
    p.write("a.info", "SF:a.c\nDA:2,1\nMCDC:2,2,t,1,0,n > 9\nMCDC:2,2,f,0,0,n > 9\nMCF:2\nMCH:1\nend_of_record\n");
    only_merge_says_that_mcdc_is_dropped(&p, "a.info");
    p.write("b.info", "SF:a.c\nDA:2,1\nMCF:0\nMCH:0\nend_of_record\n").gatecov("merge b.info").never_says("MC/DC");
}

#[test]
#[ignore = "needs GCC 14 from conda-forge, gcovr, clang-19 and llvm-19"]
fn each_compilers_mcdc_data_is_noticed() {
    let [gcc, gcov] = ["gcc", "gcov"].map(|program| conda_gcc(14, program));
    let p = Project::without_git();
    p.write("a.c", DECISION).sh(&format!("{gcc} --coverage -c a.c && {gcc} --coverage a.o && ./a.out"));
    p.gatecov("merge a.gcda").exits(0).never_says("MC/DC");
    p.sh(&format!("rm a.gcda && {gcc} --coverage -fcondition-coverage -c a.c && {gcc} --coverage a.o && ./a.out"));
    p.sh(&format!("gcovr --gcov-executable {gcov} --json gcovr.json && {gcov} -g a.gcda && {gcov} -gj a.gcda"));
    p.sh("clang-19 -fprofile-instr-generate -fcoverage-mapping -fcoverage-mcdc a.c -o app");
    p.sh("LLVM_PROFILE_FILE=default.profraw ./app");
    let through_gcov = format!("a.gcda --gcov-tool {gcov}");
    for reports in ["a.gcda", &through_gcov, "a.c.gcov", "a.gcov.json.gz", "gcovr.json", "default.profraw --object app"]
    {
        only_merge_says_that_mcdc_is_dropped(&p, reports);
    }
}
