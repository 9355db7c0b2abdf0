//! Which code is new. In each case's second text, the lines that end in `@` are.

use crate::support::marked::{counts_the_marked_lines, each_counts_the_marked_lines};
use crate::support::*;

const PLAIN: &str = "changed: {lines: 80}";
const LENIENT: &str = "changed: {lines: 80, ignore: [formatting, moved, renamed, types, messages]}";
const REFUND: &str = "function refund(order) {\n  const share = order.total / 10;\n  return order.total - share;\n}\n";
const NEW_REFUND: &str =
    "function refund(order) {@\n  const share = order.total / 10;@\n  return order.total - share;@\n}\n";

#[test]
fn white_space_within_a_string_is_a_change() {
    each_counts_the_marked_lines(
        LENIENT,
        &[
            ("a.js", "f(`a:\n  b\n`);\n", "f(`a:\nb@\n`);\n"),
            ("a.js", "f(`a:\nb\n`);\n", "f(`a:\n@\nb\n`);\n"),
            ("a.js", "f(`a:\n\nb\n`);\n", "f(`a:@\nb\n`);\n"),
            ("a.py", "f(\"\"\"a \nb\"\"\")\n", "f(\"\"\"a@\nb\"\"\")\n"),
            ("a.go", "var a = `\nb\n`\n", "var a = `\nb\n\t`@\n"),
            ("a.go", "var a = `\nb\n\t`\n", "var a = `\nb@\n`\n"),
            ("a.py", "a = '''\nb\n  '''\n", "a = '''\nb@\n'''\n"),
            ("a.js", "f(' ');\n", "f('  '); // Wider.@\n"),
            ("a.js", "f(`a\n\n  b`);\n", "  f(`a\n\n  b`);\n"),
        ],
    );
}

#[test]
fn a_statement_that_enters_or_leaves_a_block_is_changed() {
    for policy in [PLAIN, LENIENT] {
        each_counts_the_marked_lines(
            policy,
            &[
                ("a.c", "void f() {\nif (a) {\nb();\n}\nc();\n}\n", "void f() {\nif (a) {\nb();\nc();@\n}\n}\n"),
                ("a.c", "void f() {\nwhile (a) {\nb();\nc();\n}\n}\n", "void f() {\nwhile (a) {\nb();\n}\nc();@\n}\n"),
                ("a.c", "void f() {\nif (a)\nb();\n}\n", "void f() {\nb();@\n}\n"),
                ("a.c", "void f() {\nif (a) {\nb();\n}\nc();\n}\n", "void f() {\nif (z > 1) {@\nb();\nc();@\n}\n}\n"),
                ("a.c", "void f() {\nif (a) b();\nelse if (c) d();\n}\n", "void f() {\nif (a) b();\nif (c) d();@\n}\n"),
                ("a.go", "func f() {\nif a {\nb()\n} else {\nc()\n}\n}\n", "func f() {\nif a {\nb()\nc()@\n}\n}\n"),
                ("a.js", "a.each(() => {\nb();\n});\nc();\n", "a.each(() => {\nb();\nc();@\n});\n"),
                ("a.py", "if a:\n  b()\nc()\n", "if a:\n  b()\n  c()@\n"),
            ],
        );
    }
    let moved = "release(first_handle);\nrelease(second_handle);\n";
    let marked = moved.replace('\n', "@\n");
    let (before, after) = (
        format!("void f() {{\n{moved}{0}if (a) {{\nb();\n}}\n}}\n", code(5)),
        format!("void f() {{\n{0}if (a) {{\nb();\n{marked}}}\n}}\n", code(5)),
    );
    each_counts_the_marked_lines(LENIENT, &[("a.c", &before, &after)]);
}

