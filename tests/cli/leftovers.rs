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

/// A program of functions with so many conditions each, all of which it calls.
fn calling(conditions: &[usize]) -> String {
    let mut functions = String::new();
    let mut calls = String::new();
    for (index, &count) in conditions.iter().enumerate() {
        functions += &format!("int f{index}(int n) {{\n{}  return n;\n}}\n", "  if (n > 9) n++;\n".repeat(count));
        calls += &format!("  f{index}(1);\n");
    }
    format!("{functions}int main(void) {{\n{calls}  return 0;\n}}\n")
}

#[test]
#[ignore = "needs clang-19"]
fn counts_that_clang_wrote_over_an_earlier_builds_are_refused_with_a_remedy_that_works() {
    let edits: [(&[usize], &[usize]); 5] =
        [(&[0], &[0, 0]), (&[0, 0], &[0]), (&[1], &[3]), (&[3, 1], &[1]), (&[2, 0, 1], &[0, 1])];
    for (before, after) in edits {
        let p = Project::without_git();
        for conditions in [before, after] {
            p.write("a.c", calling(conditions)).sh("clang-19 --coverage -c a.c && clang-19 --coverage a.o && ./a.out");
        }
        p.gatecov("merge a.gcda").exits(2).says("a.gcda").says("delete the .gcda files");
        p.sh("rm a.gcda && ./a.out");
        p.gatecov("merge a.gcda").exits(0).says("FNDA:1,main");
    }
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

/// Builds and runs tests/SOURCE.c as build/PROGRAM. Each run writes a profile of its own.
fn profile(p: &Project, source: &str, program: &str) {
    let compile = format!("clang-19 -fprofile-instr-generate -fcoverage-mapping ../tests/{source}.c -o {program}");
    p.within("build").sh(&format!("{compile} && LLVM_PROFILE_FILE={source}.profraw ./{program}"));
}

/// As `rebuilt`, with profiles. The second source becomes the program of this name.
fn profiled_again(header: &str, between: &str, program: &str) -> Project {
    let p = Project::changed(&[("src/rate.h", OLD), ("tests/first.c", TEST)], &[("tests/second.c", TEST)]);
    p.policy("changed: {lines: 80}");
    profile(&p, "first", "first");
    p.sh(&format!("touch -d '1 hour ago' build/* && touch -d '2 hours ago' src/* tests/first.c && {between}"));
    if header != OLD {
        p.commit(&[("src/rate.h", header)]);
    }
    profile(&p, "second", program);
    p
}

const PROFILES: &str = "build --object build";

#[test]
#[ignore = "needs clang-19 and llvm-19"]
fn a_program_whose_source_is_gone_is_passed_over_unless_it_is_named() {
    let p = profiled_again(&with_new_arm(), "git rm -q tests/first.c", "second");
    p.check(PROFILES).exits(1).changed(1, 4).rule("stale", "pass").notes("unused-report").says("build/first");
    p.check("build --object build/first --object build/second").rule("stale", "warn").never_says("passed over");
}

#[test]
#[ignore = "needs clang-19 and llvm-19"]
fn a_program_or_a_profile_from_before_the_edit_warns() {
    let run = profiled_again(&with_new_arm(), "true", "second").check(PROFILES);
    run.rule("stale", "warn").says("build/first is older than the changed file src/rate.h").says("the build folder");
    let run = profiled_again(&OLD.replace("+= 3", "-= 3"), "true", "first").check(PROFILES);
    run.rule("stale", "warn").says("build/first.profraw is older").says("delete the profiles");
}

#[test]
#[ignore = "needs clang-19 and llvm-19"]
fn an_old_program_that_the_change_does_not_reach_stays() {
    profiled_again(OLD, "true", "second")
        .check(PROFILES)
        .exits(0)
        .notes_nothing()
        .has("/files/1/path", "tests/first.c");
}
