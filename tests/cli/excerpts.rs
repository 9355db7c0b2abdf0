//! Parsing only what changed gives the result that parsing whole files does.

use std::hash::{DefaultHasher, Hash, Hasher};

use proptest::prelude::*;
use proptest::sample::Index;

use crate::support::samples::*;
use crate::support::*;

const POLICIES: [&str; 2] = [
    "changed: {lines: 80, branches: 50}",
    "changed: {lines: 80, partial: missed, ignore: [formatting, moved, renamed, types, messages]}",
];
/// Of the sample, in each file.
const COPIES: usize = 4;
const FILES: usize = 30;

/// Runs `check` both ways, and gives the usual way's run.
#[track_caller]
fn agreed(p: &Project) -> Run {
    let whole = p.with(&[("GATECOV_WHOLE_FILES", "1")]).check("--base HEAD");
    let run = p.check("--base HEAD");
    let files = |run: &Run| run.json["files"].as_array().expect(&run.text).clone();
    for (file, reference) in files(&run).into_iter().zip(files(&whole)) {
        let diff = || p.git(&format!("diff -U30 HEAD -- {}", file["path"].as_str().unwrap()));
        assert!(file == reference, "{file}\nis not\n{reference}\n{}", diff());
    }
    assert_eq!((&run.json, &run.text), (&whole.json, &whole.text));
    run
}

#[derive(Debug, Clone)]
enum Edit {
    /// Of one token that matters, in one copy.
    Token(Index, Index),
    Refactor(Index, Vec<bool>),
    DeleteLine(Index),
    CopyLine(Index, Index),
    MoveLine(Index, Index),
    DeleteCopy(Index),
    SwapCopies(Index, Index),
}

fn edit() -> impl Strategy<Value = Edit> {
    let two = || any::<(Index, Index)>();
    prop_oneof![
        4 => two().prop_map(|(copy, place)| Edit::Token(copy, place)),
        2 => (any::<Index>(), prop::collection::vec(prop::bool::weighted(0.3), 97))
            .prop_map(|(copy, choices)| Edit::Refactor(copy, choices)),
        2 => any::<Index>().prop_map(Edit::DeleteLine),
        2 => two().prop_map(|(from, to)| Edit::CopyLine(from, to)),
        2 => two().prop_map(|(from, to)| Edit::MoveLine(from, to)),
        1 => any::<Index>().prop_map(Edit::DeleteCopy),
        1 => two().prop_map(|(a, b)| Edit::SwapCopies(a, b)),
    ]
}

/// The text of one file. Its copies differ only in a few names, which is the hardest case for pairing lines.
fn text(sample: &str, extension: &str, file: usize, edits: &[Edit]) -> String {
    let is_headed = ["<?php", "package", "namespace"].iter().any(|start| sample.starts_with(start));
    let (heading, sample) = sample.split_at(if is_headed { sample.find('\n').unwrap() + 1 } else { 0 });
    let mut copies = Vec::new();
    for copy in 0..COPIES {
        let (mut token, mut choices) = (None, &[false][..]);
        for edit in edits {
            match edit {
                Edit::Token(which, place) if which.index(COPIES) == copy => token = Some(place.index(places(sample))),
                Edit::Refactor(which, wanted) if which.index(COPIES) == copy => choices = wanted,
                _ => {}
            }
        }
        let text = refactored(&edited(sample, extension, token, true), extension, &mut Choices::of(choices));
        copies.push(text.replace('§', &(file * COPIES + copy).to_string()).replace(HERE, "") + "\n");
    }
    for edit in edits {
        match edit {
            Edit::DeleteCopy(which) => copies[which.index(COPIES)].clear(),
            Edit::SwapCopies(a, b) => copies.swap(a.index(COPIES), b.index(COPIES)),
            _ => {}
        }
    }
    if file % 2 == 1 && extension != "py" {
        copies[1] = with_a_line_at_the_margin(&copies[1], file / 2);
    }
    heading.to_owned() + &with_lines_edited(&copies.concat(), edits)
}

fn with_a_line_at_the_margin(text: &str, index: usize) -> String {
    let lines = text.split_inclusive('\n').enumerate();
    lines.map(|(other, line)| if other == index { line.trim_start_matches(' ') } else { line }).collect()
}

/// Any line may be picked, so some of the texts do not compile.
fn with_lines_edited(text: &str, edits: &[Edit]) -> String {
    let mut lines: Vec<&str> = text.split_inclusive('\n').collect();
    for edit in edits {
        let length = lines.len();
        match edit {
            Edit::DeleteLine(line) => drop(lines.remove(line.index(length))),
            Edit::CopyLine(from, to) => lines.insert(to.index(length), lines[from.index(length)]),
            Edit::MoveLine(from, to) => {
                let line = lines.remove(from.index(length));
                lines.insert(to.index(length), line);
            }
            _ => {}
        }
    }
    lines.concat()
}

/// A report in which some lines have no record, some stretches never ran, and each `if` has branches.
fn report(path: &str, text: &str) -> String {
    let roll = |what: &str, number: usize| {
        let mut hasher = DefaultHasher::new();
        (path, what, number).hash(&mut hasher);
        hasher.finish() % 4
    };
    let mut report = format!("SF:{path}\n");
    for (number, line) in (1..).zip(text.lines()) {
        if line.contains(['(', '=', '>']) && roll("record", number) > 0 {
            let hits = roll("line", number).min(roll("stretch", number / 15));
            report += &format!("DA:{number},{hits}\n");
            if line.trim_start().starts_with("if") {
                report += &format!("BRDA:{number},0,0,{hits}\nBRDA:{number},0,1,{}\n", hits / 2);
            }
        }
    }
    report + "end_of_record\n"
}

