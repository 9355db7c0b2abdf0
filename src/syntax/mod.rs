//! Text in, an `Outline` out. All that is known of a language is its entry in `table.rs`, and its queries.

mod directives;
mod fingerprint;
mod grammar;
pub mod language;
mod marks;
mod outline;
mod plain;
mod preprocess;
pub mod role;
mod scripts;
mod table;
mod walk;

use std::sync::mpsc;
use std::time::{Duration, Instant};

pub use outline::{Function, Kind, Line, Outline, Statement, Unparsed};

use crate::support::text;
use grammar::Grammar;
use language::{Language, Reading};

const LARGEST: usize = 2 << 20;
/// The grammars are C, and free their deepest structures by recursion.
const STACK: usize = 256 << 20;

/// Text that a grammar can read, with each line in its place, and what is known of the lines that were blanked for it.
pub struct Prepared {
    text: Vec<u8>,
    lines: Vec<Line>,
}

/// `source` is normalized. Whatever it holds, there is an outline, with an entry for each line.
pub fn outline(path: &str, source: &[u8]) -> Outline {
    let language = Language::or_unknown(path);
    let parsed = match language.reading {
        Reading::Lines | Reading::Indented(_) => Err(Unparsed::NoGrammar),
        Reading::Parsed(..) if source.len() > LARGEST => Err(Unparsed::TooLarge),
        Reading::Parsed(..) if source.contains(&0) => Err(Unparsed::Binary),
        Reading::Parsed(prepare, grammars) => parse_in_time(language, prepare, grammars, source),
    };
    parsed.unwrap_or_else(|why| plain::outline(language, source, why))
}

fn as_written(source: &[u8]) -> Prepared {
    Prepared { text: source.to_vec(), lines: vec![Line::default(); text::line_count(source) as usize] }
}

/// A grammar's scanner cannot be interrupted, so it runs on a thread that can be left behind.
fn parse_in_time(
    language: &'static Language,
    prepare: fn(&[u8]) -> Prepared,
    grammars: &'static [&'static Grammar],
    source: &[u8],
) -> Result<Outline, Unparsed> {
    // Real code takes under a second for each MiB, so that a busy machine does not change a verdict.
    let allowed = Duration::from_secs(10) + Duration::from_secs(10).mul_f64(source.len() as f64 / f64::from(1 << 20));
    let deadline = Instant::now() + allowed;
    let source = text::decode(source).into_owned().into_bytes();
    let (sender, receiver) = mpsc::channel();
    let parse = move || {
        let prepared = prepare(&source);
        let outline = grammar::best_parse(grammars, &prepared.text, deadline)
            .and_then(|(tree, marks)| walk::outline(&tree, &marks, prepared, language.indentation_matters))
            .map(|outline| directives::with_arms(outline, &source));
        // Nobody listens once the time is up.
        let _ = sender.send(outline);
    };
    std::thread::Builder::new().stack_size(STACK).spawn(parse).map_err(|_| Unparsed::TooHard)?;
    receiver.recv_timeout(allowed).ok().flatten().ok_or(Unparsed::TooHard)
}

#[cfg(test)]
mod tests;
