//! Text in, an `Outline` out. All that is known of a language is its entry in `table.rs`, and its queries.

mod directives;
mod fingerprint;
mod grammar;
pub mod language;
mod marks;
pub mod modules;
pub mod numbering;
mod outline;
mod plain;
mod preprocess;
pub mod role;
mod scripts;
mod table;
mod walk;
mod watchdog;

pub use outline::{Function, Kind, Line, Outline, Statement, Unparsed};

use crate::support::text;
use grammar::Grammar;
use language::{Language, Reading};

const LARGEST: usize = 2 << 20;

/// Text that a grammar can read, with each line in its place, and what is known of the lines that were blanked for it.
#[derive(Default)]
pub struct Prepared {
    text: Vec<u8>,
    lines: Vec<Line>,
    /// Each macro that holds statements, taken as one.
    macros: Vec<Statement>,
}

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

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn as_written(source: &[u8]) -> Prepared {
    let lines = vec![Line::default(); text::line_count(source) as usize];
    Prepared { text: source.to_vec(), lines, macros: Vec::new() }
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

#[cfg(test)]
mod tests;
