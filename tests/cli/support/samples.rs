//! A sample in each parsed language, and the ways to edit it.
//!
//! | in a sample | stands for |
//! |---|---|
//! | `«a|b»` | one token that matters, before and after |
//! | `↕` | a statement that can cross the end of its block, which is the next line |
//! | `⟨a|b⟩`, `⟦a⟧`, `¶` | a message's wording; an annotation that may be added; a place to wrap the line |
//! | `§` | a number, so that each of the many copies that one run judges has names of its own |

use super::SOURCE;

pub const EXTENSIONS: &str = "c cpp m rs go py js jsx ts tsx vue java kt cs swift rb php";
const RENAMES: [(&str, &str); 5] =
    [("amt", "amount"), ("cut", "rebate"), ("due§", "owed§"), ("rate§", "share§"), ("Cart§", "Basket§")];
/// Marks the place of the edit that matters.
pub const HERE: char = '\u{1}';

/// The choices of one refactoring, taken in turn.
pub struct Choices(std::iter::Cycle<std::vec::IntoIter<bool>>);

impl Choices {
    pub fn of(choices: &[bool]) -> Self {
        Self(Vec::from(choices).into_iter().cycle())
    }

    fn next(&mut self) -> bool {
        self.0.next().unwrap()
    }
}

/// Replaces each piece of text between `open` and `close` with what `choose` returns for it.
pub fn resolve(text: &str, open: char, close: char, mut choose: impl FnMut(&str) -> String) -> String {
    let mut pieces = text.split(open);
    let mut resolved = pieces.next().unwrap().to_owned();
    for piece in pieces {
        let (inside, after) = piece.split_once(close).unwrap();
        resolved += &(choose(inside) + after);
    }
    resolved
}

pub fn side(pair: &str, is_second: bool) -> String {
    pair.split('|').nth(is_second.into()).unwrap().into()
}

/// The sample with the token at `edit` edited, or with the statement there moved.
pub fn edited(sample: &str, extension: &str, edit: Option<usize>, reindents: bool) -> String {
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

pub fn refactored(text: &str, extension: &str, choices: &mut Choices) -> String {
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

pub fn sample(extension: &str) -> String {
    std::fs::read_to_string(format!("{SOURCE}/tests/fixtures/refactoring/{extension}.txt")).unwrap()
}

/// The number of places in the sample where an edit changes behaviour.
pub fn places(sample: &str) -> usize {
    sample.matches(['«', '↕']).count()
}