#[test]
fn a_statement_stays_in_its_block_when_only_the_headers_around_it_change() {
    each_counts_the_marked_lines(
        PLAIN,
        &[
            (
                "a.c",
                "void f() {\nif (a) {\nb();\n}\n}\n",
                "void f(int n) {@\nif (z) {@\ny();@\n}\nif (a && n) {@\nb();\n}\n}\n",
            ),
            ("a.c", "void f() {\nb();\n}\n", "void f() {\nif (a) {@\nb();\n}\n}\n"),
            (
                "a.c",
                "void f() {\nif (a) {\nb();\n} else {\nc();\n}\n}\n",
                "void f() {\nif (a) {\nb();\n} else if (y) {@\nz();@\n} else {\nc();\n}\n}\n",
            ),
            (
                "a.c",
                "void f() {\nif (a)\nb();\nelse\nc();\n}\n",
                "void f() {\nif (a)\nb();\nelse if (y)@\nz();@\nelse\nc();\n}\n",
            ),
            (
                "a.c",
                "void f() {\nswitch (a) {\ncase 1:\nb();\n}\n}\n",
                "void f() {\nswitch (a) {\ncase 1:\ncase 2:@\nb();\n}\n}\n",
            ),
            ("a.c", "void f() {\nout:\nb();\n}\n", "void f() {\nout:\na();@\nb();\n}\n"),
            ("a.py", "if a:\n  b()\nelif c:\n  d()\n", "if c:@\n  d()\n"),
            ("a.cpp", "namespace a {\nint f() {\nreturn 1;\n}\n}\n", "int f() {\nreturn 1;\n}\n"),
            (
                "a.java",
                "class A { void f() {\nswitch (a) {\ncase 1:\ncase 2:\nb();\n}}}\n",
                "class A { void f() {\nswitch (a) {\ncase 2:\nb();\n}}}\n",
            ),
        ],
    );
}

#[test]
fn a_new_arm_changes_no_other_arm_in_any_language() {
    for (path, opening, closing, end) in [
        ("a.go", "func f() {", "}", ""),
        ("a.rs", "fn f() {", "}", ";"),
        ("a.js", "function f() {", "}", ";"),
        ("a.kt", "fun f() {", "}", ""),
        ("a.swift", "func f() {", "}", ""),
        ("a.java", "class A { void f() {", "}}", ";"),
        ("a.cs", "class A { void F() {", "}}", ";"),
        ("a.php", "<?php function f() {", "}", ";"),
    ] {
        let source = |arms: &str| format!("{opening}\n{arms}}}\n{closing}\n").replace(';', end);
        let before = source("if (a) {\nb();\n} else if (c) {\nd();\n} else {\ne();\n");
        each_counts_the_marked_lines(
            PLAIN,
            &[
                (
                    path,
                    &before,
                    &source("if (a) {\nb();\n} else if (y) {@\nz();@\n} else if (c) {\nd();\n} else {\ne();\n"),
                ),
                (path, &before, &source("if (a) {\nb();\n} else {\ne();\n")),
                (path, &before, &source("if (a) {\nb();\n} else if (c) {\nd();\ne();@\n")),
            ],
        );
    }
}

#[test]
fn extracting_a_function_is_a_move() {
    let body = "  first_step(order, 1);\n  second_step(order, 2);\n";
    let before = format!("function f(order) {{\n  if (order) {{\n{body}  }}\n{}}}\n", code(3));
    let after = format!(
        "function f(order) {{\n  if (order) {{\n  g(order);@\n  }}\n{}}}\nfunction g(order) {{@\n{body}}}\n",
        code(3)
    );
    each_counts_the_marked_lines(
        LENIENT,
        &[
            ("a.js", &before, &after),
            (
                "a.py",
                "def f(order):\n  if order:\n    first_step(order)\n    second_step(order)\n",
                "def f(order):\n  if order:\n    g(order)@\ndef g(order):@\n  first_step(order)\n  second_step(order)\n",
            ),
        ],
    );
    let overloaded = "class A {\nvoid f() {\nf(1);@\n}\nvoid f(int n) {@\nif (a)\nb();\n}\n}\n";
    each_counts_the_marked_lines(PLAIN, &[("a.java", "class A {\nvoid f() {\nif (a)\nb();\n}\n}\n", overloaded)]);
    let usage = "function usage() {\n  return `first line of the text\n\n  last line`;\n}\n";
    counts_the_marked_lines(
        LENIENT,
        &[("a.js", &(code(9) + usage), &code(9)), ("b.js", "b();\n", &format!("b();\n{usage}"))],
    );
}

