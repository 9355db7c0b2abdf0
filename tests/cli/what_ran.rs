//! What shows that changed code ran, and what only looks like it.

use crate::support::listing::*;
use crate::support::*;

#[test]
fn loading_a_file_proves_nothing() {
    let python = "
+ |import os
- |from nt import path
+ |@register
+ |class Till(Base):
+c|    rate = 2
+ |    @cache
+c|    def fee(self):
+c|        import json
+c|        return 1
+ |    def refund(self):
-m|        return 2
+ |    def maybe(self): return 3
";
    counts_as_listed("a.py", python, "");
    let java = "
  |package shop;
- |public class A {
  |  static int fee() {
+c|    return 1;
  |  }
  |}
";
    counts_as_listed("A.java", java, "");
    let ruby = "
+ |require 'json'
+ |module Shop
+ |  def maybe; 1; end
  |end
";
    counts_as_listed("a.rb", ruby, "");
    let typescript = "
+ |var a = require('a').a;
+ |require('b');
+c|const c = require('c')(1);
+ |export abstract class D {
+ |}
";
    counts_as_listed("a.ts", typescript, "");
    counts_as_listed("a.cpp", "- |struct File {\n  |  std::string name;\n  |};", "");
}

#[test]
fn a_function_of_one_line_counts_by_its_calls() {
    let listing = "
+m|export const half = (n) => n / 2;
+c|export const sum = (xs) => xs.map((x) => x + 1);
+m|exports.pay = (n) => send(
  |  n,
  |);
+ |export const unknown = (n) => n;
+c|register({ late: () => 1 });
";
    let calls = "FN:1,a FN:2,b FN:2,c FN:3,d FN:7,e FNDA:0,a FNDA:1,b FNDA:0,c FNDA:0,d FNDA:0,e";
    counts_as_listed("a.js", listing, calls).says("`half` never ran").says("a.js:7  `1` never ran");
    counts_as_listed("a.c", "+c|int one(void) { return 1; }", "");
    counts_as_listed("a.c", "+c|static int inlined(void) { return 1; }", "FN:1,inlined FNDA:0,inlined");
}

#[test]
fn an_arrow_function_may_be_recorded_on_its_header_alone() {
    let listing = "
+c|export const half = (n) =>
 c|  n / 2;
+ |export const twice = (n) =>
 m|  n * 2;
";
    counts_as_listed("a.ts", listing, "FN:1,a FN:3,b FNDA:1,a FNDA:0,b");
}

#[test]
fn all_the_code_of_a_function_that_never_ran_is_missed() {
    let source = |label: &str| {
        format!("def band(n)\n  case n\n  when {label}\n    7\n  end\n  <<~SQL\n    #{{{label}}}\n  SQL\nend\n")
    };
    let p = Project::changed(&[("a.rb", &source("1"))], &[("a.rb", &source("low"))]);
    p.write("lcov.info", lcov(&[("a.rb", "+- - -")])).check("").has("/files/0/uncovered_changed", vec![3, 7]);
    p.write("lcov.info", lcov(&[("a.rb", "++ + +")])).check("").changed(2, 2);

    let c = "
-m|int f(int n) {
  |  int unset;
 m|  TRACE(n);
-m|  if (n)
-m|    return 1;
  |  else
-m|    return 2;
  |}
";
    counts_as_listed("a.c", c, "");
}

#[test]
fn markup_that_never_rendered_is_one_miss_though_lcov_gives_its_arm_no_place() {
    let listing = "
  |export function Card({ late }) {
+c|  return (
  |    <p>
  |      {late && (
 m|        <b>
  |          {late.days}
  |        </b>
  |      )}
  |    </p>
  |  );
  |}
";
    counts_as_listed("a.jsx", listing, "BRDA:4,0,0,1 BRDA:4,0,1,0");
    // Three arms are not this choice's.
    listed("a.jsx", listing, "BRDA:4,0,0,1 BRDA:4,0,1,0 BRDA:4,0,2,0").check("").changed(1, 1);
    listed("a.jsx", listing, "BRDA:4,0,0,1 BRDA:4,0,1,0")
        .policy("changed: {as_reported: true}")
        .check("")
        .changed(1, 1);
}

