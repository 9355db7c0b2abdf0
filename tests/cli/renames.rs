//! A rename is left out only when it is certain. In each case's second text, the lines that end in `@` count.

use crate::support::marked::{counts_the_marked_lines, each_counts_the_marked_lines};
use crate::support::*;

const RENAMED: &str = "changed: {lines: 80, ignore: [renamed]}";

#[test]
fn a_local_is_renamed_within_its_own_function() {
    each_counts_the_marked_lines(
        RENAMED,
        &[
            (
                "a.py",
                "def f(a):\n  return a\ndef g(a, b):\n  return a\n",
                "def f(b):\n  return b\ndef g(a, b):\n  return a\n",
            ),
            ("a.py", "def f(self, a):\n  self.a = a\n  g(a=a)\n", "def f(self, b):\n  self.a = b\n  g(a=b)\n"),
            ("a.py", "def f(a):\n  def g():\n    return a\n", "def f(b):\n  def g():\n    return b\n"),
            ("a.py", "def f(x):\n  if x:\n    a = 1\n  return a\n", "def f(x):\n  if x:\n    b = 1\n  return b\n"),
            ("a.js", "function f(a) {\n  return { a };\n}\n", "function f(b) {\n  return { a: b };\n}\n"),
            (
                "a.js",
                "function f(x) {\n  const { a } = x;\n  g(a);\n}\n",
                "function f(x) {\n  const { a: b } = x;\n  g(b);\n}\n",
            ),
            ("a.c", "void f() {\nfor (int i = 0;;)\ng(i);\n}\n", "void f() {\nfor (int j = 0;;)\ng(j);\n}\n"),
            (
                "a.rs",
                "fn f(x: A) {\nif let Some(a) = x {\ng(a);\n}\n}\n",
                "fn f(x: A) {\nif let Some(b) = x {\ng(b);\n}\n}\n",
            ),
        ],
    );
}

#[test]
fn in_doubt_a_changed_local_is_new_code() {
    each_counts_the_marked_lines(
        RENAMED,
        &[
            // The two are swapped; merged; split; not renamed everywhere.
            ("a.py", "def f(a, b):\n  return a - b\n", "def f(b, a):@\n  return b - a@\n"),
            ("a.py", "def f():\n  a = 1\n  b = 2\n  g(a)\n", "def f():\n  c = 1@\n  c = 2@\n  g(c)@\n"),
            ("a.py", "def f():\n  a = 1\n  a = 2\n  g(a)\n", "def f():\n  b = 1@\n  c = 2@\n  g(b)@\n"),
            ("a.py", "def f(a):\n  g(a)\n  h(a)\n", "def f(b):@\n  g(b)@\n  h(a)\n"),
            // The new name hides a global; the old name was one.
            ("a.py", "def f(a):\n  g(a)\n  h(LIMIT)\n", "def f(LIMIT):@\n  g(LIMIT)@\n  h(LIMIT)\n"),
            ("a.py", "def f():\n  global a\n  a = 1\n", "def f():\n  global b@\n  b = 1@\n"),
            (
                "a.c",
                "void f() {\nif (x) {\nint a = 1;\n}\ng(a);\n}\n",
                "void f() {\nif (x) {\nint b = 1;\n}\ng(b);@\n}\n",
            ),
            // A member, an argument's name and a key are not the local.
            ("a.py", "def f(a):\n  g(x.a)\n  h(a=a)\n", "def f(b):\n  g(x.b)@\n  h(b=b)@\n"),
            ("a.js", "function f(a) {\n  return { a };\n}\n", "function f(b) {\n  return { b };@\n}\n"),
            (
                "a.js",
                "function f() {\n  const { floor } = Math;\n  floor(1);\n}\n",
                "function f() {\n  const { ceil } = Math;@\n  ceil(1);@\n}\n",
            ),
        ],
    );
}