#[test]
fn only_live_product_code_is_old_code() {
    let rest = code(20);
    for (path, before) in [
        ("old.js", format!("/*\n{REFUND}*/\n")),
        ("old.js", format!("const sample = `\n{REFUND}`;\n")),
        ("old.js", format!("if (false) {{\n{REFUND}}}\n")),
        ("README.md", REFUND.into()),
        ("tests/old.js", REFUND.into()),
        ("examples/old.js", REFUND.into()),
        ("labs/old.js", REFUND.into()),
    ] {
        let files = [(path, &*(rest.clone() + &before), &*rest), ("a.js", "a();\n", &format!("a();\n{NEW_REFUND}"))];
        counts_the_marked_lines(&format!("exclude: [labs/]\n{LENIENT}"), &files);
    }
    each_counts_the_marked_lines(
        PLAIN,
        &[
            ("a.c", "#if 0\nint a = f();\n#endif\n", "int a = f();@\n"),
            ("a.c", "#if 0\nint a = f();\n#else\nint b;\n#endif\n", "#if 1\nint a = f();@\n#else\nint b;\n#endif\n"),
            ("a.c", "#if 0\nint a = f();\n#endif\n", "int b;@\n#if 0\nint a = f();\n#endif\n"),
            ("a.rs", "#[cfg(test)]\nfn f() {\n    g();\n}\n", "fn f() {@\n    g();@\n}\n"),
            ("a.py", "\"\"\"\nf()\n\"\"\"\n", "f()@\n"),
        ],
    );
}

#[test]
fn a_file_that_becomes_product_code_is_new() {
    let policy = "exclude: [labs/]\nchanged: {lines: 80}";
    for old in ["labs/refund.js", "tests/refund.js", "src/refund.txt"] {
        counts_the_marked_lines(policy, &[(old, REFUND, ""), ("src/refund.js", "", NEW_REFUND)]);
    }
    counts_the_marked_lines(policy, &[("lib/refund.js", REFUND, ""), ("src/refund.ts", "", REFUND)]);
    counts_the_marked_lines(
        policy,
        &[
            ("src/lib.rs", "#[cfg(test)]\nmod samples;\n", "mod fees;\n"),
            ("src/samples.rs", "fn f() {\n    g();\n}\n", ""),
            ("src/fees.rs", "", "fn f() {@\n    g();@\n}\n"),
        ],
    );

    let p = Project::changed(&[("src/a.js", "a();\n"), ("labs/refund.js", REFUND)], &[]);
    p.git("mv labs/refund.js src");
    p.policy(policy).write("lcov.info", lcov(&[("src/a.js", "+")])).check("").exits(1).rule("unmeasured", "fail");
}

#[test]
fn code_that_the_syntax_shows_untouched_is_untouched_however_git_cuts_the_diff() {
    let table = |name: &str| {
        let arm = |n| {
            format!(
                "        Op::V{n}(e) => {{\n            let inner = walk(e);\n            Op::V{n}(inner)\n        }}\n"
            )
        };
        format!("fn {name}(b: &Op) -> Op {{\n    match b {{\n{}    }}\n}}\n\n", (0..150).map(arm).collect::<String>())
    };
    let neighbour = |n| {
        format!(
            "fn eval_{n}(v: &Val) -> Res {{\n    match v {{\n        Val::Null => {{\n            bad({n})\n        }}\n        _ => {{\n            let inner = walk(e);\n            Ok(inner)\n        }}\n    }}\n}}\n\n"
        )
    };
    let neighbours: String = (0..20).map(neighbour).collect();
    let short = |name: &str| format!("fn {name}(b: &Op) -> Op {{\n    map_op(b)@\n}}\n\n");
    let before = table("first") + &neighbours + &table("second");
    let p = counts_the_marked_lines(PLAIN, &[("a.rs", &before, &(short("first") + &neighbours + &short("second")))]);
    p.gatecov("explain a.rs --base HEAD").says("git's diff adds it, but the syntax shows it untouched");
    let untested = "fn last(v: &Val) -> Res {@\n    match v {@\n        _ => {@\n            let inner = walk(e);@\n            bad(inner)@\n        }\n    }\n}\n";
    let after = short("first") + &neighbours + &short("second") + untested;
    each_counts_the_marked_lines(PLAIN, &[("a.rs", &before, &after)]);
    let as_reported = p.policy("changed: {as_reported: true}").check("--base HEAD").json;
    assert!(as_reported["changed"]["lines"]["total"].as_u64().unwrap() > 100);
}

