//! Seeded property tests over a sample in each parsed language, with every `ignore` option on.

use proptest::prelude::*;
use proptest::sample::Index;

use crate::support::samples::*;
use crate::support::*;

const POLICY: &str = "changed: {lines: 80, ignore: [formatting, whitespace, moved, renamed, types, messages]}";

/// Judges each pair of texts as a file of its own, with every line missed. Returns each file's changed lines.
fn judged(extension: &str, files: &[(String, String)]) -> Vec<Vec<u64>> {
    let p = Project::new();
    let path = |index: usize| format!("src/shop{index:02}.{extension}");
    let numbered = |text: &str, index: usize| text.replace('§', &index.to_string()).replace(HERE, "");
    for (index, (old, _)) in files.iter().enumerate() {
        p.write(&path(index), numbered(old, index));
    }
    p.sh("git add -A && git commit -qm old");
    let mut report = String::new();
    for (index, (_, new)) in files.iter().enumerate() {
        p.write(&path(index), numbered(new, index));
        report += &lcov(&[(
            &path(index),
            &new.lines().map(|line| if line.is_empty() { ' ' } else { '-' }).collect::<String>(),
        )]);
    }
    let result = p.policy(POLICY).write("lcov.info", report).check("--base HEAD").never_says("unparsed-file").json;
    let lines = |file: &serde_json::Value| serde_json::from_value(file["uncovered_changed"].clone()).unwrap();
    let judged: Vec<_> = result["files"].as_array().unwrap().iter().map(lines).collect();
    assert_eq!(judged.len(), files.len());
    judged
}

fn for_each_sample(copies: impl Fn(&str) -> usize, test: impl Fn(&str, &str, Vec<(Vec<bool>, Index)>)) {
    for extension in EXTENSIONS.split(' ') {
        let sample = sample(extension);
        let choices = (prop::collection::vec(any::<bool>(), 97), any::<Index>());
        for_all(1, prop::collection::vec(choices, copies(&sample)).no_shrink(), |choices| {
            test(extension, &sample, choices)
        });
    }
}

#[test]
fn an_edit_of_one_token_that_matters_is_always_counted() {
    // Each edit is tried alone and amid a refactoring, forwards and backwards.
    for_each_sample(
        |sample| 4 * places(sample),
        |extension, sample, choices| {
            let mut files = Vec::new();
            for (case, (choices, reindents)) in choices.iter().enumerate() {
                let reindents = reindents.index(2) == 0;
                let changed = edited(sample, extension, Some(case / 4), reindents);
                let plain = unedited(sample, extension, case / 4);
                let (old, new) = if case % 2 == 0 { (plain, changed) } else { (changed, plain) };
                let choices = if case % 4 < 2 { &[false][..] } else { choices };
                files.push((
                    refactored(&old, extension, &mut Choices::of(&[false])),
                    refactored(&new, extension, &mut Choices::of(choices)),
                ));
            }
            for ((old, new), lines) in files.iter().zip(judged(extension, &files)) {
                let line = new.lines().position(|line| line.contains(HERE)).unwrap() as u64 + 1;
                // A line of literals alone counts with the line that it continues.
                let code = new.lines().nth(line as usize - 1).unwrap().split("//").next().unwrap();
                let is_data =
                    !code.split(['"', '\'']).step_by(2).any(|unquoted| unquoted.contains(char::is_alphabetic));
                let is_counted = lines.contains(&line) || (is_data && lines.contains(&(line - 1)));
                assert!(is_counted, "{extension}: line {line} is not among {lines:?}\n{old}\n=====\n{new}");
            }
        },
    );
}

/// The sample as it is, with the place of `edit` marked.
fn unedited(sample: &str, extension: &str, edit: usize) -> String {
    let tokens = sample.match_indices('«').map(|(at, _)| at);
    let statements = sample.match_indices('↕').map(|(at, _)| at);
    let at = tokens.chain(statements).nth(edit).unwrap();
    edited(&format!("{}{HERE}{}", &sample[..at], &sample[at..]), extension, None, false)
}

#[test]
fn comments_wrapping_renames_annotations_and_messages_are_never_counted() {
    for_each_sample(
        |_| 40,
        |extension, sample, choices| {
            let plain = edited(sample, extension, None, false);
            let version = |choices: &[bool]| refactored(&plain, extension, &mut Choices::of(choices));
            // Each version is the next one's past, so that each refactoring is undone too.
            let versions: Vec<String> = choices.iter().map(|(choices, _)| version(choices)).collect();
            let files: Vec<_> = versions.windows(2).map(|pair| (pair[0].clone(), pair[1].clone())).collect();
            for ((old, new), lines) in files.iter().zip(judged(extension, &files)) {
                assert!(lines.is_empty(), "{extension}: {lines:?} are counted\n{old}\n=====\n{new}");
            }
        },
    );
}
