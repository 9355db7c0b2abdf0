//! Real instrumented builds, read with no step between.

use crate::support::*;

const MAIN: &str = "int sign(int);\nint main(void) {\n  return sign(3) - 1;\n}\n";
const SIGN: &str = "int sign(int n) {\n  if (n < 0)\n    return -1;\n  return 1;\n}\n";

/// Builds out of the tree, in build/, and has not run.
fn built(compiler: &str) -> Project {
    let p = Project::changed(
        &[("src/main.c", MAIN), ("src/sign.c", "int sign(int n) {\n  return 1;\n}\n")],
        &[("src/sign.c", SIGN)],
    );
    p.within("build").sh(&format!("{compiler} -c ../src/main.c ../src/sign.c && {compiler} main.o sign.o -o app"));
    p
}

fn ran(compiler: &str) -> Project {
    let p = built(compiler);
    p.within("build").sh("LLVM_PROFILE_FILE=default.profraw ./app");
    p
}

fn half(run: Run) -> Run {
    run.exits(1).changed(1, 2).ratio("/changed/branches", 1, 2)
}

#[test]
fn a_gcc_build_is_read_and_left_as_it_was() {
    let p = ran("gcc --coverage");
    let before = p.sh("find . -type f | sort");
    ["build", "build/sign.gcda", "build/*.gcno", ""].iter().for_each(|report| drop(half(p.check(report))));
    assert_eq!(p.sh("find . -type f | sort"), before);
}

#[test]
fn gcovs_own_outputs_agree() {
    let p = ran("gcc --coverage");
    p.within("build").sh("gcov -b -a sign.gcda && gcov -b --json-format sign.gcda");
    ["build/sign.c.gcov", "build/sign.gcov.json.gz"]
        .iter()
        .for_each(|report| drop(half(p.check(report)).rule("stale", "pass")));
}

#[test]
fn a_unit_that_never_ran_is_missed_and_a_build_that_never_ran_is_an_error() {
    let p = built("gcc --coverage");
    p.check("build").exits(2).says("no .gcda at all").says("__gcov_dump");
    p.sh("build/app && rm build/sign.gcda");
    p.check("build").exits(1).changed(0, 2);
}

#[test]
fn one_bad_file_never_becomes_missing_data() {
    let p = ran("gcc --coverage");
    let (counts, notes) = (
        std::fs::read(p.root.join("build/sign.gcda")).unwrap(),
        std::fs::read(p.root.join("build/sign.gcno")).unwrap(),
    );
    for length in (0..counts.len()).step_by(4) {
        p.write("build/sign.gcda", &counts[..length]).check("build").exits(2).says("build/sign.gcda");
    }
    p.write("build/sign.gcda", &counts);
    for length in (0..notes.len() - 8).step_by(13) {
        p.write("build/sign.gcno", &notes[..length]).check("build").exits(2).says("build/sign.gcno");
    }
    p.within("build").sh("gcc --coverage -frandom-seed=other -c ../src/sign.c");
    p.write("build/sign.gcda", &counts).check("build").exits(2).says("stamp mismatch: build/sign.gcda");
}

#[test]
fn counts_that_were_moved_find_their_notes() {
    let p = built("gcc --coverage");
    p.sh("GCOV_PREFIX=$PWD/../device GCOV_PREFIX_STRIP=1 build/app");
    p.check("../device").exits(2).says("--gcno-dir");
    half(p.check("../device --gcno-dir build"));
    half(p.check("build ../device"));
    half(p.policy("reports: [{path: ../device, gcno_dir: build}]").check(""));
}

#[test]
fn a_named_gcov_is_used_and_must_be_of_the_right_version() {
    let p = ran("gcc --coverage");
    half(
        p.script("cross gcov/arm-gcov", "echo used >> \"$HOME/log\"; exec gcov \"$@\"")
            .with(&[("GCOV", "cross gcov/arm-gcov")])
            .check("build"),
    );
    assert!(p.has("../log"));
    p.script("old-gcov", "echo 'gcov (GCC) 5.4.0'")
        .check("build --gcov-tool ./old-gcov")
        .exits(2)
        .says("(5.4)")
        .says("install gcov-");
    p.check("build --gcov-tool absent-gcov").exits(2).says("absent-gcov");
}

