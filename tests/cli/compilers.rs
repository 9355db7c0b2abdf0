//! C, C++ and Objective-C, where what a compiler records is less than what ran, or other than it.

use serde_json::json;

use crate::support::*;

const GXX: &str = "g++ -std=c++20 --coverage";
const PROFILE: &str = "-fprofile-instr-generate -fcoverage-mapping";

fn clangxx(version: u32) -> String {
    format!("clang++-{version} -std=c++20 {PROFILE}")
}

/// Adds the lines of `text` that start with `+`, builds and runs the program, and judges the change.
fn judged(compiler: &str, path: &str, text: &str, rules: &str) -> Run {
    built(compiler, path, text, rules).check(if compiler.contains(PROFILE) {
        "build --object build/app"
    } else {
        "build"
    })
}

fn built(compiler: &str, path: &str, text: &str, rules: &str) -> Project {
    let before: String = text.split_inclusive('\n').filter(|line| !line.starts_with('+')).collect();
    let after: String = text.split_inclusive('\n').map(|line| line.strip_prefix('+').unwrap_or(line)).collect();
    let p = Project::changed(&[(path, &before), (".gatecov.yml", rules)], &[(path, &after)]);
    let libraries = if path.ends_with(".m") { "-lobjc" } else { "" };
    p.within("build").sh(&format!("{compiler} -w ../{path} {libraries} -o app && LLVM_PROFILE_FILE=a.profraw ./app"));
    p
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

const COROUTINES: &str = "#include <coroutine>
struct Job {
  struct promise_type {
    Job get_return_object() { return {std::coroutine_handle<promise_type>::from_promise(*this)}; }
    std::suspend_always initial_suspend() { return {}; }
    std::suspend_always final_suspend() noexcept { return {}; }
    void return_void() {}
    void unhandled_exception() {}
  };
  std::coroutine_handle<promise_type> handle;
};
int stock;
Job never_resumed(int n) {
+  stock += n;
  co_return;
}
Job left_halfway(int n) {
+  if (n < 0)
+    stock = 0;
+  co_await std::suspend_always{};
+  stock += n;
  co_return;
}
int main() {
  never_resumed(1).handle.destroy();
  Job job = left_halfway(1);
  job.handle.resume();
  job.handle.destroy();
}
";

fn measures_coroutines(compiler: &str) -> Run {
    let run = judged(compiler, "job.cpp", COROUTINES, "changed: {lines: 80, branches: 50}").exits(1);
    run.changed(2, 5)
        .has("/files/0/uncovered_changed", json!([14, 19, 21]))
        .ratio("/changed/branches", 1, 2)
        .notes_nothing()
}

#[test]
fn a_coroutines_changed_lines_are_measured_under_gcc_and_its_totals_stay_gcovs() {
    let of_gcov = built(GXX, "job.cpp", COROUTINES, "total: {lines: 1}").check("build --gcov-tool gcov");
    measures_coroutines(GXX).has("/total", of_gcov.json["total"].clone());
}

#[test]
#[ignore = "needs GCC 13 to 16 from conda-forge"]
fn coroutines_are_measured_under_newer_gccs() {
    for version in 13..=16 {
        measures_coroutines(&format!("{} -std=c++20 --coverage", conda_gcc(version, "g++")));
    }
}
