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

const LINES: &str = "changed: {lines: 80}";

/// Nothing is counted, and the warning names these lines and has these words.
fn only_warns(run: Run, place: &str, words: &str) -> Run {
    run.exits(0)
        .changed(0, 0)
        .rule("unmeasured", "warn")
        .says(&format!("{place} is changed and is not measured"))
        .says(words)
}

#[test]
fn a_coroutine_warns_where_gcov_has_left_it_out() {
    let run = built(GXX, "job.cpp", COROUTINES, LINES).check("build --gcov-tool gcov");
    only_warns(run, "job.cpp:14, 18-21", "the body of a coroutine");
}

const DROPPED: &str = "template <class T> T half(T v) {
+  if constexpr (sizeof(T) > 4) {
+    if (v < 0)
+      return 0;
+    return v >> 1;
+  }
  return v / 2;
}
int main() { half(4); }
";

#[test]
fn an_arm_that_the_compiler_dropped_warns() {
    only_warns(judged(GXX, "half.cpp", DROPPED, LINES), "half.cpp:2-5", "its condition is constant");
    let plain = "int n;\nint main(void) {\n  if (sizeof(long) > 1) {\n    n = 1;\n  } else {\n+    n = 2;\n  }\n  return 0;\n}\n";
    only_warns(judged("gcc --coverage", "a.c", plain, LINES), "a.c:6", "its condition is constant");
}

#[test]
fn statements_that_are_built_to_nothing_are_no_warning() {
    let text = "#include <cassert>
#define TRACE(x)
template <class T> T half(T v) {
+  TRACE(v);
+  assert(v > 0);
+  if (v > 9) {
+    TRACE(v);
+  }
+  if constexpr (sizeof(T) == 4) {
+    v++;
+  } else {
+    static_assert(sizeof(T) == 4);
+  }
  return v / 2;
}
int main() { half(4); }
";
    judged(&format!("{GXX} -DNDEBUG"), "half.cpp", text, LINES).exits(0).changed(1, 1).notes_nothing();
}

const ARGUMENTS: &str = "#define LOCKED(body) do { depth++; body; depth--; } while (0)
int depth, errors;
int main(int n, char **words) {
  LOCKED({
+    if (n < 0)
+      errors++;
  });
  LOCKED(
    depth += 0;
+    if (n < 0) { errors++; }
  );
  return 0;
}
";

#[test]
fn statements_in_a_macros_argument_warn() {
    only_warns(judged("gcc --coverage", "a.c", ARGUMENTS, LINES), "a.c:5-6, 10", "a macro's argument");
}

const MACRO_BODY: &str = "#define TAKE(n) do { \\
+  if ((n) < 0) \\
+    return -1; \\
  total += (n); \\
} while (0)
+#define FIELDS int a; int b;
+#define LIMIT (3 * 4)
int total;
int main(int n, char **words) {
  TAKE(n);
  return 0;
}
";

#[test]
fn statements_in_a_macros_body_warn_even_in_a_header_of_macros() {
    only_warns(judged("gcc --coverage", "a.c", MACRO_BODY, LINES), "a.c:2-3", "a macro's body");
    let p = Project::changed(&[("a.c", FUNCTION)], &[("take.h", "#define TAKE(n) \\\n  if (n < 0) return -1\n")]);
    only_warns(p.policy(LINES).write("lcov.info", lcov(&[("a.c", "+++")])).check(""), "take.h:2", "a macro's body");
}

const TERM: &str = "int audit(int n) { return n; }
int main(int n, char **words) {
  if (n > 0
+#ifdef WITH_AUDIT
+      && audit(n) != 0
+#endif
     )
    return 0;
  return 1;
}
";

#[test]
fn a_term_counts_only_in_a_build_that_has_it() {
    only_warns(judged("gcc --coverage", "a.c", TERM, LINES), "a.c:5", "an `#if` that may be off");
    judged("gcc --coverage -DWITH_AUDIT", "a.c", TERM, LINES).exits(0).changed(1, 1).notes_nothing();
}

#[test]
#[ignore = "needs clang-19 and llvm-19"]
fn clangs_profiles_are_believed_only_where_they_have_counters() {
    let clang = format!("clang-19 {PROFILE}");
    only_warns(judged(&clang, "a.c", ARGUMENTS, LINES), "a.c:5-6, 10", "a macro's argument");
    only_warns(judged(&clang, "a.c", TERM, LINES), "a.c:5", "an `#if` that may be off");
    judged(&clang, "a.c", MACRO_BODY, LINES).exits(1).changed(1, 2).notes_nothing();
    only_warns(judged(&clangxx(19), "half.cpp", DROPPED, LINES), "half.cpp:2-5", "its condition is constant");
}

const CONSTANTS: &str = "+constexpr int kib(int n) {
+  return n * 1024;
+}
static_assert(kib(2) == 2048);
constexpr int sign(int n) {
  if (n < 0)
    return -1;
  return 1;
}
int main(int n, char **) { return sign(n) - 1; }
";

fn warns_of_what_only_the_compiler_ran(compiler: &str) {
    let rules = "changed: {lines: 80, functions: 100}";
    only_warns(judged(compiler, "a.cpp", CONSTANTS, rules), "a.cpp:1-2", "no call at run time").never_says("never ran");
    let in_part = CONSTANTS.replace('+', "").replace("  if (n < 0)\n", "+  if (n < 0)\n+");
    judged(compiler, "a.cpp", &in_part, rules).exits(1).changed(1, 2);
}