#[test]
fn a_table_counts_once_under_a_tool_that_records_each_row() {
    let go = "
  |package a
+c|func f() {
+c|\tnames := []Row{
+ |\t\t{name: one(), n: 1},
+ |\t\t{name: \"two\"},
+ |\t}
+c|\tuse(names,
+c|\t\tother())
+ |}
";
    counts_as_listed("a.go", go, "");
    let php = "
  |<?php
  |function f() {
+c|    return [
+ |        'a' => A::class,
+ |        'b' => 2,
+ |    ];
  |}
";
    counts_as_listed("a.php", php, "");
}

#[test]
fn a_line_is_covered_with_its_statement_unless_that_may_skip_it() {
    let cpp = "
+c|int f() {
+c|  int n = g(one(),
-c|            two(),
+c|            three());
+c|  return a() &&
-m|         b();
  |}
";
    counts_as_listed("a.cpp", cpp, "");
    let rust = "
+c|fn f() -> Option<u8> {
+c|    first()?
-m|        .second();
+c|    debug!(
-m|        costly());
+c|    items()
-m|        .map(|item| item.cost())
+ |}
";
    counts_as_listed("a.rs", rust, "");
}

#[test]
fn a_call_that_throws_is_covered_if_its_branch_was_taken() {
    let listing = "
  |class A {
  |  void f(int n) {
+c|    if (n < 0) {
-c|      reject(n);
-m|      log(n);
  |    }
+c|    if (n > 9) {
-m|      reject(n);
  |    }
+c|    switch (n) {
+c|      case 1 -> log(n);
-c|      default -> reject(n);
  |    }
  |  }
  |}
";
    counts_as_listed(
        "A.java",
        listing,
        "BRDA:3,0,0,1 BRDA:3,0,1,1 BRDA:7,0,0,1 BRDA:7,0,1,0 BRDA:10,0,0,1 BRDA:10,0,1,1",
    );
}

#[test]
fn code_that_cannot_run_has_nothing_to_test() {
    let python = "
+ |if typing.TYPE_CHECKING:
- |    Money = int
  |else:
+c|    Money = float
+ |class Store(ABC):
+ |    @abc.abstractmethod
+ |    def get(self):
- |        raise NotImplementedError
+ |    @abstractmethod
+ |    def put(self, n):
-m|        check(n)
-m|        save(n)
+ |class Reads(Protocol):
+ |    def read(self):
- |        ...
+c|def rate(kind):
+c|    match kind:
+c|        case 1:
+c|            return 4
-m|        case 2:
-m|            raise ValueError
- |        case _:
- |            assert_never(kind)
";
    counts_as_listed("a.py", python, "").never_says("`get`").says("`put` never ran");
    let rust = "
+c|fn rate(kind: u8) -> u8 {
+c|    match kind {
+c|        0 => 4,
-m|        1 => todo!(),
-m|        2 => panic!(),
- |        3 => {
- |            unreachable!(\"three\")
  |        }
- |        _ => unreachable!(),
  |    }
  |}
";
    counts_as_listed("a.rs", rust, "");
    let c = "
+c|int rate(int kind) {
+c|  switch (kind) {
+c|  case 0:
+c|    return 4;
- |  case 1:
- |    abort(); // LCOV_UNREACHABLE_LINE
- |  case 2:
- |  default:
- |    __builtin_unreachable();
  |  }
  |}
";
    counts_as_listed("a.c", c, "").notes("marker-added");
    counts_as_listed("a.swift", "+c|func f() { g() }\n  |#Preview {\n  |    Card(n: 1)\n  |}", "");
}

#[test]
fn misses_under_a_test_of_the_platform_say_so() {
    let listing = "
+c|def home():
+c|    if sys.platform != 'win32':
+c|        return '/home'
  |    else:
-m|        return profile()
+c|def fee(n):
+c|    if n:
-m|        return 1
";
    counts_as_listed("a.py", listing, "").says("stands over 1 of the missed lines, as at a.py:5");
}

#[test]
fn a_new_test_that_never_ran_is_named_unless_it_is_marked_as_skipped() {
    let python = "
+ |def test_shadowed():
- |    assert 1
+ |@pytest.mark.skipif(WIN, reason='no')
+ |def test_other():
- |    assert 1
+ |def helper():
- |    assert 1
";
    let js = "
+ |it('skips a blank', () => {
- |  expect(1);
  |});
+ |it.skip('skip', () => {
- |  expect(2);
  |});
+ |describe.skip('later', () => {
+ |  it('waits', () => {
- |    expect(1);
  |  });
  |});
";
    let rust = "
  |#[test]
- |fn forgotten() {
- |    assert!(f());
  |}
  |#[test]
  |#[ignore = \"slow\"]
- |fn slow() {
- |    assert!(f());
  |}
";
    for (path, listing, name) in [
        ("tests/test_a.py", python, "test_shadowed"),
        ("a.test.js", js, "skips a blank"),
        ("src/a.rs", rust, "forgotten"),
    ] {
        let run = counts_as_listed(path, listing, "").says(&format!("adds the test `{name}`"));
        assert_eq!(run.text.matches("note[test-").count(), 1, "{}", run.text);
    }
}

#[test]
fn explain_says_what_shows_that_a_line_ran() {
    let listing = "
+ |import { a } from 'a';
+ |export const f = (n) => {
- |  return n;
  |};
+ |run(
  |  a
  |    ? one()
  |    : two());
";
    let run = listed("a.js", listing, "BRDA:6,0,0,1 BRDA:6,0,1,0").gatecov("explain a.js");
    let run = run.says("an import, a decorator").says("defining its function hits it");
    run.says("it ran in part: `a` was never false").says("missed, since it lies in code that never ran, from line 8");
}