#[test]
fn indenting_a_long_file_in_which_that_has_meaning_counts_each_line() {
    let lines = |indent: &str, mark: &str| {
        (0..20_000).map(|n| format!("{indent}key{}: {}{mark}\n", n % 50, n % 7)).collect::<String>()
    };
    counts_the_marked_lines(LENIENT, &[("a.yml", &lines("", ""), &format!("top:@\n{}", lines("  ", "@")))]);
}

#[test]
fn types_leaves_out_only_what_the_language_erases() {
    each_counts_the_marked_lines(
        "changed: {ignore: [types]}",
        &[
            (
                "a.py",
                "def f(a, *b, c=1):\n  d = a\n",
                "def f(a: int, *b: str, c: A = 1) -> B:\n  e: int\n  d: list[A] = a\n",
            ),
            ("a.py", "def f(a: A):\n  return isinstance(a, A)\n", "def f(a: B):\n  return isinstance(a, B)@\n"),
            ("a.py", "@dataclass\nclass A:\n  a = 1\n", "@dataclass\nclass A:\n  a: int = 1@\n"),
            ("a.py", "def f(a=1):\n  pass\n", "def f(a: int = 2):@\n  pass\n"),
            ("a.ts", "f(a.b, x => x, c);\n", "f<A>((a as B)!.b, (x: C): D => x, c satisfies E);\n"),
            (
                "a.ts",
                "class A {\n  constructor(a) {}\n}\n",
                "class A<T> implements B {\n  constructor(private a: T) {}@\n}\n",
            ),
            ("a.ts", "a.b;\n", "a?.b;@\n"),
            ("a.java", "class A {\n  int a = f();\n}\n", "class A {\n  byte a = f();@\n}\n"),
            ("a.rs", "fn f() {\n  let a = g();\n}\n", "fn f() {\n  let a: u8 = g();@\n}\n"),
        ],
    );
    counts_the_marked_lines(
        "changed: {ignore: [types]}",
        &[
            ("a.js", &(code(9) + REFUND), ""),
            (
                "a.ts",
                "",
                &(code(9) + &REFUND.replace("(order)", "(order: Order): number").replace("share =", "share: number =")),
            ),
        ],
    );
    each_counts_the_marked_lines(
        "changed: {ignore: [formatting]}",
        &[("a.py", "def f(a: int, b):\n  pass\n", "def f(a, b: int):@\n  pass\n")],
    );
}

#[test]
fn messages_leaves_out_only_the_fixed_text_of_a_log_line_or_an_exception() {
    each_counts_the_marked_lines(
        "changed: {ignore: [messages]}",
        &[
            ("a.py", "log.info('a %s' % b)\n", "log.info(\"The %s.\" % b)\n"),
            ("a.py", "raise Refused('a {}'.format(b))\n", "raise Refused('the {}'.format(b))\n"),
            ("a.py", "raise A(\n  'a b '\n  'c d'\n)\n", "raise A(\n  'a b c '\n  'd e '\n  'f'\n)\n"),
            ("a.py", "raise KeyError('user_id')\n", "raise KeyError('user_name')@\n"),
            ("a.py", "log.info('a b', c == 'd e')\n", "log.info('a b', c == 'd f')@\n"),
            ("a.py", "log.info(f'a {b[\"c d\"]}')\n", "log.info(f'a {b[\"c e\"]}')@\n"),
            ("a.py", "log.info('a %s', b)\n", "log.info('a', b)@\n"),
            ("a.py", "log.info('a b')\n", "log.error('a b')@\n"),
            ("a.py", "log.info(run('rm a'))\n", "log.info(run('rm b'))@\n"),
            ("a.py", "print('a b')\n", "print('a c')@\n"),
            ("a.js", "logger.log('info', 'a b');\n", "logger.log('error', 'a b');@\n"),
            ("a.js", "throw new ApiError('E_AUTH', 'a b');\n", "throw new ApiError('E_GONE', 'a b');@\n"),
            ("a.js", "throw redirect('/a b');\n", "throw redirect('/a c');@\n"),
            ("a.c", "void f() {\nfprintf(out, \"a b\");\n}\n", "void f() {\nfprintf(out, \"a c\");@\n}\n"),
            ("a.rs", "fn f() {\na.expect(\"a b\");\n}\n", "fn f() {\na.expect(\"a c\");\n}\n"),
            ("a.rs", "fn f() {\npanic!(\"a {b}\");\n}\n", "fn f() {\npanic!(\"a {c}\");@\n}\n"),
        ],
    );
}

