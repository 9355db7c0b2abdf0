use super::{Item, Level, Scan};
use crate::syntax::language::Language;
use crate::syntax::parse;

fn scanned<T>(path: &str, source: &str, ask: impl FnOnce(&Scan<'_>) -> T) -> Option<T> {
    let language = Language::or_unknown(path);
    let (prepared, _) = parse::prepared(language, source.as_bytes()).unwrap();
    Scan::of(&prepared, language.layout.unwrap()).map(|scan| ask(&scan))
}

fn starts(scan: &Scan<'_>, level: &Level) -> Vec<u32> {
    scan.items(level).iter().map(|item| item.lines.start).collect()
}

/// Each line that starts an item of the file has `▸` before it.
#[track_caller]
fn is_cut_as_marked(path: &str, marked: &str) {
    let wanted: Vec<u32> =
        (1..).zip(marked.lines()).filter(|(_, line)| line.starts_with('▸')).map(|(n, _)| n).collect();
    let found = scanned(path, &marked.replace('▸', ""), |scan| starts(scan, &scan.top()));
    assert_eq!(found, Some(wanted), "{path}\n{marked}");
}

/// Asks about the first item of a file.
fn of_first<T>(path: &str, source: &str, ask: impl FnOnce(&Scan<'_>, &Item, &Level) -> T) -> T {
    scanned(path, source, |scan| ask(scan, &scan.items(&scan.top())[0], &scan.top())).unwrap()
}

#[test]
fn a_bracket_in_a_comment_or_a_literal_is_none() {
    for (path, marked) in [
        ("a.c", "▸char a = '{';\n/* ( */\n▸char *b = \"\\\"[\";\n#define OPEN {\n▸int c;\n"),
        ("a.cpp", "▸auto a = R\"x(\n{ )\"\n)x\";\n▸int b = 1'000;\n"),
        ("a.rs", "▸fn a<'x>(_: &'x u8) { '{'; }\n/* /* { */ ( */\n▸const B: &str = r#\"\n\"{\n\"#;\n▸fn c() {}\n"),
        ("a.go", "▸var a = `\n{\\`\n▸var b = '('\n"),
        ("a.js", "▸a = /[/{]/;\n▸b = `\n${c(`{`, '}')} (\n`;\n▸d = e / (f / 2);\n"),
        ("a.py", "▸a = '''\n(\nb = 1\n'''\n# [\n▸c = \"{\"\n"),
        ("a.rb", "▸a = <<~END\n(\nb = 1\nEND\n▸c = %w[{ (]\n▸d = \"#{e(\"{\")}\"\n"),
        ("a.php", "▸<?php\n$a = <<<END\n{\nEND;\n# (\n▸$b = '\n[';\n"),
        ("a.java", "▸class A { String a = \"\"\"\n{\n\"\"\"; }\n▸class B {}\n"),
        ("a.kt", "▸val a = \"${b(\"{\")}\"\n▸val c = \"\"\"\n(\\\"\"\"\n▸val d = 1\n"),
        ("a.cs", "▸var a = @\"\n{\"\"\\\";\n▸var b = $\"{{{c(\"(\")}\";\n▸var d = '[';\n"),
        ("a.swift", "▸let a = \"\\(b(\"(\"))\"\n▸let c = #\"{\"\\\"#\n▸let d = 1\n"),
    ] {
        is_cut_as_marked(path, marked);
    }
}

#[test]
fn an_item_takes_in_its_attributes_and_all_that_goes_on_with_it() {
    for (path, marked) in [
        ("a.c", "▸typedef struct {\n  int a;\n}\nA;\n▸int f(a, b)\nint a;\nint b;\n{\n}\n▸int c;\n"),
        ("a.rs", "▸#[inline]\nfn a<T>()\nwhere\n    T: B,\n{\n}\n▸fn c() {}\n"),
        ("a.js", "▸a\n  .b()\n(c)\n▸if (d) {\n}\nelse {\n}\n▸@e()\nclass F {}\n▸g = 1 +\nh\n"),
        ("a.py", "▸@a\ndef b():\n    pass\n▸if c:\n    d\nelse:\n    e\n▸f = 1 + \\\ng\n"),
        ("a.rb", "▸begin\n  a\nrescue\n  b\nend\n▸c.\nd\n"),
        ("a.kt", "▸private\nval a: Int\nget() = 1\n▸fun b() = 2\n"),
    ] {
        is_cut_as_marked(path, marked);
    }
}

#[test]
fn a_text_that_cannot_be_followed_has_no_scan() {
    let deep = "(".repeat(500) + &")".repeat(500) + "\n";
    for (path, source) in [
        ("a.c", "int f() {\n"),
        ("a.c", "int a[1);\n"),
        ("a.cpp", "BEGIN_NAMESPACE\nint a;\n"),
        ("a.js", "a = `\n"),
        ("a.js", &deep),
        ("a.rs", "/* /* */\n"),
        ("a.rb", "a = <<~END\n"),
        ("a.php", "<?php a(); ?>\n<p>it's</p>\n"),
    ] {
        assert_eq!(scanned(path, source, |_| ()), None, "{source}");
    }
}

#[test]
fn a_class_or_a_module_holds_declarations_and_a_function_does_not() {
    let members = |path, source| {
        of_first(path, source, |scan, item, top| scan.container_body(item, top).map(|body| starts(scan, &body)))
    };
    for (path, source) in [
        ("a.cpp", "namespace a {\nint b;\nint c;\n}\n"),
        ("a.rs", "impl<T> A for T {\n    fn b() {}\n    fn c() {}\n}\n"),
        ("a.py", "class A:\n    b = 1\n    c = 2\n"),
    ] {
        assert_eq!(members(path, source), Some(vec![2, 3]), "{source}");
    }
    for (path, source) in [
        ("a.c", "struct a *f(void) {\nb();\n}\n"),
        ("a.rs", "fn a(\n    b: u8,\n) -> impl C {\n    d()\n}\n"),
        ("a.swift", "class func a() {\n    b()\n}\n"),
        ("a.py", "def a():\n    b = 1\n"),
    ] {
        assert_eq!(members(path, source), None, "{source}");
    }
}

#[test]
fn each_block_of_a_statement_is_cut_into_its_own() {
    let blocks = |path, source| -> Vec<Vec<u32>> {
        of_first(path, source, |scan, item, top| {
            scan.blocks(item, top).iter().map(|block| starts(scan, block)).collect()
        })
    };
    assert_eq!(blocks("a.js", "if (a) {\n  b();\n  c();\n} else {\n  d();\n}\n"), [vec![2, 3], vec![5]]);
    assert_eq!(blocks("a.py", "if a:\n    b\n    c\nelse:\n    d\n"), [vec![2, 3], vec![5]]);
    assert_eq!(blocks("a.c", "switch (a) {\ncase 1:\n  b();\n  break;\ndefault:\n  c();\n}\n"), [[2, 5]]);
    assert_eq!(blocks("a.rs", "match a {\n    1 => b(),\n    _ => {\n        c();\n    }\n}\n"), [[2, 3]]);
    assert!(blocks("a.rs", "a! {\n    b();\n    c();\n}\n").is_empty());
}

#[test]
fn ruby_is_followed_only_if_it_is_indented_by_its_ends() {
    for (body, is_followed) in [
        ("  case a\n  when 1 then b if c\n  else d\n  end\n", true),
        ("  a(\n1,\n    if: 2\n  ) do |b|\n    <<-TEXT\nc\nTEXT\n  end\n", true),
        ("  a = if b\n        c\n      end\n  def d; end\n", true),
        ("<<-TEXT\n  a\nTEXT\n", false),
        ("  a.each do |b|\n  c\n  end\n", false),
        ("  while a\n    b\n", false),
    ] {
        let source = format!("def f\n{body}end\n");
        assert_eq!(scanned("a.rb", &source, |_| ()).is_some(), is_followed, "{source}");
    }
}
