//! C, C++ and Objective-C, where what a compiler records is less than what ran, or other than it.

use crate::support::*;

const GXX: &str = "g++ -std=c++20 --coverage";
const PROFILE: &str = "-fprofile-instr-generate -fcoverage-mapping";

fn clangxx(version: u32) -> String {
    format!("clang++-{version} -std=c++20 {PROFILE}")
}

/// Adds the lines of `text` that start with `+`, builds and runs the program, and judges the change.
fn judged(compiler: &str, path: &str, text: &str, rules: &str) -> Run {
    let before: String = text.split_inclusive('\n').filter(|line| !line.starts_with('+')).collect();
    let after: String = text.split_inclusive('\n').map(|line| line.strip_prefix('+').unwrap_or(line)).collect();
    let p = Project::changed(&[(path, &before), (".gatecov.yml", rules)], &[(path, &after)]);
    let libraries = if path.ends_with(".m") { "-lobjc" } else { "" };
    p.within("build").sh(&format!("{compiler} -w ../{path} {libraries} -o app && LLVM_PROFILE_FILE=a.profraw ./app"));
    p.check(if compiler.contains(PROFILE) { "build --object build/app" } else { "build" })
}

const WIDTH: &str = "template <bool Wide> int width(int n) {
  if (Wide) {
+    if (n > 9) return 2;
    return 1;
  }
+  if (n < 0) return -1;
+  if (n > 99) return 3;
  if (n > 98) return 4;
  return 0;
}
int main() {
  width<true>(1); width<true>(10); width<false>(-1); width<false>(1);
}
";

#[test]
#[ignore = "needs clang-19, clang-22, llvm-19 and llvm-22"]
fn a_templates_changed_branches_are_those_of_all_its_instances() {
    for version in [19, 22] {
        let run = judged(&clangxx(version), "width.cpp", WIDTH, "changed: {branches: 100}").exits(1);
        run.ratio("/changed/branches", 5, 6).says("`n > 99` was never true").never_says("`n > 9` was");
    }
    judged(&clangxx(19), "width.cpp", WIDTH, "total: {branches: 1}").ratio("/total/branches", 4, 8);
}
