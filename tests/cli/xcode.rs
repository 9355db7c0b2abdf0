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
    p.sh("clang-19 -w -x c -fprofile-instr-generate -fcoverage-mapping Pay.swift");
    p.sh("LLVM_PROFILE_FILE=default.profraw ./a.out");
    p.check("default.profraw --object a.out").says("`pay()` never ran");
}

const FEE: &str = "func fee(_ n: Int) -> Int {\n    n * 2\n}\n";
const REFUND: &str = "struct Refund {\n    func amount(_ n: Int) -> Int {\n        return n - n / 10\n    }\n}\n";

/// Adds a file that the report of a Mac lacks, beside one that it has.
fn adding(measured: &str, path: &str, text: &str) -> Project {
    let p = Project::changed(&[("Shop/Fee.swift", measured), (".gatecov.yml", LINES)], &[(path, text)]);
    p.write("lcov.info", lcov(&[("/Users/me/shop/Shop/Fee.swift", "+++")]));
    p
}

fn unmeasured(path: &str, text: &str, status: &str) -> Run {
    adding(FEE, path, text).check("").rule("unmeasured", status)
}

#[test]
fn pods_and_carthage_are_others_code_and_init_excludes_them() {
    for (path, folder) in
        [("Pods/Money/Refund.swift", "/Pods/"), ("ios/Carthage/Checkouts/Money/Refund.swift", "ios/Carthage/")]
    {
        let p = adding(FEE, path, REFUND);
        p.check("").exits(0).says("others' code");
        p.sh("rm .gatecov.yml && gatecov init");
        assert!(p.read(".gatecov.yml").contains(folder));
        p.check("").exits(0).never_says("Refund");
    }
    for own in ["Shop/Features/Pods/List/Refund.swift", "Shop/Pods/Refund.swift", "Sources/Pods/List/Refund.swift"] {
        unmeasured(own, REFUND, "fail");
    }
}

#[test]
fn manifests_and_documentation_are_not_the_product() {
    for path in [
        "Package@swift-5.5.swift",
        "Project.swift",
        "Dangerfile.swift",
        "Tuist/ProjectDescriptionHelpers/Module.swift",
        "Shop/Shop.docc/Resources/Step1.swift",
    ] {
        unmeasured(path, REFUND, "pass").notes_nothing();
    }
    unmeasured("Apps/Shop/Project.swift", &format!("import ProjectDescription\n{REFUND}"), "pass").notes_nothing();
    unmeasured("Shop/Models/Project.swift", REFUND, "fail");
}

#[test]
fn a_folder_named_as_an_example_warns_unless_it_lies_in_the_product() {
    for folder in ["watchOS Example", "ShopDemo", "Demo iOS", "SampleApp", "Apps/iOSExample", "Client/ShopSpecs"] {
        unmeasured(&format!("{folder}/Refund.swift"), REFUND, "warn").says("an example");
    }
    for folder in ["Shop/DemoMode", "Sources/SampleBuffer", "Demolition", "AudioSampleKit"] {
        unmeasured(&format!("{folder}/Refund.swift"), REFUND, "fail");
    }
    let p = adding(FEE, "watchOS Example/Refund.swift", REFUND);
    p.sh("rm .gatecov.yml && gatecov init");
    p.check("").exits(0).never_says("Refund");
}

#[test]
fn a_folder_named_as_tests_is_quiet_only_if_it_reads_as_tests() {
    for (folder, import) in [("Tests iOS", "XCTest"), ("ShopSpecs", "Quick"), ("Shop Specs", "Testing")] {
        let path = format!("{folder}/Refund.swift");
        unmeasured(&path, &format!("import {import}\n{REFUND}"), "pass").notes_nothing();
        unmeasured(&path, REFUND, "pass").notes("test-set-aside");
    }
}

#[test]
fn a_preview_has_nothing_to_test() {
    let view = "import SwiftUI\nstruct FeeView: View {\n    var body: some View { Text(\"fee\") }\n}\n";
    for preview in [
        "#Preview {\n    FeeView()\n}\n",
        "#Preview(\"Dark\", traits: .sizeThatFitsLayout) {\n    let n = 1\n    return FeeView()\n        .onAppear {\n            load(n)\n        }\n}\n",
        "@available(iOS 17, *)\n#Preview {\n    @Previewable @State var on = true\n    FeeView()\n}\n",
        "#if DEBUG\n#Preview {\n    List {\n        FeeView()\n    }\n}\n#Preview(\"b\") { FeeView() }\n#endif\n",
        "#Preview(as: .systemSmall) {\n    FeeWidget()\n} timeline: {\n    Entry(date: .now)\n}\n",
    ] {
        let p = adding(FEE, "Shop/FeeView.swift", &format!("{view}\n{preview}"));
        p.write("lcov.info", lcov(&[("Shop/Fee.swift", "+++"), ("Shop/FeeView.swift", "  +")]));
        p.check("").exits(0).changed(1, 1).notes_nothing();
    }
}

#[test]
fn the_platform_of_a_macs_report_is_the_one_that_its_files_import() {
    let verdict = |imports: &str, folder: &str, status: &str| {
        adding(&format!("{imports}\n{FEE}"), &format!("Shop/{folder}/Refund.swift"), REFUND)
            .check("")
            .rule("unmeasured", status);
    };
    verdict("import UIKit", "iOS", "fail");
    verdict("import UIKit", "macOS", "warn");
    verdict("import UIKit", "Shop macOS", "warn");
    verdict("import AppKit", "iOS", "warn");
    verdict("import AppKit", "macOS", "fail");
    verdict("#if canImport(UIKit)\nimport UIKit\n#endif", "iOS", "warn");

    let p = adding(&format!("import SwiftUI\n{FEE}"), "Shop/iOS/Refund.swift", REFUND);
    p.commit(&[("Shop.xcodeproj/project.pbxproj", "buildSettings = {\n\tSDKROOT = iphoneos;\n};\n")]);
    p.check("").rule("unmeasured", "fail");
}
