//! Swift and Xcode projects, as they are laid out and recorded. The reports are written here in their tools' shape.

use serde_json::json;

use crate::support::*;

const LINES: &str = "changed: {lines: 80}";
const RATE: &str = "func rate(_ tier: Tier) -> Int {\n    switch tier {\n    case .basic: return 1\n    }\n}\n";

fn with_cases(cases: &str) -> Project {
    let p = Project::changed(
        &[("Rate.swift", RATE)],
        &[("Rate.swift", &RATE.replace("    }\n", &format!("{cases}    }}\n")))],
    );
    p.policy(LINES);
    p
}

/// Each line's count, and its subranges as column, length and count.
fn xccov(lines: &[(u32, &[[u32; 3]])]) -> String {
    let mut listed = Vec::new();
    for (number, (count, subranges)) in (1..).zip(lines) {
        let subranges: Vec<_> = subranges
            .iter()
            .map(|[column, length, count]| json!({"column": column, "length": length, "executionCount": count}))
            .collect();
        listed.push(json!({"line": number, "isExecutable": true, "executionCount": count, "subranges": subranges}));
    }
    json!({"/Users/me/shop/Rate.swift": listed}).to_string()
}

#[test]
fn a_case_that_never_ran_is_missed_by_xccovs_subranges() {
    let p = with_cases("    case .gold: return 30\n    case .iron: return free ? 0 : 2\n");
    let report = xccov(&[
        (2, &[]),
        (2, &[]),
        (2, &[[5, 21, 1]]),
        (2, &[[5, 21, 0]]),
        (2, &[[5, 26, 1], [31, 1, 0]]),
        (2, &[]),
        (2, &[]),
    ]);
    let run = p.write("cov.json", report).check("cov.json").exits(1).changed(1, 2);
    run.has("/files/0/uncovered_changed", json!([4])).says("`0` never ran");
}

#[test]
fn a_subrange_of_no_length_runs_to_the_end_of_its_line() {
    let p = with_cases("    case .gold: pay(\n        30)\n");
    let report = xccov(&[(2, &[]), (2, &[]), (2, &[]), (2, &[[5, 0, 0]]), (0, &[[12, 0, 2]]), (2, &[]), (2, &[])]);
    p.write("cov.json", report).check("cov.json").exits(1).changed(0, 1).has("/files/0/uncovered_changed", json!([4]));
}

#[test]
fn with_lines_alone_a_label_goes_by_the_statement_below_it() {
    let p = with_cases(
        "    case .gold:\n        return 30\n    case .iron:\n        return 2\n    default:\n        return 0\n",
    );
    let run = p.write("lcov.info", lcov(&[("Rate.swift", "++++-+++-++")])).check("").exits(1);
    run.has("/files/0/uncovered_changed", json!([4, 5, 8, 9]));
}

/// clang stands in for swiftc, whose profiles are the same in kind: regions, and no branches.
#[test]
#[ignore = "needs clang-19 and llvm-19"]
fn swifts_regions_are_read_from_profiles_though_it_has_no_branches() {
    let text = "void pay(void) {}\nint main(void) {\n  goto end; pay();\n  end: return 0;\n}\n";
    let p = Project::changed(&[("a.txt", "")], &[("Pay.swift", text)]);
    p.sh("clang-19 -w -x c -fprofile-instr-generate -fcoverage-mapping Pay.swift && ./a.out");
    p.check("default.profraw --object a.out").says("`pay()` never ran");
}
