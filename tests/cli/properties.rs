//! Seeded property tests, in real repositories.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::sample::Index;
use serde_json::Value;

use crate::support::*;

/// The lines that a result lists under `field`, as path and number.
fn listed(result: &Value, field: &str) -> BTreeSet<(String, u64)> {
    let of_file = |file: &Value| -> Vec<_> {
        file[field]
            .as_array()
            .unwrap()
            .iter()
            .map(|line| (file["path"].as_str().unwrap().to_owned(), line.as_u64().unwrap()))
            .collect()
    };
    result["files"].as_array().unwrap().iter().flat_map(of_file).collect()
}

#[test]
fn the_order_and_repetition_of_reports_never_change_the_verdict() {
    let p = Project::grown();
    p.policy("total: {lines: 70}\nchanged: {lines: 60, branches: 50}");
    let report = ("[+ -]{5}[+-]", prop::collection::vec(0..2u8, 1..4), any::<bool>());
    for_all(
        20,
        (prop::collection::vec(report, 2..5), prop::collection::vec(any::<Index>(), 4)),
        |(reports, repeats)| {
            let mut names = Vec::new();
            for (index, (lines, arms, as_cobertura)) in reports.iter().enumerate() {
                let arms: String =
                    (0..).zip(arms).map(|(arm, taken): (u8, _)| format!("BRDA:6,0,{arm},{taken}\n")).collect();
                let name = format!("r{index}");
                p.write(&name, lcov(&[("src/a.c", lines)]).replace("end_of", &(arms + "end_of")));
                if *as_cobertura {
                    p.gatecov(&format!("merge {name} --to cobertura -o {name}")).exits(0);
                }
                names.push(name);
            }
            let verdict = |names: &[String]| {
                ["status", "total", "changed", "rules", "files"].map({
                    let result = p.check(&names.join(" ")).json;
                    move |field| result[field].clone()
                })
            };
            let first = verdict(&names);
            for (copy, repeat) in repeats.iter().enumerate() {
                p.write(&format!("copy{copy}"), p.read(repeat.get::<String>(&names)));
                names.insert(repeat.index(names.len()), format!("copy{copy}"));
            }
            names.reverse();
            assert_eq!(verdict(&names), first);
            assert_ne!(first[0], "error");
        },
    );
}

#[test]
fn lines_as_reported_agree_with_git_diff() {
    // Few distinct lines, so that there are many ways to align two versions.
    let line = || prop::sample::select(vec!["a();", "b();", "  c();", "  d();", "}", "", "if (x) {", "    e();"]);
    let edits = prop::collection::vec((any::<Index>(), 0..3usize, prop::collection::vec(line(), 0..4)), 1..5);
    let p = Project::new();
    p.policy("changed: {lines: 80, as_reported: true}");
    for_all(60, (prop::collection::vec(line(), 1..40), edits), |(mut lines, edits)| {
        let text = |lines: &[&str]| lines.iter().map(|line| format!("{line}\n")).collect::<String>() + "end();\n";
        p.commit(&[("src/a.c", &text(&lines))]);
        for (place, removed, added) in edits {
            let at = place.index(lines.len() + 1);
            lines.splice(at..(at + removed).min(lines.len()), added);
        }
        p.write("src/a.c", text(&lines)).report(&"-".repeat(lines.len() + 1));
        let diff = p.git("diff --diff-algorithm=myers -U1000 HEAD");
        let new_side =
            diff.lines().skip_while(|line| !line.starts_with("@@")).skip(1).filter(|line| !line.starts_with('-'));
        let added = (1..).zip(new_side).filter(|(_, line)| line.starts_with('+') && *line != "+");
        let wanted: BTreeSet<_> = added.map(|(number, _)| ("src/a.c".to_owned(), number)).collect();
        assert_eq!(listed(&p.check("--base HEAD").json, "uncovered_changed"), wanted);
        p.sh("git diff --diff-algorithm=myers HEAD > change.diff");
        assert_eq!(listed(&p.check("--diff change.diff").json, "uncovered_changed"), wanted);
    });
}

#[derive(Debug, Clone)]
enum Edit {
    Insert,
    Delete,
    Indent,
    /// To this file, and this place in it.
    Move(Index, Index),
    Rename,
}

