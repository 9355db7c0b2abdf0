//! A dependency, a copy or compiled output is not taken for the project's own file, and is named only where that helps.

use crate::support::*;

fn with_two_files() -> Project {
    Project::changed(&[("src/a.c", &code(4)), ("src/b.c", "b();\n"), ("src/c.c", "c();\n")], &[("src/a.c", &code(6))])
}

#[test]
fn a_dependency_with_the_same_names_stays_out() {
    let p = with_two_files();
    let helper = p.beside("helper/src");
    p.write(&format!("{helper}/a.c"), code_from("h", 1, 6)).write(&format!("{helper}/b.c"), "h();\n");
    p.write(&format!("{helper}/c.c"), "c();\n");
    for folder in [helper.as_str(), "../helper/src"] {
        let [a, b, c] = ["a.c", "b.c", "c.c"].map(|name| format!("{folder}/{name}"));
        let theirs = lcov(&[(&a, "++++++"), (&b, "+"), (&c, "+")]);
        p.write("lcov.info", lcov(&[("src/a.c", "++++--")]) + &theirs);
        p.check("--min-changed 80").exits(1).changed(0, 2).total(4, 6).notes_nothing();
        p.gatecov("explain src/b.c").says("is other code than src/b.c");
        p.write("lcov.info", theirs).check("").exits(2).says("differ in text").never_says("path_map");
    }
    p.policy("path_map: {../helper: ''}").check("").exits(0).changed(2, 2);
}

#[test]
fn a_copy_of_the_checkout_counts_where_its_text_is_the_same() {
    let p = with_two_files();
    let copy = p.beside("copy");
    p.sh(&format!("git worktree add -q --detach {copy} main"));
    let report = |a| lcov(&[(&format!("{copy}/src/a.c"), a), (&format!("{copy}/src/b.c"), "+")]);
    p.write("lcov.info", report("++++")).check("").total(1, 1).says("in a copy of the checkout, with other text");
    p.write("base.info", report("++++")).report("+++-++").check("--baseline base.info").has("/files/0/lost/0", 4);
    p.write(&format!("{copy}/src/a.c"), code(6).replace('\n', "\r\n"));
    p.write("lcov.info", report("++++++")).check("").exits(0).total(7, 7);
}

#[test]
fn compiled_output_needs_source_maps_and_no_path_map() {
    let fee = "exports.fee = (n) => n * 2;\n";
    let sources =
        [("src/a.js", &*format!("// Fees.\n{fee}")), ("src/b.ts", fee), ("src/same.js", fee), ("test/t.js", fee)];
    let p = Project::changed(&sources, &[(".gitignore", "dist\n")]);
    p.write("dist/a.js", fee).write("dist/same.js", fee);
    for paths in [&["dist/same.js", "dist/a.js"][..], &["dist/b.js"], &["/ci/r/lib/a.js"], &["/ci/r/dist/src/a.js"]] {
        let files: Vec<_> = paths.iter().map(|path| (*path, "+")).collect();
        p.write("lcov.info", lcov(&files)).check("").exits(2).says("source maps").never_says("path_map");
    }
    p.write("lcov.info", lcov(&[("dist/same.js", "+")])).check("").exits(2).says(r#"path_map: {"dist/": "src/"}"#);
    p.write("lcov.info", lcov(&[("dist/b.js", "+"), ("test/t.js", "+")])).check("").says("not src/b.ts; compile with");
}

#[test]
fn an_installed_copy_comes_with_its_path_map() {
    let p = Project::changed(&[("src/shop/a.py", "a()\n"), ("tests/t.py", "t()\n")], &[(".gitignore", ".tox\n")]);
    p.write("lcov.info", lcov(&[("tests/t.py", "+"), (".tox/lib/site-packages/shop/a.py", "-")]));
    let run = p.check("--min-total 1").total(1, 1);
    p.policy(run.line_to_paste()).check("--min-total 1").total(1, 2).notes_nothing();
}

#[test]
fn files_that_need_no_action_get_no_notice() {
    let p = Project::grown();
    p.write(".gitignore", "*.tab.c\n").write("debug/CMakeCache.txt", "").write(&p.beside("zlib/z.c"), "z();\n");
    let others = [
        "/usr/include/c++/12/bits/move.h",
        "/home/ci/.cargo/registry/src/x/src/a.rs",
        "/opt/boost/include/any.hpp",
        &p.beside("zlib/z.c"),
        "other.example/dep/a.go",
        "/<built-in>",
        "src/third_party/fetched.c",
        "src/parser.tab.c",
        "src/bundle.zip/z.py",
        "src/new_test.c",
        "src/left.c",
    ];
    let built = ["build/id.c", "debug/id.c"].map(|file| format!("{}/{file}", p.root.display()));
    p.write(&built[0], "").write(&built[1], "");
    let files: Vec<_> = others.into_iter().chain(built.iter().map(String::as_str)).map(|path| (path, "-")).collect();
    p.write("lcov.info", lcov(&[("src/a.c", "++++++")]) + &lcov(&files));
    p.check("--min-changed 80")
        .says("names 1 file that git does not track, left out: src/left.c")
        .never_says("outside");
    p.check("--min-changed 80 --exclude left.c").never_says("untracked-file");
}
