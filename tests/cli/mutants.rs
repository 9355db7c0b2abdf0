//! Which mutants are survivors, and how each output shows them.

use serde_json::{Value, json};

use crate::support::mutants::*;
use crate::support::*;

const ADVICE: &str = "`kilos > 20` became `kilos >= 20`, and no test failed";

/// One file goes from `before` to `after`, with these lines hit and these mutants.
fn judged(path: &str, (before, after): (&str, &str), lines: &str, mutants: &[Value], policy: &str) -> Run {
    let p = Project::changed(&[(path, before)], &[(path, after)]);
    p.policy(policy).write("lcov.info", lcov(&[(path, lines)])).write("mutation.json", stryker(path, after, mutants));
    p.check("lcov.info")
}

#[test]
fn a_survivor_on_changed_code_fails_and_one_in_old_code_does_not() {
    let run = labelled(&[mutant("Survived", 5), mutant("Killed", 5), mutant("Survived", 2)]).check("");
    let run = run.exits(1).rule(RULE, "fail").survivors(&[5]).says(ADVICE).says("1 of 2 mutants");
    let run = run.has("/rules/1/details", json!([format!("src/fees.js:5: {ADVICE}")]));
    run.has("/mutants/reports/0/survived", 2).changed(2, 2).total(4, 4);
    labelled(&[mutant("Timeout", 5), mutant("Survived", 2)]).check("").exits(0).has("/status", "pass").notes_nothing();
    labelled(&[mutant("Killed", 2), mutant("Ignored", 5)]).check("").exits(0).rule(RULE, "skip");
}

#[test]
fn the_limit_counts_mutants_and_with_none_they_are_only_shown() {
    let p = labelled(&[mutant("NoCoverage", 5), mutant("Survived", 5)]);
    p.policy(&LIMIT.replace("survivors: 0", "survivors: 1")).check("").exits(1).survivors(&[5, 5]);
    p.policy(&LIMIT.replace("survivors: 0", "survivors: 2")).check("").exits(0).rule(RULE, "pass").says(ADVICE);
    let run = p.policy("").check("--mutants mutation.json").exits(0).has("/status", "pass");
    let run = run.says(&format!("{ADVICE} (1 more on this line)")).says("2 of 2 mutants");
    assert!(run.json["files"][0]["survivors"][1]["description"].as_str().unwrap().ends_with("no test ran it"));
    p.policy(&format!("{LIMIT}severity: warn")).check("").exits(0).rule(RULE, "warn");
}

#[test]
fn an_edit_does_not_inherit_the_mutant_of_the_block_around_it() {
    let block = [spanning("Survived", (1, 28), (3, 2), "{}")];
    judged("a.js", (FEE, &FEE.replace('2', "3")), "++", &block, LIMIT).exits(0).rule(RULE, "skip");
    judged("a.js", ("", FEE), "++", &block, LIMIT).exits(1).survivors(&[1]).says("`{ return n * 2; }` became `{}`");
}

#[test]
fn a_block_that_opens_on_a_line_of_its_own_belongs_to_its_first_statement() {
    let class = |body: &str| format!("class A\n{{\n{body}}}\n");
    let method = class("  int F(int n)\n  {\n    return n;\n  }\n");
    let block = [spanning("Survived", (4, 3), (6, 4), "{}")];
    judged("A.cs", (&class(""), &method), "   +++", &block, LIMIT).exits(1).survivors(&[5]);
    let unwrapped = class("  int F(int n) {\n    return n;\n  }\n");
    judged("A.cs", (&unwrapped, &method), "   +++", &block, LIMIT).exits(0).survivors(&[]);
}

#[test]
fn code_that_is_missed_has_no_survivor() {
    let guarded = "function f(n) {\n  if (n) {\n    n += 1;\n  }\n  return n;\n}\n";
    let mutants = [spanning("NoCoverage", (2, 10), (4, 4), "{}"), spanning("Survived", (3, 5), (3, 11), "n -= 1")];
    judged("a.js", ("", guarded), "++- +", &mutants, LIMIT).exits(0).survivors(&[]).says("have 2 undetected mutants");
    let body = [spanning("Survived", (1, 28), (3, 2), "{}")];
    judged("a.js", ("", FEE), "+-", &body, LIMIT).exits(0).survivors(&[]).rule(RULE, "skip");

    let p = labelled(&[mutant("Survived", 5)]);
    p.write("lcov.info", p.read("lcov.info").replace("end_of", "BRDA:5,0,0,1\nBRDA:5,0,1,0\nend_of"));
    p.check("").survivors(&[5]);
    p.policy(&LIMIT.replace("lines: 0", "lines: 0, partial: missed")).check("").survivors(&[]);
}

