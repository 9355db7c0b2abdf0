//! Chooses how a file is read, and reads it.

use super::grammar::{self, Grammar};
use super::language::{Language, Reading};
use super::prepared::Prepared;
use super::{Outline, Unparsed, directives, plain, walk};
use crate::support::text;

pub(super) const LARGEST: usize = 2 << 20;

/// `source` is normalized. Whatever it holds, there is an outline, with an entry for each line.
pub fn outline(path: &str, source: &[u8]) -> Outline {
    let language = Language::or_unknown(path);
    let parsed = prepared(language, source).and_then(|(prepared, grammars)| {
        let (tree, marks) = grammar::marked_tree(grammars, &prepared.text).ok_or(Unparsed::TooHard)?;
        walk::outline(&tree, &marks, prepared, language.indentation_matters).ok_or(Unparsed::TooHard)
    });
    match parsed {
        Ok(outline) => directives::with_arms(outline, source),
        Err(why) => plain::outline(language, source, why),
    }
}

/// The text to parse, and the grammars to try.
pub(super) fn prepared(
    language: &Language,
    source: &[u8],
) -> Result<(Prepared, &'static [&'static Grammar]), Unparsed> {
    match language.reading {
        Reading::Lines | Reading::Indented(_) => Err(Unparsed::NoGrammar),
        Reading::Parsed(..) if source.len() > LARGEST => Err(Unparsed::TooLarge),
        Reading::Parsed(..) if source.contains(&0) => Err(Unparsed::Binary),
        Reading::Parsed(prepare, grammars) => Ok((prepare(text::decode(source).as_bytes()), grammars)),
    }
}
