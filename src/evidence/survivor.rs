//! A mutant that no test detected, in words for whoever writes the test.

use serde::{Deserialize, Serialize};

use super::source::Source;
use crate::coverage::{Mutant, MutantStatus, Mutation};
use crate::support::span::Span;
use crate::support::text;

/// In characters.
const LONGEST_QUOTE: usize = 60;
const LONGEST_LINE: usize = 200;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Survivor {
    pub line: u32,
    /// For example, "`kilos > 20` became `kilos >= 20`, and no test failed".
    pub description: String,
    /// The line's text, without its indentation.
    #[serde(default)]
    pub source: String,
}

impl Survivor {
    pub(super) fn new(source: &Source<'_>, line: u32, mutant: &Mutant, span: Span) -> Self {
        let change = match &mutant.mutation {
            Mutation::Replacement(new) => replaced(source, span, new),
            Mutation::Body { function, value } => format!("the body of {} became {}", quoted(function), quoted(value)),
            Mutation::Described(words) => text::shorten(&one_line(words), LONGEST_LINE).into(),
        };
        let outcome = if mutant.status == MutantStatus::Survived { "no test failed" } else { "no test ran it" };
        let source = text::shorten(source.line(line).trim(), LONGEST_LINE).into();
        Self { line, description: format!("{change}, and {outcome}"), source }
    }

    /// The first survivor of each line, with a description that counts the line's others.
    pub fn one_for_each_line(survivors: &[Self]) -> Vec<Self> {
        let mut shown = Vec::new();
        for of_line in survivors.chunk_by(|a, b| a.line == b.line) {
            let mut first = of_line[0].clone();
            if of_line.len() > 1 {
                first.description += &format!(" ({} more on this line)", of_line.len() - 1);
            }
            shown.push(first);
        }
        shown
    }
}

fn replaced(source: &Source<'_>, span: Span, new: &str) -> String {
    let (mut old, mut new) = (text_of(source, span), one_line(new));
    let line = span.start.line;
    if old.is_empty() {
        return if new.is_empty() { "code was removed".into() } else { format!("code became {}", quoted(&new)) };
    }
    // An operator is quoted with its operands, since the line may have the same operator more than once.
    if span.end.line == line && !source.has_code(line, span.columns_on(line)) {
        let reach = LONGEST_LINE as u32;
        let before = text::decode(source.code(line, span.start.column.saturating_sub(reach)..span.start.column));
        let after = text::decode(source.code(line, span.end.column..span.end.column.saturating_add(reach)));
        // Only a unary operator is ever deleted.
        let left = if new.is_empty() { "" } else { last_operand(&before) };
        let right = first_operand(&after);
        (old, new) = (format!("{left}{old}{right}"), one_line(&format!("{left}{new}{right}")));
    }
    if new.is_empty() {
        return format!("{} was removed", quoted(&old));
    }
    if old.chars().count().max(new.chars().count()) > LONGEST_QUOTE {
        (old, new) = from_their_difference(&old, &new);
    }
    format!("{} became {}", quoted(&old), quoted(&new))
}

/// As much of a span's text as may be quoted, on one line.
fn text_of(source: &Source<'_>, span: Span) -> String {
    const MOST_LINES: usize = 20;
    const MOST_BYTES: u32 = 1000;
    let mut pieces = Vec::new();
    for number in span.lines().take(MOST_LINES) {
        let line = source.line(number);
        let columns = span.columns_on(number);
        let end = line.floor_char_boundary(columns.end.min(columns.start.saturating_add(MOST_BYTES)) as usize);
        pieces.push(line.get(columns.start as usize..end).unwrap_or_default());
    }
    one_line(&pieces.join(" "))
}

/// The last word of the text before an operator, back to any bracket that is still open, and the space after it.
fn last_operand(before: &str) -> &str {
    let word = before.trim_end();
    let length = operand_length(word.chars().rev(), ")]", "([");
    &before[word.len() - length..]
}

fn first_operand(after: &str) -> &str {
    let word = after.trim_start();
    &after[..after.len() - word.len() + operand_length(word.chars(), "([", ")]")]
}

/// In bytes. An operand ends at a space or a separator outside its own brackets.
fn operand_length(characters: impl Iterator<Item = char>, opening: &str, closing: &str) -> usize {
    let (mut length, mut depth) = (0, 0);
    for character in characters {
        if depth == 0 && (character.is_whitespace() || ",;{}".contains(character) || closing.contains(character)) {
            break;
        } else if opening.contains(character) {
            depth += 1;
        } else if closing.contains(character) {
            depth -= 1;
        }
        length += character.len_utf8();
    }
    length
}

/// Drops the words that both texts start with, except the last few, so that a short quote still shows how they differ.
fn from_their_difference(old: &str, new: &str) -> (String, String) {
    const KEPT: usize = 2;
    let shared = old.split(' ').zip(new.split(' ')).take_while(|(a, b)| a == b).count();
    if shared <= KEPT {
        return (old.into(), new.into());
    }
    let rest = |text: &str| format!("…{}", text.split(' ').skip(shared - KEPT).collect::<Vec<_>>().join(" "));
    (rest(old), rest(new))
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Puts code between backticks. Backticks within the code become `'`, since they would end the quote.
fn quoted(code: &str) -> String {
    format!("`{}`", text::shorten(&one_line(code).replace('`', "'"), LONGEST_QUOTE))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::span::Position;
    use crate::syntax;

    /// `marked` has the mutated text between `«` and `»`.
    fn words(marked: &str, new: &str) -> String {
        let code = format!("{}\n", marked.replace(['«', '»'], ""));
        let position = |before: &str| {
            let last = before.rsplit('\n').next().unwrap();
            Position::new(text::line_count(before.as_bytes()) + 1, last.len() as u32)
        };
        let before = |mark: char| marked.split(mark).next().unwrap().replace('«', "");
        let span = Span { start: position(&before('«')), end: position(&before('»')) };
        let outline = syntax::outline("a.js", code.as_bytes()).unwrap();
        replaced(&Source::new("a.js", &outline, &code), span, new)
    }

    #[test]
    fn an_operator_is_shown_with_its_operands() {
        assert_eq!(words("if (kilos «>» 20) { go(); }", ">="), "`kilos > 20` became `kilos >= 20`");
        assert_eq!(words("f(é.at(1, 2)«+»b[0], c);", "-"), "`é.at(1, 2)+b[0]` became `é.at(1, 2)-b[0]`");
        assert_eq!(words("x = «!»a.has(b);", ""), "`!a.has(b)` became `a.has(b)`");
        assert_eq!(words("x = a «&&» // why\n b;", "||"), "`a &&` became `a ||`");
    }

    #[test]
    fn other_code_is_quoted_on_one_line() {
        assert_eq!(words("if (a) «{\n  go(`x`);\n}»", "{}"), "`{ go('x'); }` became `{}`");
        assert_eq!(words("«log(a);»", ""), "`log(a);` was removed");
        assert_eq!(words("f(«»a);", "b"), "code became `b`");
    }

    #[test]
    fn long_code_is_quoted_from_where_it_differs() {
        let start = "order.isPaid && order.isPacked && order.hasAddress && order.weight";
        let found = words(&format!("x = «{start} > 20»;"), &format!("{start} >= 20"));
        assert_eq!(found, "`…&& order.weight > 20` became `…&& order.weight >= 20`");
    }
}