#[test]
fn code_that_does_not_count_has_no_survivor() {
    let survivor = [mutant("Survived", 2)];
    let respaced = FEE.replace("n * 2", "n*2");
    judged("a.js", (FEE, &respaced), "++", &survivor, LIMIT).survivors(&[2]);
    let lenient = LIMIT.replace("lines: 0", "ignore: [formatting]");
    judged("a.js", (FEE, &respaced), "++", &survivor, &lenient).exits(0).survivors(&[]);
    judged("a.js", (FEE, &FEE.replace("2;", "3; // LCOV_EXCL_LINE")), "++", &survivor, LIMIT).survivors(&[]);
    judged("a.test.js", ("", FEE), "++", &survivor, LIMIT).survivors(&[]);
}

#[test]
fn an_undetected_mutant_that_coverage_knows_nothing_of_warns() {
    let old = "pub fn one() -> u32 {\n    1\n}\n";
    let new = format!("{old}pub const MOST: u32 = 2 * 1024;\n");
    let run = judged("a.rs", (old, &new), "+++", &[mutant("Survived", 4)], LIMIT);
    run.exits(0).survivors(&[]).rule(RULE, "warn").says("no coverage report measures, at a.rs:4");

    let with_macro = format!("{FUNCTION}#define STEP(n) do {{ \\\n  count += n; \\\n}} while (0)\n");
    let run = judged("a.c", (FUNCTION, &with_macro), "+++", &[mutant("Survived", 6)], LIMIT);
    run.survivors(&[]).rule(RULE, "warn").says("measures, at a.c:6");

    let p = labelled(&[mutant("Survived", 5)]);
    p.commit(&[("b.c", &code(1))]);
    p.write("lcov.info", lcov(&[("b.c", "+")])).write("mutation.json", p.read("mutation.json"));
    p.check("").rule(RULE, "warn").says("src/fees.js:5");
}

#[test]
fn a_mutant_that_any_report_detects_is_detected() {
    let p = labelled(&[mutant("Survived", 5), spanning("Survived", (5, 23), (5, 30), "\"\"")]);
    p.write("slow.json", stryker("/ci/src/fees.js", LABEL, &[mutant("Killed", 5)]));
    for reports in ["--mutants mutation.json --mutants slow.json", "--mutants slow.json --mutants mutation.json"] {
        p.check(reports).survivors(&[5]).says("`'heavy'` became").says("1 of 2 mutants");
    }
}

#[test]
fn columns_count_as_their_tool_counts() {
    let source = "f('😀é', a + b);\n";
    let run = judged("a.js", ("", source), "+", &[spanning("Survived", (1, 10), (1, 15), "a - b")], LIMIT);
    run.says("`a + b` became `a - b`");

    let p = Project::changed(&[], &[("a.c", "int f(int a) { return g(\"é\", a + 1); }\n")]);
    let of_mull = stryker("a.c", "", &[spanning("Survived", (1, 33), (1, 34), "-")]).replace("javascript", "cpp");
    p.policy(LIMIT).write("lcov.info", lcov(&[("a.c", "+")])).write("mutation.json", of_mull);
    p.check("").says("`a + 1` became `a - 1`");
}

#[test]
fn a_mutant_with_no_column_belongs_to_the_statement_that_was_edited_below_it() {
    let class =
        |rate| format!("package shop;\nclass Till {{\n  int fee(int n) {{\n    return n\n      * {rate};\n  }}\n}}\n");
    let path = "app/src/main/java/shop/Till.java";
    let p = Project::changed(&[(path, &class(2)), ("old/Till.java", "package old;\n")], &[(path, &class(3))]);
    p.policy(LIMIT).write("lcov.info", lcov(&[(path, "   +")])).write(
        "mutation.json",
        "<mutations><mutation status='SURVIVED'><sourceFile>Till.java</sourceFile><mutatedClass>shop.Till$1</mutatedClass>\
         <lineNumber>4</lineNumber><description>Replaced * with /</description></mutation></mutations>",
    );
    p.check("").exits(1).survivors(&[5]).says("Replaced * with /, and no test failed");
}

#[test]
fn a_waiver_excuses_survivors() {
    let p = labelled(&[mutant("Survived", 5)]);
    p.git("commit -q --amend --no-edit --trailer 'Coverage-Waiver: equivalent'");
    p.policy(&format!("{LIMIT}waivers: allow")).check("").exits(0).rule(RULE, "warn").notes("waived").says(ADVICE);
}

