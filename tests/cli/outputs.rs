//! Every output tells the same verdict, and users' text stays text in each.

use serde_json::Value;

use crate::support::*;

const EVERY_FILE: &str = "--junit o/j.xml --markdown o/m.md --sarif o/s.json --badge o/b.svg --html o/html";

/// A failing change with a component, a baseline and lost lines, and fixed commit ids.
fn eventful() -> Project {
    let p =
        Project::new().with(&[("GIT_AUTHOR_DATE", "2026-01-02T00:00Z"), ("GIT_COMMITTER_DATE", "2026-01-02T00:00Z")]);
    p.commit(&[("src/a.c", &code(4)), ("ui/b.c", &code(2))]);
    p.write("lcov.info", lcov(&[("src/a.c", "++++"), ("ui/b.c", "+-")])).gatecov("baseline save").exits(0);
    p.git("checkout -qb topic");
    p.commit(&[("src/a.c", &code(7))]);
    p.policy("total: {lines: 50}\nchanged: {lines: 90}\nbaseline: {max_lost_lines: 0}\ncomponents: [{name: ui, paths: [ui], changed: {lines: 50}}]");
    p.write("lcov.info", lcov(&[("src/a.c", "+-+++--"), ("ui/b.c", "++")]));
    p
}

#[test]
fn each_output_reads_as_it_should() {
    let p = eventful();
    let run = p.check(EVERY_FILE).exits(1);
    insta::assert_snapshot!("terminal", run.text);
    insta::assert_snapshot!("junit", p.read("o/j.xml"));
    insta::assert_snapshot!("markdown", p.read("o/m.md").replace(&p.read("o/j.xml"), "(the JUnit file)\n"));
    insta::assert_snapshot!("json", serde_json::to_string_pretty(&run.json).unwrap());
    let sarif: Value = serde_json::from_str(&p.read("o/s.json")).unwrap();
    insta::assert_snapshot!("sarif", serde_json::to_string_pretty(&sarif["runs"][0]["results"]).unwrap());
    assert!(p.read("o/b.svg").contains(">66.66%</text>"));
}

#[test]
fn with_a_dash_standard_output_holds_that_output_alone() {
    let p = Project::grown();
    let run = p.in_actions("pull_request", &p.pull_request()).gatecov("check --json -").exits(1).says("::error");
    assert_eq!(serde_json::from_str::<Value>(&run.stdout).unwrap()["status"], "fail");
    p.gatecov("check --json - --junit -").exits(2).says("two outputs");
}

#[test]
fn an_error_replaces_every_earlier_result() {
    let p = Project::grown();
    p.report("++++++").check(EVERY_FILE).exits(0);
    p.write("o/html/mine.txt", "kept").write("lcov.info", "").check(EVERY_FILE).exits(2).has("/status", "error");
    assert_eq!(p.read("o/j.xml").matches("<error ").count(), 1);
    assert!(["o/m.md", "o/html/index.html"].iter().all(|file| p.read(file).contains("could not be judged")));
    assert!(p.read("o/b.svg").contains("unknown") && p.read("o/s.json").contains(r#""executionSuccessful":false"#));
    assert_eq!(p.sh("ls -A o/html"), "gatecov-pages\nindex.html\nmine.txt");
}

#[test]
fn the_sarif_of_an_error_has_the_list_that_an_upload_needs() {
    let run = Project::grown().gatecov("check gone.info --sarif -").exits(2);
    assert_eq!(serde_json::from_str::<Value>(&run.stdout).unwrap()["runs"][0]["results"], Value::Array(Vec::new()));
}

#[test]
fn hostile_names_and_source_lines_stay_text() {
    let path = "src/::error::<img src=x>&\x1b[2J|`@me##[group].c";
    let p = Project::changed(&[(path, "")], &[(path, "```\n</table><script>x</script>\x07 ##[error]\n")]);
    let run = p
        .write("lcov.info", lcov(&[(path, "--")]))
        .in_actions("pull_request", &p.pull_request())
        .check(EVERY_FILE)
        .exits(1);
    run.has("/files/0/path", path)
        .never_says("\x1b")
        .never_says("\x07")
        .never_says("##[")
        .says("file=src/%3A%3Aerror%3A%3A");
    let junit = p.read("o/j.xml");
    let mut reader = quick_xml::Reader::from_str(&junit);
    while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
    assert!(!junit.contains(['\x1b', '\x07']) && !junit.contains("<img"));
    let pages = p.sh("cat o/html/index.html o/html/*/*.html");
    assert!(!pages.contains("<img") && !pages.contains("<script>x"));
    let markdown = p.read("o/m.md");
    assert!(
        markdown.contains("````diff\n") && !markdown.contains("<img") && markdown.contains("\\|\\`@&#8203;me"),
        "{markdown}"
    );
}

#[test]
fn no_line_reads_as_an_error_of_the_go_compiler() {
    let p = Project::changed(&[("p/a.go", "package p\n\nvar a = f()\n")], &[]);
    p.write("lcov.info", lcov(&[("p/a.go", "  -")])).policy("total: {lines: 90}\nper_file: {lines: 90}");
    p.check("").exits(1).says("p/a.go  0.00%").never_says(".go: ");
}

#[test]
fn long_output_is_capped_and_says_so() {
    let p = Project::changed(&[("README", "")], &[]);
    for n in 0..40 {
        p.write(&format!("src/{n}.c"), code(50));
    }
    p.git("add src");
    p.write("lcov.info", (0..40).map(|n| lcov(&[(&format!("src/{n}.c"), &"-".repeat(50))])).collect::<String>());
    let run = p.check("").exits(1).says("and 34 more: 17-50").says("Left out: 1400 lines in 28 more files");
    assert!(run.text.lines().count() < 250);
}

#[test]
#[ignore = "needs script(1), for a terminal"]
fn colour_is_for_terminals_that_want_it() {
    let p = Project::grown().with(&[("TERM", "xterm")]);
    let on_a_terminal = "script -qec 'gatecov check' /dev/null";
    p.shell(on_a_terminal).exits(1).says("\x1b[");
    p.with(&[("NO_COLOR", "1")]).shell(on_a_terminal).exits(1).never_says("\x1b[");
    p.gatecov("check").never_says("\x1b[");
}

#[test]
fn the_readmes_example_prints_what_the_readme_shows() {
    let p = Project::without_git();
    p.sh(&format!("mkdir examples && cp -R '{SOURCE}/examples/cart' examples && git init -q && git add ."));
    let readme = std::fs::read_to_string(format!("{SOURCE}/README.md")).unwrap();
    let command = readme.lines().find_map(|line| line.strip_prefix("cargo run -q -- ")).unwrap();
    let run = p.with(&[("CI", "true")]).gatecov(command).exits(0);
    assert!(readme.contains(&run.stdout), "{}", run.stdout);
}
