//! A file's source, with the state of each line.

use std::ops::Range;

use crate::coverage::Ratio;
use crate::evidence::{MeasuredFile, Survivor};
use crate::gate::FileResult;
use crate::render::wording;
use crate::support::escape::visible;
use crate::support::{Map, ranges, text};
use crate::syntax::highlight::{Highlights, Token};

const CONTEXT: u32 = 3;

pub struct Listing {
    pub path: String,
    pub page: String,
    pub summary: String,
    pub sections: Vec<Section>,
    /// Whether some lines of the change were left out for lack of room.
    pub is_cut: bool,
}

pub struct Section {
    /// The summary that is shown while the section is folded. None for a section that is always open.
    pub fold: Option<String>,
    pub lines: Vec<Line>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Plain,
    Covered,
    Missed,
    Partly,
    /// The line ran, but a mutant on it survived.
    Unchecked,
    Lost,
    Gained,
    Excluded,
}

impl State {
    /// The CSS class that colours the line.
    pub fn class(self) -> &'static str {
        match self {
            Self::Plain => "",
            Self::Covered => "covered",
            Self::Missed => "missed",
            Self::Partly | Self::Unchecked => "partly",
            Self::Lost => "lost",
            Self::Gained => "gained",
            Self::Excluded => "excluded",
        }
    }

    /// A symbol that shows the state without relying on colour.
    pub fn sign(self) -> &'static str {
        match self {
            Self::Plain => "",
            Self::Covered => "✓",
            Self::Missed => "✗",
            Self::Partly => "◐",
            Self::Unchecked => "≈",
            Self::Lost => "▼",
            Self::Gained => "▲",
            Self::Excluded => "⊘",
        }
    }
}

pub struct Line {
    pub number: u32,
    pub state: State,
    pub hits: String,
    pub is_added: bool,
    /// Whether keyboard navigation stops here, at the first line of a run of lines to test.
    pub is_stop: bool,
    pub follows_gap: bool,
    pub text: Vec<Coloured>,
    /// Notes on the part of the line that did not run, and on a mutant that survived on it.
    pub remarks: Vec<String>,
}

/// A run of a line's text.
pub struct Coloured {
    /// Empty for plain text. Pages hold thousands of these, so the names are short.
    pub class: &'static str,
    pub text: String,
}

impl Coloured {
    fn new(token: Token, text: &str) -> Self {
        let class = match token {
            Token::Plain => "",
            Token::Comment => "c",
            Token::Keyword => "k",
            Token::String => "s",
            Token::Constant => "n",
            Token::Type => "t",
            Token::Function => "f",
        };
        Self { class, text: visible(text) }
    }
}

pub struct SourceText {
    pub bytes: Vec<u8>,
    pub highlights: Highlights,
}

/// What is known of one file's lines.
pub struct Source<'a> {
    file: &'a FileResult,
    measured: Option<&'a MeasuredFile>,
    branches: Map<u32, Ratio>,
    /// What to say of each line's surviving mutants.
    survivors: Map<u32, String>,
    text: &'a SourceText,
    /// The bytes of each line.
    lines: Vec<Range<usize>>,
}

fn has(lines: &[u32], number: u32) -> bool {
    lines.binary_search(&number).is_ok()
}

/// Widens each range by its context lines. Ranges that are one line apart are joined, since the marker for the gap
/// would take as much room as that line.
fn with_context(lines: impl Iterator<Item = Range<u32>>) -> Vec<Range<u32>> {
    let mut around = lines.map(|lines| lines.start.saturating_sub(CONTEXT)..lines.end + CONTEXT + 1).collect();
    ranges::join(&mut around);
    around.into_iter().map(|lines| lines.start..lines.end - 1).collect()
}

impl<'a> Source<'a> {
    pub fn new(file: &'a FileResult, measured: Option<&'a MeasuredFile>, text: &'a SourceText) -> Self {
        let branches = measured.iter().flat_map(|file| file.coverage.branches());
        let branches = branches.map(|(line, ratio, _)| (line, ratio)).collect();
        let survivors = Survivor::one_for_each_line(&file.survivors).into_iter();
        let survivors = survivors.map(|survivor| (survivor.line, survivor.description)).collect();
        let lines = text::line_starts(&text.bytes).zip(text::lines(&text.bytes));
        let lines = lines.map(|(start, line)| start..start + line.len()).collect();
        Self { file, measured, branches, survivors, text, lines }
    }

    pub fn whole(&self) -> Listing {
        let numbers: Vec<u32> = (1..=self.lines.len() as u32).collect();
        self.listing(vec![Section { fold: None, lines: self.lines(&numbers, |_| true) }])
    }

    /// Lists up to `most` lines of the change. Lines to test are chosen first and shown open, and the rest are folded.
    pub fn change(&self, most: usize) -> Listing {
        let file = self.file;
        let single = |&line: &u32| line..line + 1;
        let uncalled = file.never_ran.iter().map(|function| function.line..function.line + 1);
        let to_test = [&file.uncovered_changed, &file.partial_changed, &file.excluded_changed, &file.lost]
            .into_iter()
            .flatten()
            .map(single);
        let open = with_context(to_test.chain(uncalled).chain(self.survivors.keys().map(single)));
        let edited = self.measured.iter().flat_map(|file| file.edited.iter().cloned());
        let near = with_context(edited.chain(file.gained.iter().map(single)));

        let all = || 1..=self.lines.len() as u32;
        let is_open = |number: u32| ranges::holds(&open, number);
        let mut shown: Vec<u32> = all().filter(|&number| is_open(number)).collect();
        shown.extend(all().filter(|&number| !is_open(number) && ranges::holds(&near, number)));
        let is_cut = shown.len() > most;
        shown.truncate(most);
        shown.sort_unstable();

        let mut sections = Vec::new();
        for numbers in shown.chunk_by(|a, b| is_open(*a) == is_open(*b)) {
            let lines = self.lines(numbers, |number| has(&file.uncovered_changed, number));
            let added = lines.iter().filter(|line| line.is_added).count();
            let fold = match added {
                _ if is_open(numbers[0]) => None,
                0 if lines.iter().all(|line| line.state != State::Gained) => continue,
                0 => Some("lines that gained a test".into()),
                _ => Some(format!("{} with nothing to test", text::plural(added, "changed line"))),
            };
            sections.push(Section { fold, lines });
        }
        for index in 1..sections.len() {
            if sections[index - 1].fold.is_none() && sections[index].fold.is_none() {
                sections[index].lines[0].follows_gap = true;
            }
        }
        Listing { is_cut, ..self.listing(sections) }
    }