#[test]
fn any_edits_are_judged_as_they_are_in_whole_files() {
    for extension in EXTENSIONS.split(' ') {
        let sample = sample(extension);
        let files = prop::collection::vec((prop::collection::vec(edit(), 1..4), any::<bool>()), FILES);
        for_all(1, files.no_shrink(), |files| {
            let p = Project::new();
            let mut after = Vec::new();
            for (file, (edits, is_undone)) in files.iter().enumerate() {
                let path = format!("src/shop{file:02}.{extension}");
                let mut versions = [&[], &edits[..]].map(|edits| text(&sample, extension, file, edits));
                versions.rotate_left(usize::from(*is_undone));
                let [old, new] = versions;
                p.write(&path, old);
                after.push((path, new));
            }
            p.sh("git add -A && git commit -qm old");
            for (path, text) in &after {
                p.write(path, text);
            }
            p.write("lcov.info", after.iter().map(|(path, text)| report(path, text)).collect::<String>());
            for policy in POLICIES {
                let run = agreed(p.policy(policy));
                assert!(run.json["changed"]["lines"]["total"].as_u64() > Some(FILES as u64 / 3), "{}", run.text);
            }
        });
    }
}

/// Enough statements to be left unread.
fn filler(statement: &str) -> String {
    (0..80).map(|number| statement.replace('§', &number.to_string()) + "\n").collect()
}

/// `«a|b»` marks the edits. Each line that holds one of `records` has that many hits.
fn edited_project(path: &str, marked: &str, records: &[(&str, u32)]) -> Project {
    let [old, new] = [false, true].map(|is_new| resolve(marked, '«', '»', |pair| side(pair, is_new)));
    let mut report = format!("SF:{path}\n");
    for (number, line) in (1..).zip(new.lines()) {
        if let Some((_, hits)) = records.iter().find(|(text, _)| line.contains(text)) {
            report += &format!("DA:{number},{hits}\n");
        }
    }
    let p = Project::new();
    p.commit(&[(path, &old)]);
    p.write(path, new).write("lcov.info", report + "end_of_record\n").policy("changed: {lines: 80}");
    p
}

#[test]
fn a_hit_far_from_the_change_shows_that_its_function_ran() {
    let source = format!("function f() {{\n  first();\n{}  last(«1|2»);\n}}\n", filler("  step§(total, limit);"));
    let never_ran = |records| {
        let run = agreed(&edited_project("a.js", &source, records)).changed(0, 1);
        run.json["files"][0]["never_ran"].as_array().unwrap().len()
    };
    assert_eq!(never_ran(&[("step40", 1), ("(", 0)]), 0);
    assert_eq!(never_ran(&[("(", 0)]), 1);
}

#[test]
fn a_use_far_from_the_change_shows_that_a_local_was_not_renamed() {
    for (far_use, changed) in [("other", 0), ("sum", 2)] {
        let steps = filler("  step§(1, 2, limit);");
        let source = format!(
            "function f() {{\n  let «sum|total» = 1;\n  show(«sum|total»);\n{steps}  keep({far_use});\n{steps}}}\n"
        );
        agreed(edited_project("a.js", &source, &[("let", 0), ("show", 0)]).policy(POLICIES[1])).changed(0, changed);
    }
}

#[test]
fn code_that_an_edit_elsewhere_wakes_is_changed() {
    let functions = filler("int f§(void) { return 1; }");
    for source in [format!("int a;\n#if «0|1»\n{functions}#endif\n"), format!("int a;\n«/*|»\n{functions}«*/|»\n")]
    {
        agreed(&edited_project("a.c", &source, &[("f40(", 0)])).exits(1);
    }
}

#[test]
fn a_pragma_far_from_the_change_still_reaches_it() {
    let steps = filler("    step§(total, limit)");
    let source = format!("def f():  # pragma: no cover\n{steps}    last(«1|2»)\n\n\nshow(«1|2»)\n");
    agreed(&edited_project("a.py", &source, &[("show", 1)])).changed(1, 1).notes_nothing();
}

#[test]
fn what_did_not_change_is_not_parsed() {
    let too_deep = format!("function deep() {{\n  return {}1;\n}}\n", "!".repeat(1500));
    let p = edited_project("a.js", &format!("{too_deep}show(«1|2»);\n"), &[("show", 1)]);
    p.check("--base HEAD").changed(1, 1).notes_nothing();
    p.with(&[("GATECOV_WHOLE_FILES", "1")]).check("--base HEAD").changed(1, 1).notes("unparsed-file");
}

#[test]
fn a_test_whose_old_lines_are_unread_is_not_new() {
    let steps = filler("    step§(total, limit)");
    let source =
        format!("def test_total():\n    \"\"\"It adds up.\"\"\"\n{steps}    «assert total|check()\n    close()»\n");
    let p = edited_project("tests/test_a.py", &source, &[("check", 0), ("def", 1)]);
    agreed(&p).notes_nothing();
}

#[test]
fn a_ruby_line_at_the_margin_stays_in_its_method() {
    let methods = filler("  def step§\n    run(§)\n  end");
    for stray in ["<<-TEXT\nsum: «1|2»\nTEXT", "show(«1|2»)"] {
        let source = format!("class Shop\n{methods}  def total\n    add(limit)\n{stray}\n  end\n{methods}end\n");
        agreed(&edited_project("a.rb", &source, &[("add(", 0), ("run(", 1)])).changed(0, 1);
    }
}
