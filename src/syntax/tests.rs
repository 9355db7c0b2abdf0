//! One test for all languages. Each line of a sample starts with what it is:
//!
//! | mark | the line is |
//! |---|---|
//! | (space), `c`, `d`, `p`, `#`, `t` | blank, a comment, a docstring, punctuation, a directive, types alone |
//! | `s`, `+N` | the start of a statement; part of the one that starts N lines above |
//! | `h` | code that is not continued, such as a signature |
//! | `T`, `m`, `?` | a test; markup; code that was not parsed |

use super::language::{Language, ParseMethod};
use super::marks::Mark;
use super::parse::LARGEST;
use super::*;
use crate::support::text;

macro_rules! samples {
    ($($extension:literal => $functions:literal,)*) => {
        &[$(($extension, include_str!(concat!("../../tests/fixtures/languages/", $extension, ".txt")), $functions),)*]
    };
}

/// Each sample's extension, its text, and the names of its functions, with `-` for a function that has no name.
pub(super) const SAMPLES: &[(&str, &str, &str)] = samples! {
    "c" => "refund length names",
    "cpp" => "Cart refund cut",
    "m" => "refund:with: -",
    "rs" => "refund cut live both helper pays after",
    "go" => "Refund cut",
    "py" => "refund",
    "js" => "refund cut empty total",
    "jsx" => "Bill",
    "ts" => "refund empty",
    "tsx" => "Bill",
    "vue" => "refund",
    "svelte" => "refund",
    "java" => "refund - Cart",
    "kt" => "refund - empty",
    "cs" => "Refund Total",
    "swift" => "refund - total",
    "rb" => "refund empty",
    "php" => "refund $cut",
};

fn of(extension: &str, source: &str) -> Outline {
    outline(&format!("a.{extension}"), &text::normalize(source.into())).unwrap()
}

pub(super) fn unmarked(sample: &str) -> String {
    sample.lines().map(|line| format!("{}\n", &line[3..])).collect()
}

fn mark_of(outline: &Outline, number: u32) -> String {
    let line = outline.line(number);
    let first = line.statement.map(|_| outline.statement_start(number));
    let mark = match (line.kind, first) {
        _ if outline.is_test(number) => "T",
        (Kind::Code, _) if line.is_markup => "m",
        (Kind::Code, _) if line.is_unparsed => "?",
        (Kind::Code, None) => "h",
        (Kind::Code, Some(first)) if first == number => "s",
        (Kind::Code, Some(first)) => return format!("+{}", number - first),
        (kind, _) => [" ", "c", "d", "p", "#", "t"][kind as usize],
    };
    format!("{mark} ")
}

fn marked(extension: &str, source: &str) -> String {
    let outline = of(extension, source);
    (1..).zip(source.lines()).map(|(number, line)| format!("{}|{line}\n", mark_of(&outline, number))).collect()
}

