//! Seeded property tests: comments, and wrapping under `ignore: [formatting]`, never alter a verdict.

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::support::*;

struct Dialect {
    path: &'static str,
    opening: &'static str,
    /// With NAME for the function's name.
    header: &'static str,
    footer: &'static str,
    end_of_call: &'static str,
    allows_trailing_comma: bool,
    line_comment: &'static str,
    block_comment: &'static [&'static str],
}

const C: Dialect = Dialect {
    path: "src/a.c",
    opening: "#include <bank.h>",
    header: "void NAME(int n) {",
    footer: "}",
    end_of_call: ");",
    allows_trailing_comma: false,
    line_comment: "// it's \"pay(n);\" {",
    block_comment: &["/**", "pay(n, 1);", " */"],
};
const SCRIPT: Dialect = Dialect {
    path: "src/a.ts",
    opening: "import { pay } from 'bank';",
    header: "export function NAME(n: number) {",
    allows_trailing_comma: true,
    ..C
};
const DIALECTS: [Dialect; 6] = [
    C,
    SCRIPT,
    Dialect { path: "src/a.rs", opening: "use bank::pay;", header: "fn NAME(n: u32) {", ..SCRIPT },
    Dialect { path: "src/a.go", opening: "package a", header: "func NAME(n int) {", end_of_call: ")", ..SCRIPT },
    Dialect {
        path: "src/a.py",
        opening: "import bank",
        header: "def NAME(n):",
        footer: "",
        end_of_call: ")",
        line_comment: "# it's \"pay(n)\" (",
        block_comment: &["#", "# pay(n, 1)"],
        ..SCRIPT
    },
    Dialect {
        path: "src/a.rb",
        opening: "require 'bank'",
        header: "def NAME(n)",
        footer: "end",
        end_of_call: ")",
        line_comment: "# end",
        block_comment: &["=begin", "pay(n, 1)", "=end"],
        ..SCRIPT
    },
];

#[derive(Debug, Clone, Copy, PartialEq)]
enum History {
    Kept,
    Edited,
    Added,
}

#[derive(Debug, Clone)]
struct Call {
    history: History,
    was_hit: bool,
    is_hit: bool,
    is_wrapped: bool,
    is_rewrapped: bool,
}

/// Functions, each a list of calls.
type Program = Vec<Vec<Call>>;

/// Each line, with the record that a tool gives it.
type Lines = Vec<(String, Option<bool>)>;

#[derive(Clone, Copy, PartialEq)]
enum Version {
    Old,
    New,
    Rewrapped,
}

fn programs() -> impl Strategy<Value = Program> {
    let history = prop::sample::select(vec![History::Kept, History::Kept, History::Edited, History::Added]);
    let call = (history, any::<[bool; 4]>()).prop_map(|(history, [was_hit, is_hit, is_wrapped, is_rewrapped])| Call {
        history,
        was_hit,
        is_hit,
        is_wrapped,
        is_rewrapped,
    });
    prop::collection::vec(prop::collection::vec(call, 1..4), 1..4)
}

/// With `every_line`, the tool is like c8 or Go; without, like coverage.py or Istanbul.
fn lines(dialect: &Dialect, program: &Program, version: Version, every_line: bool) -> Lines {
    let beside = |is_hit| every_line.then_some(is_hit);
    let mut lines = vec![(dialect.opening.to_owned(), Some(true))];
    for (function, calls) in program.iter().enumerate() {
        lines.push((dialect.header.replace("NAME", &format!("step{function}")), Some(true)));
        // The same in every function, so that the versions can be paired in more than one way.
        lines.push((format!("  begin_step(n{}", dialect.end_of_call), Some(calls[0].was_hit)));
        for (index, call) in calls.iter().enumerate() {
            if version == Version::Old && call.history == History::Added {
                continue;
            }
            let is_hit = if version == Version::Old { call.was_hit } else { call.is_hit };
            let is_edited = version != Version::Old && call.history == History::Edited;
            let amount = 100 * function + 10 * index + usize::from(is_edited);
            // Where each line has a record, new code rightly counts for as many lines as it has.
            let may_rewrap = version == Version::Rewrapped && (!every_line || call.history == History::Kept);
            if call.is_wrapped == (may_rewrap && call.is_rewrapped) {
                lines.push((format!("  pay{function}_{index}(n, {amount}{}", dialect.end_of_call), Some(is_hit)));
                continue;
            }
            lines.push((format!("  pay{function}_{index}("), Some(is_hit)));
            lines.push(("    n,".into(), beside(is_hit)));
            lines.push((
                format!("    {amount}{}", if dialect.allows_trailing_comma { "," } else { "" }),
                beside(is_hit),
            ));
            lines.push((format!("  {}", dialect.end_of_call), beside(is_hit)));
        }
        // A record on a blank line of Python is a sign of a stale report.
        lines.push((dialect.footer.into(), beside(false).filter(|_| !dialect.footer.is_empty())));
    }
    lines
}

