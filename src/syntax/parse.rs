//! Chooses how a file is read, and reads it.

use anyhow::{Context, Result};

use super::grammar::{self, Grammar};
use super::language::{Language, Reading};
use super::prepared::Prepared;
use super::{Outline, Unparsed, directives, plain, walk};
use crate::support::text;

pub(super) const LARGEST: usize = 2 << 20;

/// `source` is normalized. Whatever it holds, there is an outline, with an entry for each line, and the text alone
/// decides what that is. An error means that the parser could not run.
pub fn outline(path: &str, source: &[u8]) -> Result<Outline> {
    let language = Language::or_unknown(path);
    let parsed = match prepared(language, source) {
        Ok((prepared, grammars)) => grammar::marked_tree(grammars, &prepared.text)
            .with_context(|| format!("cannot parse {path}"))?
            .and_then(|(tree, marks)| walk::outline(&tree, &marks, prepared, language.indentation_matters))
            .ok_or(Unparsed::TooHard),
        Err(why) => Err(why),
    };
    Ok(match parsed {
        Ok(outline) => directives::with_arms(outline, source),
        Err(why) => plain::outline(language, source, why),
    })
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