#[test]
fn a_name_that_the_change_does_not_define_is_not_renamed() {
    each_counts_the_marked_lines(
        RENAMED,
        &[
            ("a.py", "from math import floor\nfloor(1)\n", "from math import ceil\nceil(1)@\n"),
            (
                "a.c",
                "double floor(double);\nvoid f() {\nfloor(1);\n}\n",
                "double ceil(double);@\nvoid f() {\nceil(1);@\n}\n",
            ),
            ("a.c", "extern char *a;\nvoid f() {\ng(a);\n}\n", "extern char *b;@\nvoid f() {\ng(b);@\n}\n"),
            ("a.py", "def floor(n):\n  return math.floor(n)\n", "def ceil(n):\n  return math.ceil(n)@\n"),
            (
                "a.py",
                "class A:\n  def upper(self):\n    return self.s.upper()\n",
                "class A:\n  def lower(self):\n    return self.s.lower()@\n",
            ),
            (
                "a.py",
                "class A:\n  def max(self):\n    pass\nmax(1, 2)\n",
                "class A:\n  def min(self):\n    pass\nmin(1, 2)@\n",
            ),
            ("a.py", "class A:\n  def __lt__(self):\n    pass\n", "class A:\n  def __gt__(self):@\n    pass\n"),
            (
                "a.java",
                "class A {\nint max() { return 1; }\nint b = Math.max(1, 2);\n}\n",
                "class A {\nint min() { return 1; }\nint b = Math.min(1, 2);@\n}\n",
            ),
            (
                "a.java",
                "class A extends B {\n@Override\nvoid start() {}\n}\n",
                "class A extends B {\n@Override\nvoid stop() {}@\n}\n",
            ),
            ("a.swift", "class A: B {\noverride func start() {}\n}\n", "class A: B {\noverride func stop() {}@\n}\n"),
            ("a.rs", "impl Iterator for A {\nfn min(self) {}\n}\n", "impl Iterator for A {\nfn max(self) {}@\n}\n"),
        ],
    );
}

#[test]
fn a_function_is_renamed_only_if_the_whole_tree_bears_it_out() {
    let judge = |other: &str, mark: &str| {
        counts_the_marked_lines(
            RENAMED,
            &[
                ("tax.py", "def calc(n):\n  return n\n", &format!("def levy(n):{mark}\n  return n\n")),
                ("bill.py", "import tax\ntax.calc(1)\n", &format!("import tax\ntax.levy(1){mark}\n")),
                ("other.py", other, other),
            ],
        );
    };
    judge("# calc and levy\ndef f(calc, levy):\n  return calc, 'the levy'\n", "");
    judge("def calc():\n  pass\ncalc()\n", "");
    judge("from tax import calc\n", "@");
    judge("getattr(tax, 'calc')\n", "@");
    judge("def levy():\n  pass\n", "@");
}

#[test]
fn a_rename_reaches_the_other_files_of_the_change() {
    for files in [
        [("tax.js", "exports.calc = (n) => n;\n"), ("bill.js", "const t = require('./tax');\nt.calc(1);\n")],
        [("tax.ts", "export function calc() {}\n"), ("bill.ts", "import { calc } from './tax';\ncalc();\n")],
        [("tax.py", "def calc():\n  pass\n"), ("bill.py", "from tax import calc\ncalc()\n")],
        [("tax/a.go", "package tax\nfunc Xcalc() {}\n"), ("b.go", "package b\nvar a = tax.Xcalc()\n")],
        [("tax.rs", "pub fn calc() {}\n"), ("bill.rs", "use crate::tax::calc;\nfn f() { calc(); }\n")],
        [
            ("a.hpp", "class Tax {\n  int calc();\n};\n"),
            ("b.cpp", "int Tax::calc() { return 1; }\nint f(Tax *t) { return t->calc(); }\n"),
        ],
        [
            ("a.h", "struct tax { int calc; };\n"),
            ("b.c", "struct tax t = { .calc = 1 };\nint f(void) { return t.calc; }\n"),
        ],
        [
            ("Tax.java", "class Tax { static int calc() { return 1; } }\n"),
            ("B.java", "class B { int a = Tax.calc(); }\n"),
        ],
    ] {
        let [first, second] = files.map(|(_, text)| text.replace("calc", "levy"));
        counts_the_marked_lines(RENAMED, &[(files[0].0, files[0].1, &first), (files[1].0, files[1].1, &second)]);
    }
}

#[test]
fn a_method_is_not_renamed_while_an_override_or_a_template_has_the_old_name() {
    let base = |name: &str, mark: &str| format!("class A:\n  def {name}(self):{mark}\n    pass\n");
    let other = "class B(A):\n  def pay(self):\n    pass\n";
    counts_the_marked_lines(RENAMED, &[("a.py", &base("pay", ""), &base("settle", "@")), ("b.py", other, other)]);
    let component =
        |name: &str, mark: &str| format!("<script>\nfunction {name}() {{}}{mark}\n</script>\n<p @click=\"pay\"/>\n");
    each_counts_the_marked_lines(RENAMED, &[("a.vue", &component("pay", ""), &component("settle", "@"))]);
}

#[test]
fn a_renamed_line_keeps_its_state_in_the_baseline() {
    let p = Project::changed(&[("a.py", "def f(a):\n  g(a)\n")], &[("a.py", "def f(b):\n  g(b)\n")]);
    p.write("old.info", lcov(&[("a.py", "++")])).write("lcov.info", lcov(&[("a.py", "+-")]));
    p.policy(RENAMED).check("--baseline old.info").changed(0, 0).has("/files/0/lost", serde_json::json!([2]));
}
