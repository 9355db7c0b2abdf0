//! A build folder that is never cleaned keeps the units of earlier builds.

use crate::support::*;

const OLD: &str = "static inline int rate(int n) {\n  n += 1;\n  n *= 2;\n  n += 3;\n  n *= 4;\n  return n;\n}\n";
const TEST: &str = "#include \"../src/rate.h\"\nint main(void) {\n  rate(1);\n  return 0;\n}\n";

fn with_new_arm() -> String {
    OLD.replace("{\n", "{\n  if (n > 900) {\n    n -= 900;\n    n /= 2;\n    return n;\n  }\n")
}

fn build(p: &Project, compiler: &str, name: &str) {
    p.within("build")
        .sh(&format!("{compiler} --coverage -c ../tests/{name}.c && {compiler} --coverage {name}.o && ./a.out"));
}

/// tests/first.c was built on main, an hour ago. Then the header changed, and tests/second.c was built.
fn rebuilt(compiler: &str, header: &str, between: &str) -> Project {
    let p = Project::changed(&[("src/rate.h", OLD), ("tests/first.c", TEST)], &[("tests/second.c", TEST)]);
    build(&p, compiler, "first");
    p.sh(&format!("touch -d '1 hour ago' build/* && {between}"));
    p.commit(&[("src/rate.h", header)]);
    build(&p, compiler, "second");
    p
}

fn passes_over_a_renamed_source(compiler: &str, flags: &str) {
    let p = rebuilt(compiler, &with_new_arm(), "git rm -q tests/first.c");
    let run = p.check(&format!("build {flags}")).exits(1).changed(1, 4).rule("stale", "pass");
    run.notes("unused-report").says("build/first.gcno");
    p.sh("rm build/first.gc*");
    p.check(&format!("build {flags} --min-changed 80")).exits(1).changed(1, 4).notes_nothing();
}

#[test]
fn the_unit_of_a_source_that_is_gone_is_passed_over() {
    passes_over_a_renamed_source("gcc", "");
    passes_over_a_renamed_source("gcc", "--gcov-tool gcov");
}

#[test]
#[ignore = "needs clang-19"]
fn clangs_leftovers_are_found_too() {
    passes_over_a_renamed_source("clang-19", "");
    rebuilt("clang-19", &with_new_arm(), "true").check("build").exits(1).rule("stale", "fail");
}

#[test]
fn two_versions_of_a_header_are_stale_whatever_the_file_times() {
    let p = rebuilt("gcc", &with_new_arm(), "true");
    p.sh("touch -r build/second.gcda build/*");
    let mix = "build/first.gcno and build/second.gcno were compiled from two versions of src/rate.h";
    p.with(&[("CI", "true")]).check("build").exits(1).rule("stale", "fail").says(mix);
    p.gatecov("baseline save build").exits(2).says(mix);
    p.gatecov("merge build").exits(0).says("two versions of");
    p.sh("rm -r build");
    build(&p, "gcc", "second");
    p.check("build").changed(1, 4).rule("stale", "pass");
}

#[test]
fn a_unit_older_than_an_edit_that_moved_no_line_warns_in_ci_too() {
    let p = rebuilt("gcc", &OLD.replace("n *= 2", "n *= 7"), "true");
    let run = p.with(&[("CI", "true")]).check("build").exits(0).rule("stale", "warn");
    run.says("build/first.gcno is older than the changed file src/rate.h");
}

#[test]
fn an_old_unit_that_the_change_does_not_reach_stays() {
    let other = "int other(void) {\n  return 1;\n}\nint main(void) {\n  return other() - 1;\n}\n";
    let p = Project::changed(&[("src/rate.h", OLD), ("tests/first.c", other)], &[("tests/second.c", TEST)]);
    build(&p, "gcc", "first");
    p.sh("touch -d '1 hour ago' build/*");
    p.commit(&[("src/rate.h", &OLD.replace("n *= 2", "n *= 7"))]);
    build(&p, "gcc", "second");
    p.check("build --min-changed 80").exits(0).total(13, 13).notes_nothing();
}

#[test]
fn one_function_under_two_configurations_is_no_mix() {
    let header = format!("#ifdef FAST\nstatic inline int rate(int n) {{\n  return n;\n}}\n#else\n{OLD}#endif\n");
    let p = Project::changed(&[("tests/first.c", TEST), ("tests/second.c", TEST)], &[("src/rate.h", &header)]);
    build(&p, "gcc -DFAST", "first");
    build(&p, "gcc", "second");
    p.check("build --min-changed 80").exits(0).changed(8, 8).notes_nothing();
}

#[test]
fn a_generated_source_that_the_build_deletes_is_no_leftover() {
    let p = Project::changed(&[("tests/second.c", "int second;\n")], &[("src/rate.h", OLD)]);
    p.write("made.c", TEST.replace("../", "")).sh("gcc --coverage -c made.c && rm made.c");
    p.write("last.c", "int last(void) {\n  return 1;\n}\n");
    p.sh("gcc --coverage -c last.c && gcc --coverage made.o last.o && ./a.out");
    p.check(".").exits(0).changed(6, 6).never_says("passed over");
}