/// `choices` says of each line whether it gains a comment: at its end, above it, or a block above it.
fn commented(dialect: &Dialect, lines: Lines, choices: &[u8], every_line: bool) -> Lines {
    let mut commented = Vec::new();
    for ((mut text, record), choice) in lines.into_iter().zip(choices.iter().cycle()) {
        let above = match choice {
            0 => &[dialect.line_comment][..],
            1 => dialect.block_comment,
            _ => &[],
        };
        commented.extend(above.iter().map(|line| (line.to_string(), every_line.then_some(*choice == 0))));
        if *choice == 2 {
            text = format!("{text}  {}", dialect.line_comment);
        }
        commented.push((text, record));
    }
    commented
}

fn lay_out(p: &Project, dialect: &Dialect, lines: &Lines, report: &str) {
    p.write(dialect.path, lines.iter().map(|(text, _)| format!("{text}\n")).collect::<String>());
    let state = |(_, record): &(String, Option<bool>)| record.map_or(' ', |is_hit| if is_hit { '+' } else { '-' });
    p.write(report, lcov(&[(dialect.path, &lines.iter().map(state).collect::<String>())]));
}

fn start(p: &Project, dialect: &Dialect, program: &Program, every_line: bool) {
    p.sh("rm -rf src");
    lay_out(p, dialect, &lines(dialect, program, Version::Old, every_line), "../old.info");
    p.sh("git add -A && git commit -q --allow-empty -m old");
}

fn verdict(p: &Project, dialect: &Dialect, lines: &Lines) -> Value {
    lay_out(p, dialect, lines, "../new.info");
    let result = p.check("../new.info --base HEAD --baseline ../old.info").json;
    let each =
        |list: &Value, field: &str| list.as_array().unwrap().iter().map(|item| item[field].clone()).collect::<Vec<_>>();
    json!([each(&result["rules"], "status"), result["changed"], each(&result["files"][0]["never_ran"], "name")])
}

#[test]
fn adding_comments_never_alters_a_verdict() {
    let p = Project::new();
    p.policy("changed: {lines: 60}\nbaseline: {max_lost_lines: 0}");
    for dialect in &DIALECTS {
        for_all(
            12,
            (programs(), any::<bool>(), prop::collection::vec(0..5u8, 7..30)),
            |(program, every_line, choices)| {
                start(&p, dialect, &program, every_line);
                let plain = lines(dialect, &program, Version::New, every_line);
                let wanted = verdict(&p, dialect, &plain);
                assert_eq!(
                    verdict(&p, dialect, &commented(dialect, plain, &choices, every_line)),
                    wanted,
                    "{}",
                    p.git("diff")
                );
                if !every_line {
                    let changed = program.iter().flatten().filter(|call| call.history != History::Kept);
                    assert_eq!(wanted[1]["lines"]["total"], changed.clone().count(), "{}", dialect.path);
                    assert_eq!(wanted[1]["lines"]["covered"], changed.filter(|call| call.is_hit).count());
                }
            },
        );
    }
}

#[test]
fn wrapping_never_alters_a_verdict_where_formatting_is_ignored() {
    let p = Project::new();
    p.policy("changed: {lines: 60, ignore: [formatting]}");
    for dialect in &DIALECTS {
        for_all(12, (programs(), any::<bool>()), |(program, every_line)| {
            start(&p, dialect, &program, every_line);
            let judged = |version| verdict(&p, dialect, &lines(dialect, &program, version, every_line));
            let wanted = judged(Version::New);
            assert_eq!(judged(Version::Rewrapped), wanted, "{}", p.git("diff"));
        });
    }
}