#[test]
fn gcc_is_told_to_keep_inline_functions_and_then_only_constexpr_ones_warn() {
    let text = "+inline int twice(int n) {\n+  return n * 2;\n+}\nint main() {}\n";
    judged(GXX, "a.cpp", text, LINES).exits(0).rule("unmeasured", "warn").says("-fkeep-inline-functions");
    let keeping = format!("{GXX} -fkeep-inline-functions");
    judged(&keeping, "a.cpp", text, LINES).exits(1).changed(0, 2);
    warns_of_what_only_the_compiler_ran(&keeping);
}

#[test]
#[ignore = "needs clang-19 and llvm-19"]
fn a_constexpr_function_that_only_clang_ran_warns() {
    warns_of_what_only_the_compiler_ran(&clangxx(19));
}

fn objc(coverage: &str) -> String {
    format!(
        "clang-19 -fobjc-runtime=gcc -fobjc-exceptions -fexceptions -idirafter $(gcc -print-file-name=include) {coverage}"
    )
}

const HANDLERS: &str = "#include <objc/Object.h>
#include <objc/runtime.h>
int saved;
int save(int n) {
  @try {
    if (n) @throw (id)objc_getClass(\"Object\");
    saved++;
  } @catch (id problem) {
+    saved = -1;
    return 0;
  }
+  saved--;
  return 1;
}
int main(void) { save(THROWS); return 0; }
";

#[test]
#[ignore = "needs clang-19, llvm-19 and gobjc"]
fn an_objective_c_handler_warns_under_profiles_and_counts_under_gcov() {
    for throws in ["0", "1"] {
        let text = HANDLERS.replace("THROWS", throws);
        only_warns(judged(&objc(PROFILE), "a.m", &text, LINES), "a.m:9, 12", "no counter for `@catch`");
        judged(&objc("--coverage"), "a.m", &text, LINES).exits(1).changed(1, 2).notes_nothing();
    }
    judged(&objc(PROFILE), "a.m", &HANDLERS.replace("save(THROWS);", ""), LINES).exits(1).changed(0, 2);
}

const VARIANTS: &str = "int handles;
+struct Named {
+  virtual int id() = 0;
+};
+struct Open { virtual ~Open() {} };
+struct File : Open, Named {
+  virtual ~File() { handles--; }
+  int id() override { return 1; }
+  int size(int) const { return 2; }
+};
+template <class T> T twice(T n) { return n * 2; }
int main(int n, char **) {
  File file;
  return n > 9 ? file.size(twice(1.0)) : twice(0) * file.id();
}
";

fn counts_each_function_once(compiler: &str) {
    let run = judged(compiler, "file.cpp", VARIANTS, "changed: {functions: 100}").exits(1);
    run.ratio("/changed/functions", 4, 5).says("file.cpp:9  size is never called").never_says("_Z");
}

#[test]
fn one_function_in_the_source_is_one_function_named_as_it_is_written() {
    counts_each_function_once(GXX);
}

#[test]
#[ignore = "needs clang-19 and llvm-19"]
fn clangs_variants_of_a_function_are_one_too() {
    counts_each_function_once("clang++-19 --coverage");
    counts_each_function_once(&clangxx(19));
}

#[test]
fn an_objective_c_method_is_named_by_its_whole_selector() {
    for (header, name) in [
        ("- (void)move:(int)x by:(int)y", "move:by:"),
        (
            "+ (id)penWithColor:(NSString *)color\n            width:(CGFloat)width\n  done:(void (^)(BOOL ok))done",
            "penWithColor:width:done:",
        ),
        ("- (void)add:(int)x :(int)y", "add::"),
        ("- (void)log:(NSString *)format, ...", "log:"),
        ("- (int)width", "width"),
    ] {
        let text = format!("@implementation Pen\n{header} {{\n  draw();\n}}\n@end\n");
        let p = Project::changed(&[("a.c", FUNCTION)], &[("Pen.m", &text)]);
        let records = "-".repeat(header.lines().count() + 2);
        p.write("lcov.info", lcov(&[("Pen.m", &format!(" {records}"))]));
        p.check("").exits(1).says(&format!("`{name}` never ran"));
    }
}

const THROWING: &str = "#include <string>\nint main() {\n  std::string t = \"a\";\n+  t += t + \"x\" + t;\n}\n";
const IGNORING: &str = "changed: {branches: 100}\nexception_branches: ignore";

#[test]
fn ignoring_exceptions_is_a_notice_where_a_report_marks_none() {
    let p = built(GXX, "a.cpp", THROWING, IGNORING);
    p.check("build").exits(0).notes_nothing();
    p.gatecov("merge build -o marked.info").exits(0);
    p.check("marked.info").exits(0).notes_nothing();
    p.gatecov("merge build --to cobertura -o counted.xml").exits(0);
    p.check("counted.xml").exits(1).notes("unmarked-exceptions");
    p.json("summary counted.xml --no-exception-branches").notes("unmarked-exceptions");
    p.json("summary counted.xml").notes_nothing();
}

#[test]
#[ignore = "needs clang-19 and llvm-19"]
fn clangs_gcov_files_mark_no_exceptions_and_its_profiles_count_none() {
    judged("clang++-19 --coverage", "a.cpp", THROWING, IGNORING).exits(1).notes("unmarked-exceptions");
    let with_branch = THROWING.replace("  t +=", "  for (int i = 0; i < 1; i++) t +=");
    judged(&clangxx(19), "a.cpp", &with_branch, IGNORING).exits(0).notes_nothing();
}