/// Files as blocks of three lines. A block keeps its identity, and its text is made from that.
type Model = BTreeMap<String, Vec<(usize, bool)>>;

fn apply(files: &mut Model, (edit, file, place): &(Edit, Index, Index), fresh: usize) {
    let names: Vec<String> = files.keys().cloned().collect();
    let blocks = files.get_mut(file.get(&names)).unwrap();
    let at = place.index(blocks.len());
    match edit {
        Edit::Insert => blocks.insert(at, (fresh, false)),
        Edit::Delete => drop(blocks.remove(at)),
        Edit::Indent => blocks[at].1 = true,
        Edit::Move(to, place) => {
            let block = blocks.remove(at);
            let blocks = files.get_mut(to.get(&names)).unwrap();
            blocks.insert(place.index(blocks.len() + 1), block);
        }
        Edit::Rename => {
            let blocks = files.remove(file.get(&names)).unwrap();
            files.insert(format!("renamed/{fresh}.c"), blocks);
        }
    }
}

/// Each line's path and number, by its identity.
fn places(files: &Model) -> BTreeMap<usize, (String, u64)> {
    let of_file = |(path, blocks): (&String, &Vec<(usize, bool)>)| -> Vec<_> {
        blocks
            .iter()
            .flat_map(|(block, _)| 3 * block..3 * block + 3)
            .zip(1..)
            .map(|(line, number)| (line, (path.clone(), number)))
            .collect()
    };
    files.iter().flat_map(of_file).collect()
}

fn lay_out(p: &Project, files: &Model, covered: &[bool]) {
    p.sh("rm -rf src renamed");
    let mut report = String::new();
    for (path, blocks) in files {
        let lines = || {
            blocks.iter().flat_map(|&(block, indented)| (3 * block..3 * block + 3).map(move |line| (line, indented)))
        };
        p.write(
            path,
            lines()
                .map(|(line, indented)| "    ".repeat(indented.into()) + &code_from("a", line, line))
                .collect::<String>(),
        );
        report += &lcov(&[(path, &lines().map(|(line, _)| if covered[line] { '+' } else { '-' }).collect::<String>())]);
    }
    p.write("../lcov.info", report).sh("git add -A && git commit -q --allow-empty -m work");
}

#[test]
fn lost_and_gained_lines_agree_with_a_model_over_edits_renames_and_moves() {
    let moved = (any::<Index>(), any::<Index>()).prop_map(|(file, place)| Edit::Move(file, place));
    let edit = prop_oneof![
        Just(Edit::Insert),
        Just(Edit::Delete),
        Just(Edit::Indent),
        Just(Edit::Rename),
        moved.clone(),
        moved
    ];
    let states = || prop::collection::vec(any::<bool>(), 120);
    let p = Project::new();
    p.policy("changed: {ignore: [whitespace, moved]}");
    for_all(
        40,
        (prop::collection::vec((edit, any::<Index>(), any::<Index>()), 1..8), states(), states()),
        |(edits, was, is)| {
            let mut files: Model = (0..3)
                .map(|file| (format!("src/{file}.c"), (0..10).map(|block| (10 * file + block, false)).collect()))
                .collect();
            let before = places(&files);
            lay_out(&p, &files, &was);
            // In a store, the earlier cases would make lines unstable.
            p.gatecov("baseline save ../lcov.info --to ../saved").exits(0);
            edits.iter().zip(30..).for_each(|(edit, fresh)| apply(&mut files, edit, fresh));
            lay_out(&p, &files, &is);

            let result = p.check("../lcov.info --base HEAD~1 --baseline ../saved").json;
            let wanted = |is_one: &dyn Fn(usize) -> bool| {
                places(&files)
                    .into_iter()
                    .filter(|(line, _)| is_one(*line))
                    .map(|(_, place)| place)
                    .collect::<BTreeSet<_>>()
            };
            assert_eq!(listed(&result, "lost"), wanted(&|line| before.contains_key(&line) && was[line] && !is[line]));
            assert_eq!(listed(&result, "gained"), wanted(&|line| before.contains_key(&line) && !was[line] && is[line]));
            assert_eq!(listed(&result, "uncovered_changed"), wanted(&|line| !before.contains_key(&line) && !is[line]));
        },
    );
}
