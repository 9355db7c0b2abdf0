//! Chooses how a file is read, and reads it.

use super::grammar::{self, Grammar};
use super::language::{Language, Reading};
use super::prepared::Prepared;
use super::{Outline, Unparsed, directives, marks, plain, walk};
use crate::support::text;

pub(super) const LARGEST: usize = 2 << 20;

/// `source` is normalized. Whatever it holds, there is an outline, with an entry for each line.
pub fn outline(path: &str, source: &[u8]) -> Outline {
    let language = Language::or_unknown(path);
    let parsed = match language.reading {
        Reading::Lines | Reading::Indented(_) => Err(Unparsed::NoGrammar),
        Reading::Parsed(..) if source.len() > LARGEST => Err(Unparsed::TooLarge),
        Reading::Parsed(..) if source.contains(&0) => Err(Unparsed::Binary),
        Reading::Parsed(prepare, grammars) => {
            let parsed = parse(language, prepare(text::decode(source).as_bytes()), grammars);
            parsed.map(|outline| directives::with_arms(outline, source)).ok_or(Unparsed::TooHard)
        }
    };
    parsed.unwrap_or_else(|why| plain::outline(language, source, why))
}

fn parse(language: &Language, prepared: Prepared, grammars: &[&Grammar]) -> Option<Outline> {
    if opens_too_many_brackets(&prepared.text) {
        return None;
    }
    let (tree, marks) = grammar::best_parse(grammars, &prepared.text)?;
    walk::outline(&tree, &marks, prepared, language.indentation_matters)
}

/// To recover from so many takes the parser gigabytes. The brackets in real strings come nowhere near it.
fn opens_too_many_brackets(text: &[u8]) -> bool {
    const MOST: usize = 10 * marks::DEEPEST;
    let mut open = 0usize;
    // `<` is a bracket only until its statement ends.
    let mut angles = 0usize;
    for byte in text {
        match byte {
            b'(' | b'[' | b'{' => open += 1,
            b')' | b']' | b'}' => open = open.saturating_sub(1),
            b'<' => angles += 1,
            b'>' | b';' | b'=' => angles = 0,
            _ => {}
        }
        if open > MOST || angles > MOST {
            return true;
        }
    }
    false
}