    fn listing(&self, sections: Vec<Section>) -> Listing {
        let file = self.file;
        let mut summary = Vec::new();
        if let Some(changed) = file.changed.filter(|changed| changed.lines.total > 0) {
            summary.push(format!("changed lines {}", changed.lines));
        }
        if !file.excluded_changed.is_empty() {
            summary.push(format!("{} excluded", text::plural(file.excluded_changed.len(), "changed line")));
        }
        if !file.survivors.is_empty() {
            summary.push(format!("{} survived", text::plural(file.survivors.len(), "mutant")));
        }
        if !file.already_missed.is_empty() {
            summary.push(format!("already missed: {}", text::some_runs(&file.already_missed, 10)));
        }
        if let Some(moved) = file.baseline.as_ref().and_then(wording::movement) {
            summary.push(format!("total {moved}"));
        }
        let page = super::file_page(&file.path);
        Listing { path: visible(&file.path), page, summary: summary.join("; "), sections, is_cut: false }
    }

    /// `is_wanted` picks the missed lines that need a test. Any other changed line is not shown as missed.
    fn lines(&self, numbers: &[u32], is_wanted: impl Fn(u32) -> bool) -> Vec<Line> {
        let mut lines: Vec<Line> = Vec::new();
        let mut in_run = false;
        for &number in numbers {
            let is_added = self.measured.is_some_and(|file| ranges::holds(&file.edited, number));
            let (state, hits) = match self.state(number) {
                (State::Missed, _) if is_added && !is_wanted(number) => (State::Plain, String::new()),
                found => found,
            };
            let follows_gap = lines.last().is_some_and(|last| last.number + 1 < number);
            let is_to_test =
                matches!(state, State::Lost | State::Unchecked) || (state == State::Missed && is_wanted(number));
            let is_stop = is_to_test && (!in_run || follows_gap);
            in_run = is_to_test || (in_run && state == State::Plain && !follows_gap);
            let text = self.text_of(number);
            let mut remarks =
                Vec::from_iter(self.file.not_run_at(number).map(|piece| visible(&piece.replace('`', ""))));
            remarks.extend(self.survivors.get(&number).map(|description| visible(description)));
            lines.push(Line { number, state, hits, is_added, is_stop, follows_gap, text, remarks });
        }
        lines
    }

    fn text_of(&self, number: u32) -> Vec<Coloured> {
        const LONGEST: usize = 2000;
        let bytes = self.lines[number as usize - 1].clone();
        let decoded = |bytes: Range<usize>| text::decode(&self.text.bytes[bytes]);
        if bytes.len() > LONGEST {
            return vec![Coloured::new(Token::Plain, &text::shorten(&decoded(bytes), LONGEST))];
        }
        self.text.highlights.runs(bytes).into_iter().map(|(token, run)| Coloured::new(token, &decoded(run))).collect()
    }

    /// The line's state, and the text of its count column: its hits, or the branches taken.
    fn state(&self, number: u32) -> (State, String) {
        let record = self.measured.and_then(|file| file.coverage.line(number));
        let hit = record.filter(|line| line.is_hit());
        let shows_branches = hit.is_some() || has(&self.file.partial_changed, number);
        let partly = self.branches.get(&number).filter(|taken| shows_branches && taken.missed() > 0);
        let state = match record {
            _ if has(&self.file.excluded_changed, number) => return (State::Excluded, String::new()),
            _ if has(&self.file.lost, number) => State::Lost,
            _ if has(&self.file.gained, number) => State::Gained,
            _ if has(&self.file.uncovered_changed, number) => State::Missed,
            _ if self.survivors.contains_key(&number) => State::Unchecked,
            _ if partly.is_some() || has(&self.file.partial_changed, number) => State::Partly,
            Some(line) if line.is_hit() => State::Covered,
            Some(_) => State::Missed,
            None if self.measured.is_some_and(|file| ranges::holds(&file.excluded, number)) => State::Excluded,
            None => State::Plain,
        };
        let hits = match (partly, hit) {
            (Some(taken), _) => format!("{}/{}", taken.covered, taken.total),
            (None, Some(line)) if state != State::Missed => compact(line.hits),
            (None, _) => String::new(),
        };
        (state, hits)
    }
}

impl Listing {
    pub fn line_count(&self) -> usize {
        self.sections.iter().map(|section| section.lines.len()).sum()
    }
}

/// A count in at most five characters.
fn compact(hits: u64) -> String {
    let thousands = hits.checked_ilog10().unwrap_or(0).saturating_sub(1) / 3;
    format!("{}{}", hits / 1000u64.pow(thousands), ["", "k", "M", "G", "T", "P", "E"][thousands as usize])
}