#[test]
fn a_failure_and_explain_name_the_options_that_would_have_excused_it() {
    let before = "def f(amt):\n  log.info('a b')\n  cut = amt\n  g(amt)\n";
    let p = counts_the_marked_lines(
        PLAIN,
        &[("a.py", before, "def f(total):@\n  log.info('a c')@\n  cut: int = total@\n  g(total)@\n")],
    );
    p.check("--base HEAD")
        .says("2 only renamed, 1 only renamed and annotated, 1 only reworded")
        .says("`changed.ignore: [renamed, types, messages]`");
    p.gatecov("explain a.py --base HEAD")
        .says("3  counts: missed; only renamed and annotated, which `changed.ignore: [renamed, types]`");
    let p = counts_the_marked_lines(PLAIN, &[("a.c", "void f() {\nif (a)\nb();\n}\n", "void f() {\nb();@\n}\n")]);
    p.check("--base HEAD").never_says("changed.ignore").says("git's diff does not add 1 of the missed lines");
    p.gatecov("explain a.c --base HEAD").says("it entered or left a block");

    let p = Project::changed(&[("a.js", "a();\n"), ("b.js", REFUND)], &[("b.js", &REFUND.replace("share", "cut"))]);
    p.write("lcov.info", lcov(&[("a.js", "+")]))
        .check("")
        .rule("unmeasured", "fail")
        .says("`changed.ignore: [renamed]`");
    p.policy(LENIENT).check("").exits(0);
}

#[test]
fn a_function_that_lost_a_statement_is_named_and_one_that_gained_annotations_is_not() {
    let never_ran = |before, after| {
        let result = counts_the_marked_lines(PLAIN, &[("a.py", before, after)]).check("--base HEAD").json;
        result["files"][0]["never_ran"]
            .as_array()
            .unwrap()
            .iter()
            .map(|function| function["name"].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(never_ran("def f():\n  a()\n  b()\ndef g():\n  c()\n", "def f():\n  a()\ndef g():\n  c()\n"), ["f"]);
    assert_eq!(never_ran("def f():\n  a()\ndef g():\n  c()\n", "def f():\n  a()\n"), [""; 0]);
    assert_eq!(never_ran("def f(a):\n  g(a)\n", "def f(a: int):@\n  g(a)\n"), [""; 0]);
}

#[test]
fn lines_that_hold_no_new_code_are_no_drop() {
    let source = |body: &str| format!("package a\nfunc F() {{\n\ta()\n}}\nfunc G() {{\n{body}}}\n");
    let drop = |body: &str, options: &str| {
        let p = Project::changed(&[("a.go", &source("\tb(1)\n"))], &[("a.go", &source(body))]);
        p.write("old.info", lcov(&[("a.go", " +++---")]));
        p.write("lcov.info", lcov(&[("a.go", &format!(" +++--{}", "-".repeat(body.lines().count())))]));
        p.policy(&format!("baseline: {{max_drop: 0}}\nchanged: {{{options}}}")).check("--baseline old.info")
    };
    drop("\t// Why.\n\n\tb(1)\n", "").exits(0);
    drop("\t// Why.\n\tb(1)\n\tc()\n", "").exits(1);
    drop("\tb(\n\t\t1,\n\t)\n", "ignore: [formatting]").exits(0);
    drop("\t// Why.\n\tb(1)\n", "as_reported: true").exits(1);
}
