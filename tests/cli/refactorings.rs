//! Seeded property tests over a sample in each parsed language, with every `ignore` option on.
//!
//! | in a sample | stands for |
//! |---|---|
//! | `«a|b»` | one token that matters, before and after |
//! | `↕` | a statement that can cross the end of its block, which is the next line |
//! | `⟨a|b⟩`, `⟦a⟧`, `¶` | a message's wording; an annotation that may be added; a place to wrap the line |
//! | `§` | a number, so that each of the many copies that one run judges has names of its own |

use proptest::prelude::*;
use proptest::sample::Index;

use crate::support::*;

const EXTENSIONS: &str = "c cpp m rs go py js jsx ts tsx vue java kt cs swift rb php";
const RENAMES: [(&str, &str); 5] =
    [("amt", "amount"), ("cut", "rebate"), ("due§", "owed§"), ("rate§", "share§"), ("Cart§", "Basket§")];
const POLICY: &str = "changed: {lines: 80, ignore: [formatting, whitespace, moved, renamed, types, messages]}";
/// Marks the place of the edit that matters.
const HERE: char = '\u{1}';

/// The choices of one refactoring, taken in turn.
struct Choices(std::iter::Cycle<std::vec::IntoIter<bool>>);

impl Choices {
    fn of(choices: &[bool]) -> Self {
        Self(Vec::from(choices).into_iter().cycle())
    }

    fn next(&mut self) -> bool {
        self.0.next().unwrap()
    }
}

/// Replaces each stretch between two marks.
fn resolve(text: &str, open: char, close: char, mut choose: impl FnMut(&str) -> String) -> String {
    let mut pieces = text.split(open);
    let mut resolved = pieces.next().unwrap().to_owned();
    for piece in pieces {
        let (inside, after) = piece.split_once(close).unwrap();
        resolved += &(choose(inside) + after);
    }
    resolved
}

fn side(pair: &str, is_second: bool) -> String {
    pair.split('|').nth(is_second.into()).unwrap().into()
}

/// The sample with the token at `edit` edited, or with the statement there moved.
fn edited(sample: &str, extension: &str, edit: Option<usize>, reindents: bool) -> String {
    let mut places = 0..;
    let text = resolve(sample, '«', '»', |pair| match places.next() == edit {
        true => format!("{HERE}{}", side(pair, true)),
        false => side(pair, false),
    });
    let mut lines: Vec<String> = text.lines().map(String::from).collect();
    for index in 0..lines.len() {
        if lines[index].ends_with('↕') && places.next() == edit {
            let indent = |line: &str| line[..line.len() - line.trim_start().len()].to_owned();
            let indent = indent(&lines[index + usize::from(reindents || extension == "py")]);
            lines[index] = format!("{indent}{HERE}{}", lines[index].trim_start().replace('↕', ""));
            if extension != "py" {
                lines.swap(index, index + 1);
            }
        }
    }
    lines.join("\n").replace('↕', "") + "\n"
}

fn refactored(text: &str, extension: &str, choices: &mut Choices) -> String {
    let mut text = resolve(text, '⟨', '⟩', |pair| side(pair, choices.next()));
    text = resolve(&text, '⟦', '⟧', |annotation| if choices.next() { annotation.into() } else { String::new() });
    for (old, new) in RENAMES {
        if choices.next() {
            text = text.replace(old, new);
        }
    }
    let comment = if matches!(extension, "py" | "rb") { "# amt + cut" } else { "// amt + cut }" };
    let mut refactored = String::new();
    for line in text.lines() {
        let takes_comments = !line.starts_with('<');
        if takes_comments && choices.next() && choices.next() {
            refactored += &format!("{comment}\n");
        }
        for character in line.chars() {
            match character {
                '¶' if choices.next() => refactored += "\n                ",
                '¶' => {}
                _ => refactored.push(character),
            }
        }
        if takes_comments && choices.next() && choices.next() {
            refactored += &format!("  {comment}");
        }
        refactored.push('\n');
    }
    refactored
}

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
        let sample = std::fs::read_to_string(format!("{SOURCE}/tests/fixtures/refactoring/{extension}.txt")).unwrap();
        let choices = (prop::collection::vec(any::<bool>(), 97), any::<Index>());
        for_all(1, prop::collection::vec(choices, copies(&sample)).no_shrink(), |choices| {
            test(extension, &sample, choices)
        });
    }
}

#[test]
fn an_edit_of_one_token_that_matters_is_always_counted() {
    let places = |sample: &str| sample.matches(['«', '↕']).count();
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