#[test]
fn a_new_marker_against_mutants_is_noticed_where_mutants_are_read() {
    for (path, line, marker) in [
        ("a.js", "f(1);", "// Stryker disable next-line all: equivalent"),
        ("A.cs", "class A {}", "/* Stryker disable once all */"),
        ("a.rs", "fn f() {}", "#[mutants::skip]"),
        ("a.rs", "fn f() {}", "#[cfg_attr(test, mutants::skip)]"),
        ("A.java", "class A {}", "@DoNotMutate"),
        ("a.c", "int a;", "// mull-off"),
    ] {
        let (before, after) = (format!("{line}\n"), format!("{marker}\n{line}\n"));
        let run = judged(path, (&before, &after), " +", &[], LIMIT);
        run.notes("marker-added").says(&format!("turns mutants off at {path}:1"));
        judged(path, (&before, &after), " +", &[], "changed: {lines: 0}").never_says("marker-added");
    }
    let (before, after) =
        ("// Stryker disable all\nf(1);\n", "// Stryker disable all: slow\nf('// Stryker disable');\n");
    judged("a.js", (before, after), " +", &[], LIMIT).never_says("marker-added");

    let p = labelled(&[]);
    p.commit(&["notes.md", "a.test.js", "gen/a.js"].map(|path| (path, "// Stryker disable all\n// mull-off\n")));
    p.policy(&format!("{LIMIT}exclude: [gen]")).check("").exits(0).never_says("marker-added");
}

#[test]
fn every_output_shows_one_survivor_for_each_line() {
    let p = labelled(&[spanning("Survived", (5, 23), (5, 30), "\"\""), mutant("Survived", 5)]);
    let job = p.in_actions("pull_request", &p.pull_request());
    for policy in [LIMIT, "mutants: {reports: [mutation.json]}"] {
        let flags = "--base main --junit j.xml --markdown c.md --sarif s.json --codequality q.json --html html";
        let run = job
            .policy(policy)
            .check(flags)
            .survivors(&[5, 5])
            .says("file=src/fees.js,line=5,endLine=5,title=Not checked");
        let comment = p.read("c.md").split("</details>").last().unwrap().to_owned();
        let terminal = run.stdout.lines().filter(|line| !line.starts_with("::")).collect();
        let page = p.read("html/index.html").split("<h2>To test").nth(1).unwrap().to_owned();
        for output in [terminal, comment, page, p.read("j.xml"), p.read("q.json")] {
            assert_eq!(output.matches("and no test failed (1 more on this line)").count(), 1, "{output}");
        }
        let sarif: Value = serde_json::from_str(&p.read("s.json")).unwrap();
        let [result] = &sarif["runs"][0]["results"].as_array().unwrap()[..] else { panic!("{sarif}") };
        let rule = &sarif["runs"][0]["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize];
        assert_eq!((&rule["id"], &result["ruleId"]), (&json!("surviving-mutant"), &json!("surviving-mutant")));
        assert_eq!(result["level"], if policy == LIMIT { "error" } else { "warning" });
    }
}

#[test]
fn many_survivors_are_counted_where_they_do_not_fit() {
    let mutants: Vec<Value> = (1..=40).map(|line| mutant("Survived", line)).collect();
    let p = Project::changed(&[], &[("a.js", &code(40))]);
    p.policy(LIMIT).write("lcov.info", lcov(&[("a.js", &"+".repeat(40))]));
    p.write("mutation.json", stryker("a.js", "", &mutants)).check("--markdown c.md").says("and on 25 more lines");
    assert!(p.read("c.md").contains("<summary>Survivors on 30 more lines</summary>"));
}

#[test]
fn a_replacement_stays_text() {
    let hostile = "`<img src=x> @all\n::error::x ##[group] \u{1b}[2J";
    let p = labelled(&[spanning("Survived", (5, 10), (5, 20), hostile)]);
    let job = p.in_actions("pull_request", &p.pull_request());
    job.check("--base main --markdown c.md --html html --junit j.xml")
        .never_says("\n::error::x")
        .never_says("##[")
        .never_says("\u{1b}[2J");
    let list = p.read("c.md").split("**Mutants that survived**").nth(1).unwrap().to_owned();
    assert!(list.contains("became <code>'&lt;img src=x&gt; @&#8203;all") && !list.contains("<img"), "{list}");
    assert!(list.contains("failed  \n  `return kilos > 20 ? 'heavy' : 'light';`\n"), "{list}");
    assert!(!p.read("html/index.html").contains("<img") && !p.read("j.xml").contains("<img"));
}

#[test]
fn with_no_mutation_report_no_output_speaks_of_mutants() {
    let p = labelled(&[mutant("Survived", 5)]);
    p.policy("").check("--junit j.xml --markdown c.md --sarif s.json --html html").exits(0).never_says("utant");
    for output in ["j.xml", "c.md", "s.json", "html/index.html", "../result.json"] {
        assert!(!p.read(output).contains("utant") && !p.read(output).contains("surviv"), "{output}");
    }
}

#[test]
fn explain_says_why_a_mutant_is_or_is_not_a_survivor() {
    let run =
        labelled(&[mutant("Survived", 5), mutant("Survived", 2), mutant("Killed", 4)]).gatecov("explain src/fees.js");
    let run = run.exits(0).says("mutation.json (Stryker JSON) names it as src/fees.js").says("1 survived, 1 detected");
    run.says(&format!("5  {ADVICE}")).says("2  no survivor: it does not start on changed code");
    let p = labelled(&[mutant("Survived", 5), mutant("Killed", 4)]);
    p.gatecov("explain src/fees.js --base topic").says("undetected  5  no survivor");
}
