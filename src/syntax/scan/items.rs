//! Cuts a file, or a body within it, into its items.

use std::ops::Range;

use super::layout::Ending;
use super::openings::starts_with_any;
use super::view::Scan;
use crate::support::text::is_word;
use crate::syntax::line_text::{first_word, indent_of};

/// A line that starts with one of these words continues the item above it.
const CONTINUING: [&str; 16] = [
    "else",
    "elif",
    "elsif",
    "catch",
    "except",
    "rescue",
    "finally",
    "ensure",
    "while",
    "when",
    "end",
    "where",
    "extends",
    "implements",
    "get",
    "set",
];

/// A run of lines that holds sibling items: a whole file, or the body of one item.
pub struct Level {
    pub lines: Range<u32>,
    pub holds: ItemKind,
    /// How many brackets are open around the items.
    pub(super) depth: u16,
    /// The items end with commas, as the arms of a Rust `match` do.
    pub(super) is_list: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ItemKind {
    /// The items of a file, a class or the like.
    Declarations,
    /// The items within a function or another statement.
    Statements,
}

/// One or more whole declarations or statements, with their attributes.
pub struct Item {
    pub lines: Range<u32>,
    /// The line on which the comments and blank lines above the item start.
    pub lead: u32,
    /// The item is always parsed, and never left out as a gap.
    pub is_pinned: bool,
}

/// Two consecutive lines of code at the depth of their level, between which one item may end and the next start.
struct LinePair<'a> {
    /// The last line at or above `before` that starts at that depth.
    head: &'a [u8],
    before: &'a [u8],
    after: &'a [u8],
    /// `after` has the same indentation as the level's first line.
    is_aligned: bool,
}

impl Scan<'_> {
    pub fn items(&self, level: &Level) -> Vec<Item> {
        let mut with_code = level.lines.clone().filter(|&number| self.row(number).has_code()).peekable();
        let Some(&first) = with_code.peek() else { return Vec::new() };
        let indent = self.row(first).indent();
        // A statement in a switch belongs to the label above it.
        let is_switch = is_label(self.code(first));
        let mut items = Vec::new();
        let mut lead = level.lines.start;
        let mut head = first;
        while let Some(number) = with_code.next() {
            if self.row(number).depth == level.depth {
                head = number;
            }
            if let Some(&next) = with_code.peek() {
                if self.row(next).depth > level.depth {
                    continue;
                }
                let is_aligned = self.row(next).indent() == indent;
                let pair =
                    LinePair { head: self.code(head), before: self.code(number), after: self.code(next), is_aligned };
                if level.holds == ItemKind::Declarations && pair.opens_old_c_function() {
                    let header = items.iter().rposition(|item: &Item| self.text(&item.lines).contains(&b'('));
                    lead = items.drain(header.unwrap_or(0)..).next().map_or(lead, |item| item.lead);
                }
                if !pair.separates_items(self.layout.ending, level.is_list) || (is_switch && !is_label(pair.after)) {
                    continue;
                }
            }
            let end = self.end_after(number, with_code.peek().copied().unwrap_or(level.lines.end), indent);
            if !self.starts_in_comment(end) {
                items.push(self.item(lead, end, level));
                lead = end;
            }
        }
        if level.holds == ItemKind::Statements {
            pin_ends(&mut items);
        }
        items
    }

    fn item(&self, lead: u32, end: u32, level: &Level) -> Item {
        let first = (lead..end).find(|&number| self.row(number).has_code());
        let start = first.filter(|&number| !self.starts_in_comment(number)).unwrap_or(lead);
        let pins = |number: u32| {
            self.row(number).depth == level.depth
                && (number == start || self.layout.ending != Ending::Indentation)
                && self.layout.pinned.iter().any(|start| self.code(number).starts_with(start.as_bytes()))
        };
        Item { lines: start..end, lead, is_pinned: self.starts_in_comment(lead) || (start..end).any(pins) }
    }

    /// The line after an item whose code ends on `last`. Comments below `last` belong to the item if they are indented
    /// further than it is.
    fn end_after(&self, last: u32, limit: u32, indent: u32) -> u32 {
        let mut end = last + 1;
        for number in last + 1..limit {
            let line = self.text(&(number..number + 1));
            let own_indent = indent_of(line);
            if own_indent == line.len() && !self.starts_in_comment(number) {
                continue;
            }
            if own_indent as u32 <= indent && !self.starts_in_comment(number) {
                break;
            }
            end = number + 1;
        }
        end
    }
}

/// Pins the first and last item. In some grammars a block starts and ends with its statements, and a block with no
/// statements does not parse as one.
fn pin_ends(items: &mut [Item]) {
    if let Some(first) = items.first_mut() {
        first.is_pinned = true;
    }
    if let Some(last) = items.last_mut() {
        last.is_pinned = true;
    }
}

pub fn continues_item(code: &[u8]) -> bool {
    starts_with_any(code, &CONTINUING)
}

fn is_label(code: &[u8]) -> bool {
    matches!(first_word(code), b"case" | b"default") && code.contains(&b':')
}

impl LinePair<'_> {
    /// Whether one item surely ends with the first line, and another starts with the second.
    fn separates_items(&self, ending: Ending, is_list: bool) -> bool {
        let (last, first) = (self.before[self.before.len() - 1], self.after[0]);
        let is_closed = b";}".contains(&last);
        let starts_with_word = is_word(first) || b"@#$".contains(&first);
        let is_decorator = !is_closed && matches!(self.head, [b'@' | b'#', ..]);
        let may_end_at_newline = starts_with_word && self.is_aligned && !is_decorator;
        let has_gap = match ending {
            _ if is_list => self.is_aligned && (last == b',' || (last == b'}' && starts_with_word)),
            // A lone name may be that of the `struct` above it.
            Ending::Semicolon if last == b'}' && self.after.len() == first_word(self.after).len() + 1 => false,
            Ending::Semicolon => is_closed && (starts_with_word || b"[~-+".contains(&first)),
            // Words alone may be the modifiers of the next line.
            Ending::Newline if self.before.iter().all(|&byte| is_word(byte) || byte == b' ') => false,
            Ending::Newline => may_end_at_newline && (is_closed || is_word(last) || b")]\"".contains(&last)),
            Ending::Indentation => may_end_at_newline && !b"\\,.&|".contains(&last),
        };
        has_gap && !continues_item(self.after)
    }

    /// Whether `after` opens the body of a K&R-style C function. If so, the items above it were really the declarations
    /// of its parameters.
    fn opens_old_c_function(&self) -> bool {
        self.before.ends_with(b";") && self.after.starts_with(b"{")
    }
}
