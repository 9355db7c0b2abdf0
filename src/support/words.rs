//! Looks for many words at once, far faster than cutting a text into its words.

use aho_corasick::AhoCorasick;
use anyhow::Result;

use super::text;

pub struct WordFinder<'w> {
    words: Vec<&'w [u8]>,
    automaton: AhoCorasick,
}

impl<'w> WordFinder<'w> {
    pub fn new(words: impl IntoIterator<Item = &'w [u8]>) -> Result<Self> {
        let words: Vec<&[u8]> = words.into_iter().filter(|word| !word.is_empty()).collect();
        // Of the words that match at one position, only the longest can be a whole word there.
        let automaton = AhoCorasick::builder().match_kind(aho_corasick::MatchKind::LeftmostLongest).build(&words)?;
        Ok(Self { words, automaton })
    }

    /// Yields each occurrence of one of the words as a whole word in `text`.
    pub fn find_in(&self, text: &[u8]) -> impl Iterator<Item = &'w [u8]> {
        let whole = self.automaton.find_iter(text).filter(|found| text::is_whole_word(text, found.range()));
        whole.map(|found| self.words[found.pattern()])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_what_cutting_into_words_does() {
        let words: [&[u8]; 4] = [b"sum", b"sums", b"um", "größe".as_bytes()];
        let source = "sum(sums, checksum, sum_up, um, ésum, größe, sumsum) + um".as_bytes();
        let found: Vec<&[u8]> = WordFinder::new(words).unwrap().find_in(source).collect();
        assert_eq!(found, text::words(source).filter(|word| words.contains(word)).collect::<Vec<_>>());
        assert_eq!(found.len(), 5);
    }
}
