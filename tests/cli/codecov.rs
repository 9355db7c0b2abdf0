//! `init`, in a repository that has a codecov.yml.

use crate::support::*;

/// One of src/a.c's two changed lines is missed, and none of gen/b.c's eight is covered.
fn moving_from(codecov: &str) -> Project {
    let before = [("src/a.c", &*code(4)), ("gen/b.c", &code_from("b", 1, 1)), (".github/codecov.yml", codecov)];
    let p = Project::changed(&before, &[("src/a.c", &code(6)), ("gen/b.c", &code_from("b", 1, 9))]);
    p.write("lcov.info", lcov(&[("src/a.c", "+++++-"), ("gen/b.c", "---------")]));
    p.write("../base.info", lcov(&[("src/a.c", "++++"), ("gen/b.c", "-")]));
    p
}

#[test]
fn each_status_gives_the_verdict_that_codecov_gave() {
    for (statuses, status) in [
        ("{project: off, patch: {default: {target: 60%, threshold: 10%}}}", "pass"),
        ("{project: no, patch: {default: {target: 60, threshold: 9.9}}}", "fail"),
        ("{project: false, patch: {target: 50%}}", "pass"),
        ("{project: off, patch: {default: {threshold: 50%}}}", "pass"),
        ("{project: off, patch: {default: {target: auto, threshold: 49%}}}", "fail"),
        ("{project: off}", "fail"),
        ("{patch: Off, project: {default: {target: 85%, threshold: 2%}}}", "pass"),
        ("{patch: off, project: {default: {target: 85%, threshold: null}}}", "fail"),
        ("{patch: off, project: {default: {threshold: 17%}}}", "pass"),
        ("{patch: off, project: {default: }}", "fail"),
        ("{patch: off, project: {default: {enabled: no}, src: {paths: [src], target: 80}}}", "pass"),
        ("{patch: {default: {informational: yes}}, project: {default: {informational: true}}}", "warn"),
        ("{patch: {default: {informational: yes}}, project: {default: {target: 80}}}", "warn"),
        ("{patch: {default: {informational: yes}}, project: {default: {target: 90}}}", "fail"),
        ("{project: off, patch: {low: {target: 10}, high: {target: 90}}}", "fail"),
        ("{project: off, patch: {rest: {target: 90, paths: ['!src']}}}", "pass"),
        ("{project: off, patch: off, changes: on}", "pass"),
        ("off", "warn"),
    ] {
        let p = moving_from(&format!("ignore: [gen]\ncoverage:\n  status: {statuses}\n"));
        p.gatecov("init").exits(0).says("Carried over from .github/codecov.yml");
        let run = p.check("--baseline ../base.info").changed(1, 2);
        assert_eq!(run.json["status"], status, "{statuses}\n{}", run.text);
    }
}

const MONOREPO: &str = r#"
codecov:
  token: 0a1b-secret
  notify: {after_n_builds: 3}
strict: &strict
  target: 90%
  if_not_found: failure
coverage:
  precision: 2
  status:
    project:
      default: {threshold: 0.5%, removed_code_behavior: adjust_base}
      unit: {target: 40, flags: [unit]}
      core:
        <<: *strict
        flags: [core]
    patch:
      default: {informational: true}
      core: {flags: [core], target: 100%}
ignore: ["gen/*", "(docs|site)/.*"]
fixes: ["/app/::"]
comment: {require_changes: coverage_drop OR uncovered_patch, layout: diff}
flags:
  unit: {carryforward: yes}
  core: {paths: [src/], ignore: ["**/*_pb.c"]}
flag_management:
  default_rules:
    statuses: [{type: patch, target: 70, name_prefix: new-}]
  individual_flags: [{name: web, paths: [web]}]
component_management:
  default_rules:
    statuses: [{type: project, target: auto, branches: ["!main"]}]
  individual_components:
    - {component_id: a, name: "project", paths: ["src/a.c"]}
    - {component_id: tools, paths: ["tools/**"], statuses: []}
"#;

#[test]
fn components_and_flags_are_carried_over_and_the_rest_is_listed() {
    let p = moving_from(MONOREPO);
    let run = p.gatecov("init").exits(0).never_says("secret");
    insta::assert_snapshot!("codecov", format!("{}\n{}", run.text, p.read(".gatecov.yml")));
    p.check("--baseline ../base.info").exits(1).has("/components/0/name", "core");
}

#[test]
fn a_component_of_flags_has_their_paths_and_what_cannot_be_picked_is_said() {
    let p = moving_from(concat!(
        "ignore: ['!src']\n",
        "coverage: {status: {project: off, patch: {lost: {paths: '(x|y)/.*'}}}}\n",
        "flags: {unit-a: {paths: [src]}, other: {paths: [gen]}}\n",
        "component_management:\n  individual_components:\n",
        "    - {component_id: unit, flag_regexes: ['unit-.*'], statuses: [{type: patch, target: 50}]}\n",
        "    - {component_id: none, flag_regexes: [e2e]}\n",
    ));
    let run = p.gatecov("init").exits(0).says("`!src` is left out").says("[1].flag_regexes: a flag with no paths");
    run.says("Not carried over:\n  coverage.status.patch.lost\n");
    p.check("").exits(0).has("/components/0/name", "unit").ratio("/components/0/changed/lines", 1, 2);
}

#[test]
fn a_carried_flag_keeps_whole_files_only_where_no_other_flag_shares_them() {
    for (flags, by_files) in [
        ("flags: {core: {paths: [src], carryforward: true}, made: {paths: [gen]}}", true),
        ("flags: {e2e: {paths: [src], carryforward: true}, unit: {paths: ['src/*.c']}}", false),
        ("flags: {e2e: {carryforward: true}}", false),
        ("flag_management: {default_rules: {carryforward: true}}", false),
    ] {
        let p = moving_from(flags);
        let run = p.gatecov("init").exits(0);
        assert_eq!(p.read(".gatecov.yml").contains("carry_forward"), by_files, "{flags}");
        assert_eq!(run.text.contains("{path: REPORT, suite: "), !by_files, "{flags}");
    }
}

#[test]
fn the_policy_is_written_before_there_is_a_report() {
    let p = moving_from("coverage: {status: {project: off, patch: {default: {target: 50}}}, ignore: [gen]}");
    p.sh("mv lcov.info ..");
    p.gatecov("init").exits(0).says("Wrote .gatecov.yml").says("no coverage report here yet");
    p.check("../lcov.info").exits(0).changed(1, 2);
}

#[test]
fn a_file_that_cannot_be_understood_writes_no_policy() {
    for (text, says) in [
        ("coverage:\n  status: [a\n", ".github/codecov.yml:3:"),
        ("coverage: {status: {patch: {default: {target: high}}}}", "coverage.status.patch.default.target: `high`"),
        ("coverage: {status: {patch: {default: {informational: maybe}}}}", "neither true nor false"),
        ("coverage: {status: {patch: 80}}", "coverage.status.patch: it should have keys"),
        ("ignore: [{a: b}]", "ignore[0]: it is not text"),
        ("- a", "it should have keys"),
    ] {
        let p = moving_from(text);
        p.gatecov("init").exits(2).says("codecov.yml").says(says).says("move it away");
        assert!(!p.has(".gatecov.yml"));
    }
}
