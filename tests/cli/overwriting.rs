//! No command costs its user a file.

use crate::support::*;

const WRITERS: [&str; 11] = [
    "check lcov.info --json",
    "check lcov.info --junit",
    "check lcov.info --markdown",
    "check lcov.info --sarif",
    "check lcov.info --badge",
    "summary lcov.info --json",
    "baseline save lcov.info --to",
    "baseline list --json",
    "baseline show --json",
    "merge lcov.info --to cobertura -o",
    "merge lcov.info -o",
];

fn with_a_baseline() -> Project {
    let p = Project::grown();
    p.report("++++++").gatecov("baseline save").exits(0);
    p
}

#[track_caller]
fn refuses(p: &Project, command: &str, file: &str) {
    let before = std::fs::read(p.root.join(file)).unwrap();
    p.gatecov(command).exits(2).says("was not overwritten");
    assert_eq!(std::fs::read(p.root.join(file)).unwrap(), before, "{command}");
}

#[test]
fn no_output_replaces_a_report_a_policy_a_source_or_a_tracked_file() {
    let p = with_a_baseline();
    p.commit(&[("Makefile", "all:\n"), ("README.md", "# App\n"), ("package.json", r#"{"name": "app"}"#)]);
    p.policy("changed: {lines: 80}").write("new.py", "x = 1\n").write("a.gcda", "adcg");
    p.write("other.info", lcov(&[("b.c", "+")])).sh("ln -s src/a.c link && gzip -k other.info");
    p.write("logged.txt", format!("Running the tests\n{}", lcov(&[("b.c", "+")])));
    let files = ["src/a.c", "new.py", "link", "Makefile", "README.md", "package.json", ".gatecov.yml", "a.gcda"];
    for writer in WRITERS {
        for file in files.iter().chain(&["other.info", "other.info.gz", "logged.txt"]) {
            refuses(&p, &format!("{writer} {file}"), file);
        }
    }
}

#[test]
fn a_tracked_file_that_cannot_be_decoded_is_not_taken_for_an_empty_one() {
    let p = with_a_baseline();
    p.sh("seq 9999 | gzip | head -c 99 > cut.gz && git add cut.gz");
    refuses(&p, "merge lcov.info -o cut.gz", "cut.gz");
}

#[test]
fn no_output_replaces_an_input_of_any_kind() {
    let p = with_a_baseline();
    p.write("damaged.info", "DA").write("own.yml", "total: {lines: 1}").sh("git diff main > change.diff");
    p.gatecov("baseline save --to saved").exits(0);
    refuses(&p, "check --json lcov.info", "lcov.info");
    refuses(&p, "baseline save --to lcov.info", "lcov.info");
    refuses(&p, "check damaged.info --json damaged.info", "damaged.info");
    refuses(&p, "check --diff change.diff --junit ./change.diff", "change.diff");
    refuses(&p, "baseline list --policy own.yml --json own.yml", "own.yml");
    refuses(&p, "baseline show saved --json saved", "saved");
    refuses(&p, "merge lcov.info -o saved", "saved");
}

#[test]
fn an_earlier_output_is_replaced_even_where_it_is_committed() {
    let p = with_a_baseline();
    for (index, writer) in WRITERS.iter().chain(&["check --html", "merge lcov.info --to gutter -o"]).enumerate() {
        let command = format!("{writer} out-{index}{}", if writer.contains("badge") { ".svg" } else { "" });
        p.gatecov(&command).exits(0);
        p.git("add out-*");
        p.gatecov(&command).exits(0);
    }
    p.commit(&[("docs/index.html", "<h1>App</h1>\n")]);
    refuses(&p, "check --html docs", "docs/index.html");
}

#[test]
fn a_tracked_file_that_only_looks_like_an_output_is_not_replaced() {
    let p = with_a_baseline();
    p.gatecov("check --markdown summary.md").exits(0);
    for (flag, file, text) in [
        ("--markdown", "docs/coverage.md", "# How we measure\n"),
        ("--markdown", "notes.md", "### On Coverage here\n"),
        ("--markdown", "summary.md", &(p.read("summary.md") + "\nWhy this matters.\n")),
        ("--badge", "logo.svg", "<svg/>"),
        ("--junit", "fixtures/run.xml", r#"<testsuite name="app"/>"#),
        ("--sarif", "fixtures/scan.sarif", r#"{"runs": []}"#),
        ("--json", "settings.json", r#"{"schema": 1, "name": "app"}"#),
    ] {
        p.commit(&[(file, text)]);
        refuses(&p, &format!("check {flag} {file}"), file);
    }
    p.commit(&[("site/index.html", r#"<a href="gatecov-pages/a.html">a</a>"#)]);
    refuses(&p, "check --html site", "site/index.html");
}

#[test]
fn a_sum_may_replace_a_report_only_if_that_is_in_it() {
    let p = Project::without_git();
    p.write("a.info", lcov(&[("a.c", "+-")])).write("b.info", lcov(&[("a.c", "-+")]));
    // What a shell makes of `-o *.info`.
    refuses(&p, "merge -o a.info b.info", "a.info");
    refuses(&p, "merge *.info -o a.info", "a.info");
    p.gatecov("merge a.info b.info -o a.info").exits(0);
    p.json("summary a.info").total(2, 2);
}
