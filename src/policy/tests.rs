use std::path::Path;

use super::*;
use crate::coverage::Code;
use crate::support::files;

fn policy(text: &str) -> Policy {
    Policy::from_text("p.yml", text).unwrap()
}

fn refusal(text: &str) -> String {
    Problem::of(&Policy::from_text("p.yml", text).unwrap_err()).in_brief()
}

fn project_file(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

#[test]
fn the_shipped_policies_load_with_their_rules() {
    for (name, rules) in [("default", 1), ("strict", 7), ("legacy", 1), ("monorepo", 4)] {
        let policy = policy(&project_file(&format!("policies/{name}.yml")));
        assert_eq!(policy.rule_sets.iter().flat_map(RuleSet::minimums).count(), rules, "{name}");
        assert_eq!(policy.needs_baseline(), name != "default");
    }
}

#[test]
fn every_policy_in_the_docs_loads() {
    let docs = files::walk(&Path::new(env!("CARGO_MANIFEST_DIR")).join("docs"), 1, &|_| false).unwrap();
    let pages = docs.iter().filter(|page| page.extension().is_some_and(|extension| extension == "md"));
    let text: String =
        pages.map(|page| std::fs::read_to_string(page).unwrap()).chain([project_file("README.md")]).collect();
    let blocks = text.split("```yaml\n").skip(1).filter_map(|rest| rest.split("```").next());
    let policies: Vec<&str> = blocks.filter(|block| !block.contains("uses:") && !block.contains("- repo:")).collect();
    assert!(policies.len() >= 5);
    for text in policies {
        policy(text);
    }
}

#[test]
fn every_notice_code_is_in_the_docs() {
    let page = project_file("docs/rules.md");
    for code in Code::ALL {
        assert!(page.contains(&format!("| `{}` |", code.as_str())), "{code:?}");
    }
}

#[test]
fn the_published_schema_is_that_of_the_types() {
    assert_eq!(
        project_file("policies/schema.json"),
        Policy::schema().unwrap(),
        "run `gatecov schema > policies/schema.json`"
    );
}

#[test]
fn a_percentage_has_three_spellings() {
    for written in ["82.5", "\"82.5\"", "82.5%", "'82.50 %'"] {
        assert_eq!(policy(&format!("total: {{lines: {written}}}")).project().total.lines, "82.5".parse().ok());
    }
}

#[test]
fn a_file_with_nothing_set_is_valid() {
    for text in ["", "# only a comment\n", "---\n", "changed:\nexclude:\n", "\u{feff}version: 1\r\n"] {
        assert!(policy(text).apply_flags_or_default(None, None).unwrap(), "{text:?}");
    }
}

#[test]
fn mistakes_are_shown_at_their_line() {
    for (text, line, says) in [
        ("version: 1\nchanged:\n  lnies: 90\n", 3, "did you mean `lines`"),
        ("total: {lines: 1}\n\ntotal: {lines: 2}\n", 3, "repeated"),
        ("path_map:\n  a: b\n  a: c\n", 3, "repeated"),
        ("total:\n  lines: 800\n", 2, "`800` is not a percentage"),
        ("total:\n  lines: auto\n", 2, "`auto` is not a percentage"),
        ("changed:\n  lines: auto + 5\n", 2, "`auto - 5`"),
        ("total:\n  lines: 82,5\n", 2, "comma"),
        ("total:\n  branches: 1\n  lines:\n", 3, "no value"),
        ("changed:\n  allow_uncovered: -1\n", 2, "whole number"),
        ("changed:\n  max_excluded:\n", 2, "no value"),
        ("mutants:\n  max_survivors:\n", 2, "no value"),
        ("stale: wran\n", 1, "did you mean `warn`"),
        ("\nversion: 2\n", 2, "upgrade"),
        ("reports:\n  - a\n  - {path: b, cuont: 2}\n", 3, "did you mean `count`"),
        ("reports:\n  - path: b\n    count: 0\n", 3, "out of range"),
        ("reports:\n  - path: b\n    carry_forward: true\n", 3, "only a suite"),
        ("reports:\n  - path: b\n    suite: a/b\n", 3, "a suite's name"),
        ("reports:\n  - {path: a, suite: e}\n  - {path: b, suite: e, carry_forward: true}\n", 3, "carried whole"),
        ("reports: [{path: a, suite: e}]\ncomponents:\n  - name: c\n    paths: [a]\n    suites: [f]\n", 5, "are e"),
        ("exclude:\n  - a\n  - \"[z-a]\"\n", 3, "exclude[1]"),
        ("exclude:\n  - src\\gen\n", 2, "forward slashes"),
        ("exclude:\n  - *.c\n", 2, "quotes"),
        ("exclude:\n  - !keep.c\n", 2, "quotes"),
        ("baseline:\n  store: s3\n", 2, "{dir: PATH}"),
        ("baseline:\n  store: {dir: a, branch: b}\n", 2, "{branch: NAME}"),
        ("baseline:\n  store:\n    branch: a..b\n", 3, "a branch's name"),
        ("baseline:\n  store:\n    branch: --force\n", 3, "a branch's name"),
        ("components:\n  - {name: a, paths: [a]}\n  - name: a\n    paths: [b]\n", 3, "taken"),
        ("components:\n  - name: a\n    paths: [a]\n    baseline: {missing: fail}\n", 4, "unknown key `missing`"),
    ] {
        let message = refusal(text);
        assert!(message.starts_with(&format!("p.yml:{line}: ")) && message.contains(says), "{text:?}: {message}");
    }
}

#[test]
fn the_advice_for_an_unknown_word_is_what_was_meant_or_none() {
    for (text, advice) in [
        ("unmeasured: off\n", "did you mean `ignore`? Valid here"),
        ("stale: false\n", "did you mean `ignore`? Valid here"),
        ("stale: error\n", "did you mean `fail`? Valid here"),
        ("waivers: disallow\n", "did you mean `forbid`? Valid here"),
        ("waivers: true\n", "did you mean `allow`? Valid here"),
        ("changed: {partial: uncovered}\n", "did you mean `missed`? Valid here"),
        ("severity: off\n", "Valid here"),
        ("comment: never\n", "Valid here"),
        ("colour: red\n", "Valid here"),
        ("changed: {branch: 70}\n", "did you mean `branches`? Valid here"),
        ("total: {threshold: 1}\n", "Valid here"),
        ("changed:\n  lines: 80\n    branches: 70\n", "check the indent"),
        ("changed:\n    lines: 80\n  branches: 70\n", "check the indent"),
        ("patch: {lines: 80}\n", "did you mean `changed`? Valid here"),
        ("baseline: {threshold: 1}\n", "did you mean `max_drop`? Valid here"),
        ("changed:\nlines: 80\n", "`lines` belongs under `changed` or `per_file` or `total`: indent it there"),
        ("baseline:\nmax_drop: 1\n", "`max_drop` belongs under `baseline`: indent it there"),
        (
            "components:\n- name: a\n  baseline:\n  max_drop: 1\n",
            "`max_drop` belongs under `baseline`: indent it there",
        ),
        ("changed:\n  lines: 80\n  exclude: [a]\n", "`exclude` is a top-level key: write it with no indent"),
        ("changed:\n  max_drop: 1\n", "`max_drop` belongs under the top-level `baseline`"),
        ("hook.run: make\n", "leave out the dot, and write `run:` on a line indented under `hook:`"),
        ("exclude: [a]\nexclude: [b]\n", "write the key once"),
    ] {
        let help = Problem::of(&Policy::from_text("p.yml", text).unwrap_err()).help;
        assert!(help[0].starts_with(advice), "{text:?}: {help:?}");
    }
    assert!(refusal("ignore: [a]\n").contains("or else `ignore` belongs under `changed`"));
}

#[test]
fn a_huge_or_deep_policy_is_refused() {
    assert!(refusal(&"# padding\n".repeat(110_000)).contains("limit of 1 MiB"));
    assert!(refusal(&format!("exclude: {}", "[".repeat(500_000))).contains("limit of 128"));
    assert!(refusal(&format!("exclude:\n{}a", "- ".repeat(200))).contains("limit of 128"));
}

#[test]
fn only_a_lower_bar_is_weakening() {
    let ways = |old: &str, new: &str| weakened::compare(&policy(old), &policy(new), ["src/a.c", "lib/b.c"].into_iter());
    let component = "components: [{name: c, paths: [src, lib], total: {lines: 5}}]";
    let suite = "reports: [{path: a, suite: e}]";
    let moved = "baseline.store moves from git to the folder kept, which may hold no baseline";
    assert_eq!(ways("", "baseline: {store: {dir: kept}}"), [moved]);
    assert_eq!(ways("baseline: {store: {dir: ./kept/}}", "baseline: {store: {dir: kept}}"), [""; 0]);
    for (old, new, way) in [
        ("total: {lines: 80}", "total: {lines: 79.9}", "total.lines goes from 80 to 79.9"),
        ("changed: {lines: auto}", "changed: {lines: auto - 0.5%}", "changed.lines goes from auto to auto - 0.5"),
        ("changed: {lines: 100}", "changed: {lines: auto}", "changed.lines goes from 100 to auto"),
        ("changed: {lines: auto}", "changed: {lines: 0}", "changed.lines goes from auto to 0"),
        ("changed: {branches: 80}", "", "changed.branches is dropped"),
        ("baseline: {max_drop: 0}", "baseline: {max_drop: 1}", "baseline.max_drop goes from 0 to 1"),
        ("", "changed: {already_missed: warn}", "changed.already_missed goes from fail to warn"),
        ("changed: {ignore: [types]}", "changed: {ignore: [types, renamed]}", "changed.ignore gains renamed"),
        ("", "changed: {allow_uncovered: 2}", "changed.allow_uncovered goes from 0 to 2"),
        ("mutants: {max_survivors: 0}", "mutants: {max_survivors: 1}", "mutants.max_survivors goes from 0 to 1"),
        ("mutants: {max_survivors: 0}", "", "mutants.max_survivors is dropped"),
        ("mutants: {reports: [a, b]}", "mutants: {reports: [./a]}", "mutants.reports no longer has b"),
        ("", "exclude: [lib]", "exclude gains lib"),
        ("exclude: ['*.c', '!a.c']", "exclude: ['*.c']", "include and exclude now leave out src/a.c"),
        ("", "include: [src]", "include and exclude now leave out lib/b.c"),
        ("", "tests: [lib]", "tests now takes in lib/b.c"),
        ("", "waivers: allow", "waivers are allowed"),
        ("", "severity: warn", "severity goes from fail to warn"),
        ("", "unmeasured: warn", "unmeasured is relaxed"),
        ("", "unproven_base: ignore", "unproven_base is relaxed"),
        ("unproven_base: fail", "", "unproven_base is relaxed"),
        ("reports: [a.info, b.info]", "reports: [./a.info]", "reports no longer has b.info"),
        ("reports: [{path: a, count: 2}]", "reports: [a]", "fewer reports are required of a"),
        (suite, &suite.replace("e}", "e, carry_forward: true}"), "the report a may now be absent"),
        (
            &format!("{suite}\ncomponents: [{{name: c, paths: [src], suites: [e]}}]"),
            &format!("{suite}\ncomponents: [{{name: c, paths: [src]}}]"),
            "component c: more suites may cover it",
        ),
        (component, "", "component c: it is dropped"),
        (component, &component.replace(", lib", ""), "component c: its paths hold fewer files"),
        (
            component,
            &component.replace("name: c", "name: c, severity: warn"),
            "component c: severity goes from fail to warn",
        ),
    ] {
        assert_eq!(ways(old, new), [way]);
        assert_eq!(ways(new, old), [""; 0], "the reverse of: {way}");
    }
}