#[test]
fn each_language_knows_its_lines_statements_and_functions() {
    let mut wrong = Vec::new();
    for (extension, sample, functions) in SAMPLES {
        let source = unmarked(sample);
        let found = marked(extension, &source);
        let differing = sample.lines().zip(found.lines()).filter(|(wanted, found)| wanted != found);
        wrong.extend(differing.map(|(wanted, found)| format!("{extension}: {found}  is not {}", &wanted[..2])));
        let outline = of(extension, &source);
        let names: Vec<&str> =
            outline.functions.iter().map(|function| function.name.as_deref().unwrap_or("-")).collect();
        if names.join(" ") != *functions || !outline.runs_anything(0) {
            wrong.push(format!("{extension}: its functions are {names:?}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn every_grammar_has_a_sample_and_a_query_in_the_known_words() {
    let first_grammar = |extension: &str| match Language::or_unknown(&format!("a.{extension}")).parse_method {
        ParseMethod::Parsed(_, grammars) => grammars[0],
        _ => panic!("{extension} has no grammar"),
    };
    for language in table::LANGUAGES {
        let ParseMethod::Parsed(_, grammars) = language.parse_method else { continue };
        for grammar in grammars {
            assert!(SAMPLES.iter().any(|sample| std::ptr::eq(first_grammar(sample.0), *grammar)), "{}", language.name);
            for capture in grammar.query().as_ref().unwrap().capture_names.iter() {
                assert!(capture.starts_with('_') || Mark::named(capture).is_some(), "{}: @{capture}", language.name);
            }
        }
    }
}

#[test]
fn no_cut_or_lost_line_takes_a_statement_out_of_the_code() {
    for (extension, sample, _) in SAMPLES {
        let lines: Vec<&str> = sample.lines().collect();
        // Losing the line that opens or ends a comment or a script changes what the others are.
        for lost in (0..lines.len()).filter(|&index| lines[index].starts_with(['s', 'h', 'p', 't'])) {
            let rest = [&lines[..lost], &lines[lost + 1..]].concat();
            let outline = of(extension, &unmarked(&rest.join("\n")));
            for (number, line) in (1..).zip(rest).filter(|(_, line)| line.starts_with('s')) {
                assert!(outline.line(number).is_code(), "{extension}, without {}: {line}", lines[lost]);
            }
        }
    }
}

#[test]
fn a_header_is_read_as_whichever_language_it_is() {
    for extension in ["c", "cpp", "m"] {
        let (_, sample, _) = SAMPLES.iter().find(|sample| sample.0 == extension).unwrap();
        assert_eq!(marked("h", &unmarked(sample)), *sample);
    }
}

fn same_statements(extension: &str, a: &str, b: &str) -> bool {
    let fingerprints = |source| {
        let statements = of(extension, source).statements.into_iter().filter(|statement| !statement.lines.is_empty());
        statements.map(|statement| statement.fingerprint).collect::<Vec<_>>()
    };
    fingerprints(a) == fingerprints(b)
}

#[test]
fn formatting_leaves_a_statement_the_same() {
    for (extension, a, b) in [
        ("py", "x = f(a, 'it\\'s', u'b')", "x = f(\n    a,  # why\n    \"it's\",\n    \"b\",\n)"),
        ("py", "if a:\n  return a + b, c", "if a:\n    return (\n        a\n        + b,\n        c,\n    )"),
        ("py", "x = a and \\\n  b", "x = (\n    a and b\n)"),
        ("js", "f(x => ({'a': 'b\\'c'}))", "f(\n  (x) => ({ a: \"b'c\" }),\n);"),
        ("ts", "let a: A | B = 0XAB", "let a:\n  | A\n  | B = 0xab;"),
        ("js", "f(a, () => { g() })", "f(\n  a,\n  () => {\n    g();\n  },\n);"),
        ("jsx", "x = <p>To pay now</p>", "x = (\n  <p>\n    To pay\n    now\n  </p>\n);"),
        ("rs", "fn f() { match a { 1 => g(|x| h(x)), } }", "fn f() { match a { 1 => {\ng(|x| {\nh(x)\n})\n} } }"),
        ("c", "int f(){return g(a,*b);}", "int f()\n{\n  return g(a,\n    * b);\n}"),
        ("go", "func f() { g(a, b) }", "func f() {\n\tg(\n\t\ta,\n\t\tb,\n\t)\n}"),
        ("rb", "pay('a', [1, 2])", "pay(\n  \"a\",\n  [1, 2,],\n)"),
        ("php", "<?php pay('a');", "<?php\npay(\n    \"a\",\n);"),
    ] {
        assert!(same_statements(extension, a, b), "{a}");
    }
}

#[test]
fn a_new_meaning_is_never_taken_for_formatting() {
    for (extension, a, b) in [
        ("py", "if a:\n    b()\n    c()", "if a:\n    b()\nc()"),
        ("py", "x = (1)", "x = (1,)"),
        ("py", "x = a[1]", "x = a[1,]"),
        ("py", "x = f(())", "x = f()"),
        ("py", "x = (a + b) * c", "x = a + b * c"),
        ("py", "x = a - (b - c)", "x = a - b - c"),
        ("py", "x = ['a', 'b']", "x = ['a' 'b']"),
        ("py", "x = '{a}'", "x = f'{a}'"),
        ("py", "x = 'a b'", "x = 'a  b'"),
        ("py", "x = '''\n a'''", "x = '''\n  a'''"),
        ("js", "x = 'a'", "x = a"),
        ("js", "x = [a, , b]", "x = [a, b]"),
        ("js", "x = '${a}'", "x = `${a}`"),
        ("js", "f(a, b)", "f((a, b))"),
        ("js", "function f() { return a }", "function f() { return\na }"),
        ("rs", "fn f() { g((1,)) }", "fn f() { g((1)) }"),
        ("c", "int x = 'a';", "int x = \"a\";"),
        ("rb", "x = '\\n'", "x = \"\\n\""),
        ("rb", "x = <<A\n a\nA", "x = <<A\n b\nA"),
        ("php", "<?php f('$a');", "<?php f(\"$a\");"),
    ] {
        assert!(!same_statements(extension, a, b), "{a}");
    }
}

#[test]
fn a_file_that_cannot_be_parsed_keeps_its_lines_less_blanks_and_comments() {
    let sample = "c |// Why.\n  |\nc |/* More,\nc | * and more. */\n? |/* So: */ f(\n? |);\n";
    for (extension, tail, why) in [
        ("d", String::new(), Unparsed::NoGrammar),
        ("c", "x".repeat(LARGEST), Unparsed::TooLarge),
        ("js", "\0".into(), Unparsed::Binary),
        ("rs", format!("fn f() {{ {}1{} }}", "(".repeat(2000), ")".repeat(2000)), Unparsed::TooHard),
        ("cpp", "a<".repeat(20_000), Unparsed::TooHard),
        // The scanner reads to the end from each of these.
        ("go", "/* ".repeat(60_000), Unparsed::TooHard),
        ("c", "* ".repeat(30_000), Unparsed::TooHard),
    ] {
        let source = unmarked(sample) + &tail;
        assert_eq!(of(extension, &source).unparsed, Some(why));
        assert!(marked(extension, &source).starts_with(sample), "{extension}");
    }
    assert_eq!(marked("d", "/* never closed\nf();\n"), "? |/* never closed\n? |f();\n");
}

#[test]
fn text_that_would_crash_a_scanner_never_reaches_it() {
    let name = "A".repeat(300);
    let stairs: String = (0..600).map(|depth| format!("{}if a:\n", " ".repeat(depth))).collect();
    for (extension, source) in [("rb", format!("x = <<{name}\na\n{name}\n")), ("py", stairs + &" ".repeat(600) + "'a'")]
    {
        assert_eq!(of(extension, &source).unparsed, Some(Unparsed::TooHard));
    }
    // This is how Ruby's messages name the method.
    assert_eq!(of("rb", &format!("raise \"it lacks #<<\"\n{name}\n")).unparsed, None);
}

#[test]
fn with_no_grammar_functions_are_found_by_their_layout() {
    // Lines that end in `@` are the ones that a function runs.
    for (extension, sample) in [
        (
            "dart",
            "class A {\n  final b = f(1);\n  int g(int a);\n  int h(int a) {\n    return a;@\n  }\n  int k() => 1;@\n}\n",
        ),
        ("dart", "Future<int> pay({\n  int a = 1,\n}) async {\n  return a;@\n}\nconst b = 1;\n"),
        ("groovy", "class A {\n  def f(a) {\n    a + 1@\n  }\n}\n"),
        ("scala", "trait A {\n  def f(\n    a: Int = 1\n  ): Int\n  def g(a: Int) = a@\n  def h: Int =\n    1@\n}\n"),
        ("zig", "const a = 1;\npub fn f() u8 {\nreturn 1;@\n}\nconst b = 2;\n"),
        ("sol", "contract A {\n  function f() external;\n  function g() public\n  {\n    a = 1;@\n  }\n}\n"),
        ("ex", "defmodule A do\n  def f(a) do\n    a@\n  end\n  def g(a), do: a@\nend\n"),
        (
            "lua",
            "local M = {}\nfunction M.f(a)\n  --[[ Why,\n  and how. ]]\n  return a@\nend\nif a == \"function\" then\n  b()\nend\n",
        ),
        ("jl", "function f(a)\n    a + 1@\nend\n"),
        ("ps1", "function Get-A {\n    1@\n}\n"),
        ("pm", "use strict;\nsub f {\n    return 1;@\n}\n1;\n"),
    ] {
        let outline = of(extension, &sample.replace("@\n", "\n"));
        let found: Vec<bool> = outline.span().map(|number| outline.line(number).runs_in.is_some()).collect();
        assert_eq!(found, sample.lines().map(|line| line.ends_with('@')).collect::<Vec<_>>(), "{sample}");
    }
}

#[test]
fn white_space_within_a_string_is_code() {
    for (extension, opening, closing) in [
        ("js", "x = `", "`"),
        ("py", "x = '''", "'''"),
        ("rs", "const X: &str = \"", "\";"),
        ("go", "var x = `", "`"),
        ("cpp", "auto x = R\"(", ")\";"),
        ("java", "class A { String x = \"\"\"", "\"\"\"; }"),
        ("kt", "val x = \"\"\"", "\"\"\""),
        ("cs", "var x = @\"", "\";"),
        ("cs", "var x = $\"\"\"", "\"\"\";"),
        ("swift", "let x = \"\"\"", "\"\"\""),
        ("rb", "x = <<A", "A"),
        ("php", "<?php $x = <<<A", "A;"),
        ("php", "<?php $x = <<<'A'", "A;"),
    ] {
        let source = |inside: &str| format!("{opening}\n{inside}\n{closing}\n");
        for other in ["a\n\n b", "a\nb", "a\n \nb", " a\n\nb", "a \n\nb", "\na\n\nb", "a\n\nb\n"] {
            assert!(!same_statements(extension, &source("a\n\nb"), &source(other)), "{opening} {other:?}");
        }
        let outline = of(extension, &source("a\n\n a"));
        assert!((2..5).all(|number| outline.line(number).is_code()), "{opening}");
        assert!((1..4).all(|number| outline.line(number).ends_in_string), "{opening}");
        assert_ne!(outline.line(2).fingerprint, outline.line(4).fingerprint, "{opening}");
    }
}

#[test]
fn empty_brackets_that_are_a_value_are_code() {
    for (extension, source) in [
        ("js", "x = a\n  ? []\n  : b"),
        ("ts", "f(\n  {},\n)"),
        ("py", "f(\n  (),\n)"),
        ("rb", "def f\n  []\nend"),
        ("rs", "const X: A = f(\n  [],\n);"),
        ("go", "var x = []A{\n  {},\n}"),
        ("c", "A x[] = {\n  {},\n};"),
        ("java", "class A { int[][] x = {\n  {},\n}; }"),
        ("cs", "F(\n  []\n);"),
        ("swift", "f(\n  [:]\n)"),
        ("php", "<?php f(\n  [],\n);"),
    ] {
        assert!(of(extension, source).line(2).is_code(), "{source}");
    }
    assert!(!of("js", "f(\n  [\n    a,\n  ],\n)").line(2).is_code());
}

#[test]
fn code_that_no_build_runs_is_disabled() {
    // The lines that end in `@` are the disabled ones.
    for (extension, sample) in [
        ("c", "#if 0 // old\na();@\n#elif A\nb();\n#elif 1\nc();\n#else\nd();@\n#endif\ne();\n"),
        ("cs", "#if false\nA();@\n#endif\nB();\n"),
        ("rs", "#[cfg(any())]@\nfn f() {}@\n#[cfg(unix)]\nfn g() {}\n"),
        ("py", "if False:\n    a()@\nelse:\n    b()\n"),
    ] {
        let outline = of(extension, &sample.replace("@\n", "\n"));
        let found: Vec<bool> = outline.span().map(|number| outline.is_disabled(number)).collect();
        assert_eq!(found, sample.lines().map(|line| line.ends_with('@')).collect::<Vec<_>>(), "{sample}");
    }
}

#[test]
fn a_statement_is_in_the_blocks_that_decide_whether_it_runs() {
    for (extension, source, headers) in [
        ("go", "func f() {\nif a {\nb()\n} else {\nhere()\n}\n}", &[4, 1][..]),
        ("c", "void f() {\nif (a) b();\nelse if (c) d();\nelse\nhere();\n}", &[4, 1]),
        ("py", "def f():\n  if a: b()\n  elif c:\n    here()", &[3, 1]),
        ("java", "class A {\nvoid f() {\nswitch (a) {\ncase 1:\ncase 2:\nhere();\n}}}", &[5, 2]),
        ("c", "void f() {\n{\ndone:\nhere();\n}\n}", &[1]),
        ("js", "if (a) {\nrun(() => {\nhere()\n})\n}", &[2]),
        ("py", "class A:\n    here()", &[]),
    ] {
        let outline = of(extension, source);
        let line = source.lines().position(|line| line.contains("here")).unwrap() as u32 + 1;
        let blocks = outline.blocks_around(outline.statements_on(line)[0]);
        assert_eq!(
            blocks.iter().map(|&block| outline.statement(block).lines[0]).collect::<Vec<_>>(),
            headers,
            "{source}"
        );
    }
}
