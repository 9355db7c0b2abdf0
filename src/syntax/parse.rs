//! Chooses how a file is read, and reads it.

use anyhow::{Context, Result};

use super::excerpt;
use super::grammar::{self, Grammar};
use super::language::{Language, ParseMethod};
use super::prepared::Prepared;
use super::scan::Scan;
use super::{Gap, Outline, Unparsed, directives, pieces, plain, walk};
use crate::support::text;

pub(super) const LARGEST: usize = 2 << 20;

/// The outline of a whole file. `source` must be normalized.
/// Any text has an outline with an entry for each line, and that outline depends on the text alone. An error means that
/// the parser could not run.
pub fn outline(path: &str, source: &[u8]) -> Result<Outline> {
    Document::new(path, source).whole()
}

/// An outline that describes at least the items whose text `is_wanted`.
pub fn outline_where(path: &str, source: &[u8], is_wanted: impl Fn(&[u8]) -> bool) -> Result<Outline> {
    let document = Document::new(path, source);
    let gaps = document.scan().map(|scan| excerpt::unwanted(&scan, &is_wanted)).unwrap_or_default();
    document.without(&gaps)?.map_or_else(|| outline(path, source), Ok)
}

/// A file that is ready to be parsed.
pub struct Document<'a> {
    path: &'a str,
    source: &'a [u8],
    language: &'static Language,
    prepared: Result<(Prepared, &'static [&'static Grammar]), Unparsed>,
}

impl<'a> Document<'a> {
    pub fn new(path: &'a str, source: &'a [u8]) -> Self {
        let language = Language::or_unknown(path);
        Self { path, source, language, prepared: prepared(language, source) }
    }

    /// None for a file that must be read whole.
    pub fn scan(&self) -> Option<Scan<'_>> {
        excerpt::scan(self.language, &self.prepared.as_ref().ok()?.0)
    }

    /// The file's outline without the items in `gaps`. None if the parse of the rest disagrees with the scan.
    pub fn without(self, gaps: &[Gap]) -> Result<Option<Outline>> {
        if gaps.is_empty() {
            return self.whole().map(Some);
        }
        let Ok((prepared, grammars)) = self.prepared else { return Ok(None) };
        let parsed = excerpt::parse(grammars, &prepared.text, gaps);
        let Some(excerpt) = parsed.with_context(|| format!("cannot parse {}", self.path))? else { return Ok(None) };
        let prepared = Prepared { text: excerpt.text, ..prepared };
        let outline = walk::outline(&excerpt.tree, excerpt.marks, prepared, self.language);
        Ok(outline.map(|outline| directives::with_arms(Outline { gaps: gaps.into(), ..outline }, self.source)))
    }

    fn whole(self) -> Result<Outline> {
        let Self { path, source, language, .. } = self;
        Ok(match self.parsed().with_context(|| format!("cannot parse {path}"))? {
            Ok(outline) => directives::with_arms(outline, source),
            Err(why) => plain::outline(language, source, why),
        })
    }

    fn parsed(self) -> Result<Result<Outline, Unparsed>> {
        let cuts = self.prepared.as_ref().map(|(text, _)| pieces::cuts(self.language, text)).unwrap_or_default();
        match self.prepared {
            Ok((prepared, grammars)) if !cuts.is_empty() => {
                match pieces::outline(self.language, grammars[0], prepared, cuts)? {
                    Some(outline) => Ok(Ok(outline)),
                    None => Self::new(self.path, self.source).parsed_at_once(),
                }
            }
            _ => self.parsed_at_once(),
        }
    }

    fn parsed_at_once(self) -> Result<Result<Outline, Unparsed>> {
        let (prepared, grammars) = match self.prepared {
            Ok(prepared) => prepared,
            Err(why) => return Ok(Err(why)),
        };
        let whole = grammar::marked_tree(grammars, &prepared.text)?;
        Ok(whole
            .and_then(|(tree, marks)| walk::outline(&tree, marks, prepared, self.language))
            .ok_or(Unparsed::TooHard))
    }
}

/// The text to parse, and the grammars to try.
pub(super) fn prepared(
    language: &Language,
    source: &[u8],
) -> Result<(Prepared, &'static [&'static Grammar]), Unparsed> {
    match language.parse_method {
        ParseMethod::Lines | ParseMethod::Indented(_) => Err(Unparsed::NoGrammar),
        ParseMethod::Parsed(..) if source.len() > LARGEST => Err(Unparsed::TooLarge),
        ParseMethod::Parsed(..) if source.contains(&0) => Err(Unparsed::Binary),
        ParseMethod::Parsed(prepare, grammars) => Ok((prepare(text::decode(source).as_bytes()), grammars)),
    }
}