#[test]
#[ignore = "needs clang-19 and llvm-19"]
fn clangs_gcov_files_are_read_wherever_the_objects_lie() {
    half(ran("clang-19 --coverage").check("build"));
    let p = built("true");
    let objects = "DerivedData/App/Build/Intermediates.noindex/App.build/Objects-normal/arm64";
    p.sh(&format!("mkdir -p {objects} src/.libs && clang-19 --coverage -c $PWD/src/main.c -o {objects}/main.o"));
    p.sh(&format!("(cd src && clang-19 --coverage -x objective-c -c sign.c -o .libs/sign.o) && clang-19 --coverage {objects}/main.o src/.libs/sign.o && ./a.out"));
    half(p.check("DerivedData src/.libs")).has("/files/0/path", "src/main.c");
}

#[test]
#[ignore = "needs libtool"]
fn libtools_two_copies_of_an_object_add_up() {
    let p = built("true");
    let libtool = |mode: &str, rest: &str| format!("libtool --quiet --tag=CC --mode={mode} gcc --coverage {rest}");
    let steps = [
        libtool("compile", "-c ../src/sign.c"),
        libtool("link", "-o libsign.la sign.lo -rpath /opt/lib"),
        libtool("link", "../src/main.c libsign.la -o app"),
    ];
    p.within("build").sh(&(steps.join(" && ") + " && ./app"));
    assert!(p.has("build/.libs/sign.gcda") && p.has("build/sign.gcno") && !p.has("build/sign.gcda"));
    half(p.check("build"));
}

#[test]
#[ignore = "needs clang-19 and llvm-19"]
fn llvm_profiles_need_their_program_and_a_tool_of_their_version() {
    let compiler = "clang-19 -fprofile-instr-generate -fcoverage-mapping";
    let p = ran(compiler);
    p.check("build").exits(2).says("--object");
    half(p.check("build --object build/app"));
    p.sh("llvm-profdata-19 merge build/default.profraw -o merged && mkdir -p App.xctest/Contents/MacOS && cp build/app App.xctest/Contents/MacOS/App");
    half(p.check("merged --object App.xctest"));

    let old = p.script("old", "echo 'raw profile version mismatch' >&2; exit 1").with(&[("LLVM_PROFDATA", "./old")]);
    old.check("build --object build/app").exits(2).says("format version 10").says("LLVM_PROFDATA");
    p.sh("head -c 150 build/default.profraw > build/cut.profraw");
    p.check("build --object build/app").exits(2).says("cut.profraw");
    p.write("src/sign.c", SIGN.replace("if", "while"))
        .sh(&format!("{compiler} src/*.c -o build/app && touch build/default.profraw"));
    p.check("build/default.profraw --object build/app").exits(2).says("another build").says("sign");
}

#[test]
fn a_program_older_than_a_changed_file_is_stale_and_an_example_has_no_bearing() {
    let p = ran("gcc --coverage");
    p.commit(&[("examples/e.c", MAIN)]);
    p.check("build").rule("stale", "pass");
    p.sh("touch -t 200001010000 build/*.gcno");
    p.check("build").rule("stale", "warn").says("the programs that wrote build are older");
}

#[test]
#[ignore = "needs clang-19 and llvm-19"]
fn of_a_folder_or_a_glob_the_programs_that_ran_are_taken() {
    for linker in ["-Wl,--build-id", "-Wl,--build-id=none"] {
        let compiler = format!("clang-19 -w -fprofile-instr-generate -fcoverage-mapping {linker}");
        let p = ran(&compiler);
        p.commit(&[("src/old.c", "int unused(void) {\n  return 1;\n}\nint main(void) {\n  return 0;\n}\n")]);
        p.sh(&format!("{compiler} src/old.c -o build/app-old && cp /bin/true build/app-plain"));
        for objects in ["build", "build/app*", "b*"] {
            half(p.check(&format!("build --object {objects}"))).says("src/old.c has new code and is in no report");
        }
        p.check("build --object build/app-*").exits(2).says("no program in build/app-* wrote");
        p.check("build --object build/*-plain").exits(2).says("no instrumented program");
        p.check("build --object build/x*").exits(2).says("matches no file");
        p.check("build --object build --object build/app-old").exits(1).says("`unused` never ran");

        p.sh("llvm-profdata-19 merge build/default.profraw -o merged");
        let merged = p.check("merged --object build").json["total"]["lines"]["total"].clone();
        let alone = p.check("merged --object build/app").json["total"]["lines"]["total"].clone();
        assert_eq!(merged == alone, linker == "-Wl,--build-id");
    }
}
